"""The receivers on each station: recognition, changes of the calendar, and mix-ups."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from _never_wrong import keep_time, noisy_readings
from _stations import (
    NAMES,
    NARROW_RATE,
    PULSE_RATE,
    TABLE,
    Truth,
    cold_start,
    listen,
    mix_up_run,
    module_output,
    soft_bit_run,
)
from gnuradio import goertzel
from gnuradio.goertzel.receiver._listener import BasebandListener, PulseListener
from gnuradio.goertzel.stations import STATIONS, station_of
from gnuradio.goertzel.stations._simulator import Simulator
from support.pulses import confirmed, only, run_decoder

EVERY = [*STATIONS.values()]
START = datetime.fromisoformat("2026-05-04T08:20:47+00:00")
LEAP_DAY = date(2016, 12, 31)


def random():
    return np.random.default_rng(0)


def kept_time(truth, seconds, cn0_db_hz, every_s=1, **options):
    options |= {"station": truth.station, "leap_second": truth.leap_second}
    readings = noisy_readings(truth.start, seconds, cn0_db_hz, random(), **options)
    return keep_time(readings, every_s, station=truth.station)


def assert_every_minute(truth, events, count, tolerance_s=0.03):
    minutes = confirmed(events)
    assert all(truth.is_right(minute, tolerance_s) for minute in minutes)
    assert len({minute["time"] for minute in minutes}) == len(minutes) >= count
    assert max(np.diff([minute["offset"] for minute in minutes])) < 62
    locked = [event for event in events if event.get("locked")]
    assert all(truth.is_right(second, tolerance_s) for second in locked)


@pytest.mark.parametrize("row", TABLE, ids=str)
def test_a_weak_station_is_recognised_and_gives_the_time(row):
    assert cold_start(*row, seed=0) == {"right": 1}


@pytest.mark.parametrize("classic", [False, True])
@pytest.mark.parametrize(
    ("name", "polarity", "stretch_s"), [("msf", 1, 0.05), ("wwvb", -1, -0.04), ("jjy40", 1, 0.03)]
)
def test_a_module_is_recognised_whatever_its_polarity(name, polarity, stretch_s, classic):
    truth = Truth(STATIONS[name], START)
    levels = polarity * module_output(truth, 330, random(), stretch_s)
    events = listen(PulseListener(PULSE_RATE, EVERY, classic), levels)
    assert_every_minute(truth, events, 2 if classic else 5)
    assert {event["station"] for event in events} == {truth.station.name}


@pytest.mark.parametrize("name", NAMES[:-1])
def test_the_classic_receiver_reads_samples(name):
    samples = Simulator(STATIONS[name], 500, True, start=START, cn0_db_hz=45).read(500 * 200)
    events = run_decoder(goertzel.time_receiver_c(500, name, 0, receiver="classic"), samples)
    assert len(only(events)) == 3 and confirmed(events)
    assert all(Truth(STATIONS[name], START).is_right(minute, 0.025) for minute in only(events))


@pytest.mark.parametrize("name", NAMES)
def test_a_leap_second_is_counted(name):
    truth = Truth(STATIONS[name], datetime.fromisoformat("2016-12-31T23:56:50+00:00"), LEAP_DAY)
    events = kept_time(truth, 320, 35)
    assert_every_minute(truth, events, 6)
    seconds = [e.get("second") for e in only(events, "second") if 188 <= e["offset"] <= 192]
    assert seconds == [58, 59, 60, 0, 1]
    before = next(minute for minute in only(events) if minute["offset"] == 130)
    assert before["leap_second_announced"] == (name != "msf")


@pytest.mark.parametrize("name", NAMES[:-1])
def test_the_classic_receiver_counts_a_leap_second(name):
    truth = Truth(STATIONS[name], datetime.fromisoformat("2016-12-31T23:54:50+00:00"), LEAP_DAY)
    listener = PulseListener(PULSE_RATE, [truth.station], classic=True)
    events = listen(listener, module_output(truth, 440, random()))
    assert len({minute["time"] for minute in only(events)}) == len(only(events)) == 7
    assert all(truth.is_right(e) for e in events if "time" in e or e.get("locked"))


@pytest.mark.parametrize(
    ("name", "middle"),
    [
        ("msf", "2026-03-29T01:00"),
        ("msf", "2026-10-25T01:00"),
        ("als162", "2026-10-25T01:00"),
        ("wwvb", "2028-12-31T23:59"),  # day 366
        ("wwvb", "2026-06-01T12:10"),  # a six-minute frame begins
        ("jjy40", "2026-12-31T15:00"),
    ],
)
def test_no_minute_is_lost_at_a_change(name, middle):
    truth = Truth(STATIONS[name], datetime.fromisoformat(f"{middle}+00:00") - timedelta(0, 191))
    assert_every_minute(truth, kept_time(truth, 440, 30, every_s=10), 6)


def test_jjys_call_sign_does_no_harm():
    truth = Truth(STATIONS["jjy40"], datetime.fromisoformat("2026-05-04T08:12:55+00:00"))
    simulator = Simulator(truth.station, NARROW_RATE, True, start=truth.start, cn0_db_hz=35)
    events = listen(
        BasebandListener(NARROW_RATE, [truth.station]), simulator.read(260 * NARROW_RATE)
    )
    assert_every_minute(truth, events, 5)
    assert not only(events, "signal_lost")


def test_als162_is_read_on_a_strong_carrier_that_wanders_by_a_hertz():
    truth = Truth(STATIONS["als162"], START)
    samples = Simulator(truth.station, NARROW_RATE, True, start=START, cn0_db_hz=55).read(
        140 * NARROW_RATE
    )
    hertz = np.interp(
        np.arange(len(samples)) / NARROW_RATE, np.arange(280) / 2, random().normal(0, 0.8, 280)
    )
    samples *= np.exp(2j * np.pi * np.cumsum(hertz) / NARROW_RATE)
    assert_every_minute(truth, listen(BasebandListener(NARROW_RATE, [truth.station]), samples), 2)


def test_wwvbs_phase_code_gives_the_time_sooner():
    truth = Truth(STATIONS["wwvb"], START)
    first_s = [
        confirmed(kept_time(truth, 600, 12, every_s=10, code_sign=sign))[0]["heard_s"]
        for sign in (1, -1, 0)
    ]
    assert max(first_s[:2]) + 60 < first_s[2]


def test_part_of_a_six_minute_frame_is_not_taken_for_the_sync_word():
    truth = Truth(STATIONS["wwvb"], datetime.fromisoformat("2026-12-23T06:42:09+00:00"))
    assert_every_minute(truth, kept_time(truth, 135, 45), 2)


def test_wwvbs_two_codes_must_agree():
    station = STATIONS["wwvb"]
    readings = noisy_readings(START, 400, 35, random(), station=station)
    other_day = noisy_readings(START + timedelta(days=1), 400, 35, random(), station=station)
    readings["phase"] = other_day["phase"]
    assert not confirmed(keep_time(readings, every_s=10, station=station))


@pytest.mark.parametrize("name", ["msf", "wwvb"])
def test_dut1_is_reported(name):
    simulator = Simulator(STATIONS[name], NARROW_RATE, True, start=START, cn0_db_hz=40, dut1_s=-0.6)
    events = listen(
        BasebandListener(NARROW_RATE, [STATIONS[name]]), simulator.read(140 * NARROW_RATE)
    )
    assert [(m["dut1_s"], m["summer_time"]) for m in confirmed(events)][-2:] == [(-0.6, True)] * 2


@pytest.mark.parametrize(("first", "then"), [("msf", "als162"), ("wwvb", "jjy40")])
def test_the_receiver_follows_a_change_of_station(first, then):
    simulator = Simulator(STATIONS[first], NARROW_RATE, True, start=START, cn0_db_hz=40)
    listener = BasebandListener(NARROW_RATE, EVERY)
    events = listener.feed(simulator.read(150 * NARROW_RATE))
    simulator.set_station(STATIONS[then])
    events += listener.feed(simulator.read(200 * NARROW_RATE))
    minutes = confirmed(events)
    assert [*dict.fromkeys(minute["station"] for minute in minutes)] == [first, STATIONS[then].name]
    claims = minutes + [event for event in events if event.get("locked")]
    assert all(Truth(station_of(event["station"]), START).is_right(event) for event in claims)


@pytest.mark.parametrize("name", ["dcf77", *NAMES])
def test_no_other_stations_receiver_gives_a_time(name):
    assert mix_up_run(name, seed=0, minutes=4)["wrong"] == 0


@pytest.mark.parametrize("name", NAMES)
def test_no_wrong_time_from_noise_to_strong_signals(name):
    tallies = [soft_bit_run(name, seed) for seed in range(5)]
    assert not any(tally["wrong"] for tally in tallies) and any(t["right"] for t in tallies)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: goertzel.time_receiver_c(4000, "rbu"), "station must be auto or one of"),
        (lambda: goertzel.time_source_c(4000, "auto"), "station must be one of"),
        (lambda: goertzel.time_receiver_f(100, "als162", pulses=True), "no pulses"),
        (lambda: goertzel.time_receiver_c(4000, "als162", receiver="classic"), "coherent"),
        (lambda: goertzel.time_source_c(4000, "msf", dut1_s=1), "dut1_s"),
    ],
)
def test_bad_parameters_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize("name", ["dcf77", "msf", "wwvb"])
def test_a_burst_of_noise_in_a_module_does_not_pass_for_a_cut(name):
    noise, truth = random(), Truth(STATIONS[name], START.replace(second=10))
    levels = module_output(truth, 720, noise).reshape(720, -1)
    for first_s in (370, 465, 560):
        levels[first_s : first_s + 15] = np.repeat(noise.random((15, 10)) < 0.25, 10, axis=1)
    events = listen(PulseListener(PULSE_RATE, [truth.station]), levels.ravel())
    named = {round(e["offset"]) for e in events if e["event"] in ("minute", "holdover")}
    assert named >= set(range(350, 720, 60))
    assert not truth.tally(events)["wrong"]

"""The receivers on simulated samples."""

import gc
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from _cold_start import IMPAIRMENTS, RATE, Trial
from _never_wrong import cut_run
from gnuradio import goertzel
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from support.pulses import CoherentDecoder, confirmed, only, run_decoder

START = datetime.fromisoformat("2026-05-04T10:20:17.345600+02:00")


def baseband(seconds, rate=RATE, **options):
    options = {"start": START, "cn0_db_hz": 45, "frequency_error_hz": 0.7, **options}
    return goertzel.Dcf77Simulator(rate, True, **options).read(round(seconds * rate))


def decode(samples, rate=RATE):
    """The events, each with how much of the input had been heard."""
    decoder, step = CoherentDecoder(rate), rate // 4
    return [
        {**event, "heard_s": (first + step) / rate}
        for first in range(0, len(samples), step)
        for event in decoder.feed(samples[first : first + step])
    ]


def error_s(event, start=START):
    return event["offset"] - (datetime.fromisoformat(event["time"]) - start).total_seconds()


@pytest.mark.parametrize(
    ("starts", "settings"),
    [
        (10, (28, 180, "classic")),
        (5, (18, 180)),
        (2, (12, 600)),
        (1, (5, 3600)),
        (2, (19, 600, "coherent", {"phase_code": False})),
    ],
    ids=str,
)
def test_quick_points_of_the_sensitivity_benchmark(starts, settings):
    outcomes = [Trial(seed, *settings).run() for seed in range(starts)]
    assert "wrong" not in outcomes and outcomes.count("right") >= 0.9 * starts


@pytest.mark.parametrize("name", IMPAIRMENTS)
def test_each_impairment_at_25_db_hz(name):
    assert Trial(0, 25, 300, **IMPAIRMENTS[name]).run() == "right"


@pytest.mark.parametrize("phase_code", [True, False])
@pytest.mark.parametrize("second", [0.05, 9.5, 16.95, 21.02, 29.1, 36.3, 47.9, 58.1, 58.9, 59.5])
def test_a_strong_signal_gives_the_time_within_65_s(second, phase_code):
    start = START.replace(second=0, microsecond=0) + timedelta(seconds=second)
    first = confirmed(decode(baseband(65, start=start, phase_code=phase_code)))[0]
    assert abs(error_s(first, start)) < 0.005


@pytest.mark.parametrize(("cn0_db_hz", "ppm"), [(30, 500), (45, 0), (45, -1000), (np.inf, 1000)])
def test_an_unbroken_signal_keeps_every_second_locked(cn0_db_hz, ppm):
    start = START.replace(microsecond=0)
    events = decode(baseband(200, start=start, cn0_db_hz=cn0_db_hz, clock_error_ppm=ppm))
    flags = [event["locked"] for event in only(events, "second") if "unix_s" in event]
    assert len(flags) > 130 and all(flags)


def test_later_minutes_come_once_each_and_without_lag():
    minutes = only(decode(baseband(230, cn0_db_hz=30)))
    assert [m["time"][11:16] for m in minutes] == ["10:21", "10:22", "10:23", "10:24"]
    assert all(m["confirmed"] and m["heard_s"] - m["offset"] < 1 for m in minutes[1:])


@pytest.mark.parametrize(
    ("make", "rate", "carrier_hz", "ppm"),
    [(goertzel.dcf77_receiver_c, 4000, 300, -37), (goertzel.dcf77_receiver_f, 24000, 77500, 550)],
)
def test_second_marks_are_within_20_microseconds(make, rate, carrier_hz, ppm):
    iq = make is goertzel.dcf77_receiver_c
    simulator = goertzel.Dcf77Simulator(
        rate, iq, carrier_hz, START, cn0_db_hz=50, clock_error_ppm=ppm
    )
    seconds = only(run_decoder(make(rate, carrier_hz), simulator.read(40 * rate)), "second")
    true_s = np.array([second["offset"] for second in seconds]) / (1 + ppm / 1e6) + 0.3456
    assert len(seconds) > 30
    assert np.sqrt(np.mean((true_s - np.rint(true_s)) ** 2)) < 20e-6
    assert seconds[-1]["clock_error_ppm"] == pytest.approx(ppm, abs=1)


def test_the_code_still_serves_behind_a_200_hz_filter():
    narrow = signal.sosfiltfilt(signal.butter(6, 100, fs=RATE, output="sos"), baseband(70))
    assert abs(error_s(confirmed(decode(narrow))[0])) < 200e-6


@pytest.mark.parametrize("scale", [1e-25, 1e25])
def test_no_level_needs_setting(scale):
    assert confirmed(decode(baseband(66, 500, cn0_db_hz=np.inf, amplitude=scale), 500))


@pytest.mark.parametrize("outage", ["noise", 0, np.nan])
def test_an_outage_is_holdover_and_never_a_confirmed_minute(outage):
    samples = baseband(350, 1000, cn0_db_hz=35)
    gap = slice(110_000, 250_000)
    hiss = samples - baseband(350, 1000, cn0_db_hz=np.inf)
    samples[gap] = hiss[gap] if outage == "noise" else outage
    events = decode(samples, 1000)
    assert [m["time"][11:16] for m in only(events)] == ["10:21", "10:22", "10:25", "10:26"]
    holdovers = only(events, "holdover")
    assert [(h["time"][11:16], h["confirmed"]) for h in holdovers] == [
        ("10:23", False),
        ("10:24", False),
    ]
    assert len(only(events, "signal_lost")) == 1
    assert all(abs(error_s(event)) < 0.002 for event in only(events) + holdovers)


@pytest.mark.parametrize("seed", range(6))
def test_it_locks_again_after_a_cut_and_is_never_wrong(seed):
    tally = cut_run(100 + seed, 20, 130)
    assert (tally["wrong"], tally["recovered"]) == (0, 1)


def test_bits_from_just_before_an_unmarked_cut_are_not_kept():
    """Here the bits show that the start has slipped, but not that the cut came in the date."""
    tally = cut_run(1026, 10, 60)
    assert (tally["wrong"], tally["recovered"]) == (0, 1)


def test_noise_and_a_bare_carrier_give_nothing():
    hiss = np.random.default_rng(0).standard_normal(2 * 200_000).view(complex)
    assert decode(hiss, 1000) == decode(hiss + 1, 1000) == []


@settings(max_examples=3)
@given(st.lists(st.integers(0, 66_000), max_size=20))
def test_chunks_do_not_matter(cuts):
    samples, cut = baseband(66, 1000), CoherentDecoder(1000)
    events = [event for piece in np.split(samples, sorted(cuts)) for event in cut.feed(piece)]
    assert confirmed(events) and events == CoherentDecoder(1000).feed(samples)


@pytest.mark.parametrize("receiver", ["classic", "coherent"])
def test_the_last_minute_of_the_input_arrives(receiver):
    samples = baseband(102.6544 + 0.2)
    samples[5000:5100] = np.inf
    last = only(run_decoder(goertzel.dcf77_receiver_c(RATE, 0, receiver=receiver), samples))[-1]
    assert last["time"] == "2026-05-04T10:22:00+02:00"
    assert abs(error_s(last)) < 0.01
    assert last["carrier_hz"] == pytest.approx(0.7, abs=0.2)
    assert last["cn0_db_hz"] == pytest.approx(45, abs=2)


def test_a_receiver_gives_its_buffers_back():
    def shared_mappings():
        gc.collect()
        return Path("/proc/self/maps").read_text().count(" rw-s ")

    before = shared_mappings()
    run_decoder(goertzel.dcf77_receiver_c(RATE, 0), baseband(1))
    assert shared_mappings() <= before


def test_the_trace_shows_the_drop_and_the_code():
    trace = run_decoder(goertzel.dcf77_receiver_c(RATE, 0, trace=True), baseband(12), "trace")[-2]
    assert (trace["level"][1:9].mean(), trace["level"][30:].mean()) == pytest.approx(
        (0.15, 1), abs=0.1
    )
    assert np.argmax(np.abs(trace["code"])) == 100

"""Both decoders on a module's or a slicer's output."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from gnuradio import goertzel
from hypothesis import given, settings
from hypothesis import strategies as st
from support.pulses import (
    ClassicDecoder,
    CoherentDecoder,
    confirmed,
    only,
    pulses,
    run_decoder,
    symbols,
)

FIRST = "2026-02-03T04:05:00+01:00"
FOUR = symbols(FIRST, 4)
TIMES = [f"2026-02-03T04:0{minute}:00+01:00" for minute in range(5, 9)]


def classic(bits, rate=100, **options):
    return run_decoder(goertzel.dcf77_decoder_b(rate, **options), bits)


@pytest.fixture(params=["classic", "coherent"])
def decode(request):
    def run(levels, rate=100):
        receiver = goertzel.dcf77_receiver_f(rate, receiver=request.param, pulses=True)
        return run_decoder(receiver, levels.astype(np.float32))

    return run


def times(events):
    return list(dict.fromkeys(event["time"] for event in only(events)))


def test_one_frame_is_not_confirmed_and_two_are():
    minutes = only(classic(pulses(FOUR)))
    assert [(m["time"], m["confirmed"]) for m in minutes] == [(t, t != FIRST) for t in TIMES]
    assert [m["offset"] for m in minutes] == pytest.approx([60.5, 120.5, 180.5, 240.5], abs=0.01)
    assert minutes[0]["bits"] == FOUR[:59]


def test_the_delay_is_taken_off_and_seconds_can_be_left_out():
    (event,) = classic(pulses(FOUR[:60]), delay_s=0.25, seconds=False)
    assert event["offset"] == pytest.approx(60.25, abs=0.01)


@pytest.mark.parametrize(("rate", "ppm"), [(40, 0), (100, 1000), (1000, -1000), (2345.6, 340)])
@pytest.mark.parametrize(("low", "high"), [(0, 1), (3.3, 0.2)])
def test_any_rate_clock_error_and_polarity(decode, rate, ppm, low, high):
    events = decode(low + (high - low) * pulses(FOUR[:180], rate, ppm), rate)
    assert times(events) == TIMES[:3]
    last = confirmed(events)[-1]
    assert last["offset"] == pytest.approx(0.5 + 180 * (1 + ppm / 1e6), abs=0.005 + 0.5 / rate)
    assert last["clock_error_ppm"] == pytest.approx(ppm, abs=80)


def test_bits_17_to_58_are_enough(decode):
    assert times(decode(pulses(FOUR[17:60]))) == [FIRST]
    assert times(decode(pulses(FOUR[19:60]))) == []


def test_glitches_lose_no_frame(decode):
    bits = pulses(FOUR, 1000)
    for first in np.random.default_rng(4).integers(len(bits), size=240):
        bits[first : first + 15] ^= 1
    assert times(decode(bits, 1000)) == TIMES


@pytest.mark.parametrize("second", [0, 7, 17, 20, 24, 35, 50, 58])
def test_a_missing_pulse_loses_no_frame(second):
    place = 120 + second
    assert times(classic(pulses(FOUR[:place] + "-" + FOUR[place + 1 :]))) == TIMES


def test_a_pulse_in_the_minute_mark_loses_no_frame():
    assert times(classic(pulses(FOUR[:179] + "0" + FOUR[180:]))) == TIMES


def test_a_wrong_frame_that_passes_every_check_is_not_confirmed(decode):
    wrong = symbols("2026-02-03T04:37+01:00", 1)
    events = decode(pulses(FOUR[:120] + wrong + FOUR[180:] + symbols("2026-02-03T04:09+01:00", 2)))
    assert "2026-02-03T04:37:00+01:00" not in times(confirmed(events))
    assert times(confirmed(events))[-1] == "2026-02-03T04:10:00+01:00"


@pytest.mark.parametrize(
    ("first", "last", "flag"),
    [
        ("2026-03-29T01:57+01:00", "2026-03-29T03:02:00+02:00", "zone_change_announced"),
        ("2026-10-25T02:57+02:00", "2026-10-25T02:02:00+01:00", "zone_change_announced"),
        ("2017-01-01T00:57+01:00", "2017-01-01T01:02:00+01:00", "leap_second_announced"),
    ],
)
def test_zone_changes_and_leap_seconds(decode, first, last, flag):
    minutes = confirmed(decode(pulses(symbols(first, 6, date(2016, 12, 31)))))[-5:]
    expected = [datetime.fromisoformat(first) + timedelta(minutes=n) for n in range(1, 6)]
    assert [datetime.fromisoformat(m["time"]) for m in minutes] == expected
    assert minutes[-1]["time"] == last
    assert [m[flag] for m in minutes] == [True, True, True, False, False]
    leap = flag == "leap_second_announced"
    assert np.diff([m["offset"] for m in minutes]) == pytest.approx(
        [60, 60 + leap, 60, 60], abs=0.01
    )


def test_a_stray_announcement_does_not_stick(decode):
    stray = FOUR[:136] + "1" + FOUR[137:139] + "1" + FOUR[140:]
    for minute in only(decode(pulses(stray))):
        assert not minute["zone_change_announced"] and not minute["leap_second_announced"]


@pytest.mark.parametrize("outage", [0, 1, np.nan, "noise"])
def test_a_loss_is_reported_and_reception_recovers(decode, outage):
    levels = pulses(symbols(FIRST, 8)).astype(float)
    gap = slice(13000, 30000)
    levels[gap] = np.random.default_rng(2).integers(2, size=17000) if outage == "noise" else outage
    events = decode(levels)
    (lost,) = only(events, "signal_lost")
    assert 130 < lost["offset"] < 160
    assert not [e for e in events if 145 < e["offset"] < 300 and e["event"] in ("minute", "second")]
    assert times(confirmed(events))[-2:] == [f"2026-02-03T04:{m}:00+01:00" for m in (11, 12)]


@pytest.mark.parametrize("cut_s", [0.3, 1, 2, 7.5, 33, 60, 61])
@pytest.mark.parametrize("at_s", [130, 175])
def test_no_wrong_time_after_a_cut(decode, at_s, cut_s):
    if cut_s == 60:
        at_s = min(at_s, 140)  # later in its minute, nothing that is sent could show this cut
    bits = np.delete(pulses(symbols(FIRST, 8)), slice(at_s * 100, round((at_s + cut_s) * 100)))
    minutes = confirmed(decode(bits))
    for minute in minutes:
        sent = datetime.fromisoformat(minute["time"]) - datetime.fromisoformat(FIRST)
        heard_s = minute["offset"] + cut_s * (minute["offset"] > at_s)
        assert heard_s == pytest.approx(60.5 + sent.total_seconds(), abs=0.02)
    assert minutes[-1]["time"] == "2026-02-03T04:12:00+01:00"


def test_noise_gives_no_time(decode):
    assert not only(decode(np.repeat(np.random.default_rng(3).random(6000) > 0.2, 5)))


@settings(max_examples=5)
@given(st.lists(st.integers(0, 13000), max_size=20))
@pytest.mark.parametrize("make", [ClassicDecoder, lambda rate: CoherentDecoder(rate, True)])
def test_chunks_do_not_matter(make, cuts):
    bits = pulses(FOUR[:130], ppm=200)
    whole, cut = make(100), make(100)
    events = [event for piece in np.split(bits, sorted(cuts)) for event in cut.feed(piece)]
    assert confirmed(events) and events == whole.feed(bits)


@pytest.mark.parametrize("largest_chunk", [3, 101])
def test_the_schedulers_chunks_do_not_matter(largest_chunk):
    bits = pulses(FOUR[:60])
    cut = run_decoder(goertzel.dcf77_decoder_b(100), bits, largest_chunk=largest_chunk)
    assert only(cut) and cut == classic(bits)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: goertzel.dcf77_decoder_b(0), "samp_rate"),
        (lambda: goertzel.dcf77_decoder_b(np.nan), "samp_rate"),
        (lambda: goertzel.dcf77_decoder_b(100, delay_s=np.inf), "delay_s"),
        (lambda: goertzel.dcf77_receiver_f(-1, pulses=True), "samp_rate"),
        (lambda: goertzel.dcf77_receiver_f(100, pulses=True, baseband=True), "baseband"),
        (lambda: goertzel.dcf77_receiver_c(8000, receiver="best"), "receiver"),
    ],
)
def test_bad_parameters_are_named(make, name):
    with pytest.raises(ValueError, match=name):
        make()

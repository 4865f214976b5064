"""Frames, good and bad, keyed onto a clean carrier and given to the host build."""

import functools
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import _firmware as firmware
import numpy as np
import pytest
from gnuradio.goertzel import Dcf77Frame
from support.recordings import names, recording

NOON = "2026-05-04T12:00+02:00"
LEAD_IN = "000-"
# Where the carrier is reduced in each kind of second, in ms
DROPS = {
    "0": [(0, 100)],
    "1": [(0, 200)],
    "-": [],
    "?": [(0, 150)],
    "f": [(0, 1000)],  # a fade
    "o": [(0, 40), (60, 100), (150, 170), (400, 450), (700, 740)],  # a 0 with glitches
    "i": [(0, 40), (60, 130), (150, 200), (880, 920)],  # a 1 with glitches
    "_": [(30, 50), (500, 600)],  # no drop, with glitches
}


@functools.cache
def second(symbol):
    envelope = np.ones(24000)
    for first_ms, end_ms in DROPS[symbol]:
        envelope[24 * first_ms : 24 * end_ms] = 0.15
    return firmware.as_adc(500 * envelope * np.cos(2 * np.pi * 77500 / 24000 * np.arange(24000)))


def frames(first, count, leap_second_day=None):
    """The bits of each frame, and the time that it names."""
    times = (datetime.fromisoformat(first) + timedelta(minutes=n) for n in range(count))
    sent = [Dcf77Frame.naming(time, leap_second_day) for time in times]
    return ["".join(map(str, frame.encode())) for frame in sent], [f.time.isoformat() for f in sent]


def receive(host, sent):
    """Each minute reported, as the index of the frame that ends there, and its time."""
    symbols = LEAD_IN + "".join(bits + "-" for bits in sent) + "0"
    ends_s = (len(LEAD_IN) + np.cumsum([len(bits) + 1 for bits in sent])).tolist()
    found = firmware.minutes(firmware.run_host(host, map(second, symbols)))
    return [(ends_s.index(minute.offset_s), minute.time) for minute in found]


def changed(bits, places, symbol=None):
    """With these bits flipped, or replaced by `symbol`."""
    return "".join(symbol or "10"[int(b)] if n in places else b for n, b in enumerate(bits))


@pytest.mark.parametrize("name", names("frames"))
def test_logged_frames(host, name):
    sent, times = zip(*map(str.split, recording(name)[0].read_text().splitlines()), strict=True)
    assert receive(host, sent) == [each for each in enumerate(times) if each[1] != "invalid"]


@pytest.mark.parametrize(
    ("first", "leap_second_day"),
    [
        ("2026-03-29T01:59+01:00", None),
        ("2026-10-25T02:59+02:00", None),
        ("1999-12-31T23:59+01:00", None),
        ("2000-02-28T23:59+01:00", None),
        ("2028-02-29T23:59+01:00", None),
        ("2027-02-28T23:59+01:00", None),
        ("1973-01-01T00:00+01:00", None),
        ("2072-12-31T23:57+01:00", None),
        ("2026-07-01T01:59+02:00", None),
        ("2015-07-01T01:59+02:00", date(2015, 6, 30)),
        ("2017-01-01T00:59+01:00", date(2016, 12, 31)),
    ],
)
def test_the_calendars_edges(host, first, leap_second_day):
    sent, times = frames(first, 3, leap_second_day)
    assert receive(host, sent) == list(enumerate(times))


def test_every_month_ends_on_its_own_day(host):
    berlin = ZoneInfo("Europe/Berlin")
    midnights = [datetime(2025, month, 1, tzinfo=berlin) for month in range(1, 13)]
    pairs = [frames((time - timedelta(minutes=1)).isoformat(), 2) for time in midnights]
    sent, times = ([each for pair in pairs for each in pair[part]] for part in range(2))
    assert receive(host, sent) == list(enumerate(times))


def test_one_frame_is_not_enough_nor_two_that_disagree(host):
    sent, _ = frames(NOON, 6)
    assert receive(host, [sent[0], sent[0], sent[5], sent[4]]) == []


@pytest.mark.parametrize(
    "places",
    [
        {20},
        {17},
        {18},
        {28},
        {35},
        {58},
        {26, 27},  # minute 60
        {22, 24},  # a digit of 10
        {34, 35},  # hour 32
        {42, 43},  # the weekday
        {45, 47},  # month 0
        {49, 58},  # month 15
        {38, 58},  # day 0
        {53, 58},  # a digit of 14 in the year
    ],
)
def test_the_same_fault_in_every_frame_gives_no_time(host, places):
    sent, _ = frames(NOON, 2)
    assert receive(host, [changed(bits, places) for bits in sent]) == []


def test_the_31st_of_april_is_refused_even_on_the_right_weekday(host):
    sent, _ = frames("2026-05-01T12:00+02:00", 2)
    assert receive(host, [changed(bits, {40, 41, 45, 58}) for bits in sent]) == []


@pytest.mark.parametrize("places", [{23, 24}, {29, 31}, {17, 18}, {17, 18, 29, 30}], ids=str)
def test_a_wrong_frame_that_passes_the_checks_is_left_out(host, places):
    """Twice the same one. The last kind names the right instant in the wrong zone."""
    sent, times = frames(NOON, 6)
    sent[2], sent[4] = changed(sent[2], places), changed(sent[4], places)
    assert receive(host, sent) == [(n, times[n]) for n in (0, 1, 3, 5)]


def test_it_follows_a_jump_in_time(host):
    (before, early), (after, late) = frames(NOON, 2), frames("2031-01-09T07:00+01:00", 2)
    assert receive(host, before + after) == list(enumerate(early + late))


@pytest.mark.parametrize("symbol", "?-f")
def test_parity_fills_in_one_unclear_bit_of_a_field_but_not_two(host, symbol):
    sent, times = frames(NOON, 4)
    sent[:3] = [changed(bits, {5, 17, 20, 21, 30, 38}, symbol) for bits in sent[:3]]
    sent[2] = changed(sent[2], {39}, symbol)
    assert receive(host, sent) == [(n, times[n]) for n in (0, 1, 3)]


def test_glitches_in_every_second(host):
    sent, times = frames(NOON, 3)
    symbols = (LEAD_IN + "-".join(sent) + "-0").translate(str.maketrans("01-", "oi_"))
    found = firmware.minutes(firmware.run_host(host, map(second, symbols)))
    assert found == list(zip(times, [64, 124, 184], strict=True))


def test_a_leap_second_whose_drop_is_missed_gives_no_early_minute(host):
    sent, times = frames("2017-01-01T00:58+01:00", 4, date(2016, 12, 31))
    sent[2] = changed(sent[2], {59}, "-")
    assert receive(host, sent) == [(n, times[n]) for n in (0, 1, 3)]


def test_a_filled_minute_mark_is_no_leap_second(host):
    sent, times = frames(NOON, 3)
    sent[2] = changed(sent[2], {19}) + "0"
    assert receive(host, sent) == list(enumerate(times[:2]))

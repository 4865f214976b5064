"""The time search and its guards, on soft bits."""

from collections import Counter
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest
from _never_wrong import keep_time, noisy_readings, soft_bit_run
from gnuradio.goertzel.stations._events import event_time
from support.pulses import confirmed, only

LEAP_DAY = date(2016, 12, 31)
LEAP_END = datetime(2017, 1, 1, tzinfo=timezone.utc)


def readings_from(start, seconds, cn0_db_hz, seed=0, **options):
    random = np.random.default_rng(seed)
    return noisy_readings(start, seconds, cn0_db_hz, random, leap_second=LEAP_DAY, **options)


def true_offset_s(event, start):
    time = event_time(event)
    return (time - start).total_seconds() + (start < LEAP_END <= time)


@pytest.mark.parametrize(
    ("event", "zone"),
    [
        ("2026-12-31T23:00Z", "+01:00"),  # midnight, and a new year
        ("2028-02-28T23:00Z", "+01:00"),
        ("2026-07-14T11:00Z", "+02:00"),
        ("2026-03-29T01:00Z", "+02:00"),
        ("2026-10-25T01:00Z", "+01:00"),
        ("2017-01-01T00:00Z", "+01:00"),  # a leap second
    ],
)
def test_soft_bits_are_gathered_across_changes(event, zone):
    """Ten minutes on either side, where neither side alone would do."""
    start = datetime.fromisoformat(event.replace("Z", "+00:00")) - timedelta(seconds=583)
    readings = readings_from(start, 1200, 5.5)
    assert not confirmed(keep_time(readings[584:], every_s=10, first_s=590))
    minutes = confirmed(keep_time(readings, every_s=2, first_s=1150))
    assert minutes and minutes[-1]["time"].endswith(zone)
    assert [m["offset"] for m in minutes] == [true_offset_s(m, start) for m in minutes]


def test_a_leap_second_is_counted_and_announced():
    start = LEAP_END - timedelta(seconds=150)
    events = keep_time(readings_from(start, 290, 40))
    seconds = [event for event in only(events, "second") if 147 <= event["offset"] <= 152]
    assert [event["second"] for event in seconds] == [57, 58, 59, 60, 0, 1]
    assert [event.get("leap_second_announced") for event in seconds[:3]] == [True] * 3
    assert not seconds[-1]["leap_second_announced"]
    timed = [event for event in events if event_time(event)]
    assert [event["offset"] for event in timed] == [true_offset_s(event, start) for event in timed]
    assert np.mean([event.get("locked", True) for event in timed]) > 0.95
    assert [m["offset"] for m in only(events)][-4:] == [90, 151, 211, 271]


@pytest.mark.parametrize("year", [1973, 1999, 2000, 2072])
@pytest.mark.parametrize("code_sign", [1, -1, 0])
def test_the_ends_of_the_calendar(year, code_sign):
    start = datetime(year, 6, 1, 12, 0, 31, tzinfo=timezone.utc)
    minutes = confirmed(keep_time(readings_from(start, 100, 40, code_sign=code_sign)))
    assert [m["offset"] for m in minutes] == [true_offset_s(m, start) for m in minutes] == [29, 89]
    assert minutes[-1]["heard_s"] == 89


def test_a_clear_signal_that_names_no_date_gives_none():
    readings = readings_from(datetime(2026, 5, 4, 10, tzinfo=timezone.utc), 600, 30)
    for second in (42, 43):  # the weekday, with the parity kept
        readings["keyed"][second::60, 1] = 1 - readings["keyed"][second::60, 1]
        readings["phase"][second::60] *= -1
    assert not only(keep_time(readings, every_s=10))


@pytest.mark.parametrize("cn0_db_hz", [13, 18, 35])
@pytest.mark.parametrize("cut_s", [1, 2, 9, 30, 59, 61])
def test_whole_seconds_cut_without_a_trace_give_no_wrong_minute(cn0_db_hz, cut_s):
    start = datetime(2026, 5, 4, 10, tzinfo=timezone.utc)
    at_s = 420 + (7 * cut_s + cn0_db_hz) % 58
    readings = np.delete(readings_from(start, 1140, cn0_db_hz, cut_s), slice(at_s, at_s + cut_s))
    minutes = confirmed(keep_time(readings, every_s=10, first_s=360))
    for minute in minutes:
        heard_s = minute["offset"] + cut_s * (minute["offset"] > at_s)
        assert heard_s == true_offset_s(minute, start)
    assert minutes[0]["offset"] < at_s < minutes[-1]["offset"]


def test_no_wrong_time_from_noise_to_strong_signals():
    tally = sum(map(soft_bit_run, range(15)), Counter())
    assert tally["wrong"] == 0 and tally["right"] > 50

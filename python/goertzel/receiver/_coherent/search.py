"""Scores every second, minute, zone and date against all the soft bits held."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from functools import cache

import numpy as np

from ...stations import _timecode as code
from . import symbols
from .alignment import alignment_scores
from .clock import Clock
from .soft_bits import UNKNOWN, Levels, Trust

MAX_DOUBT = 1e-6  # the chance of all other times together, over the winner's
_DAY = 1440
_CHANGE_MINUTE = 60  # zones change at 01:00 UTC
_ZONES = ((False, False), (True, True), (False, True), (True, False))  # summer before and after
_TIME_BITS = np.r_[code.ZONE_CHANGE_BIT : code.ZONE.stop, code.MINUTE.start : code.HOUR.stop]
_FIRST_DAY = date(code.FIRST_YEAR, 1, 1)
_MIN_SEPARATION = 0.2  # of the levels of 0 and 1, as a share of the drop


@dataclass(frozen=True)
class Verdict:
    clock: Clock
    levels: Levels


def search_time(readings: np.ndarray, first: int, trust: Trust) -> Verdict | None:
    """The time, if the odds against any other are a million to one. `first` numbers readings[0]."""
    levels = Levels.guess(readings, trust)
    coded = np.isfinite(readings["code_variance"]).any()
    signs = [levels, levels.mirrored()] if coded else [levels]
    scores = np.array([alignment_scores(each.soften(readings)) for each in signs])
    second, doubt = _winner(np.logaddexp.reduce(scores))
    if doubt > MAX_DOUBT:
        return None
    levels = signs[int(np.argmax(scores[:, second]))]

    # Levels come from known bits alone: first the fixed ones, then those of the time of day.
    # The date has no part in them, so a wrong one cannot confirm itself.
    known = symbols.ANY_MINUTE[(second + np.arange(len(readings))) % 60]
    is_date = (second + np.arange(len(readings))) % 60 >= code.DATE.start
    origin = first + (second + len(readings) - 1) // 60 * 60 + 60 - second
    for _ in range(2):
        phase = symbols.PHASE_BITS[known]
        learnt = levels.learn(readings, symbols.AMPLITUDE_BITS[known], phase)
        frames = symbols.in_minutes(learnt.soften(readings).both, second)
        clock, _ = _time_of_day(frames, origin)
        known = np.where(is_date, known, clock.symbols(first, len(readings)))
    amplitude = np.where(is_date, UNKNOWN, symbols.AMPLITUDE_BITS[known])
    levels = levels.learn(readings, amplitude, symbols.PHASE_BITS[known])
    frames = symbols.in_minutes(levels.soften(readings).both, second)
    clock, time_doubt = _time_of_day(frames, origin)
    if doubt + time_doubt > MAX_DOUBT or levels.one - levels.zero < _MIN_SEPARATION:
        return None
    clock, date_doubt = _date(frames, clock)
    return Verdict(clock, levels) if doubt + time_doubt + date_doubt <= MAX_DOUBT else None


def _winner(scores: np.ndarray) -> tuple[int, float]:
    """The best of some log likelihoods, and the others' likelihood over its own."""
    best = int(np.argmax(scores))
    behind = scores - scores[best]
    return best, float(np.exp(behind[behind > -40]).sum() - 1)


def _time_of_day(frames: np.ndarray, origin: int) -> tuple[Clock, float]:
    """For the minute that the last frame names, on an arbitrary day."""
    newest_first = np.fft.rfft(frames[::-1, _TIME_BITS], _DAY, axis=0)
    scores = np.fft.irfft(np.einsum("zmb,mb->zm", _time_spectra(), newest_first), _DAY)
    near_change = (np.arange(_DAY) - 1) % _DAY < _CHANGE_MINUTE + len(frames)
    scores[2:] += np.where(near_change, -np.log(365), -np.inf)
    minute, doubt = _winner(np.logaddexp.reduce(scores))
    before, after = _ZONES[int(np.argmax(scores[:, minute]))]
    midnight = datetime(2000, 1, 10, tzinfo=timezone.utc)
    change = midnight + timedelta(minutes=_CHANGE_MINUTE) if before != after else None
    return Clock(origin, midnight + timedelta(minutes=minute), after, change), doubt


def _date(frames: np.ndarray, clock: Clock) -> tuple[Clock, float]:
    today = clock.local(clock.minute).date()
    named = (clock.minute - age * code.ONE_MINUTE for age in reversed(range(len(frames))))
    yesterday = np.array([clock.local(minute).date() != today for minute in named])
    scores = np.einsum("db,b->d", _date_table(), frames[~yesterday, code.DATE].sum(axis=0))
    if yesterday.any():
        sums = frames[yesterday, code.DATE].sum(axis=0)
        scores += np.roll(np.einsum("db,b->d", _date_table(), sums), 1)
    day, doubt = _winner(scores)
    shift = _FIRST_DAY + timedelta(days=day) - today
    change = clock.zone_change and clock.zone_change + shift
    return Clock(clock.origin, clock.minute + shift, clock.summer_time, change), doubt


@cache
def _time_spectra() -> np.ndarray:
    """[zones, frequency, bit] of the bits that name each UTC minute of the day."""
    minutes = np.arange(_DAY)
    minute_bits = np.array([code.minute_bits(minute) for minute in range(60)])[minutes % 60]
    hour_bits = np.array([code.hour_bits(hour) for hour in range(24)])
    tables = []
    for before, after in _ZONES:
        summer = np.where((minutes >= _CHANGE_MINUTE) & (minutes < _DAY // 2), after, before)
        announced = (before != after) & (minutes > 0) & (minutes <= _CHANGE_MINUTE)
        hours = (minutes // 60 + 1 + summer) % 24
        tables.append(np.column_stack([announced, summer, ~summer, minute_bits, hour_bits[hours]]))
    return np.fft.rfft(np.array(tables), axis=1)


@cache
def _date_table() -> np.ndarray:
    """[day, bit] for every day of the code's hundred years."""
    days = np.arange(np.datetime64(_FIRST_DAY), np.datetime64(f"{code.LAST_YEAR + 1}-01-01"))
    months = days.astype("datetime64[M]")
    fields = (
        ((days - months).astype(int) + 1, 6),
        ((days.astype(int) + 3) % 7 + 1, 3),  # day 0 was a Thursday
        (months.astype(int) % 12 + 1, 5),
        ((months.astype(int) // 12 + 1970) % 100, 8),
    )
    bits = np.hstack(
        [np.array([code.bcd(n, width) for n in range(100)], np.uint8)[v] for v, width in fields]
    )
    return np.column_stack([bits, bits.sum(axis=1) % 2]).astype(np.uint8)

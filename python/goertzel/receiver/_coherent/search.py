"""Scores every second, minute, zone and date against all the soft bits held."""

import math
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, timezone
from functools import cache

import numpy as np

from ...stations._time_code import ONE_MINUTE, UNKNOWN, YEARS, PhaseWord, date_values
from .alignment import alignment_scores, weakest_feature
from .clock import Clock
from .layout import Layout, in_minutes
from .phase_word import PhaseFrames
from .soft_bits import Levels, SoftBits, Trust

MAX_DOUBT = 1e-6  # the chance of all other times together, over the winner's
_UNCHECKED_MAX_DOUBT = 1e-8  # for sliced bits without parity, whose errors may repeat
_DAY = 1440
_CHANGE_MINUTE = 60  # zones change at 01:00 UTC
_CHANGE_LOG_PRIOR = -math.log(365)
_ZONES = ((False, False), (True, True), (False, True), (True, False))  # summer before and after
_ANY_MIDNIGHT = datetime(2000, 1, 10, tzinfo=timezone.utc)
_MIN_SEPARATION = 0.2  # of the levels of 0 and 1, as a share of the keying's swing
_FEATURE_LOG_ODDS = 2.0
_LEARNING_ROUNDS = 3
_HOPELESS_DOUBT = 0.1  # better levels will not bring it down to MAX_DOUBT
_NEGLIGIBLE = -40  # log odds
_CERTAIN = 300  # log odds that still fit into a float


@dataclass(frozen=True)
class Verdict:
    clock: Clock
    levels: Levels


@dataclass(frozen=True)
class Finding:
    aligned: bool = False  # the minutes' start is beyond doubt, and they are this station's
    verdict: Verdict | None = None


def search_time(readings: np.ndarray, first: int, layout: Layout, trust: Trust) -> Finding:
    """The time, if the odds against any other are a million to one. `first` numbers readings[0]."""
    levels = Levels.guess(readings, layout.shares, trust)
    has_chips = bool(layout.code.phase) and np.isfinite(readings["phase_variance"]).any()
    signs = [levels, levels.mirrored()] if has_chips else [levels]
    softs = [each.soften(readings) for each in signs]
    scores = np.array([alignment_scores(soft, layout) for soft in softs])
    second, doubt = _winner(np.logaddexp.reduce(scores))
    if doubt > MAX_DOUBT:
        return Finding()
    feature = math.inf if has_chips else weakest_feature(softs[0], layout, second)
    if feature < -_FEATURE_LOG_ODDS:
        return Finding()

    search = _Search(readings, first, second, layout)
    unchecked = trust.hard and not layout.code.checks_itself
    limit = _UNCHECKED_MAX_DOUBT if unchecked else MAX_DOUBT - doubt
    verdict = search.run(signs[int(np.argmax(scores[:, second]))], limit, with_cap=unchecked)
    return Finding(feature > _FEATURE_LOG_ODDS, verdict)


class _Search:
    """For readings of which the first is `second` of its minute."""

    def __init__(self, readings: np.ndarray, first: int, second: int, layout: Layout) -> None:
        self._readings, self._first, self._second = readings, first, second
        self._layout, self._code = layout, layout.code
        last_frame = first - second + (second + len(readings) - 1) // 60 * 60
        self._origin = last_frame + 60 * layout.code.names_next_minute  # of the minute it names

    def run(self, guess: Levels, most_doubt: float, with_cap: bool) -> Verdict | None:
        """The levels come from known bits alone: the fixed ones, then those of the time of day.

        The date has no part in them, so a wrong one cannot confirm itself.
        """
        layout, readings, word = self._layout, self._readings, self._code.phase_word
        seconds = (self._second + np.arange(len(readings))) % 60
        is_date = np.isin(seconds, layout.date_seconds)
        known = layout.known_lanes[layout.kinds[seconds, UNKNOWN]]
        taught_by = None
        for _ in range(_LEARNING_ROUNDS):
            levels = guess.learn(readings, known, with_cap)
            soft = levels.soften(readings)
            frames = layout.frames(soft, self._second)
            clock, doubt = self._time_of_day(frames)
            if doubt > _HOPELESS_DOUBT and not word:
                return None
            if clock == taught_by:
                break
            bits = np.where(is_date, UNKNOWN, clock.bits(self._first, len(readings)))
            known, taught_by = layout.known_lanes[layout.kinds[seconds, bits]], clock
            known[clock.absent(self._first, len(readings))] = UNKNOWN
        if np.any((levels.one - levels.zero)[layout.time_windows] < _MIN_SEPARATION):
            return None
        if word:
            found = self._with_phase_word(word, soft, frames, most_doubt)
            return Verdict(found, levels) if found else None
        if doubt > most_doubt:
            return None
        clock, date_doubt = self._date(frames, clock)
        return Verdict(clock, levels) if doubt + date_doubt <= most_doubt else None

    def _with_phase_word(
        self, word: PhaseWord, soft: SoftBits, frames: np.ndarray, most_doubt: float
    ) -> Clock | None:
        phase_frames = PhaseFrames(word, in_minutes(soft.odds[:, -1], self._second))
        years = range(self._code.first_year, self._code.first_year + YEARS)
        proposals = sorted(minute for minute in phase_frames.proposals() if minute.year in years)
        for proposal in (None, *proposals):
            clock, time_doubt = self._time_of_day(frames, proposal)
            clock, date_doubt = self._date(frames, clock, proposal)
            doubt = time_doubt + date_doubt + time_doubt * date_doubt
            gain = min(phase_frames.most_rival_gain(clock.minute), _CERTAIN)
            if max(doubt, math.exp(_NEGLIGIBLE)) * math.exp(gain) <= most_doubt:
                return clock
        return None

    def _time_of_day(
        self, frames: np.ndarray, proposal: datetime | None = None
    ) -> tuple[Clock, float]:
        """The minute that the last frame names, on an arbitrary day; or else the one proposed."""
        seconds, spectra = _time_of_day_spectra(self._layout)
        newest_first = np.fft.rfft(frames[::-1, seconds], _DAY, axis=0)
        scores = np.fft.irfft(np.einsum("zmb,mb->zm", spectra, newest_first), _DAY)
        near_change = (np.arange(_DAY) - 1) % _DAY < _CHANGE_MINUTE + len(frames)
        scores[2:] += np.where(near_change, _CHANGE_LOG_PRIOR, -np.inf)
        proposed = 60 * proposal.hour + proposal.minute if proposal else None
        minute, doubt = _winner(np.logaddexp.reduce(scores), proposed)
        before, after = _ZONES[int(np.argmax(scores[:, minute]))]
        change = _ANY_MIDNIGHT + _CHANGE_MINUTE * ONE_MINUTE if before != after else None
        named = _ANY_MIDNIGHT + minute * ONE_MINUTE
        return Clock(self._code, self._origin, named, after, change), doubt

    def _date(
        self, frames: np.ndarray, clock: Clock, proposal: datetime | None = None
    ) -> tuple[Clock, float]:
        named = [clock.local(clock.minute - age * ONE_MINUTE) for age in range(len(frames))]
        today, first_day = named[0].date(), date(self._code.first_year, 1, 1)
        sums = np.zeros((2, 60))  # over today's frames, and yesterday's
        for minute, frame in zip(named, frames[::-1].copy(), strict=True):
            frame[[*self._code.absent(minute.minute)]] = 0
            sums[(today - minute.date()).days] += frame
        table, sums = _date_table(self._layout), sums[:, self._layout.date_seconds]
        scores = np.einsum("db,b->d", table, sums[0])
        if sums[1].any():
            scores += np.roll(np.einsum("db,b->d", table, sums[1]), 1)
        proposed = (clock.local(proposal).date() - first_day).days if proposal else None
        day, doubt = _winner(scores, proposed)
        shift = first_day + timedelta(days=day) - today
        change = clock.zone_change and clock.zone_change + shift
        return replace(clock, minute=clock.minute + shift, zone_change=change), doubt


def _winner(scores: np.ndarray, proposed: int | None = None) -> tuple[int, float]:
    """The best of some log likelihoods or the one proposed, and the others' over its own."""
    best = int(np.argmax(scores)) if proposed is None else proposed
    leads = scores - scores[best]
    leads[best] = -np.inf
    return best, float(np.exp(np.minimum(leads[leads > _NEGLIGIBLE], _CERTAIN)).sum())


@cache
def _time_of_day_spectra(layout: Layout) -> tuple[list[int], np.ndarray]:
    """Some seconds, and [zones, frequency, second] of their bits for each UTC minute of the day."""
    code, minutes, tables = layout.code, np.arange(_DAY), []
    changes = bool(code.zone.summer_name)
    seconds = layout.time_of_day_seconds + code.seconds_of(["zone_change_announced"])
    for before, after in _ZONES if changes else _ZONES[:1]:
        summer = np.where((minutes >= _CHANGE_MINUTE) & (minutes < _DAY // 2), after, before)
        values = {
            "minute": minutes % 60,
            "hour": (minutes // 60 + code.zone.hours + summer) % 24,
            "summer": summer,
            "winter": ~summer,
            "zone_change_announced": (before != after)
            & (minutes > 0)
            & (minutes <= _CHANGE_MINUTE),
        }
        tables.append(code.table(values)[:, seconds])
    return seconds, np.fft.rfft(np.array(tables, float), axis=1)


@cache
def _date_table(layout: Layout) -> np.ndarray:
    """[day, second] of the date's bits, for every day of the code's hundred years."""
    years = (layout.code.first_year, layout.code.first_year + YEARS)
    days = np.arange(*(np.datetime64(f"{year}-01-01") for year in years))
    return np.ascontiguousarray(layout.code.table(date_values(days))[:, layout.date_seconds])

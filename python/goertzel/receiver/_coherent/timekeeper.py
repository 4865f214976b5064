"""Decides what may be said about the time after each second."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, auto

import numpy as np

from ..._messages import Event
from ...stations._time_code import ONE_MINUTE
from .._events import minute_event, second_event
from .._seconds.finder import Cause, SecondFinder
from .._seconds.frames import FrameReader
from .._seconds.reading import NEXT_MARK_S, erase
from . import guard
from .history import ALARM, History
from .reporter import Reporter
from .search import Verdict
from .soft_bits import SoftBits, Trust

_SECOND_LOOK_S = 2  # a new time must also fit the seconds that follow
_THOROUGH_INTERVAL_S = 60
_SEARCHES_A_HISTORY = 60  # the next search comes when it has grown by so small a part
_GUARD_S = 90
_MAX_WAIT_S = 240  # for a weak signal to show that a minute began where it should
_MAX_HOLDOVER_S = 24 * 3600
_LOOK_BACK_MINUTES = 30
_MOST_UNCONFIRMED = 2  # frames; when more do not lead to a time, they are not to be trusted


class State(Enum):
    SEARCHING = auto()
    CANDIDATE = auto()  # one search has found a time
    CONFIRMED = auto()  # the last search agreed with the one before
    HOLDOVER = auto()  # a time was reported, but the last search found none


@dataclass(frozen=True)
class _CutOdds:
    """For each recent second and the coming one: the log odds of a cut just before it."""

    first: int
    from_bits: np.ndarray
    slip_log_odds: np.ndarray  # the same, raised at discontinuities
    foreign: float  # that the latest seconds are not this station's at all
    last_second: SoftBits


class Timekeeper:
    def __init__(self, finder: SecondFinder, frames: FrameReader, trust: Trust) -> None:
        self.state = State.SEARCHING
        self.history = History(finder, trust)
        self._finder = finder
        self._frames = frames
        self._trust = trust
        self._code = finder.station.code
        self._reporter = Reporter(finder, self.history)
        self._verdict: Verdict | None = None  # in every state but SEARCHING
        self._next_minute: datetime | None = None  # to report, once the first has been
        self._next_search = self._next_thorough = 0
        self._last_confirmed: int | None = None
        self._most_slip_log_odds = math.inf  # a bound, as of the finder's count `_checked`
        self._checked = 0
        self._unconfirmed_minutes: list[Event] = []

    def on_second(self) -> list[Event]:
        finder, history = self._finder, self.history
        for each in history.discontinuities(history.first):
            if each.cause is Cause.UNKNOWN:  # whole minutes would not show until the next frame
                history.since = each.number + 1
                self._enter(State.SEARCHING)
        at_minute = self._verdict is not None and self._verdict.clock.second(history.end) == 0
        if at_minute or (self.state is not State.CONFIRMED and finder.count >= self._next_search):
            self._search()
        return self._emit_events(with_second=finder.in_step and finder.settled)

    def finish(self) -> list[Event]:
        """No more seconds will come for a second look."""
        if not self._finder.count or (self.state is State.CONFIRMED and self._next_minute):
            return []
        self._search()
        self._search()
        events = self._emit_events(with_second=False) if self.state is State.CONFIRMED else []
        return events if self._last_confirmed is not None else self._consistent_frames() + events

    def _enter(self, state: State, verdict: Verdict | None = None) -> None:
        """Every change of state is made here."""
        self.state, self._most_slip_log_odds = state, math.inf
        if state is not State.HOLDOVER:
            self._verdict = verdict
        if state in (State.SEARCHING, State.CANDIDATE):
            self._next_minute = None
        if state is State.CANDIDATE:
            self._next_search = self._finder.count + _SECOND_LOOK_S
        if verdict:
            self._reporter.note_verdict(verdict)

    def _search(self) -> None:
        count, history = self._finder.count, self.history
        thorough = count >= self._next_thorough
        if thorough:
            self._next_thorough = count + _THOROUGH_INTERVAL_S
        first, held = history.first, self._verdict
        verdict = history.search(thorough) if self._finder.in_step else None
        agrees = bool(verdict and held and verdict.clock.time(0) == held.clock.time(0))
        is_new = not (agrees and self._next_minute)
        if verdict and is_new and not history.bridges_discontinuities(verdict):
            verdict = None
        self._next_search = count + max(1, (history.end - history.first) // _SEARCHES_A_HISTORY)
        if verdict:
            self._enter(State.CONFIRMED if agrees else State.CANDIDATE, verdict)
        elif self._next_minute and history.first <= first + _GUARD_S:
            self._enter(State.HOLDOVER)
        else:
            self._enter(State.SEARCHING)

    def _emit_events(self, with_second: bool) -> list[Event]:
        if with_second and (event := self._uneventful_second()):
            return [event]
        odds = self._check_for_cut()
        self._most_slip_log_odds = (
            max(0.0, odds.slip_log_odds.max(), odds.foreign) if odds else math.inf
        )
        self._checked = self._finder.count
        if not (odds and (verdict := self._verdict)):
            if not with_second:
                return []
            symbol = self._frames.symbols(self._finder.readings[-1:])
            return [second_event(self._finder, symbol), *self._unconfirmed_minute(symbol)]
        in_step = self.state is State.CONFIRMED and self._finder.in_step
        locked = bool(
            in_step and odds.slip_log_odds.max() < self._trust.guard and odds.foreign < ALARM
        )
        events = []
        if with_second:
            named = locked if self._next_minute else None
            events.append(self._reporter.second(verdict, odds.last_second, named))
        # unbroken[i]: no cut can have come before second first + i.
        unbroken = locked & (np.maximum.accumulate(odds.slip_log_odds) < -self._trust.guard)
        return events + self._minutes(verdict, odds.first, unbroken)

    def _uneventful_second(self) -> Event | None:
        """The last second's event, if a bound shows that `_cut_odds` would find it locked.

        That is most seconds of a good signal, and costs far less.
        """
        finder, history, verdict = self._finder, self.history, self._verdict
        if not (verdict and self._next_minute and self.state is State.CONFIRMED):
            return None
        last = history.end - 1
        if (
            finder.count != self._checked + 1
            or verdict.clock.number(self._next_minute) <= history.end
            or history.discontinuities(history.end - _GUARD_S)
            or finder.readings["next_mark"][-1] < 0.5
        ):
            return None
        soft = history.soft_bits(verdict, last)
        self._most_slip_log_odds += guard.most_gain(soft, last, verdict.clock, history.layout)
        if self._most_slip_log_odds >= self._trust.guard:
            return None
        self._checked = finder.count
        return self._reporter.second(verdict, soft, locked=True)

    def _check_for_cut(self) -> _CutOdds | None:
        """None if no time is held, or no longer."""
        if not (held := self._verdict):
            return None
        odds = self._cut_odds(held)
        if odds.from_bits.max() <= ALARM or not self._finder.in_step or self.history.in_noise:
            return odds
        # The time may only be out of date, as after an unannounced leap second or change of zone.
        self._search()
        if self.state is State.CONFIRMED and self._verdict:
            return self._cut_odds(self._verdict)
        self.history.forget_cut(odds.first + int(np.argmax(odds.from_bits)), held)
        self._enter(State.SEARCHING)
        self._next_search = 0
        return None

    def _cut_odds(self, verdict: Verdict) -> _CutOdds:
        history, trust = self.history, self._trust
        first = history.end - _MAX_WAIT_S - 60
        if self._next_minute:
            first = min(max(first, verdict.clock.number(self._next_minute)), history.end)
        first = max(first - _GUARD_S, history.first)
        readings = history.timed_readings(verdict, first)
        readings = np.resize(readings, len(readings) + 1)
        self._describe_next_mark(readings[-1:])
        soft = verdict.levels.soften(readings)
        slips = guard.Slips(soft, first, verdict.clock, history.layout)
        whole, part = slips.after()
        # A cut of whole seconds that takes a minute's very start with it cannot move that start.
        from_bits = np.maximum(np.concatenate([whole[:1], whole[:-1]]), part)
        suspicion = np.zeros(len(from_bits))
        for each in history.discontinuities(first):
            # After a declared gap, the time is not locked until the bits have proved it.
            margin = trust.guard if each.cause > Cause.SEEN else -trust.guard
            place = each.number + 1 - first
            suspicion[place] = max(suspicion[place], trust.discontinuity + margin)
        last = SoftBits(soft.odds[-2:-1], soft.pattern[-2:-1])
        return _CutOdds(first, from_bits, from_bits + suspicion, slips.foreign(), last)

    def _describe_next_mark(self, coming: np.ndarray) -> None:
        """Makes a reading of what has been heard of the second under way."""
        last, keying = self._finder.readings[-1], self._finder.station.keying
        erase(coming, slice(None))
        coming["keyed"][0, 0] = last["next_mark"]
        mark_s = keying.edges_s[1] - keying.edges_s[0]
        coming["variance"][0, 0] = last["variance"][0] * mark_s / NEXT_MARK_S

    def _minutes(self, verdict: Verdict, first: int, unbroken: np.ndarray) -> list[Event]:
        clock, end, reporter = verdict.clock, self.history.end, self._reporter

        def is_safe(minute: datetime) -> bool:
            return bool(unbroken[max(clock.number(minute) - first, 0)])

        events = []
        if not self._next_minute:
            newest = clock.time(end).replace(second=0)
            recent = [newest - age * ONE_MINUTE for age in range(_MAX_WAIT_S // 60)]
            self._next_minute = next((minute for minute in recent if is_safe(minute)), None)
            since = self.history.since
            while since and self._next_minute and clock.number(self._next_minute) < since:
                self._next_minute += ONE_MINUTE
            if self._next_minute:
                events += self._earlier_minutes(verdict, self._next_minute)
        while self._next_minute and (number := clock.number(self._next_minute)) <= end:
            if is_safe(self._next_minute):
                events.append(reporter.minute(verdict, self._next_minute))
                self._last_confirmed = number
            elif not self._finder.lost and end - number < _MAX_WAIT_S:
                break
            elif (age_s := number - (self._last_confirmed or 0)) <= _MAX_HOLDOVER_S:
                events.append(reporter.holdover(verdict, self._next_minute, age_s))
            self._next_minute += ONE_MINUTE
        return events

    def _earlier_minutes(self, verdict: Verdict, before: datetime) -> list[Event]:
        """Where one frame is never enough, those that were right are reported afterwards."""
        if self._code.checks_itself:
            return []
        told = -np.inf if self._last_confirmed is None else self._last_confirmed
        earlier = (before - age * ONE_MINUTE for age in range(_LOOK_BACK_MINUTES, 0, -1))
        return [
            self._reporter.minute(verdict, minute)
            for minute in earlier
            if verdict.clock.number(minute) > told and self._reporter.has_own_frame(verdict, minute)
        ]

    def _unconfirmed_minute(self, symbol: str) -> list[Event]:
        """Until a time is confirmed, one flawless frame is worth showing, as the classic would."""
        finder, code = self._finder, self._code
        if self._last_confirmed is not None or not self._frames.may_end_frame(symbol):
            return []
        heard = self._frames.read(finder.readings)
        if not (heard and heard.clear and heard.marked):
            return []
        number = finder.count - 60 * (not code.names_next_minute)
        event = minute_event(finder, number, heard.frame, heard.symbols, confirmed=False)
        if self._trust.hard and code.checks_itself:
            return [event]
        # It will be confirmed within seconds, or needs others to check it: wait for the end.
        self._unconfirmed_minutes = [*self._unconfirmed_minutes[-_MOST_UNCONFIRMED:], event]
        return []

    def _consistent_frames(self) -> list[Event]:
        """The frames that were held back, unless there was time to confirm them."""
        frames = self._unconfirmed_minutes
        if self._code.checks_itself:
            return frames[-1:]
        starts = [datetime.fromisoformat(f["time"]) - timedelta(0, f["offset"]) for f in frames]
        agree = all(abs(start - starts[0]) < timedelta(seconds=1) for start in starts)
        return frames if agree and self._finder.count // 60 <= len(frames) + 1 else []

"""Decides what may be said about the time after each second."""

from datetime import datetime

import numpy as np

from ..._messages import Event
from ...stations import _timecode as code
from .._classic.decoder import NO_DROP, UNKNOWN, hard_bits, read_frame
from .._events import counted_time, minute_event, second_event
from .._seconds.finder import SecondFinder
from . import guard
from .history import ALARM, History
from .search import Verdict
from .soft_bits import SoftBits, Trust

_SECOND_LOOK_S = 2  # a new time must also fit the seconds that follow
_GUARD_S = 90
_MAX_WAIT_S = 240  # for a weak signal to show that a minute began where it should
_MAX_HOLDOVER_S = 24 * 3600


class Timekeeper:
    def __init__(self, finder: SecondFinder, trust: Trust) -> None:
        self._finder = finder
        self._trust = trust
        self._history = History(finder, trust)
        self._verdict: Verdict | None = None
        self._confirmed = False  # the last search agreed with the one before
        self._ever_confirmed = False
        self._lone: list[Event] = []
        self._next_search = self._next_thorough = 0
        self._next_minute: datetime | None = None
        self._last_confirmed = 0
        self._leap_announced = False

    def on_second(self) -> list[Event]:
        finder, history = self._finder, self._history
        at_mark = self._verdict is not None and self._verdict.clock.time(history.end).second == 0
        if at_mark or (not self._confirmed and finder.count >= self._next_search):
            self._search()
        return self._speak(second=finder.in_step and finder.settled)

    def finish(self) -> list[Event]:
        """No more seconds will come for a second look."""
        if not self._finder.count or (self._confirmed and self._ever_confirmed):
            return []
        self._search()
        self._search()
        events = self._speak(second=False) if self._confirmed else []
        return events if self._ever_confirmed else self._lone + events

    def _forget(self) -> None:
        self._verdict, self._next_minute, self._confirmed = None, None, False
        self._next_search = 0

    def _search(self) -> None:
        count, history = self._finder.count, self._history
        thorough = count >= self._next_thorough
        if thorough:
            self._next_thorough = count + 60
        first = history.first
        old = self._verdict and self._verdict.clock.time(history.end)
        verdict = history.search(thorough) if self._finder.in_step else None
        self._confirmed = verdict is not None and verdict.clock.time(history.end) == old
        is_new = not (self._confirmed and self._next_minute)
        if verdict and is_new and not history.bridges_seams(verdict):
            verdict, self._confirmed = None, False
        self._next_search = count + max(1, (history.end - history.first) // 60)
        if verdict and not self._confirmed:
            self._forget()
            self._next_search = count + _SECOND_LOOK_S
        elif not verdict and (history.first > first + _GUARD_S or not self._next_minute):
            self._verdict, self._next_minute = None, None
        if verdict:
            self._verdict = verdict
            coming = verdict.clock.time(history.end).replace(second=0) + code.ONE_MINUTE
            self._leap_announced = history.announced(verdict, coming, code.LEAP_SECOND_BIT)

    def _speak(self, second: bool) -> list[Event]:
        history = self._history
        if held := self._verdict:
            first, odds, wary_odds = self._slip_odds(held)
            if odds.max() > ALARM and self._finder.in_step:
                # The time may only be out of date, as after an unannounced change of zone.
                self._search()
                if self._confirmed and self._verdict:
                    first, odds, wary_odds = self._slip_odds(self._verdict)
                else:
                    history.forget_cut(first + int(np.argmax(odds)), held)
                    self._forget()
        if not (verdict := self._verdict):
            bit = hard_bits(self._finder.readings[-1:])
            return [second_event(self._finder, bit), *self._lone_frame()] if second else []
        sure = self._confirmed and self._finder.in_step and wary_odds.max() < self._trust.guard
        # unbroken[i]: no cut can have come before second first + i.
        unbroken = sure & (np.maximum.accumulate(wary_odds) < -self._trust.guard)
        events = [self._second(verdict, sure)] if second else []
        return events + self._minutes(verdict, first, unbroken)

    def _slip_odds(self, verdict: Verdict) -> tuple[int, np.ndarray, np.ndarray]:
        """From the first of some recent seconds: the log odds of a cut just before each.

        They come twice: from the bits alone, and raised at the seams.
        """
        history = self._history
        pending = verdict.clock.number(self._next_minute) if self._next_minute else -np.inf
        first = int(np.clip(pending, history.end - _MAX_WAIT_S - 60, history.end)) - _GUARD_S
        first = max(first, history.first)
        readings = history.readings(first)
        coming = self._finder.readings[-1:].copy()
        coming["drop"], coming["code_variance"] = coming["next_drop"], np.inf
        coming["bit"] = (verdict.levels.zero + verdict.levels.one) / 2
        soft = verdict.levels.soften(np.concatenate([readings, coming]))
        whole, part = guard.Slips.of_time(soft, first, verdict.clock).after()
        # A cut of whole seconds that takes a minute's very start with it cannot move that start.
        odds = np.maximum(np.concatenate([whole[:1], whole[:-1]]), part)
        at_seams = np.zeros(len(odds))
        at_seams[[seam + 1 - first for seam in history.seams(first)]] = 1
        return first, odds, odds + at_seams * (self._trust.seam - self._trust.guard)

    def _minutes(self, verdict: Verdict, first: int, unbroken: np.ndarray) -> list[Event]:
        clock, end = verdict.clock, self._history.end

        def is_safe(minute: datetime) -> bool:
            return bool(unbroken[max(clock.number(minute) - first, 0)])

        if not self._next_minute:
            newest = clock.time(end).replace(second=0)
            recent = [newest - age * code.ONE_MINUTE for age in range(_MAX_WAIT_S // 60)]
            self._next_minute = next((minute for minute in recent if is_safe(minute)), None)
            since = self._history.since
            while since and self._next_minute and clock.number(self._next_minute) < since:
                self._next_minute += code.ONE_MINUTE
        events = []
        while self._next_minute and (number := clock.number(self._next_minute)) <= end:
            if is_safe(self._next_minute):
                events.append(self._minute(verdict, self._next_minute))
                self._last_confirmed, self._ever_confirmed = number, True
            elif not self._finder.lost and end - number < _MAX_WAIT_S:
                break
            elif number - self._last_confirmed <= _MAX_HOLDOVER_S:
                events.append(self._holdover(verdict, self._next_minute))
            self._next_minute += code.ONE_MINUTE
        return events

    def _minute(self, verdict: Verdict, minute: datetime) -> Event:
        history, number = self._history, verdict.clock.number(minute)
        soft = history.soft_bits(verdict, number - 60, number - 1)
        bits = _bits(soft, number - 1 - len(soft) - verdict.clock.origin).rjust(59, UNKNOWN)
        call = len(soft) >= 59 - code.CALL_BIT and soft.both[code.CALL_BIT - 59] > 4
        frame = code.Dcf77Frame(
            verdict.clock.local(minute),
            history.announced(verdict, minute, code.ZONE_CHANGE_BIT),
            history.announced(verdict, minute, code.LEAP_SECOND_BIT),
            bool(call),
        )
        bits += "0" * frame.has_leap_second
        return minute_event(self._finder, history.finders_number(number), frame, bits, True)

    def _holdover(self, verdict: Verdict, minute: datetime) -> Event:
        number = verdict.clock.number(minute)
        return {
            "event": "holdover",
            "time": verdict.clock.local(minute).isoformat(),
            "offset": round(self._finder.start_s(self._history.finders_number(number)), 4),
            "confirmed": False,
            "age_s": number - self._last_confirmed,
        }

    def _second(self, verdict: Verdict, sure: bool) -> Event:
        history, last = self._history, self._finder.count - 1
        number = history.own_number(last)
        time = verdict.clock.local(verdict.clock.time(number))
        soft = verdict.levels.soften(self._finder.readings[-1:])
        bit = NO_DROP if soft.drop[0] < 0 else _bits(soft, time.second)
        event = second_event(self._finder, bit)
        if history.own_number(last - 1) == number:
            return {**event, "second": 60}
        if not self._next_minute:
            return event
        return {**event, **counted_time(time, bool(sure), self._leap_announced)}

    def _lone_frame(self) -> list[Event]:
        """Until a time is confirmed, one flawless frame is worth showing, as the classic would."""
        readings = self._finder.readings
        if self._ever_confirmed or readings["drop"][-1] > 0.5:
            return []
        heard = read_frame(readings)
        if not (heard and heard.clear and heard.marked):
            return []
        events = [minute_event(self._finder, self._finder.count, heard.frame, heard.bits, False)]
        if self._trust.confirms_one_frame:  # within seconds, unless the input ends first
            self._lone, events = events, []
        return events


def _bits(soft: SoftBits, first_second: int) -> str:
    repeated = (first_second + np.arange(len(soft))) % 60 >= len(code.PHASE_PREAMBLE)
    odds = soft.amplitude + repeated * soft.phase
    return "".join(np.where(odds == 0, UNKNOWN, np.where(odds > 0, "1", "0")))

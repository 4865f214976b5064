"""Words the events for a time that the timekeeper holds."""

from datetime import datetime

import numpy as np

from ..._messages import Event
from ...stations._time_code import ONE_MINUTE, Flags, Frame
from .._events import counted_time, minute_event, second_event
from .._seconds.finder import SecondFinder
from .._seconds.frames import UNHEARD
from .history import History
from .search import Verdict
from .soft_bits import SoftBits

_OVERRULING = 1e3  # log odds


class Reporter:
    def __init__(self, finder: SecondFinder, history: History) -> None:
        self._finder = finder
        self._history = history
        self._code = finder.station.code
        alphabet = finder.station.keying.alphabet
        self._symbols = np.array([*alphabet])
        self._windows = np.array([list(map(int, windows)) for windows in alphabet.values()])
        self._marked = history.layout.lanes[:, 0, 0] == 1
        self._repeated = np.array([how == "x" for how in self._code.phase.ljust(60)])
        self._flags: Flags = {}  # of the minute under way

    def note_verdict(self, verdict: Verdict) -> None:
        coming = verdict.clock.time(self._history.end).replace(second=0) + ONE_MINUTE
        self._flags = self._history.flags(verdict, coming)

    def minute(self, verdict: Verdict, minute: datetime) -> Event:
        history, number = self._history, verdict.clock.number(minute)
        start = self._frame_start(verdict, minute)
        if start + 60 > history.end:  # its own frame is still to come
            start -= 60
        soft = history.soft_bits(verdict, start, start + 60)
        symbols = self._spell(soft, 60 - len(soft)).rjust(60, UNHEARD)
        if history.has_leap_second(start):
            place = self._code.leap_place
            symbols = symbols[:place] + self._code.leap_symbol + symbols[place:]
        local = verdict.clock.local(minute)
        flags = {"summer_time": self._code.zone.is_summer(local), **history.flags(verdict, minute)}
        finders_number = history.finders_number(number)
        return minute_event(self._finder, finders_number, Frame(local, flags), symbols, True)

    def has_own_frame(self, verdict: Verdict, minute: datetime) -> bool:
        """Every bit of that minute's time was received right."""
        start = self._frame_start(verdict, minute)
        if start < self._history.first - self._code.time_seconds[0]:
            return False
        soft = self._history.soft_bits(verdict, start, min(start + 60, self._history.end))
        odds = self._history.layout.frames(soft, max(self._history.first - start, 0))[0]
        bits = verdict.clock.bits(start, 60)
        return bool(np.all((odds * (2 * bits - 1) > 0)[bits >= 0]))

    def holdover(self, verdict: Verdict, minute: datetime, age_s: int) -> Event:
        number = self._history.finders_number(verdict.clock.number(minute))
        return {
            "event": "holdover",
            "time": verdict.clock.local(minute).isoformat(),
            "offset": round(self._finder.start_s(number), 4),
            "confirmed": False,
            "age_s": age_s,
        }

    def second(self, verdict: Verdict, soft: SoftBits, locked: bool | None) -> Event:
        """For the last reading, which `soft` is of. Without `locked` it names no time."""
        history, last = self._history, self._finder.count - 1
        place = verdict.clock.second(history.own_number(last))
        event = second_event(self._finder, self._spell(soft, place, mark_as_heard=True))
        if (number := history.clock_number(last)) is None:
            return {**event, "second": 60}
        if locked is None:
            return event
        time = verdict.clock.local(verdict.clock.time(number))
        flags = {"summer_time": self._code.zone.is_summer(time), **self._flags}
        return {**event, **counted_time(time, locked, flags)}

    def _frame_start(self, verdict: Verdict, minute: datetime) -> int:
        return verdict.clock.number(minute) - 60 * self._code.names_next_minute

    def _spell(self, soft: SoftBits, first_second: int, mark_as_heard: bool = False) -> str:
        """The symbols as received, each by its windows and by chips that repeat its bit."""
        seconds = (first_second + np.arange(len(soft))) % 60
        odds = soft.odds[:, :-1].copy()
        odds[:, 1] += soft.odds[:, -1] * self._repeated[seconds]
        marked = odds[:, 0] >= 0 if mark_as_heard else self._marked[seconds]
        heard = odds.any(axis=1) | ~marked
        odds[:, 0] = np.where(marked, _OVERRULING, -_OVERRULING)
        best = np.einsum("nw,sw->ns", odds, self._windows).argmax(axis=1)
        return "".join(np.where(heard, self._symbols[best], UNHEARD))

"""The readings that the time rests on, and the time that they give."""

from datetime import datetime, timedelta

import numpy as np

from ...stations import _timecode as code
from .._seconds.finder import SecondFinder
from . import guard, symbols
from .alignment import inserted_second
from .search import Verdict, search_time
from .soft_bits import Levels, SoftBits, Trust

ALARM = 18.0  # log odds at which the readings before a cut are thrown away
_MIN_SECONDS = 40
_SLIPPED_START = 10.0
_ANNOUNCED = 2.0


class History:
    """Leaves a leap second out, so that its own numbers run 60 to the minute."""

    def __init__(self, finder: SecondFinder, trust: Trust) -> None:
        self._finder = finder
        self._trust = trust
        self.since = 0  # what came before may have been cut, so nothing is counted back past it
        self._leap: int | None = None  # the finder's number for the extra second 59

    @property
    def first(self) -> int:
        return max(self.since, self.own_number(self._finder.count - len(self._finder.readings)))

    @property
    def end(self) -> int:
        return self.own_number(self._finder.count)

    def own_number(self, finders: int) -> int:
        return finders - (self._leap is not None and finders > self._leap)

    def finders_number(self, own: int) -> int:
        return own + (self._leap is not None and own >= self._leap)

    def seams(self, first: int) -> list[int]:
        return sorted(own for seam in self._finder.seams if (own := self.own_number(seam)) >= first)

    def forget_cut(self, earliest: int, verdict: Verdict) -> None:
        """A cut's place is vague, so forget on to where the minutes are shown to be in place."""
        first = min(max(earliest, self.first), self.end - 1)
        slips = guard.Slips.of_layout(self.soft_bits(verdict, first), first, verdict.clock)
        in_place = np.flatnonzero(slips.before() < -self._trust.guard)
        self.since = first + int(in_place[0]) if len(in_place) else self.end

    def readings(self, first: int, end: int | None = None) -> np.ndarray:
        numbers = np.arange(max(first, self.first), self.end if end is None else end)
        leap = np.inf if self._leap is None else self._leap
        readings = self._finder.readings[numbers + (numbers >= leap) - self._finder.count]
        # The phase code's layout in a leap minute is not known for sure.
        readings["code_variance"][(numbers > leap - 60) & (numbers <= leap)] = np.inf
        return readings

    def soft_bits(self, verdict: Verdict, first: int, end: int | None = None) -> SoftBits:
        return verdict.levels.soften(self.readings(first, end))

    def announced(self, verdict: Verdict, minute: datetime, bit: int) -> bool:
        """Announcements have no parity, so all the frames of that minute's hour are summed."""
        end = verdict.clock.number(minute) + 60 * (-minute.minute % 60)
        first = max(end - 3600, self.first)
        soft = self.soft_bits(verdict, first, min(end, self.end))
        return bool(symbols.in_minutes(soft.both, (first - end) % 60)[:, bit].sum() > _ANNOUNCED)

    def search(self, thorough: bool) -> Verdict | None:
        """The time, if it is beyond doubt and fits. `thorough` also looks past cuts and leaps."""
        first = self.first
        verdict = self._search_from(first)
        if not verdict and (seams := self.seams(first + 1)):
            verdict = self._search_from(first := seams[-1] + 1)
        if not verdict and thorough:
            first = self.first
            verdict = self._search_across_leap_second()
            while not verdict and self.end - first > 2 * _MIN_SECONDS:
                first = (first + self.end) // 2
                verdict = self._search_from(first)
        for _ in range(2):
            if verdict and self._place_leap_second(verdict):
                verdict = self._search_from(first)
        return verdict if verdict and self._fits(verdict) else None

    def bridges_seams(self, verdict: Verdict) -> bool:
        """A new time may rest on both sides of a seam only if each has the same minutes."""
        first = self.first
        if not (seams := self.seams(first)):
            return True
        slips = guard.Slips.of_layout(self.soft_bits(verdict, first), first, verdict.clock)
        before, after = slips.before(), slips.after()[0]
        for seam in seams:
            if before[seam - first] > -self._trust.seam:
                self.since = seam + 1
        return first == self.first and after[seams[-1] - first] < -self._trust.seam

    def _search_from(self, first: int) -> Verdict | None:
        readings = self.readings(first)
        if len(readings) < _MIN_SECONDS:
            return None
        return search_time(readings, self.end - len(readings), self._trust)

    def _search_across_leap_second(self) -> Verdict | None:
        readings = self.readings(self.first)
        if len(readings) < 120 or self._holds_leap_second():
            return None
        levels = Levels.guess(readings, self._trust)
        for signed in (levels, levels.mirrored()):
            place = inserted_second(signed.soften(readings))
            if place is None or place >= len(readings):
                continue
            verdict = search_time(np.delete(readings, place), self.first, self._trust)
            leap = self._leap_second(verdict) if verdict else None
            if leap is not None and abs(leap - self.first - place) < 300:
                self._leap = leap
                return self._search_from(self.first)
        return None

    def _holds_leap_second(self) -> bool:
        return self._leap is not None and self._leap >= self.first

    def _leap_second(self, verdict: Verdict) -> int | None:
        hour = verdict.clock.time(self.first).replace(minute=0, second=0) + timedelta(hours=1)
        while verdict.clock.number(hour) < self.end + 3600:
            if code.may_follow_leap_second(hour) and self.announced(
                verdict, hour, code.LEAP_SECOND_BIT
            ):
                return verdict.clock.number(hour) - 1
            hour += timedelta(hours=1)
        return None

    def _place_leap_second(self, verdict: Verdict) -> bool:
        """True if that changed the numbers or the readings."""
        leap = self._leap_second(verdict)
        if leap == self._leap or (leap is None and not self._holds_leap_second()):
            return False
        earliest = min(place for place in (leap, self._leap) if place is not None)
        self._leap = leap
        return earliest - 60 < self.end

    def _fits(self, verdict: Verdict) -> bool:
        first = self.first
        soft = self.soft_bits(verdict, first)
        slips = guard.Slips.of_time(soft, first, verdict.clock)
        before, after = slips.before(), slips.after()[0]
        if before.max() > _SLIPPED_START:
            self.forget_cut(first + int(np.argmax(before)) + 1, verdict)
            return False
        slipped = float(after.max()), first + int(np.argmax(after))
        odds, cut = max(slipped, guard.misfit(soft, first, verdict.clock))
        if odds > ALARM:
            self.forget_cut(cut, verdict)
        return odds < self._trust.guard

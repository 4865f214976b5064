"""The readings that the time rests on, and the time that they give."""

from datetime import datetime

import numpy as np

from ...stations._time_code import ONE_HOUR, UNKNOWN, Flags, may_follow_leap_second
from .._seconds.finder import Discontinuity, SecondFinder
from .._seconds.reading import erase
from . import guard
from .alignment import inserted_second
from .layout import layout_of
from .search import Verdict, search_time
from .soft_bits import Levels, SoftBits, Trust

ALARM = 18.0  # log odds at which the readings before a cut are thrown away
_MIN_SECONDS = 40
_RECOVERY_S = 60
_SLIPPED_START = 10.0
_FLAG_LOG_ODDS = 2.0  # over an hour's frames
_FRAME_FLAG_LOG_ODDS = 4.0
_LEAP_PLACE_ERROR_S = 300
_LEAP_EVIDENCE_S = 180


class History:
    """Leaves a leap second out, so that its own numbers run 60 to the minute."""

    def __init__(self, finder: SecondFinder, trust: Trust) -> None:
        self.layout = layout_of(finder.station)
        self.aligned = False  # the last search found this station's minutes
        self.since = 0  # what came before may have been cut, so nothing is counted back past it
        self._finder = finder
        self._trust = trust
        self._code = finder.station.code
        self._leap: int | None = None  # the finder's number for the extra second

    @property
    def first(self) -> int:
        return max(self.since, self.own_number(self._finder.count - len(self._finder.readings)))

    @property
    def end(self) -> int:
        return self.own_number(self._finder.count)

    @property
    def in_noise(self) -> bool:
        """The marks have failed lately, but not moved. Noise can fit a cut until bits follow it."""
        finder = self._finder
        outage = finder.count if finder.misses_marks else finder.last_outage
        if outage is None or finder.count > outage + _RECOVERY_S:
            return False
        return not self.discontinuities(self.own_number(outage) - _RECOVERY_S)

    def own_number(self, finders: int) -> int:
        return finders - (self._leap is not None and finders > self._leap)

    def finders_number(self, own: int) -> int:
        return own + (self._leap is not None and own >= self._leap)

    def clock_number(self, finders: int) -> int | None:
        """As a clock counts: wherever the code adds its second, that of UTC is second 60."""
        if self._leap is None:
            return finders
        second_60 = self._leap - self._code.leap_place + 60
        return None if finders == second_60 else finders - (finders > second_60)

    def has_leap_second(self, frame_start: int) -> bool:
        return self._leap == frame_start + self._code.leap_place

    def discontinuities(self, first: int) -> list[Discontinuity]:
        """By its own numbers, in order."""
        numbers = ((self.own_number(d.number), d.cause) for d in self._finder.discontinuities)
        return [Discontinuity(*each) for each in sorted(numbers) if each[0] >= first]

    def forget_cut(self, earliest: int, verdict: Verdict) -> None:
        """A cut's place is vague, so forget on to where the minutes are shown to be in place."""
        first = min(max(earliest, self.first), self.end - 1)
        slipped = self._slips(verdict, first, by_time=False).before()
        in_place = np.flatnonzero(slipped < -self._trust.guard)
        self.since = first + int(in_place[0]) if len(in_place) else self.end

    def readings(self, first: int, end: int | None = None) -> np.ndarray:
        """A copy."""
        first, end = max(first, self.first), self.end if end is None else end
        held, count = self._finder.readings, self._finder.count
        if self._leap is None or first >= self._leap + 60:
            skip = len(held) - count + (self._leap is not None)
            return held[first + skip : max(first, end) + skip].copy()
        numbers = np.arange(first, end)
        readings = held[numbers + (numbers >= self._leap) - count]
        # No station's phase code is known for sure in a leap minute.
        leap_minute = (numbers - self._leap + self._code.leap_place) // 60 == 0
        readings["phase_variance"][leap_minute] = np.inf
        readings["pattern"][leap_minute] = 0
        return readings

    def timed_readings(self, verdict: Verdict, first: int, end: int | None = None) -> np.ndarray:
        """Without the seconds that carry something else at that time."""
        readings = self.readings(first, end)
        if self._code.has_absent_seconds:
            erase(readings, verdict.clock.absent(max(first, self.first), len(readings)))
        return readings

    def soft_bits(self, verdict: Verdict, first: int, end: int | None = None) -> SoftBits:
        return verdict.levels.soften(self.timed_readings(verdict, first, end))

    def flags(self, verdict: Verdict, minute: datetime) -> Flags:
        """Flags have no parity, so the frames of the hour that leads up to `minute` are summed."""
        number = verdict.clock.number(minute)
        end = number + 60 * (-minute.minute % 60)
        if end - 60 < self.first and not self._code.names_next_minute:
            end += 3600  # the minute's own frame is the first that was heard
        hourly = self._read_flags(verdict, end - 3600, end, _FLAG_LOG_ODDS)
        if self._code.frame_flags:
            own = self._read_flags(verdict, number - 60, number, _FRAME_FLAG_LOG_ODDS)
            hourly |= {name: own[name] for name in self._code.frame_flags}
        return hourly

    def search(self, thorough: bool) -> Verdict | None:
        """The time, if it is beyond doubt and fits. `thorough` also looks past cuts and leaps."""
        first, self.aligned = self.first, False
        verdict = self._search_from(first)
        if not verdict and (breaks := self.discontinuities(first + 1)):
            verdict = self._search_from(first := breaks[-1].number + 1)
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

    def bridges_discontinuities(self, verdict: Verdict) -> bool:
        """A new time may rest on both sides of one only if each has the same minutes."""
        first = self.first
        if not (numbers := [each.number for each in self.discontinuities(first)]):
            return True
        slips = self._slips(verdict, first, by_time=False)
        before, after = slips.before(), slips.after()[0]
        needed = -self._trust.discontinuity
        for number in numbers:
            if before[number - first] > needed:
                self.since = number + 1
        return first == self.first and after[numbers[-1] - first] < needed

    def _slips(self, verdict: Verdict, first: int, by_time: bool) -> guard.Slips:
        soft = self.soft_bits(verdict, first)
        return guard.Slips(soft, first, verdict.clock, self.layout, by_time)

    def _read_flags(self, verdict: Verdict, first: int, end: int, needed: float) -> Flags:
        first = max(first, self.first)
        soft = self.soft_bits(verdict, first, min(end, self.end))
        odds = self.layout.frames(soft, verdict.clock.second(first)).sum(axis=0)
        return self._code.read_flags(np.where(np.abs(odds) > needed, odds > 0, UNKNOWN))

    def _search_from(self, first: int) -> Verdict | None:
        readings = self.readings(first)
        if len(readings) < _MIN_SECONDS:
            return None
        finding = search_time(readings, self.end - len(readings), self.layout, self._trust)
        self.aligned |= finding.aligned
        return finding.verdict

    def _search_across_leap_second(self) -> Verdict | None:
        readings = self.readings(self.first)
        if len(readings) < 120 or self._holds_leap_second():
            return None
        levels = Levels.guess(readings, self.layout.shares, self._trust)
        for signed in (levels, levels.mirrored()) if self._code.phase else (levels,):
            place = inserted_second(signed.soften(readings), self.layout)
            if place is None or place >= len(readings):
                continue
            without = np.delete(readings, place)
            verdict = search_time(without, self.first, self.layout, self._trust).verdict
            leap = self._leap_second(verdict) if verdict else None
            if leap is not None and abs(leap - self.first - place) < _LEAP_PLACE_ERROR_S:
                self._leap = leap
                return self._search_from(self.first)
        return None

    def _holds_leap_second(self) -> bool:
        return self._leap is not None and self._leap >= self.first

    def _leap_second(self, verdict: Verdict) -> int | None:
        clock, code = verdict.clock, self._code
        hour = clock.time(self.first).replace(minute=0, second=0) + ONE_HOUR
        while (number := clock.number(hour)) < self.end + 3600:
            if may_follow_leap_second(hour):
                place = number - 60 + code.leap_place
                if not code.announces_leap_seconds:
                    return place if self._shows_leap_second(verdict, place) else None
                flags = self._read_flags(verdict, number - 3600, number, _FLAG_LOG_ODDS)
                return place if flags["leap_second_announced"] else None
            hour += ONE_HOUR
        return None

    def _shows_leap_second(self, verdict: Verdict, place: int) -> bool:
        """Unannounced, it shows only in that the seconds from `place` on are one late."""
        held = self._finder.readings
        index = place - self._finder.count + len(held)
        if not (place >= self.first and index >= 0 and place + 1 < self._finder.count):
            return False
        soft = verdict.levels.soften(held[index + 1 : index + _LEAP_EVIDENCE_S])
        table, rows = self.layout.likelihoods(soft), np.arange(len(soft))
        late, on_time = (
            table[rows, self.layout.kinds[(verdict.clock.second(first) + rows) % 60, bits]].sum()
            for first in (place, place + 1)
            for bits in [verdict.clock.bits(first, len(soft))]
        )
        return bool(late - on_time > self._trust.discontinuity)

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
        slips = guard.Slips(soft, first, verdict.clock, self.layout)
        before, after = slips.before(), slips.after()[0]
        if before.max() > _SLIPPED_START:
            self.forget_cut(first + int(np.argmax(before)) + 1, verdict)
            return False
        slipped = float(after.max()), first + int(np.argmax(after))
        odds, cut = max(slipped, guard.misfit(soft, first, verdict.clock, self.layout))
        if odds > ALARM and not self.in_noise:
            self.forget_cut(cut, verdict)
        return odds < self._trust.guard

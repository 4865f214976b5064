"""Keeps the lock on the seconds, and the readings of those that belong to it."""

from collections import deque

import numpy as np

from .reading import MAX_WINDOW_S, READ_AFTER_S, Reader, blank_readings
from .rhythm import MAX_CLOCK_ERROR, Line, Rhythm, drop_depths, find_rhythm

_SEARCH_WINDOWS_S = [6 << doubling for doubling in range(9)]
_MOVING_SIGNIFICANCE = 7  # it takes more to move a lock than to make the first
_MAX_STEP_S = 0.05  # fits differ by less
_SETTLED_S = 10
_BASELINE_S = 900  # for the sample clock's error

# Doubt sums the log odds against a drop at each second's start.
_MAX_DOUBT_A_SECOND = 5.0
_SUSPECT = 12.0
_LOST = 25.0


class SecondFinder:
    """Call `step` whenever the reader's trace has grown by up to half a second.

    Seconds are numbered in order: `readings` ends with number `count - 1`. Through an outage
    they go on at the last known pace. `seams` has the seconds at which the timing or the phase
    jumped: any number of whole seconds may be missing there.
    """

    def __init__(self, reader: Reader, history_s: int) -> None:
        self.reader = reader
        self.readings = blank_readings(np.zeros(0))
        self.count = 0
        self.seams: deque[int] = deque(maxlen=64)
        self.lost = False
        self._history_s = history_s
        self._line = Line(0, 1)
        self._next_fit = 0
        self._steady = 0  # seconds since the last step in the timing
        self._doubt = 0.0
        self._heard_s = 0.0
        self._searched_s = 0

    @property
    def in_step(self) -> bool:
        """The last seconds' drops were where they should be."""
        return self.count > 0 and self._doubt <= _SUSPECT and not self.lost

    @property
    def settled(self) -> bool:
        """The timing rests on the phase code, or on enough drops."""
        return self.count >= _SETTLED_S or bool(np.isfinite(self.readings["code_variance"][-1]))

    @property
    def period_s(self) -> float:
        starts_s = self.readings["start_s"][-min(self._steady, _BASELINE_S) :]
        if len(starts_s) < _SETTLED_S:
            return self._line.period_s
        return float(starts_s[-1] - starts_s[0]) / (len(starts_s) - 1)

    def start_s(self, number: int) -> float:
        """Where a second begins, also before and after those that were read."""
        held = min(max(number, self.count - len(self.readings)), self.count - 1)
        return float(self.readings["start_s"][held - self.count]) + (number - held) * self.period_s

    def step(self) -> bool:
        """True if there is a new reading."""
        now_s = self.reader.drops.end_s
        count = self.count
        if self.count and now_s >= self._next_start_s() + READ_AFTER_S:
            self._read_next()
        if not self.in_step and int(now_s) > self._searched_s:
            self._searched_s = int(now_s)
            self._search()
        return self.count > count

    def _next_start_s(self) -> float:
        return self._line.nearest(self.readings["start_s"][-1] + self._line.period_s)

    def _search(self) -> None:
        unheard_s = self._searched_s - int(self._heard_s)
        for window_s in _SEARCH_WINDOWS_S:
            seconds = min(window_s, unheard_s)
            if seconds >= 4 and self._searched_s % (window_s // 6) == 0:
                rhythm = find_rhythm(self.reader.drops, seconds, self.reader.polarities)
                if rhythm and (not self.count or rhythm.significance > _MOVING_SIGNIFICANCE):
                    self._adopt(rhythm, seconds, min(2 * seconds, unheard_s, MAX_WINDOW_S))
                    return
            if seconds < window_s:
                return

    def _adopt(self, rhythm: Rhythm, found_in: int, look_back: int) -> None:
        line, trace = rhythm.line, self.reader.drops
        last_s = self.start_s(self.count - 1) if self.count else trace.end_s - READ_AFTER_S - 0.5
        starts_s = line.starts(last_s, look_back + 1)
        depths = drop_depths(trace, starts_s[starts_s >= 0], rhythm.polarity)
        half_depth = depths[-found_in:].mean() / 2
        in_rhythm = int(np.argmax(np.cumsum(depths[::-1] - half_depth))) + 1
        old_starts_s = self._line.starts(last_s, found_in)
        period_s = line.period_s
        if not self.count:
            self.readings = blank_readings(starts_s[-in_rhythm:])
            self.count = self._steady = in_rhythm
            self._line = line
        elif drop_depths(trace, old_starts_s, rhythm.polarity).mean() < half_depth:
            self._line, self._steady = line, min(in_rhythm, len(self.readings))
            self.seams.append(self.count - self._steady)
        else:
            period_s = self.period_s
        self.reader.adopt(rhythm)
        self._fit(min(self._steady, max(in_rhythm, found_in), len(self.readings)), period_s)
        self._doubt, self._heard_s, self.lost = 0.0, last_s, False

    def _read_next(self) -> None:
        reading = self.reader.read(np.array([self._next_start_s()]), self._line.period_s)
        self.readings = np.concatenate([self.readings[1 - self._history_s :], reading])
        self.count += 1
        self._steady += 1
        step_s = float(reading["step_s"][0])
        if step_s or reading["jump"][0]:
            self.seams.append(self.count - 1)
        if step_s:
            self._line = Line(reading["start_s"][0] + step_s, self._line.period_s)
            self._steady, self._next_fit = 1, self.count
        was_in_step = self.in_step
        self._weigh(reading[0])
        if self.in_step and self.count >= self._next_fit:
            self._fit(min(self._steady, self.reader.window_s, len(self.readings)), self.period_s)
        elif was_in_step and not self.in_step:
            self._line = Line(self.start_s(self.count - 1), self.period_s)

    def _weigh(self, reading: np.void) -> None:
        against = _MAX_DOUBT_A_SECOND / 2
        if np.isfinite(reading["variance"]):
            against = float((0.5 - reading["drop"]) / reading["variance"])
        self._doubt += min(max(against, -_MAX_DOUBT_A_SECOND), _MAX_DOUBT_A_SECOND)
        if self._doubt <= 0:
            self._doubt, self._heard_s, self.lost = 0.0, float(reading["start_s"]), False
        elif self._doubt >= _LOST:
            self._doubt, self.lost = _LOST, True

    def _fit(self, seconds: int, period_s: float) -> None:
        last_s = self.readings["start_s"][-1]
        spread = min(max(_MAX_STEP_S / self._steady, 30e-6), 2 * MAX_CLOCK_ERROR)
        shortest_s = max(period_s - spread, 1 - MAX_CLOCK_ERROR)
        longest_s = max(min(period_s + spread, 1 + MAX_CLOCK_ERROR), shortest_s)
        self._line = self.reader.fit(
            self._line,
            self._line.starts(last_s, seconds),
            (shortest_s + longest_s) / 2,
            (longest_s - shortest_s) / 2,
        )
        # A line is surest in its middle, so older seconds keep what an earlier fit read.
        again = seconds if seconds == self._steady else seconds // 2 + 1
        starts_s = self._line.starts(last_s, again)
        self.readings[-again:] = self.reader.read(starts_s, self._line.period_s)
        self._next_fit = self.count + max(1, seconds // 8)

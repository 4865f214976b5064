"""Keeps the lock on the seconds, and the readings of those that belong to it."""

from collections import deque
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from .reading import MAX_WINDOW_S, READ_AFTER_S, Reader, blank_readings
from .rhythm import MAX_CLOCK_ERROR, Rhythm, SecondGrid

_SEARCHES_A_WINDOW = 6
_SEARCH_WINDOWS_S = [_SEARCHES_A_WINDOW << doubling for doubling in range(9)]
_SHORTEST_SEARCH_S = 4
_MOVING_SIGNIFICANCE = 7  # it takes more to move a lock than to make the first
_MAX_FIT_CHANGE_S = 0.05  # fits differ by less
_LEAST_PERIOD_SPREAD = 30e-6
_FITS_A_WINDOW = 8
_SHORT_FIT_INTERVAL_S = 4  # on strong signals, whose windows are short
_SETTLED_S = 10
_BASELINE_S = 900  # for the sample clock's error

# Doubt sums the log odds against a mark at each second's start.
_SUSPECT = 12.0
_LOST = 25.0
_SPARE_MISSES = 1.4  # marks that may be missing beyond the code's own, before it is suspect


class Cause(IntEnum):
    """Of a discontinuity, from the mildest to the gravest."""

    SEEN = 0  # the timing or the phase jumped
    FILLED = 1  # the source lost samples, and zeros stand in for about as many
    SHORT = 2  # the source lost less than a minute
    UNKNOWN = 3  # the source may have lost any length of time


@dataclass(frozen=True)
class Discontinuity:
    """Any number of whole seconds may be missing within second `number`."""

    number: int
    cause: Cause = Cause.SEEN


class SecondFinder:
    """Call `step` whenever the reader's trace has grown by up to half a second.

    Seconds are numbered in order: `readings` ends with number `count - 1`. Through an outage
    they go on at the last known pace.
    """

    def __init__(self, reader: Reader, history_s: int) -> None:
        self.reader = reader
        self.station = reader.station
        self.count = 0
        self.discontinuities: deque[Discontinuity] = deque(maxlen=64)
        self.lost = False
        self.last_outage: int | None = None  # the last second that was not in step
        self._history_s = history_s
        # Twice as long as the history, so that the readings seldom have to be moved.
        self._store = blank_readings(self.station, np.zeros(2 * history_s))
        self.readings = self._store[:0]
        self._stored = 0
        self._grid = SecondGrid(0, 1)
        self._next_fit = 0
        self._steady = 0  # seconds since the last step in the timing
        self._doubt = 0.0
        self._most_doubt = _SUSPECT / (max(1, self.station.code.longest_gap_s) + _SPARE_MISSES)
        self._heard_s = max(0.0, reader.rhythm.trace.end_s)
        self._searched_s = int(self._heard_s)
        self._declared: deque[tuple[float, Cause]] = deque(maxlen=1024)

    @property
    def in_step(self) -> bool:
        """The last seconds' marks were where they should be."""
        return self.count > 0 and self._doubt <= _SUSPECT and not self.lost

    @property
    def misses_marks(self) -> bool:
        """An outage may be beginning."""
        return self._doubt > 0

    @property
    def settled(self) -> bool:
        """The timing rests on a phase code, or on enough marks."""
        return self.count >= _SETTLED_S or self.reader.recognised

    @property
    def period_s(self) -> float:
        starts_s = self.readings["start_s"][-min(self._steady, _BASELINE_S) :]
        if len(starts_s) < _SETTLED_S:
            return self._grid.period_s
        return float(starts_s[-1] - starts_s[0]) / (len(starts_s) - 1)

    def start_s(self, number: int) -> float:
        """Where a second begins, also before and after those that were read."""
        held = min(max(number, self.count - len(self.readings)), self.count - 1)
        start_s = float(self.readings["start_s"][held - self.count])
        return start_s if number == held else start_s + (number - held) * self.period_s

    def declare_gap(self, offset_s: float, cause: Cause) -> None:
        """The source says that it lost samples there. That may lie ahead of the trace."""
        self._declared.append((offset_s, cause))

    def step(self) -> bool:
        """True if there is a new reading."""
        now_s = self.reader.rhythm.trace.end_s
        count = self.count
        if self.count and now_s >= self._next_start_s() + READ_AFTER_S:
            self._read_next()
        if not self.in_step and int(now_s) > self._searched_s:
            self._searched_s = int(now_s)
            self._search()
        return self.count > count

    def _next_start_s(self) -> float:
        return self._grid.nearest(float(self.readings["start_s"][-1]) + self._grid.period_s)

    def _append(self, readings: np.ndarray) -> None:
        if self._stored + len(readings) > len(self._store):
            self._store[: len(self.readings)] = self.readings
            self._stored = len(self.readings)
        self._store[self._stored : self._stored + len(readings)] = readings
        self._stored += len(readings)
        self.readings = self._store[max(0, self._stored - self._history_s) : self._stored]
        self.count += len(readings)
        self._steady += len(readings)

    def _search(self) -> None:
        unheard_s = self._searched_s - int(self._heard_s)
        for window_s in _SEARCH_WINDOWS_S:
            seconds = min(window_s, unheard_s)
            due = self._searched_s % (window_s // _SEARCHES_A_WINDOW) == 0
            if due and seconds >= _SHORTEST_SEARCH_S:
                rhythm = self.reader.rhythm.find(seconds, self.reader.polarities)
                if rhythm and (not self.count or rhythm.significance > _MOVING_SIGNIFICANCE):
                    self._adopt(rhythm, seconds, min(2 * seconds, unheard_s, MAX_WINDOW_S))
                    return
            if seconds < window_s:
                return

    def _adopt(self, rhythm: Rhythm, found_in: int, look_back: int) -> None:
        grid, finder = rhythm.grid, self.reader.rhythm
        last_s = finder.trace.end_s - READ_AFTER_S - 0.5
        if self.count:
            last_s = self.start_s(self.count - 1)
        starts_s = grid.starts(last_s, look_back + 1)
        matches = finder.matches(starts_s[starts_s >= 0], rhythm.polarity)
        half_match = matches[-found_in:].mean() / 2
        in_rhythm = int(np.argmax(np.cumsum(matches[::-1] - half_match))) + 1
        period_s = grid.period_s
        if not self.count:
            self._grid = grid
            self._append(blank_readings(self.station, starts_s[-in_rhythm:][-self._history_s :]))
            self._place_declared_gaps()
        elif (
            finder.matches(self._grid.starts(last_s, found_in), rhythm.polarity).mean() < half_match
        ):
            self._grid, self._steady = grid, min(in_rhythm, len(self.readings))
            self.discontinuities.append(Discontinuity(self.count - self._steady))
        else:
            period_s = self.period_s
        self.reader.adopt(rhythm)
        self._fit(min(self._steady, max(in_rhythm, found_in), len(self.readings)), period_s)
        self._doubt, self._heard_s, self.lost = 0.0, last_s, False

    def _read_next(self) -> None:
        self._append(self.reader.read(np.array([self._next_start_s()]), self._grid.period_s))
        reading = self.readings[-1]
        step_s = float(reading["step_s"])
        if step_s or reading["jump"]:
            self.discontinuities.append(Discontinuity(self.count - 1))
        if step_s:
            self._grid = SecondGrid(float(reading["start_s"]) + step_s, self._grid.period_s)
            self._steady, self._next_fit = 1, self.count
        self._place_declared_gaps()
        was_in_step = self.in_step
        self._weigh(reading)
        if not self.in_step:
            self.last_outage = self.count - 1
        if self.in_step and self.count >= self._next_fit:
            self._fit(min(self._steady, self.reader.window_s, len(self.readings)), self.period_s)
        elif was_in_step and not self.in_step:
            self._grid = SecondGrid(self.start_s(self.count - 1), self.period_s)

    def _place_declared_gaps(self) -> None:
        while self._declared and self._declared[0][0] < self.start_s(self.count):
            offset_s, cause = self._declared.popleft()
            later = int(np.count_nonzero(self.readings["start_s"] > offset_s))
            self.discontinuities.append(Discontinuity(self.count - 1 - later, cause))
            if cause >= Cause.SHORT:  # the seconds before it no longer tell of the timing
                self._steady = min(self._steady, later + 1)
                self._next_fit = self.count + 1

    def _weigh(self, reading: np.void) -> None:
        against = self._most_doubt / 2
        if (variance := float(reading["variance"][0])) < np.inf:
            against = (0.5 - float(reading["keyed"][0])) / variance
        self._doubt += min(max(against, -self._most_doubt), self._most_doubt)
        if self._doubt <= 0:
            self._doubt, self._heard_s, self.lost = 0.0, float(reading["start_s"]), False
        elif self._doubt >= _LOST:
            self._doubt, self.lost = _LOST, True

    def _fit(self, seconds: int, period_s: float) -> None:
        last_s = float(self.readings["start_s"][-1])
        spread = max(_MAX_FIT_CHANGE_S / self._steady, _LEAST_PERIOD_SPREAD)
        shortest_s = max(period_s - spread, 1 - MAX_CLOCK_ERROR)
        longest_s = max(min(period_s + spread, 1 + MAX_CLOCK_ERROR), shortest_s)
        self._grid = self.reader.fit(
            self._grid,
            self._grid.starts(last_s, seconds),
            period_s=(shortest_s + longest_s) / 2,
            spread=(longest_s - shortest_s) / 2,
        )
        # A fitted line is surest in its middle, so older seconds keep what an earlier fit read.
        again = seconds if seconds == self._steady else seconds // 2 + 1
        starts_s = self._grid.starts(last_s, again)
        self.readings[-again:] = self.reader.read(starts_s, self._grid.period_s)
        short_interval = min(seconds // _SHORT_FIT_INTERVAL_S, _SHORT_FIT_INTERVAL_S)
        self._next_fit = self.count + max(1, short_interval, seconds // _FITS_A_WINDOW)

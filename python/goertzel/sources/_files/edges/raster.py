"""Samples from edges.

Each sample is the level's mean over the period around it. An edge thus keeps its place to a
fraction of a sample, and a short glitch counts only for its length.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

BEFORE_START_S = -1.0  # the time of a level that was there from the first
_CHUNK_VALUES = 1 << 17
_LONGEST_SILENCE_S = 24 * 3600
MOST_DISORDER_S = 0.1  # gpiomon prints the edges of different lines a little out of turn


@dataclass(frozen=True)
class Edges:
    """`channels[i]` took `levels[i]` at `times_s[i]`. No other edge comes before `until_s`."""

    times_s: np.ndarray
    channels: np.ndarray
    levels: np.ndarray
    until_s: float

    @classmethod
    def between_rows(
        cls, times_s: np.ndarray, levels: np.ndarray, before: np.ndarray | None, until_s: float
    ) -> "Edges":
        """From rows of every channel's level. `before` is the last row, or None at the start."""
        if before is None:
            before, times_s = np.zeros_like(levels[0]), np.append(BEFORE_START_S, times_s[1:])
        rows, channels = np.nonzero(levels != np.vstack([before, levels[:-1]]))
        return cls(times_s[rows], channels, levels[rows, channels], until_s)


class Raster:
    def __init__(self, channels: int, samp_rate: float) -> None:
        self._samp_rate = samp_rate
        self._latest = np.zeros(channels)  # the levels after the last edge
        self._levels = np.zeros(channels)  # and before the next sample
        self._count = 0
        self._last_edge_s = BEFORE_START_S
        # Edges still to be drawn. Sample n covers the places from n to n + 1.
        self._places, self._channels, self._steps = np.empty(0), np.empty(0, int), np.empty(0)

    @property
    def next_s(self) -> float:
        """The time of the next sample."""
        return self._count / self._samp_rate

    def add(self, edges: Edges) -> None:
        """An edge whose sample was given already takes effect at the next."""
        self._check_times(edges)
        order = np.argsort(edges.channels, kind="stable")
        channels, levels = edges.channels[order], edges.levels[order].astype(float)
        is_first = np.diff(channels, prepend=-1) != 0
        steps = levels - np.where(is_first, self._latest[channels], np.roll(levels, 1))
        is_last = np.roll(is_first, -1)
        self._latest[channels[is_last]] = levels[is_last]

        places = np.maximum(edges.times_s[order] * self._samp_rate + 0.5, self._count)
        places = np.append(self._places, places)
        order = np.argsort(places, kind="stable")
        self._places = places[order]
        self._channels = np.append(self._channels, channels)[order]
        self._steps = np.append(self._steps, steps)[order]

    def _check_times(self, edges: Edges) -> None:
        times_s = np.concatenate([[self._last_edge_s], edges.times_s])
        steps_s = np.diff(times_s)
        for index in np.flatnonzero(steps_s < -MOST_DISORDER_S)[:1]:
            raise ValueError(f"its time goes back from {times_s[index]:.3f} s after its start")
        self._last_edge_s = times_s[-1]
        times_s = np.maximum(np.append(times_s, edges.until_s), self.next_s)
        for index in np.flatnonzero(~(np.diff(times_s) <= _LONGEST_SILENCE_S))[:1]:
            hours = _LONGEST_SILENCE_S // 3600
            raise ValueError(
                f"its time leaps by over {hours} hours, {times_s[index]:.3f} s after its start"
            )

    def samples(self, until_s: float) -> Iterator[np.ndarray]:
        """Those that end before then, as [frames, channels]."""
        width = len(self._levels)
        end = int(until_s * self._samp_rate + 0.5)
        while (count := min(end - self._count, _CHUNK_VALUES // width)) > 0:
            due = np.searchsorted(self._places, self._count + count)
            frames, fractions = np.divmod(self._places[:due] - self._count, 1)
            cells, steps = frames.astype(int) * width + self._channels[:due], self._steps[:due]
            whole = np.bincount(cells, steps, count * width).reshape(count, width)
            not_yet = np.bincount(cells, steps * fractions, count * width).reshape(count, width)
            levels = self._levels + whole.cumsum(axis=0)
            self._levels, self._count = levels[-1], self._count + count
            self._places, self._channels = self._places[due:], self._channels[due:]
            self._steps = self._steps[due:]
            yield (levels - not_yet).astype(np.float32)

"""Restores a module's pulses behind a sound card's coupling capacitor."""

from collections import deque

import numpy as np

_MEMORY_S = 5
_SMALLER_PEAK = 0.25  # of the span between both
_SPIKY = 6  # that span over the interquartile range; noise gives 4
_BALANCED = 0.05  # the mean's distance from the median, as a share of that span
_THRESHOLD = 0.4  # of each peak


class LevelRestorer:
    """A capacitor leaves a spike at each edge. A Schmitt trigger makes levels of them again.

    A signal that does not rest between spikes of both signs passes unchanged.
    """

    def __init__(self, blocks_per_s: int) -> None:
        self._blocks_per_s = blocks_per_s
        self._blocks: deque[np.ndarray] = deque(maxlen=_MEMORY_S * blocks_per_s)
        self._count = 0
        self._thresholds: tuple[float, float] | None = None
        self._high = 0.0

    def process(self, block: np.ndarray) -> np.ndarray:
        self._blocks.append(block)
        self._count += 1
        if self._count < self._blocks_per_s or self._count % self._blocks_per_s == 0:
            self._thresholds = self._find_thresholds()
        if self._thresholds is None:
            return block
        low, high = self._thresholds
        crossed = np.where((block < low) | (block > high), np.arange(1, len(block) + 1), 0)
        levels = np.r_[self._high, block > high][np.maximum.accumulate(crossed)]
        self._high = levels[-1]
        return levels

    def _find_thresholds(self) -> tuple[float, float] | None:
        recent = np.concatenate(self._blocks)
        # Each second has its own peaks, so one impulse does not set them.
        seconds = np.sort(recent.reshape(max(1, len(self._blocks) // self._blocks_per_s), -1))
        lowest, highest = np.sort(seconds[:, [0, -1]], axis=0)[len(seconds) // 2]
        lower, middle, upper = np.sort(recent)[np.arange(1, 4) * len(recent) // 4]
        span = highest - lowest
        if (
            min(highest - middle, middle - lowest) > _SMALLER_PEAK * span
            and span > _SPIKY * (upper - lower)
            and abs(recent.mean() - middle) < _BALANCED * span
        ):
            return middle + _THRESHOLD * (lowest - middle), middle + _THRESHOLD * (highest - middle)
        return None

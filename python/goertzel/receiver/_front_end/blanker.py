"""Removes impulses while they are still short, before any narrow filter spreads them."""

from collections import deque

import numpy as np

_THRESHOLD = 12  # times the median power: Gaussian noise passes it once in 4096 samples
_SKIRT = 5  # next to an impulse, its ringing is taken from here on


class Blanker:
    def __init__(self) -> None:
        # A drop can fill most of a second, and the carrier beside it is no impulse.
        self._medians: deque[float] = deque(maxlen=5)

    def process(self, block: np.ndarray) -> np.ndarray:
        power = block.real**2 + block.imag**2
        self._medians.append(np.partition(power[::4], len(power) // 8)[len(power) // 8])
        usual = max(self._medians)
        hit = power > _THRESHOLD * usual
        if usual == 0 or not hit.any():
            return block.copy()
        near = np.convolve(hit, np.ones(5), "same") > 0
        return np.where(near & (power > _SKIRT * usual), 0, block)

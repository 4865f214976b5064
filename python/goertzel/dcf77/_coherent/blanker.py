"""Removes impulses while they are still short, before any narrow filter spreads them."""

import numpy as np

_THRESHOLD = 12  # times the median power: Gaussian noise passes it once in 4096 samples
_SKIRT = 5  # next to an impulse, its ringing is taken from here on


def blank_impulses(block: np.ndarray) -> np.ndarray:
    power = block.real**2 + block.imag**2
    usual = np.partition(power[::4], len(power) // 8)[len(power) // 8]
    hit = power > _THRESHOLD * usual
    if usual == 0 or not hit.any():
        return block.copy()
    near = np.convolve(hit, np.ones(5), "same") > 0
    return np.where(near & (power > _SKIRT * usual), 0, block)

"""A transmitter, as the tuner, the receivers and the simulator are given it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ._keying import Keying
from ._time_code import TimeCode

SHARE_OF_ONES = 0.4  # among a frame's bits; BCD favours zeros


@dataclass(frozen=True, eq=False)
class Station:
    name: str  # in events
    carrier_hz: float
    keying: Keying
    code: TimeCode

    @property
    def label(self) -> str:
        return self.name.upper()

    def shapes(self, bins: int) -> tuple[np.ndarray, np.ndarray]:
        """[shape, bin] of every second that is sent, as `Keying.shape`, and each one's share."""
        shares: dict[tuple[str, int], float] = {}
        for second, symbols in enumerate(zip(self.code.zeros, self.code.ones, strict=True)):
            for symbol, share in zip(symbols, (1 - SHARE_OF_ONES, SHARE_OF_ONES), strict=True):
                key = symbol, 0 if self.keying.keys_amplitude else second
                shares[key] = shares.get(key, 0) + share / 60
        shapes = [self.keying.shape(symbol, bins, second) for symbol, second in shares]
        return np.array(shapes), np.array(list(shares.values()))

    def mean_shape(self, bins: int) -> np.ndarray:
        shapes, shares = self.shapes(bins)
        return np.average(shapes, axis=0, weights=shares)

    @cached_property
    def mean_level(self) -> float:
        """The carrier's line, as a share of the full carrier, were there no phase reversals."""
        level = float(self.mean_shape(100).real.mean())
        chips = self.keying.chips
        return level - (1 - np.cos(chips.phase_rad)) * chips.duration_s if chips else level

"""Tests a time against what was received, above all for signs that samples were lost.

Every result is the log odds of something other than an unbroken signal of that time.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...stations import _timecode as code
from . import symbols
from .clock import Clock
from .soft_bits import SoftBits

_MAX_SLIP = 59
_FLIP = 0.25  # the share of a field's bits that another time changes


class Slips:
    """Against a cut of whole or part seconds at each place in `soft`."""

    @classmethod
    def of_time(cls, soft: SoftBits, first: int, clock: Clock) -> "Slips":
        return cls(soft, clock.symbols(first - _MAX_SLIP, len(soft) + 2 * _MAX_SLIP))

    @classmethod
    def of_layout(cls, soft: SoftBits, first: int, clock: Clock) -> "Slips":
        """From the minute's fixed layout alone, as the time's bits were chosen to fit."""
        seconds = np.arange(-_MAX_SLIP, len(soft) + _MAX_SLIP) + first - clock.origin
        return cls(soft, symbols.ANY_MINUTE[seconds % 60])

    def __init__(self, soft: SoftBits, expected: np.ndarray) -> None:
        count = len(soft)
        table = symbols.likelihoods(soft).astype(np.float32)
        slipped = sliding_window_view(expected, count)
        self._gains = table[np.arange(count), slipped]
        self._gains -= self._gains[_MAX_SLIP].copy()
        self._gains[_MAX_SLIP] = -np.inf  # no slip is not a rival
        # After a cut of part of a second there is full carrier where the drops should be.
        no_drop = np.where(slipped[_MAX_SLIP] == symbols.MARK, 0, -soft.drop)
        is_one = symbols.AMPLITUDE_BITS[slipped[_MAX_SLIP]] == 1
        self._adrift = no_drop - is_one * soft.amplitude

    def after(self) -> tuple[np.ndarray, np.ndarray]:
        """That the seconds from each one on have slipped by whole seconds, and by a part."""
        whole = np.cumsum(self._gains[:, ::-1], axis=1).max(axis=0)[::-1]
        return whole, np.cumsum(self._adrift[::-1])[::-1]

    def before(self) -> np.ndarray:
        """That the seconds up to each one had slipped."""
        return np.cumsum(self._gains, axis=1).max(axis=0)


def misfit(soft: SoftBits, first: int, clock: Clock) -> tuple[float, int]:
    """That some field has other bits from some frame on; and where that frame's hour begins."""
    expected = clock.symbols(first, len(soft))
    against = np.select(
        [expected == symbol for symbol in (symbols.ZERO, symbols.ONE, symbols.FIRST, symbols.MARK)],
        [soft.both, -soft.both, soft.amplitude, soft.drop],
    )
    second = (first - clock.origin) % 60
    newest_first = symbols.in_minutes(against, second)[::-1]
    steady = _flipped(np.cumsum(newest_first, axis=0))
    odds = np.max(
        [
            np.cumsum(_flipped(newest_first[:, code.MINUTE]).sum(axis=1)),
            steady[:, code.ZONE].sum(axis=1) + steady[:, code.HOUR].sum(axis=1),
            steady[:, code.DATE].sum(axis=1),
            steady[:, [0, code.START_BIT, 59]].sum(axis=1),
        ],
        axis=0,
    )
    age = int(np.argmax(odds))
    return float(odds[age]), first - second + 60 * (len(odds) - 1 - age) + code.MINUTE.stop


def _flipped(against: np.ndarray) -> np.ndarray:
    return np.logaddexp(np.log(1 - _FLIP), np.log(_FLIP) + against)

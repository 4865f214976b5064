"""Tests a time against what was received, above all for signs that samples were lost.

Every result is the log odds of something other than an unbroken signal of that time.
"""

import math

import numpy as np

from ...stations._time_code import UNKNOWN
from .clock import Clock
from .layout import Layout, in_minutes
from .soft_bits import SoftBits

_MAX_SLIP = 59
_SLIPS = np.arange(2 * _MAX_SLIP + 1)[:, None]
_FLIP = 0.25  # the share of a field's bits that another time changes


class Slips:
    """Against a cut of whole or part seconds at each place in `soft`.

    Without `by_time`, only the minute's fixed layout counts: the time's bits were chosen to fit.
    """

    def __init__(
        self, soft: SoftBits, first: int, clock: Clock, layout: Layout, by_time: bool = True
    ) -> None:
        count, span = len(soft), len(soft) + 2 * _MAX_SLIP
        seconds = (np.arange(span) + clock.second(first - _MAX_SLIP)) % 60
        kinds = layout.kinds[seconds, clock.bits(first - _MAX_SLIP, span) if by_time else UNKNOWN]
        rows = np.arange(count)
        table = layout.likelihoods(soft).astype(np.float32)
        self._gains = table.take(kinds[_SLIPS + rows] + rows * table.shape[1])
        if soft.pattern.size:
            self._gains += soft.pattern[rows, seconds[_SLIPS + rows]]
        own = table[rows, kinds[_MAX_SLIP:-_MAX_SLIP]]
        self._foreign = table.max(axis=1) - np.log(len(layout.station.keying.alphabet)) - own
        self._gains -= self._gains[_MAX_SLIP].copy()
        self._gains[_MAX_SLIP] = -np.inf  # no slip is not a rival
        # After a cut of part of a second, the windows that should be keyed are idle.
        keyed = layout.known_lanes[kinds[_MAX_SLIP:-_MAX_SLIP], :-1] == 1
        self._adrift = -(soft.odds[:, :-1] * keyed).sum(axis=1)

    def after(self) -> tuple[np.ndarray, np.ndarray]:
        """That the seconds from each one on have slipped by whole seconds, and by a part."""
        whole = np.cumsum(self._gains[:, ::-1], axis=1).max(axis=0)[::-1]
        return whole, np.cumsum(self._adrift[::-1])[::-1]

    def foreign(self) -> float:
        """That the latest seconds are any symbols at all, as from another station."""
        return float(np.cumsum(self._foreign[::-1]).max())

    def before(self) -> np.ndarray:
        """That the seconds up to each one had slipped."""
        return np.cumsum(self._gains, axis=1).max(axis=0)


def most_gain(soft: SoftBits, number: int, clock: Clock, layout: Layout) -> float:
    """The most that any cut's log odds can rise by this one second."""
    if not len(soft):
        return math.inf
    second, table = clock.second(number), layout.likelihoods(soft)[0]
    kind = layout.kinds[second, clock.bits(number, 1)[0]]
    whole = table.max() - table[kind] - (soft.pattern[0, second] if soft.pattern.size else 0)
    return float(max(whole, -soft.odds[0, :-1][layout.known_lanes[kind, :-1] == 1].sum()))


def misfit(soft: SoftBits, first: int, clock: Clock, layout: Layout) -> tuple[float, int]:
    """That some field has other bits from some frame on; and where its minute field ends."""
    second, bits = clock.second(first), clock.bits(first, len(soft))
    against = layout.bit_odds(soft, second) * np.where(bits == UNKNOWN, 0, 1 - 2 * bits)
    newest_first = in_minutes(against, second)[::-1]
    steady = _flipped(np.cumsum(newest_first, axis=0))
    hour = [s for s in layout.time_of_day_seconds if s not in layout.minute_seconds]
    fixed = layout.code.fixed_seconds
    against_fixed = in_minutes(soft.odds[:, :-1], second)[::-1, fixed]
    against_fixed *= 1 - 2 * layout.lanes[fixed, 0, :-1]
    odds = np.max(
        [
            np.cumsum(_flipped(newest_first[:, layout.minute_seconds]).sum(axis=1)),
            steady[:, hour].sum(axis=1),
            steady[:, layout.date_seconds].sum(axis=1),
            _flipped(np.cumsum(against_fixed, axis=0)).sum(axis=(1, 2)),
        ],
        axis=0,
    )
    age = int(np.argmax(odds))
    frame = first - second + 60 * (len(odds) - 1 - age)
    return float(odds[age]), frame + max(layout.minute_seconds) + 1


def _flipped(against: np.ndarray) -> np.ndarray:
    return np.logaddexp(np.log(1 - _FLIP), np.log(_FLIP) + against)

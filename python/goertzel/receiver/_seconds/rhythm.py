"""Finds the one-second rhythm of the drops by folding them, at any error of the sample clock."""

from dataclasses import dataclass

import numpy as np

from ..._dsp.peaks import fold, peak_shift
from .trace import Trace

MAX_CLOCK_ERROR = 1100e-6
_MIN_SIGNIFICANCE = 5.2  # noise gets there in about one search in 100,000
_BINS = 200

# A drop's mean shape, with extra weight on the leading edge: modules stretch the trailing one.
_EDGES_S = np.array([-0.4, -0.06, 0, 0.06, 0.1, 0.2, 0.6])
_WEIGHTS = np.array([0.1, 0.6, -1.3, -0.8, -0.4, 0.2]) * np.diff(_EDGES_S)
_EDGE_BINS = np.rint(_EDGES_S * _BINS).astype(int)


@dataclass(frozen=True)
class Line:
    """Evenly spaced seconds, of which one begins at `start_s`."""

    start_s: float
    period_s: float

    def nearest(self, time_s: float) -> float:
        return self.start_s + round((time_s - self.start_s) / self.period_s) * self.period_s

    def starts(self, last_s: float, count: int) -> np.ndarray:
        """`count` starts, ending with the one nearest to `last_s`."""
        return self.nearest(last_s) + np.arange(1 - count, 1) * self.period_s


@dataclass(frozen=True)
class Rhythm:
    line: Line
    polarity: int  # 1 if the signal falls at the start of a second
    significance: float


def find_rhythm(
    trace: Trace,
    seconds: int,
    polarities: tuple[int, ...],
    period_s: float = 1.0,
    spread: float = MAX_CLOCK_ERROR,
) -> Rhythm | None:
    """The rhythm in the trace's last `seconds`, with a period within `spread` of `period_s`."""
    bin_s = period_s / _BINS
    edges_s = trace.end_s + np.arange(-seconds * _BINS, 1) * bin_s
    levels = trace.means(edges_s)
    scale = np.abs(levels).max()
    if not np.ptp(levels) > 1e-5 * scale:
        return None
    sums = np.cumsum(np.concatenate([levels[-_BINS - 1 :], levels, levels[:_BINS]]) / scale)
    steps = -np.diff(_WEIGHTS / np.diff(_EDGE_BINS), prepend=0, append=0)
    response = np.zeros(len(levels))
    for edge, step in zip(_EDGE_BINS + _BINS, steps, strict=True):
        response += step * sums[edge : edge + len(levels)]

    folds, drifts = fold(response.reshape(seconds, _BINS), spread * seconds * _BINS)
    polarity = max(polarities, key=lambda sign: (sign * folds).max())
    row, column = np.unravel_index(np.argmax(polarity * folds), folds.shape)
    around = polarity * folds[row].take(column + np.arange(-1, 2), mode="wrap")
    # Against the response's own spread, a few strong glitches count for no more than noise.
    significance = around[1] / np.sqrt(seconds * np.mean(response**2))
    if significance < _MIN_SIGNIFICANCE:
        return None
    found_s = period_s + drifts[row] * bin_s / seconds
    halfway_s = edges_s[column] + peak_shift(*around) * bin_s + (seconds - 1) / 2 * period_s
    line = Line(float(halfway_s + (seconds - 1) / 2 * found_s), float(found_s))
    return Rhythm(line, polarity, float(significance))


def drop_depths(trace: Trace, starts_s: np.ndarray, polarity: int) -> np.ndarray:
    """How well the signal has a drop's shape at each start, in its own units."""
    return polarity * (trace.means(starts_s[:, None] + _EDGES_S) * _WEIGHTS).sum(axis=1)

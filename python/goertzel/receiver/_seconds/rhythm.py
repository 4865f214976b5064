"""Finds a station's one-second rhythm by folding, at any error of the sample clock."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..._dsp.peaks import fold, peak_shift
from ...stations import Station
from .trace import Trace

MAX_CLOCK_ERROR = 1100e-6
_MIN_SIGNIFICANCE = 5.2  # noise gets there in about one search in 100,000
_BINS = 200  # a second
_LEAD_BINS = 80  # of the template, before the second's start
# The template has extra weight around the leading edge, as modules stretch the trailing ones.
_EDGE_BINS = 12
_EDGE_WEIGHT = 0.45
_SIGN_BINS = 40  # on each side of a sample; a mean so long tells a reversing carrier's sign
_GATES_S = np.array([-3, -1, 1, 3]) * 0.012  # before an edge, across it, and after it
_USEFUL_EDGE_ERROR_S = 0.002
_FLAT = 1e-5  # of the level; a trace that moves less is constant


@dataclass(frozen=True)
class SecondGrid:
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
    grid: SecondGrid
    polarity: int  # 1 if the trace is the right way up
    significance: float  # in standard deviations


class RhythmFinder:
    """Matches a trace with the station's mean second.

    The trace is the amplitude, or the quadrature part for a station that keys its phase.
    With `reverses`, its sign changes at random and is ignored.
    """

    def __init__(self, trace: Trace, station: Station, reverses: bool = False) -> None:
        self.trace = trace
        self._template = _template(station)
        self._reverses = reverses
        self._has_edge = station.keying.keys_amplitude

    def find(
        self,
        seconds: int,
        polarities: tuple[int, ...],
        period_s: float = 1.0,
        spread: float = MAX_CLOCK_ERROR,
    ) -> Rhythm | None:
        """The rhythm in the trace's last `seconds`, with a period within `spread` of `period_s`."""
        bin_s = period_s / _BINS
        edges_s = self.trace.end_s + np.arange(-seconds * _BINS, 1) * bin_s
        levels = self._levels(edges_s)
        scale = np.abs(levels).max()
        if not np.ptp(levels) > _FLAT * scale:
            return None
        template = np.roll(np.pad(self._template, (0, len(levels) - _BINS)), -_LEAD_BINS)
        response = np.fft.irfft(np.fft.rfft(levels / scale) * np.fft.rfft(template).conj())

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
        grid = SecondGrid(float(halfway_s + (seconds - 1) / 2 * found_s), float(found_s))
        if self._has_edge:
            grid = self._fit_edges(grid, seconds)
        return Rhythm(grid, polarity, float(significance))

    def matches(self, starts_s: np.ndarray, polarity: int) -> np.ndarray:
        """How well the trace has a second's shape at each start, in its own units."""
        edges_s = starts_s[:, None] + (np.arange(_BINS + 1) - _LEAD_BINS) / _BINS
        return polarity * (self._levels(edges_s) * self._template).mean(axis=1)

    def _fit_edges(self, grid: SecondGrid, seconds: int) -> SecondGrid:
        """The template is lopsided, which biases its peak. The marks' leading edges are not."""
        starts_s = grid.starts(self.trace.end_s - 0.5 - _GATES_S[-1], seconds)
        before, across, after = self._levels(starts_s[:, None] + _GATES_S).T
        step = np.mean(before - after)
        marked = (before - after) * step > step**2 / 2
        if np.count_nonzero(marked) < 4:
            return grid
        gate_s = _GATES_S[2] - _GATES_S[1]
        delays_s = (
            (across - (before + after) / 2)[marked] * gate_s / np.mean((before - after)[marked])
        )
        if delays_s.std() > _USEFUL_EDGE_ERROR_S * len(delays_s) ** 0.5:
            return grid
        ages = (np.arange(seconds) - seconds + 1.0)[marked]
        middle = ages.mean()
        slope = np.sum((ages - middle) * delays_s) / np.sum((ages - middle) ** 2)
        last_s = starts_s[-1] + delays_s.mean() - middle * slope
        return SecondGrid(float(last_s), grid.period_s + float(slope))

    def _levels(self, edges_s: np.ndarray) -> np.ndarray:
        levels = self.trace.means(edges_s)
        if self._reverses:
            reach_s = _SIGN_BINS / _BINS * np.array([-1, 1])
            levels *= np.sign(self.trace.means(edges_s[..., :-1, None] + reach_s)[..., 0])
        return levels


@cache
def _template(station: Station) -> np.ndarray:
    keying, shape = station.keying, station.mean_shape(_BINS)
    template = np.roll(
        shape.real if keying.keys_amplitude else shape.imag,
        _LEAD_BINS + round(keying.edges_s[0] * _BINS),
    )
    edge = _EDGE_WEIGHT * (keying.keyed_level - keying.idle_level)
    template[_LEAD_BINS - _EDGE_BINS : _LEAD_BINS] -= edge
    template[_LEAD_BINS : _LEAD_BINS + _EDGE_BINS] += edge
    return template - template.mean()

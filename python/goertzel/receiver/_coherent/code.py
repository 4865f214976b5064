"""Correlates the phase code, and times the seconds by it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from ..._dsp.peaks import fold, peak_shift
from ...stations._signal import CHIP_PHASE_RAD, CHIP_S, CHIPS, CODE_S, CODE_START_S
from .._seconds.trace import Trace

_SIZE = 2048  # about a second of the trace
_OVERSAMPLING = 2
REACH = 128  # lags on either side, each about a quarter of a millisecond
_LAGS = np.arange(-REACH, REACH + 1)
_BATCH = 64
_GAINS = (1.0, 0.5, 0.25)  # narrow filters weaken the code
_MIN_EVIDENCE = 12  # log odds for a code on the best line
_CLEAR_SNR = 50  # one second's peak that noise never makes


@dataclass(frozen=True)
class Correlation:
    """One row a second, scaled so that a perfect code peaks at 1 or -1."""

    rows: np.ndarray
    centres: np.ndarray  # the column, with its fraction, of the expected peak
    variance: np.ndarray  # infinite without a carrier
    lag_s: float

    def at(self, shifts_s: np.ndarray | float) -> np.ndarray:
        """Each row's value at a shift from its centre, on the parabola through three lags."""
        columns = np.clip(self.centres + shifts_s / self.lag_s, 1, 2 * REACH - 1)
        nearest = np.rint(columns).astype(int)
        part, row = columns - nearest, np.arange(len(self.rows))
        before, middle, after = (self.rows[row, nearest + side] for side in (-1, 0, 1))
        return middle + part * ((after - before) + part * (after + before - 2 * middle)) / 2

    def steps_s(self) -> np.ndarray:
        """Where a row's own peak is clear and not at its centre, the distance; else 0."""
        steps_s = np.zeros(len(self.rows))
        peaks = 1 + np.argmax(np.abs(self.rows[:, 1:-1]), axis=1)
        snrs = self.rows[np.arange(len(peaks)), peaks] ** 2 / self.variance
        for row in np.flatnonzero(snrs > _CLEAR_SNR):
            around = np.abs(self.rows[row, peaks[row] - 1 : peaks[row] + 2])
            step_s = (peaks[row] + peak_shift(*around) - self.centres[row]) * self.lag_s
            # The peak's curvature gives its timing noise, also behind a narrow filter.
            bend = max(2 - (around[0] + around[2]) / around[1], 1e-6)
            if abs(step_s) > self.lag_s * (0.5 + 6 / np.sqrt(bend * snrs[row])):
                steps_s[row] = step_s
        return steps_s


def correlate(
    quadrature: Trace, starts_s: np.ndarray, period_s: float, amplitudes: np.ndarray
) -> Correlation:
    # Rounding the period costs no accuracy, as the template is placed by its middle.
    template = _template(quadrature.rate, round(period_s / 2e-5) * 2e-5)
    middles_s = starts_s + (CODE_START_S + CODE_S / 2) * period_s
    middles = (middles_s - quadrature.origin_s) * quadrature.rate - 0.5
    nearest = np.rint(middles).astype(int)
    rows, noise = np.empty((len(nearest), len(_LAGS)), np.float32), np.empty(len(nearest))
    for first in range(0, len(nearest), _BATCH):
        batch = slice(first, first + _BATCH)
        samples = quadrature.take(nearest[batch, None] + np.arange(-_SIZE // 2, _SIZE // 2))
        circle = fft.irfft(fft.rfft(samples) * template, _OVERSAMPLING * _SIZE)
        rows[batch] = circle[:, _LAGS]
        noise[batch] = np.mean(circle[:, REACH:-REACH:_OVERSAMPLING] ** 2, axis=1)
    heard = (amplitudes > 0) & (noise > 0)
    scale = np.where(heard, 1 / (np.where(heard, amplitudes, 1) * np.sin(CHIP_PHASE_RAD)), 0)
    return Correlation(
        rows * scale[:, None].astype(np.float32),
        REACH + (middles - nearest) * _OVERSAMPLING,
        np.where(heard, noise * scale**2 + 1e-6, np.inf),
        1 / (_OVERSAMPLING * quadrature.rate),
    )


def fit_code(correlation: Correlation, search: bool) -> np.ndarray | None:
    """The straight line of shifts on which the code lies, if there is one.

    Without `search` it must lie within a fraction of a chip of the centres.
    """
    count = len(correlation.rows)
    ramp = (np.arange(count) - (count - 1) / 2) / count
    shifts_s = _search(correlation, ramp) if search else np.zeros(count)
    weights = 1 / correlation.variance
    if not weights.any():
        return None
    ramp -= np.average(ramp, weights=weights)
    spacing_s = 2 * correlation.lag_s
    for _ in range(3):
        early, prompt, late = correlation.at(shifts_s + np.array([[-1], [0], [1]]) * spacing_s)
        votes = weights * np.tanh(weights * prompt)
        bend = np.sum(votes * (2 * prompt - early - late))
        if bend <= 0:
            return None
        pull = votes * (late - early) * spacing_s / (2 * bend)
        slope = np.sum(pull * ramp) / (np.average(ramp**2, weights=weights) + 0.5 / count**2)
        shifts_s = shifts_s + np.clip(pull.sum(), -CHIP_S, CHIP_S)
        shifts_s += np.clip(slope, -CHIP_S, CHIP_S) * ramp
    prompt = correlation.at(shifts_s)
    evidence = max(_log_odds(prompt, weights, gain).sum() for gain in _GAINS)
    return shifts_s if evidence > _MIN_EVIDENCE else None


def _log_odds(values: np.ndarray, weights: np.ndarray, gain: float) -> np.ndarray:
    """For a code of either sign, against none."""
    match = np.abs(gain * weights * values)
    return match + np.log1p(np.exp(-2 * match)) - np.log(2) - gain**2 * weights / 2


def _search(correlation: Correlation, ramp: np.ndarray) -> np.ndarray:
    columns = np.rint(correlation.centres).astype(int)[:, None] + _LAGS[2:-2]
    rows = np.take_along_axis(correlation.rows, columns, axis=1)
    odds = _log_odds(rows, (1 / correlation.variance[:, None]).astype(np.float32), 1)
    folds, drifts = fold(odds, min(REACH, 2.2e-3 * (len(rows) - 1) / correlation.lag_s))
    drift, column = np.unravel_index(np.argmax(folds), folds.shape)
    return (_LAGS[2 + column] + drifts[drift] * ramp) * correlation.lag_s


@lru_cache(maxsize=16)
def _template(rate: float, period_s: float) -> np.ndarray:
    """The conjugate spectrum of the chips, centred in _SIZE samples."""
    fine = 16
    times_s = (np.arange(fine * _SIZE + 1) - 0.5 - fine * _SIZE / 2) / (fine * rate)
    edges_s = (np.arange(len(CHIPS) + 1) - len(CHIPS) / 2) * CHIP_S * period_s
    areas = np.diff(np.interp(times_s, edges_s, np.cumsum([0, *CHIPS]))) / len(CHIPS)
    return (np.conj(fft.rfft(areas)[: _SIZE // 2 + 1]) * _OVERSAMPLING).astype(np.complex64)

"""Correlates a station's chips, and times the seconds by them."""

from dataclasses import dataclass

import numpy as np

from ..._dsp.correlation import OVERSAMPLING, ChipCorrelator
from ..._dsp.peaks import fold, peak_shift
from ...stations._keying import ChipCode
from .._seconds.rhythm import MAX_CLOCK_ERROR
from .._seconds.trace import Trace

_SIZE = 2048  # about a second of the trace
_FIT_REACH = 128  # lags on either side, each about a quarter of a millisecond
STEP_REACH = 400  # as far as the chips stay within a row
_BATCH = 64  # rows at a time, to bound the memory
_GAINS = (1.0, 0.5, 0.25)  # narrow filters weaken the chips
_MIN_EVIDENCE = 12  # log odds for chips on the best line
_CLEAR_SNR = 50  # one second's peak that noise never makes
_STEP_SIGMAS = 6
_FIT_ROUNDS = 3
_LEAST_VARIANCE = 1e-6


@dataclass(frozen=True)
class Correlation:
    """One row a second, scaled so that perfect chips peak at 1 or -1."""

    rows: np.ndarray
    centres: np.ndarray  # the column, with its fraction, of the expected peak
    variance: np.ndarray  # infinite without a carrier
    lag_s: float

    def at(self, shifts_s: np.ndarray | float) -> np.ndarray:
        """Each row's value at a shift from its centre, on the parabola through three lags."""
        columns = self.centres + shifts_s / self.lag_s
        columns = np.minimum(np.maximum(columns, 1), self.rows.shape[1] - 2)
        nearest = np.rint(columns).astype(int)
        part, row = columns - nearest, np.arange(len(self.rows))
        before, middle, after = (self.rows[row, nearest + side] for side in (-1, 0, 1))
        return middle + part * ((after - before) + part * (after + before - 2 * middle)) / 2

    def last_step_s(self) -> float:
        """If the last row's own peak is clear and not at its centre, the distance; else 0."""
        magnitudes = np.abs(self.rows[-1])
        peak = 1 + int(magnitudes[1:-1].argmax())
        before, middle, after = magnitudes[peak - 1 : peak + 2].tolist()
        snr = middle**2 / self.variance[-1]
        if snr <= _CLEAR_SNR:
            return 0.0
        lags = peak + peak_shift(before, middle, after) - self.centres[-1]
        # The peak's curvature gives its timing noise, also behind a narrow filter.
        curvature = max(2 - (before + after) / middle, _LEAST_VARIANCE)
        clear = abs(lags) > 0.5 + _STEP_SIGMAS / (curvature * snr) ** 0.5
        return float(lags * self.lag_s) if clear else 0.0


class ChipTimer:
    def __init__(self, quadrature: Trace, chips: ChipCode) -> None:
        self._quadrature = quadrature
        self._chips = chips
        self._correlator = ChipCorrelator(chips.signs, chips.chip_s, quadrature.rate, _SIZE)
        self.middle_s = chips.start_s + chips.duration_s / 2  # of the chips, in their second

    def correlate(
        self,
        starts_s: np.ndarray,
        period_s: float,
        amplitudes: np.ndarray,
        reach: int = _FIT_REACH,
    ) -> Correlation:
        trace = self._quadrature
        middles = (starts_s + self.middle_s * period_s - trace.origin_s) * trace.rate - 0.5
        nearest = np.rint(middles).astype(int)
        rows, noise = np.empty((len(nearest), 2 * reach + 1), np.float32), np.empty(len(nearest))
        for first in range(0, len(nearest), _BATCH):
            batch = slice(first, first + _BATCH)
            circle = self._correlator.correlate(
                trace.rows(nearest[batch] - _SIZE // 2, _SIZE), period_s
            )
            rows[batch, :reach], rows[batch, reach:] = circle[:, -reach:], circle[:, : reach + 1]
            far = circle[:, STEP_REACH:-STEP_REACH:OVERSAMPLING]
            noise[batch] = np.einsum("ij,ij->i", far, far) / far.shape[1]
        heard = (amplitudes > 0) & (noise > 0)
        scale = heard / (np.where(heard, amplitudes, 1) * np.sin(self._chips.phase_rad))
        rows *= scale[:, None]
        return Correlation(
            rows,
            centres=reach + (middles - nearest) * OVERSAMPLING,
            variance=np.where(heard, noise * scale**2 + _LEAST_VARIANCE, np.inf),
            lag_s=self._correlator.lag_s,
        )

    def fit(self, correlation: Correlation, search: bool) -> np.ndarray | None:
        """The straight line of shifts on which the chips lie, if there is one.

        Without `search` they must lie within a fraction of a chip of the centres.
        """
        count, chip_s = len(correlation.rows), self._chips.chip_s
        ramp = (np.arange(count) - (count - 1) / 2) / count
        shifts_s = _search(correlation, ramp) if search else np.zeros(count)
        weights = 1 / correlation.variance
        if not (total := weights.sum()):
            return None
        ramp -= (ramp * weights).sum() / total
        leverage = (ramp**2 * weights).sum() / total + 0.5 / count**2  # never 0, for one row
        spacing_s = 2 * correlation.lag_s
        gates_s = np.array([[-1], [0], [1]]) * spacing_s
        for _ in range(_FIT_ROUNDS):
            early, prompt, late = correlation.at(shifts_s + gates_s)
            votes = weights * np.tanh(weights * prompt)
            curvature = (votes * (2 * prompt - early - late)).sum()
            if curvature <= 0:
                return None
            pull_s = votes * (late - early) * (spacing_s / (2 * curvature))
            shift_s, slope_s = (
                min(max(value, -chip_s), chip_s)
                for value in (pull_s.sum(), (pull_s * ramp).sum() / leverage)
            )
            shifts_s = shifts_s + shift_s + slope_s * ramp
        odds = _log_odds(correlation.at(shifts_s), weights, np.array(_GAINS)[:, None])
        return shifts_s if odds.sum(axis=1).max() > _MIN_EVIDENCE else None


def _log_odds(values: np.ndarray, weights: np.ndarray, gain: np.ndarray | float) -> np.ndarray:
    """For chips of either sign, against none."""
    match = np.abs(gain * weights * values)
    return match + np.log1p(np.exp(-2 * match)) - np.log(2) - gain**2 * weights / 2


def _search(correlation: Correlation, ramp: np.ndarray) -> np.ndarray:
    lags = np.arange(2 - _FIT_REACH, _FIT_REACH - 1)
    columns = np.rint(correlation.centres).astype(int)[:, None] + lags
    rows = np.take_along_axis(correlation.rows, columns, axis=1)
    odds = _log_odds(rows, (1 / correlation.variance[:, None]).astype(np.float32), 1)
    most_drift = 2 * MAX_CLOCK_ERROR * (len(rows) - 1) / correlation.lag_s
    folds, drifts = fold(odds, min(_FIT_REACH, most_drift))
    drift, column = np.unravel_index(np.argmax(folds), folds.shape)
    return (lags[column] + drifts[drift] * ramp) * correlation.lag_s

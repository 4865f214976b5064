"""The log odds that a carrier's quadrature holds a station's phase keying."""

import math
from functools import lru_cache

import numpy as np

from .._dsp.correlation import OVERSAMPLING, ChipCorrelator
from .._dsp.peaks import fold
from ..stations import Station
from ..stations._keying import ChipCode

BINS = 100  # of the envelope, in a second
CLOCK_ERROR = 1100e-6

_ROW = 2048  # samples: about a second
_REACH_S = 0.07  # on each side of where the drop puts the chips; gain control moves it
_GAINS = (0.9, 0.35)  # narrow filters weaken the chips
_MOST_A_SECOND = 20.0
_LEAST_A_SECOND = -5.0
_LAGS_A_PEAK = 3
_COHERENT_S = 16  # of ramps, over which the clock's error does not matter
_LEAST_RAMP_POWER = 0.1


@lru_cache(maxsize=4)
def _correlator(chips: ChipCode, rate: float) -> ChipCorrelator:
    return ChipCorrelator(chips.signs, chips.chip_s, rate, _ROW)


def chip_evidence(
    quadrature: np.ndarray, rate: float, starts_s: np.ndarray, chips: ChipCode
) -> float:
    """For seconds that begin near `starts_s`, on a carrier whose mean level is 1."""
    middles = np.rint((starts_s + chips.start_s + chips.duration_s / 2) * rate).astype(int)
    middles = middles[(middles >= _ROW // 2) & (middles + _ROW // 2 <= len(quadrature))]
    if not len(middles):
        return -math.inf
    # The drops are timed far more coarsely than a chip, so only their straight line is kept.
    middles = np.rint(np.linspace(middles[0], middles[-1], len(middles))).astype(int)
    rows = quadrature[middles[:, None] + np.arange(-_ROW // 2, _ROW // 2)].astype(np.float32)
    circle = _correlator(chips, rate).correlate(rows)[:, ::OVERSAMPLING]
    reach = round(_REACH_S * rate)
    variances = np.mean(circle[:, reach:-reach] ** 2, axis=1, keepdims=True) + 1e-9
    values = abs(circle[:, np.arange(-reach, reach)])
    most_drift = min(reach, (2 * CLOCK_ERROR * len(rows) + 2 / BINS) * rate) if len(rows) > 1 else 0
    best = -math.inf
    for gain in _GAINS:
        height = gain * math.sin(chips.phase_rad)
        match = height * values / variances
        odds = match + np.log(0.5 + 0.5 * np.exp(-2 * match)) - height**2 / 2 / variances
        folds, _ = fold(np.clip(odds, _LEAST_A_SECOND, _MOST_A_SECOND), most_drift)
        best = max(best, float(folds.max()) - math.log(folds.size / _LAGS_A_PEAK**2))
    return best


@lru_cache(maxsize=4)
def _minute_of_ramps(station: Station) -> np.ndarray:
    """The quadrature of a frame of zeros."""
    seconds = enumerate(station.code.zeros)
    shapes = [station.keying.shape(symbol, BINS, second) for second, symbol in seconds]
    return np.concatenate(shapes).imag / station.mean_level


def ramp_evidence(quadrature: np.ndarray, noise: float, station: Station) -> float:
    """For BINS a second, of which each has this `noise`, on a carrier whose mean level is 1."""
    quadrature = quadrature[-_COHERENT_S * BINS :]
    if np.mean(quadrature**2) < noise + _LEAST_RAMP_POWER:
        return -math.inf
    minute = _minute_of_ramps(station)
    spectrum = np.fft.rfft(minute) * np.fft.rfft(quadrature, len(minute)).conj()
    # 1 where it fits, or -1 in a mirrored spectrum. All the other lags show what chance gives.
    matches = np.fft.irfft(spectrum) / (np.mean(minute**2) * len(quadrature))
    odds = (min(np.max(abs(matches)), 1) - 0.5) / np.mean(matches**2)
    return float(odds) - math.log(len(minute) / BINS)

"""Correlates a second of samples with a station's chips."""

from functools import lru_cache

import numpy as np

OVERSAMPLING = 2  # lags for each sample
_FINE = 16  # steps of the template for each sample, so that chips may end between samples


class ChipCorrelator:
    """For rows of `size` real samples at `rate`, with the chips expected in their middle."""

    def __init__(self, signs: np.ndarray, chip_s: float, rate: float, size: int) -> None:
        self.size = size
        self.lag_s = 1 / (OVERSAMPLING * rate)
        self._signs, self._chip_s, self._rate = signs, chip_s, rate
        self._template = lru_cache(maxsize=16)(self._make_template)

    def correlate(self, rows: np.ndarray, period_s: float = 1.0) -> np.ndarray:
        """[row, lag], circular, with lag 0 first. Perfect chips of height 1 read 1.

        `period_s` is a true second's length by the samples' clock.
        """
        from scipy import fft  # unlike NumPy's, it stays in single precision

        # Rounding the period costs no accuracy, as the template is placed by its middle.
        template = self._template(round(period_s / 2e-5) * 2e-5)
        return fft.irfft(fft.rfft(rows) * template, OVERSAMPLING * self.size)

    def _make_template(self, period_s: float) -> np.ndarray:
        """The conjugate spectrum of the chips."""
        steps, count = _FINE * self.size, len(self._signs)
        times_s = (np.arange(steps + 1) - 0.5 - steps / 2) / (_FINE * self._rate)
        edges_s = (np.arange(count + 1) - count / 2) * self._chip_s * period_s
        areas = np.diff(np.interp(times_s, edges_s, np.cumsum([0, *self._signs]))) / count
        spectrum = np.fft.rfft(areas)[: self.size // 2 + 1]
        return (spectrum.conj() * OVERSAMPLING).astype(np.complex64)

"""Finds evenly spaced lines, as the mains and switching supplies make."""

import numpy as np

from .peaks import peak_shift

_SPACINGS_HZ = (24.0, 250.0)
_LONGEST_LAG_S = 0.11  # at longer ones, the lines' own width hides the peaks
_FEWEST_LINES = 16
_HARMLESS = 1e-3  # of the strongest line's power
_TEETH = np.array([-3, -2, -1, 1, 2, 3])
_BESIDE_HZ, _TOOTH_RATIO = 12.0, 4.0
_PADDING = 4
_SIGNIFICANT = 6.0  # times the median of the lags
_FUNDAMENTAL = 0.7  # of the highest peak, which may be a multiple


def find_comb(power: np.ndarray, bin_hz: float) -> tuple[float, float] | None:
    """One line's frequency and the spacing, from a power spectrum in an FFT's order."""
    ranks = [len(power) // 2, len(power) - _FEWEST_LINES, len(power) - 1]
    floor, lines, strongest = np.partition(power, ranks)[ranks]
    if not (floor > 0 and lines > _HARMLESS * strongest):
        return None
    # The logarithm lets many weak lines count for more than one strong one.
    ripple = np.fft.fftshift(np.log1p(power / floor))
    ripple -= ripple.mean()
    size = _PADDING * len(ripple)
    lag_s = 1 / (size * bin_hz)
    first, last = (round(1 / spacing_hz / lag_s) for spacing_hz in _SPACINGS_HZ[::-1])
    heights = abs(np.fft.rfft(ripple, size))
    searched = heights[first:last]
    highest = searched.max()
    if highest < _SIGNIFICANT * np.partition(searched, len(searched) // 2)[len(searched) // 2]:
        return None
    lag = _peak_near(heights, first + int(np.argmax(searched > _FUNDAMENTAL * highest)) + 1)
    multiple = 2
    while multiple * lag * lag_s < _LONGEST_LAG_S:
        lag = _peak_near(heights, round(multiple * lag)) / multiple
        multiple *= 2
    spacing_hz = 1 / (lag * lag_s)
    frequencies_hz = (np.arange(len(ripple)) - len(ripple) // 2) * bin_hz
    turn = np.sum(ripple * np.exp(2j * np.pi * frequencies_hz / spacing_hz))
    offset_hz = float(np.angle(turn)) / (2 * np.pi) * spacing_hz
    return (offset_hz, spacing_hz) if _has_teeth(power, bin_hz, offset_hz, spacing_hz) else None


def _has_teeth(power: np.ndarray, bin_hz: float, offset_hz: float, spacing_hz: float) -> bool:
    """A filter's edges make a ripple too, but no lines."""
    lines_hz = offset_hz + spacing_hz * _TEETH
    on, below, above = (
        power[
            np.rint((lines_hz[:, None] + shift_hz) / bin_hz + np.arange(-1, 2)).astype(int)
            % len(power)
        ]
        for shift_hz in (0, -_BESIDE_HZ, _BESIDE_HZ)
    )
    beside = np.maximum(below.sum(axis=1), above.sum(axis=1))
    return bool(np.median(on.sum(axis=1) / (beside + np.finfo(float).tiny)) > _TOOTH_RATIO)


def _peak_near(heights: np.ndarray, guess: int) -> float:
    peak = guess - _PADDING + int(np.argmax(heights[guess - _PADDING : guess + _PADDING + 1]))
    return peak + min(max(peak_shift(*heights[peak - 1 : peak + 2]), -1), 1)

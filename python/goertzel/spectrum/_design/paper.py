"""The formulas of Zaplata and Kasal: coefficients, tuning errors and operation counts."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from .._analyze import as_samples
from .._bins import MAX_LENGTH, paired_bins, require_whole
from .sampling import alias

MAX_BITS = 29  # C, up to 2, then fits 32 bits with its sign


class Coefficients(NamedTuple):
    """Power = q_m1 d(n)² + q_m2 d(n-1)² - c_q_m3 d(n) d(n-1), at the window's last sample."""

    c: float
    q_m1: float
    q_m2: float
    c_q_m3: float

    @property
    def q_m3(self) -> float | None:
        """None at a quarter of the rate, where C is 0 and only the product is defined."""
        return self.c_q_m3 / self.c if abs(self.c) > 1e-12 else None


class OperationCounts(NamedTuple):
    """Real operations in the time of the longest window."""

    multiplications: int
    additions: int
    fft_multiplications: int
    fft_additions: int


def coefficients(
    samp_rate: float, freq: float, length: int, *, compensate: bool = True
) -> Coefficients:
    """C and Q_M1 to Q_M3 (equations 10 and 12 to 14), so that a tone of amplitude M reads M²."""
    length = require_whole("length", length, 1, MAX_LENGTH)
    return Coefficients(*_native._paper_coefficients(samp_rate, freq, length, compensate))


def reference_power(
    x: ArrayLike, samp_rate: float, freq: float, length: int, *, compensate: bool = True
) -> np.ndarray:
    """The power in each back-to-back window of real samples, by the plain recurrence in float64."""
    samples = as_samples(x)
    if np.iscomplexobj(samples):
        raise ValueError("x must be real")
    [(freq, length)] = paired_bins([freq], [length])
    return _native._reference_power(samples, samp_rate, freq, length, compensate)


def _omega(samp_rate: float, freq: float) -> float:
    return 2 * math.pi * alias(samp_rate, freq).freq_hz / samp_rate


def _shift_hz(samp_rate: float, omega: float, c: float) -> float:
    return (math.acos(min(1, max(-1, c / 2))) - omega) * samp_rate / (2 * math.pi)


def rounded_c(samp_rate: float, freq: float, bits: int) -> int:
    """C in units of 2^-bits."""
    steps = 2 ** require_whole("bits", bits, 0, MAX_BITS)
    return round(2 * math.cos(_omega(samp_rate, freq)) * steps)


def tuning_error(samp_rate: float, freq: float, bits: int) -> float:
    """How many Hz the bin moves, at its alias, when C is rounded to `bits` fractional bits."""
    c = rounded_c(samp_rate, freq, bits) / 2**bits
    return _shift_hz(samp_rate, _omega(samp_rate, freq), c)


def tuning_error_bound(samp_rate: float, freq: float, bits: int) -> float:
    """The most Hz that half a step of C can move the bin either way (after equation 15)."""
    half_step = 0.5 / 2 ** require_whole("bits", bits, 0, MAX_BITS)
    omega = _omega(samp_rate, freq)
    c = 2 * math.cos(omega)
    return max(abs(_shift_hz(samp_rate, omega, c + error)) for error in (half_step, -half_step))


def operation_counts(
    lengths: Iterable[int], decimations: Iterable[int] | None = None
) -> OperationCounts:
    """Bins that each run back to back, against a radix-2 FFT (equations 25 to 29)."""
    sizes = [require_whole("each of lengths", length, 1) for length in lengths]
    if not sizes:
        raise ValueError("lengths must not be empty")
    factors = [1] * len(sizes) if decimations is None else list(decimations)
    if len(factors) != len(sizes):
        raise ValueError("decimations must have one factor for each of lengths")
    longest = max(sizes)
    multiplications = additions = 0
    for length, factor in zip(sizes, factors, strict=True):
        windows = longest // length
        steps = length // require_whole("each of decimations", factor, 1, length)
        multiplications += windows * (steps + 6)
        additions += windows * (2 * steps + 4 + length - steps)
    stages = (longest - 1).bit_length()
    size = 1 << stages
    return OperationCounts(multiplications, additions, size * (stages + 2), size * (2 * stages + 1))

"""Bins for a processor without floating point: their design, and a bit-true model."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import require_within
from ..._native import ALTERNATING_SUM, MOVING_AVERAGE
from .._analyze import as_samples
from .._bins import MAX_LENGTH, paired_bins, require_whole
from .paper import Coefficients, coefficients, rounded_c, tuning_error
from .sampling import alias, predecimated_tone

_FEWEST_STEPS = 4  # of the recurrence, left in a window by the pre-decimator


class Predecimation(NamedTuple):
    decimation: int
    mode: Any
    freq_hz: float
    gain: float
    tuning_error_hz: float


class FixedPointBin(NamedTuple):
    """`c` is C in units of 2^-bits. `length` counts input samples.

    `weights` belong to the rounded C, and undo the pre-decimator, which sums without dividing.
    """

    freq_hz: float
    length: int
    bits: int
    c: int
    predecimation: Predecimation
    weights: Coefficients

    def state_bits(self, input_bits: int) -> int:
        """A width of the state, with its sign, that no signed input of this width overflows."""
        decimation = self.predecimation.decimation
        peak = decimation * 2 ** (require_whole("input_bits", input_bits, 1, 32) - 1)
        turns = math.acos(abs(self.c) / 2 ** (self.bits + 1)) / math.pi
        n = np.arange(1, self.length // decimation + 1)
        impulse_response = n * np.sinc(n * turns) / np.sinc(turns)
        rounding = 0.5
        return int((peak + rounding) * np.abs(impulse_response).sum()).bit_length() + 1


class FixedPointResult(NamedTuple):
    """For each window: d(n) and d(n-1) at its end, its power, and whether the state overflowed."""

    d1: np.ndarray
    d2: np.ndarray
    power: np.ndarray
    overflowed: np.ndarray


def _predecimation(samp_rate: float, freq: float, bits: int, decimation: int) -> Predecimation:
    near_nyquist = decimation > 1 and alias(samp_rate, freq).freq_hz > samp_rate / 4
    mode = ALTERNATING_SUM if near_nyquist else MOVING_AVERAGE
    tone = predecimated_tone(samp_rate, freq, decimation, mode)
    error_hz = tuning_error(samp_rate / decimation, tone.freq_hz, bits)
    if tone.mirrored != alias(samp_rate, freq).mirrored:
        error_hz = -error_hz
    return Predecimation(decimation, mode, tone.freq_hz, tone.gain, error_hz)


def best_predecimator(
    samp_rate: float, freq: float, length: int, bits: int, *, min_gain: float = 0.7
) -> Predecimation:
    """The factor of `length` that mistunes least and keeps `min_gain`; 1 if none helps."""
    length = require_whole("length", length, 1, MAX_LENGTH)
    require_within("min_gain", min_gain, 0.25, 1)
    small = [factor for factor in range(1, math.isqrt(length) + 1) if length % factor == 0]
    best = _predecimation(samp_rate, freq, bits, 1)
    for factor in sorted({*small, *(length // factor for factor in small)}):
        candidate = _predecimation(samp_rate, freq, bits, factor)
        steps = length // factor
        k = candidate.freq_hz * length / samp_rate
        usable = (
            steps >= _FEWEST_STEPS and candidate.gain >= min_gain and 0.5 <= k <= steps / 2 - 0.5
        )
        gained_hz = abs(best.tuning_error_hz) - abs(candidate.tuning_error_hz)
        if usable and gained_hz > 1e-12 * samp_rate:
            best = candidate
    return best


def fixed_point_bins(
    samp_rate: float,
    freqs: ArrayLike,
    length: ArrayLike,
    bits: int = 14,
    *,
    predecimate: bool = False,
    compensate: bool = True,
) -> list[FixedPointBin]:
    """Design each bin with `bits` fractional bits in C, and if asked its best pre-decimator."""
    designs = []
    for freq, size in paired_bins(freqs, length):
        if predecimate:
            stage = best_predecimator(samp_rate, freq, size, bits)
        else:
            stage = _predecimation(samp_rate, freq, bits, 1)
        c = rounded_c(samp_rate / stage.decimation, stage.freq_hz, bits)
        tuned = math.acos(c / 2 ** (bits + 1)) / (2 * math.pi)
        _, *weights = coefficients(1, tuned, size // stage.decimation, compensate=compensate)
        scale = (stage.gain * stage.decimation) ** -2
        scaled = Coefficients(c / 2**bits, *(weight * scale for weight in weights))
        designs.append(FixedPointBin(freq, size, int(bits), c, stage, scaled))
    return designs


def _recurrence(inputs: list[int], c: int, bits: int, state_bits: int) -> tuple[int, int, bool]:
    half, limit = (1 << bits) >> 1, 1 << (state_bits - 1)
    d1 = d2 = 0
    overflowed = False
    for sample in inputs:
        d1, d2 = sample + ((c * d1 + half) >> bits) - d2, d1
        if not -limit <= d1 < limit:
            overflowed = True
            d1 = (d1 + limit) % (2 * limit) - limit
    return d1, d2, overflowed


def fixed_point_model(
    x: ArrayLike, design: FixedPointBin, state_bits: int = 32
) -> FixedPointResult:
    """Run one bin over back-to-back windows of integers, exactly as `c_header`'s code does.

    Products round to nearest, ties upwards. A state that outgrows `state_bits` wraps.
    """
    state_bits = require_whole("state_bits", state_bits, 2, 32)
    samples = as_samples(x)
    if samples.size and not (
        samples.dtype.kind in "iu" and samples.min() >= -(2**31) and samples.max() < 2**31
    ):
        raise ValueError("x must hold integers that fit 32 signed bits")
    stage = design.predecimation
    whole = samples[: len(samples) // design.length * design.length].astype(np.int64)
    groups = whole.reshape(-1, design.length // stage.decimation, stage.decimation)
    signs = (-1 if stage.mode == ALTERNATING_SUM else 1) ** np.arange(stage.decimation)
    ends = [_recurrence(row.tolist(), design.c, design.bits, state_bits) for row in groups @ signs]
    d1, d2, overflowed = np.array(ends, np.int64).reshape(-1, 3).T
    q = design.weights
    power = q.q_m1 * d1 * d1 + q.q_m2 * d2 * d2 - q.c_q_m3 * d1 * d2
    return FixedPointResult(d1, d2, power, overflowed.astype(bool))

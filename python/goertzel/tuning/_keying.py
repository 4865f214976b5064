"""Measurements on a carrier's envelope: does it drop once a second, and how far?"""

import math
from dataclasses import dataclass

import numpy as np

SHALLOWEST_LEVEL = 0.85  # of a drop that counts as one

_SLOTS = 100  # of 10 ms
_EDGE = np.zeros(_SLOTS)
_EDGE[-10:], _EDGE[:10], _EDGE[10:20] = 1.3, -1.0, -0.3
_EDGE_AT_EACH_SLOT = np.array([np.roll(_EDGE, slot) for slot in range(_SLOTS)])
_BLANKING_RATIO = 2.8  # of the magnitude's upper quartile: 3.3 times the rms of noise
_NOISE_LAG = 4  # envelope samples this far apart share no noise


def blank(samples: np.ndarray) -> np.ndarray:
    """A copy with zeros in place of impulses and of samples that are not finite."""
    magnitudes = np.abs(samples)
    some = magnitudes[:: len(samples) // 256 | 1]
    if len(some) == 0:
        return samples
    quartile = 3 * len(some) // 4
    limit = _BLANKING_RATIO * np.partition(some, quartile)[quartile]
    return np.where(magnitudes < limit, samples, 0)


def without_neighbours(envelope: np.ndarray, rate: float) -> np.ndarray:
    """Takes out lines near a carrier at 0 Hz that neither its keying nor noise can have made."""
    spectrum = np.fft.fft(envelope)
    magnitudes = abs(spectrum)
    distances_hz = abs(np.fft.fftfreq(len(envelope), 1 / rate))
    # The drops' harmonics stay under 0.27 / f of the carrier; twice that leaves room for fades.
    sidebands = 0.54 * magnitudes[distances_hz < 0.5].max() / np.maximum(distances_hz, 1e-9)
    noise = 4 * np.partition(magnitudes, len(envelope) // 2)[len(envelope) // 2]
    foreign = (distances_hz > 5) & (magnitudes > sidebands + noise)
    return np.fft.ifft(np.where(foreign, 0, spectrum)) if foreign.any() else envelope


def decibels(ratio: float) -> float:
    return 10 * math.log10(min(max(ratio, 1e-3), 1e12))


@dataclass(frozen=True)
class Keying:
    """An envelope folded at one second. Levels are shares of the full carrier."""

    edge_s: float  # where in the second the drop begins
    drop_level: float
    drop_error: float  # the standard error of `drop_level`
    ripple: float  # how far the level strays where DCF77 is steady, beyond what noise explains
    skips_a_drop: bool  # as DCF77 does in second 59, and MSF never
    cn0_db_hz: float

    @property
    def dips(self) -> bool:
        """Enough to look for the phase code, even if a fast AGC has filled in most of the drop."""
        return (
            self.drop_level < min(SHALLOWEST_LEVEL, 1 - 4.5 * self.drop_error) and self.ripple < 0.6
        )

    @property
    def is_clearly_keyed(self) -> bool:
        deep = -0.2 - 3 * self.drop_error < self.drop_level < min(0.6, 1 - 7 * self.drop_error)
        return deep and self.ripple < 0.3

    @property
    def keeps_some_carrier(self) -> bool:
        """DCF77 drops to 15 %, where MSF switches off."""
        return self.drop_level > max(0.07, 5 * self.drop_error)


def measure_keying(
    in_phase: np.ndarray, amplitude: np.ndarray, times_s: np.ndarray
) -> Keying | None:
    """Folds at least two seconds of envelope, weighted by the carrier's local mean `amplitude`."""
    weights = amplitude**2
    weighted = in_phase * amplitude
    if not 0 < weights.sum() < math.inf:
        return None
    slots = (times_s * _SLOTS + 0.5).astype(int) % _SLOTS
    fold = np.bincount(slots, weighted, _SLOTS)
    fold_weights = np.bincount(slots, weights, _SLOTS)
    profile = fold / (fold_weights + 1e-6 * fold_weights.max())
    # Not `@`: BLAS would wake its threads, which then spin for longer than all this takes.
    edge = int(np.argmax(np.einsum("ij,j", _EDGE_AT_EACH_SLOT, profile)))
    fold, fold_weights = np.roll(fold, -edge), np.roll(fold_weights, -edge)
    slots = (slots - edge) % _SLOTS

    # The drop's slots stay clear of both edges; MSF's longest ordinary drop ends at slot 30.
    in_drop = (slots >= 3) & (slots < 8)
    steady = (slots >= 33) & (slots < 98 - _NOISE_LAG)
    steady &= times_s > 0.03  # the filter was still filling
    tenths = fold_weights[27:97].reshape(7, 10).sum(axis=1)
    drop_weight = fold_weights[3:8].sum()
    full = fold[33:98].sum() / fold_weights[33:98].sum() if tenths.all() else 0.0
    if not (full > 0 and drop_weight > 0):
        return None

    # The phase code is in quadrature, so these differences hold only noise.
    differences = (in_phase[_NOISE_LAG:] - in_phase[:-_NOISE_LAG])[steady[:-_NOISE_LAG]]
    variance = float(np.mean(differences**2)) / 2
    rate = (len(times_s) - 1) / (times_s[-1] - times_s[0])
    density = 4 * variance / rate  # the envelope's filter passes half its rate, in two parts

    def error(weight: np.ndarray) -> np.ndarray:
        return np.sqrt(density * rate / 2 / weight) / full

    levels = fold[27:97].reshape(7, 10).sum(axis=1) / tenths / full
    seconds = (times_s - edge / _SLOTS + 1).astype(int)[in_drop]
    each_weight = np.bincount(seconds, weights[in_drop]) + 1e-9 * drop_weight
    each_level = np.bincount(seconds, weighted[in_drop]) / each_weight / full
    clear = error(each_weight) < 0.14
    dropped, kept = clear & (each_level < 0.4), clear & (abs(each_level - 1) < 0.25)
    return Keying(
        edge_s=edge / _SLOTS,
        drop_level=float(fold[3:8].sum() / drop_weight / full),
        drop_error=float(error(drop_weight)),
        ripple=float(np.max(abs(levels - 1) - 3 * error(tenths))),
        skips_a_drop=bool(np.any(dropped[:-2] & kept[1:-1] & dropped[2:])),
        cn0_db_hz=decibels(full**2 * weights.mean() / density if density else math.inf),
    )

"""Fits a steady line so near the carrier that a notch would take both.

Without the line, a keyed carrier's magnitude has two levels, whatever its frequency does. So the
line is what must be subtracted to make that so. It may lie right under the carrier.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .peaks import peak_shift

WINDOW_S = 6
SHORTEST_WINDOW_S = 2.5

_REACH_HZ = 16.0
_LOW_LEVEL = 0.12  # about every station's
_DROP_S = 0.08  # no station's is shorter
_LEAST_UP_SHARE = 0.28  # of any few seconds of any station
_KEPT_SHARE = 0.94  # of the samples; the others may lie on the keying's edges
_CLEAN_MISFIT = 0.01  # of the full carrier's power: gain control and fading leave this much
_IMPROVEMENT = 0.4
_DEEP_DROP_SNR = 10
_NO_WORSE = 1.3
_FEWEST_LOWS, _MOST_LOWS = 0.06, 0.3  # shares of the samples; edges alone make 0.03


@dataclass(frozen=True)
class NearLine:
    """Time counts from the first sample that it was fitted to."""

    frequency_hz: float
    amplitude: complex
    carrier: float  # the full carrier's amplitude

    def at(self, times_s: np.ndarray) -> np.ndarray:
        return self.amplitude * np.exp(2j * np.pi * self.frequency_hz * times_s)

    def later(self, time_s: float) -> "NearLine":
        """With time counting from there."""
        return replace(self, amplitude=complex(self.at(np.array(time_s))))

    def describe(self, carrier_hz: float) -> str:
        ratio_db = 20 * np.log10(abs(self.amplitude) / self.carrier)
        distance_hz = round(abs(self.frequency_hz - carrier_hz), 1)
        side = "above" if ratio_db > 0 else "below"
        return f"a line {distance_hz:g} Hz from the carrier and {abs(ratio_db):.0f} dB {side} it"


def fit_near_line(
    samples: np.ndarray, rate: float, noise: float, known: NearLine | None = None
) -> NearLine | None:
    """The line in a few seconds of `samples`, if there is one.

    `noise` is one sample's variance. A line that is `known` from just before saves a search.
    """
    plain = _Levels.of(samples)
    too_uneven = plain.misfit > noise + plain.has_drops * _CLEAN_MISFIT * plain.full**2
    if not too_uneven and (plain.has_drops or plain.full**2 < _DEEP_DROP_SNR * noise):
        return None
    times_s = np.arange(len(samples)) / rate

    def cost(line: NearLine) -> float:
        rest = _Levels.of(samples - line.at(times_s))
        if not (rest.misfit < noise + _CLEAN_MISFIT * rest.full**2 and rest.full**2 > 2 * noise):
            return np.inf
        deepens = rest.has_drops and not plain.has_drops and rest.full**2 > _DEEP_DROP_SNR * noise
        # Phase keying, seen from its own resting point, looks like long drops.
        if deepens and rest.low_share < _MOST_LOWS and rest.misfit < _NO_WORSE * plain.misfit:
            return rest.misfit
        # Anything looks level beside a line that is large enough.
        invented = not rest.has_drops and rest.full**2 > np.mean(abs(samples) ** 2)
        return rest.misfit if rest.misfit < _IMPROVEMENT * plain.misfit and not invented else np.inf

    if known:
        line = _refine(samples, times_s, known, iterations=1)
        if _Levels.of(samples - line.at(times_s)).has_drops and cost(line) < np.inf:
            return line
    strongest = _strongest_line(samples, rate)
    rest = samples - strongest.at(times_s)
    # A carrier at right angles to the line hardly changes the magnitude, but shows here.
    if not too_uneven and np.sort(abs(rest))[-len(rest) // 16] ** 2 < _DEEP_DROP_SNR / 2 * noise:
        return None
    guesses = (strongest, _strongest_line(rest, rate))
    lines = [_refine(samples, times_s, _from_the_drops(samples, times_s, g), 3) for g in guesses]
    fitting = [line for line in lines if cost(line) < np.inf]
    keyed = [line for line in fitting if _Levels.of(samples - line.at(times_s)).has_drops]
    return min(keyed or fitting, key=cost) if fitting else None


class _Levels(NamedTuple):
    misfit: float
    full: float
    low_share: float

    @property
    def has_drops(self) -> bool:
        return self.low_share > _FEWEST_LOWS

    @classmethod
    def of(cls, samples: np.ndarray) -> "_Levels":
        misfit, full = map(float, _misfit(samples))
        return cls(misfit, full, np.count_nonzero(abs(samples) < full / 2) / len(samples))


def _misfit(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's mean square distance from two levels of magnitude, and the upper level."""
    magnitudes = abs(samples)
    count = magnitudes.shape[-1]
    rank = round((1 - _LEAST_UP_SHARE) * count)
    up = magnitudes >= np.partition(magnitudes, rank)[..., rank, None] / 2
    full = np.sum(magnitudes * up, axis=-1, keepdims=True) / np.sum(up, axis=-1, keepdims=True)
    errors = np.minimum(abs(magnitudes - full), abs(magnitudes - _LOW_LEVEL * full))
    kept = round(_KEPT_SHARE * count)
    return np.mean(np.partition(errors, kept)[..., :kept] ** 2, axis=-1), full[..., 0]


def _strongest_line(samples: np.ndarray, rate: float) -> NearLine:
    size = 8 * 2 ** int(np.log2(len(samples)))
    reach = int(_REACH_HZ / rate * size)
    heights = abs(np.fft.fft(samples, size).take(np.arange(-reach, reach + 1)))
    peak = 1 + int(np.argmax(heights[1:-1]))
    shift = min(max(peak_shift(*heights[peak - 1 : peak + 2]), -1), 1)
    frequency_hz = (peak - reach + shift) * rate / size
    tone = np.exp(-2j * np.pi * frequency_hz / rate * np.arange(len(samples)))
    return NearLine(frequency_hz, complex(np.mean(samples * tone)), 0.0)


def _from_the_drops(samples: np.ndarray, times_s: np.ndarray, guess: NearLine) -> NearLine:
    """The guess, or if that is better, what is left at its frequency while the carrier is down."""
    still = samples * np.exp(-2j * np.pi * guess.frequency_hz * times_s)
    starts_s = np.arange(0, 1, _DROP_S / 3)
    weights = np.vstack([np.ones(len(times_s)), (times_s - starts_s[:, None]) % 1 < _DROP_S])
    weights /= weights.sum(axis=1, keepdims=True)
    means = np.sum(weights * still, axis=1)
    ages_s = times_s - np.sum(weights * times_s, axis=1, keepdims=True)
    slopes = np.sum(weights * ages_s * still, axis=1) / np.sum(weights * ages_s**2, axis=1)
    turns = (slopes * means.conj()).imag / (abs(means) ** 2 + np.finfo(float).tiny)  # rad/s
    rests = still - means[:, None] * np.exp(1j * turns[:, None] * ages_s)
    misfits, fulls = _misfit(rests)
    # Halfway between the carrier's two levels, all is level too.
    low_shares = np.mean(abs(rests) < fulls[:, None] / 2, axis=1)
    misfits[1:][low_shares[1:] < _FEWEST_LOWS] = np.inf
    best = int(np.argmin(misfits))
    amplitude = means[best] * np.exp(1j * turns[best] * ages_s[best, 0])
    return NearLine(guess.frequency_hz + turns[best] / (2 * np.pi), complex(amplitude), 0.0)


def _refine(samples: np.ndarray, times_s: np.ndarray, line: NearLine, iterations: int) -> NearLine:
    """Gauss-Newton: the full carrier must lie on a circle, and the drops near its centre."""
    neighbours = np.hanning(round(1 / times_s[1]) | 1)
    for _ in range(iterations):
        tone = line.at(times_s)
        rest = samples - tone
        magnitudes = abs(rest)
        high = magnitudes > _misfit(rest)[1] / 2
        # The samples beside an edge belong to neither level.
        level = np.r_[False, (high[:-2] == high[1:-1]) & (high[1:-1] == high[2:]), False]
        high, low = high & level, ~high & level
        if not high.any():
            return replace(line, carrier=float(magnitudes.max()))
        carrier = np.convolve(rest * high, neighbours, "same")
        carrier /= np.convolve(high, neighbours, "same") + 1e-9
        # By the line's relative amplitude, its phase and its frequency.
        slopes = np.array([tone, 1j * tone, 1j * tone * times_s]).T
        radial = (slopes[high] * (rest[high] / magnitudes[high]).conj()[:, None]).real
        full = magnitudes[high].mean()
        in_drops = (rest - _LOW_LEVEL * carrier)[low]
        rows = np.vstack([radial - radial.mean(axis=0), slopes[low].real, slopes[low].imag])
        errors = np.r_[magnitudes[high] - full, in_drops.real, in_drops.imag]
        normal = np.einsum("ij,ik->jk", rows, rows)
        gain, phase, turn = np.linalg.lstsq(normal, np.einsum("ij,i", rows, errors), rcond=1e-6)[0]
        amplitude = line.amplitude * (1 + gain) * np.exp(1j * phase)
        line = NearLine(
            float(line.frequency_hz + turn / (2 * np.pi)), complex(amplitude), float(full)
        )
    return line

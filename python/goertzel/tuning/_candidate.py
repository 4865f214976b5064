"""A close look at one line of the spectrum: its frequency, its keying and its phase code."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ._converter import Converter, envelope_stages
from ._keying import Keying, blank, measure_keying

_PULL_IN_HZ = 12.0
_FASTEST_DRIFT_HZ_PER_S = 2.0
_DRIFT_STEPS = 24  # on each side of none
_KEYED_SIGMAS = 4.5

_CHIP_S = 120 / 77500
_CODE_START_S = 0.2
_CODE_SEARCH_S = 0.03  # on each side of where the drop puts it
_CLOCK_ERROR = 1100e-6
_CODE_FALSE_ALARM = 1e-12  # for each lag and clock error tried


@dataclass(frozen=True)
class Candidate:
    """A line that drops once a second."""

    frequency_hz: float  # at the end of the samples examined
    drift_hz_per_s: float
    keying: Keying
    has_phase_code: bool


def examine(baseband: np.ndarray, rate: float, centre_hz: float) -> Candidate | None:
    """The keyed carrier near 0 in a few seconds of baseband taken at `centre_hz`, if any."""
    baseband = np.concatenate([blank(part) for part in np.array_split(baseband, 8)])
    converter = Converter(rate, envelope_stages(rate))
    envelope = converter.process(baseband).astype(complex)
    times_s = np.arange(len(envelope)) / converter.rate
    frequency_hz, drift_hz_per_s = _fit_chirp(envelope, times_s, converter.rate)
    phase = 2 * np.pi * times_s * (frequency_hz + drift_hz_per_s / 2 * times_s)
    envelope *= np.exp(-1j * phase)

    # A mean over one second follows fades and wander, and is blind to the keying.
    second = np.ones(round(converter.rate))
    reference = np.convolve(envelope, second, "same")
    reference /= np.convolve(np.ones(len(envelope)), second, "same")
    in_phase = (envelope * np.exp(-1j * np.angle(reference))).real
    keying = measure_keying(in_phase, abs(reference), times_s)
    if keying is None or not keying.is_keyed(_KEYED_SIGMAS):
        return None

    phase += np.unwrap(np.angle(reference))
    phase = np.interp(np.arange(len(baseband)) / rate, times_s, phase)
    quadrature = baseband.imag * np.cos(phase) - baseband.real * np.sin(phase)
    return Candidate(
        frequency_hz=centre_hz + frequency_hz + drift_hz_per_s * len(baseband) / rate,
        drift_hz_per_s=drift_hz_per_s,
        keying=keying,
        has_phase_code=_has_phase_code(quadrature, rate, keying.edge_s),
    )


def _fit_chirp(envelope: np.ndarray, times_s: np.ndarray, rate: float) -> tuple[float, float]:
    """The first frequency and the drift of the strongest line."""
    duration_s = times_s[-1]
    step = min(2 / duration_s**2, _FASTEST_DRIFT_HZ_PER_S / _DRIFT_STEPS)
    # A fast drift is only looked for in steps that a strong carrier survives.
    drifts = step * np.arange(-_DRIFT_STEPS, _DRIFT_STEPS + 1)
    size = 2 ** math.ceil(math.log2(2 * len(envelope)))
    frequencies_hz = np.fft.fftfreq(size, 1 / rate)
    near = abs(frequencies_hz) <= _PULL_IN_HZ
    chirps = np.exp(-1j * np.pi * np.outer(drifts, (times_s - duration_s / 2) ** 2))
    magnitudes = abs(np.fft.fft(chirps * envelope, size)[:, near])
    row, column = np.unravel_index(np.argmax(magnitudes), magnitudes.shape)
    return float(frequencies_hz[near][column] - drifts[row] * duration_s / 2), float(drifts[row])


@lru_cache(maxsize=4)
def _code_waveform(rate: float) -> np.ndarray:
    chips = [0, 0, 0, 0, 0, 1, 0, 0, 0, 1]
    while len(chips) < 512:
        chips.append(chips[-5] ^ chips[-9])
    indices = (np.arange(int(len(chips) * _CHIP_S * rate)) / (rate * _CHIP_S)).astype(int)
    return 2.0 * np.array(chips)[indices] - 1


def _has_phase_code(quadrature: np.ndarray, rate: float, edge_s: float) -> bool:
    """Adds up the code's correlation power over the seconds, for every lag and clock error."""
    code = _code_waveform(rate)
    lags = round(2 * _CODE_SEARCH_S * rate)
    first_s = (edge_s + _CODE_START_S - _CODE_SEARCH_S) % 1
    starts = np.round(np.arange(first_s, len(quadrature) / rate) * rate).astype(int)
    starts = starts[starts + len(code) + lags <= len(quadrature)]
    count = len(starts)
    if count == 0:
        return False
    size = 2 ** math.ceil(math.log2(len(code) + lags))
    spectra = np.fft.rfft(quadrature[starts[:, None] + np.arange(len(code) + lags)], size)
    powers = np.fft.irfft(spectra * np.fft.rfft(code, size).conj()) ** 2
    noise = np.mean(powers[:, lags:], axis=1, keepdims=True)  # the lags where it cannot be
    powers = powers[:, :lags] / np.where(noise > 0, noise, np.inf)

    most = math.ceil(_CLOCK_ERROR * count * rate)
    slides = np.outer(np.arange(-most, most + 1, 2), np.linspace(-0.5, 0.5, count))
    columns = (np.round(slides).astype(int)[:, :, None] + np.arange(lags)) % lags
    best = powers[np.arange(count)[:, None], columns].sum(axis=1).max()
    # Chernoff's bound on the tail of a chi-square with `count` degrees of freedom.
    surprise = (best - count - count * math.log(best / count)) / 2 if best > count else 0.0
    return bool(surprise > -math.log(_CODE_FALSE_ALARM))

"""A close look at one line of the spectrum: its frequency, its keying and its phase code."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..stations import DCF77
from ._converter import Converter, envelope_stages
from ._keying import Keying, blank, measure_keying, without_neighbours

_CODE = DCF77.keying.chips
assert _CODE
CHIP_S, CHIPS, CODE_S, CODE_START_S = _CODE.chip_s, _CODE.signs, _CODE.duration_s, _CODE.start_s
_PULL_IN_HZ = 12.0
_FASTEST_DRIFT_HZ_PER_S = 2.0
_DRIFT_STEPS = 24  # on each side of none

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
    envelope = without_neighbours(envelope * np.exp(-1j * phase), converter.rate)

    # A mean over one second follows fades and wander, and is blind to the keying.
    second = np.ones(round(converter.rate))
    reference = np.convolve(envelope, second, "same")
    reference /= np.convolve(np.ones(len(envelope)), second, "same")
    in_phase = (envelope * np.exp(-1j * np.angle(reference))).real
    keying = measure_keying(in_phase, abs(reference), times_s)
    if keying is None or not keying.dips:
        return None

    phase += np.unwrap(np.angle(reference))
    phase = np.interp(np.arange(len(baseband)) / rate, times_s, phase).astype(np.float32)
    quadrature = baseband.imag * np.cos(phase) - baseband.real * np.sin(phase)
    return Candidate(
        frequency_hz=centre_hz + frequency_hz + drift_hz_per_s * len(baseband) / rate,
        drift_hz_per_s=drift_hz_per_s,
        keying=keying,
        has_phase_code=_has_phase_code(_without_tones(quadrature, rate), rate, keying.edge_s),
    )


def _fit_chirp(envelope: np.ndarray, times_s: np.ndarray, rate: float) -> tuple[float, float]:
    """The first frequency and the drift of the strongest line."""
    # Pairs are added to halve the work; a line so near 0 Hz loses nothing by it.
    envelope = envelope[:-1:2] + envelope[1::2]
    middle_s = times_s[-1] / 2
    from_middle_s = times_s[: 2 * len(envelope) : 2] - middle_s
    step = min(0.5 / middle_s**2, _FASTEST_DRIFT_HZ_PER_S / _DRIFT_STEPS)
    one_step = np.exp(-1j * np.pi * step * from_middle_s**2)
    rising = np.cumprod(np.broadcast_to(one_step, (_DRIFT_STEPS, len(envelope))), axis=0)
    chirps = np.vstack([rising[::-1].conj(), np.ones(len(envelope)), rising])

    size = 2 ** math.ceil(math.log2(2 * len(envelope)))
    frequencies_hz = np.fft.fftfreq(size, 2 / rate)
    near = abs(frequencies_hz) <= _PULL_IN_HZ
    magnitudes = abs(np.fft.fft(chirps * envelope, size)[:, near])
    row, column = np.unravel_index(np.argmax(magnitudes), magnitudes.shape)
    drift_hz_per_s = float(step * (row - _DRIFT_STEPS))
    return float(frequencies_hz[near][column] - drift_hz_per_s * middle_s), drift_hz_per_s


def _without_tones(samples: np.ndarray, rate: float) -> np.ndarray:
    """Weights down the parts of the spectrum that stand above the rest."""
    size = 2 ** math.ceil(math.log2(len(samples)))
    spectrum = np.fft.rfft(samples, size)
    groups = spectrum[:-1].reshape(-1, max(8, size // 512))
    powers = np.mean(abs(groups) ** 2, axis=1)
    usual = 2 * np.median(powers[: round(len(powers) * min(1, 2 / CHIP_S / rate))])
    groups *= (usual / np.maximum(powers, usual))[:, None]
    return np.fft.irfft(spectrum)[: len(samples)]


@lru_cache(maxsize=4)
def _code_waveform(rate: float) -> np.ndarray:
    return CHIPS[(np.arange(int(CODE_S * rate)) / (rate * CHIP_S)).astype(int)]


def _has_phase_code(quadrature: np.ndarray, rate: float, edge_s: float) -> bool:
    """Adds up the code's correlation power over the seconds, for every lag and clock error."""
    code = _code_waveform(rate)
    lags = round(2 * _CODE_SEARCH_S * rate)
    first_s = (edge_s + CODE_START_S - _CODE_SEARCH_S) % 1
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

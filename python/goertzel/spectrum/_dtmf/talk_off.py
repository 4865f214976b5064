"""Tells a key from two harmonics of a voice, or two notes of music.

No one measure does it in noise, so each adds to a doubt. A clean key scores about 0.1.
"""

from collections.abc import Sequence

import numpy as np

from .frames import SURVEY_STEP_HZ, TONES_HZ, Framing, hann_gain, power
from .pairs import TonePair

# Spans in a row, and the doubt that each may have. A voice does not stay like a key for long.
_MAX_DOUBTS = {1: 1.0, 4: 1.15, 8: 1.45}
LONGEST_RUN = max(_MAX_DOUBTS)

# Rounded from a logistic fit of keys against speech and music; docs/dtmf.md names the material.
_WEIGHTS = {
    "foreign_power": 3.2,
    "strongest_rival": 0.8,
    "fundamental": 0.8,
    "detuning": 30,
    "phase_variance": 10,
    "twist_variance": 2.25,
    "envelope_range": 0.3,
    "harmonic": 0.14,
}

BACKGROUND_LAGS = (12, 30, 55, 80)  # frames; a line in all these earlier spans is hum or the like
_BACKGROUND_MARGIN = 2
_NOISE_MARGIN = 4  # noise exceeds this many times its mean at 2 % of frequencies
_ZOOM = 4  # points of the fine spectrum for each bin of the survey
_MAIN_LOBE_HZ = 55
_SUBAUDIBLE_HZ = 280  # hum and CTCSS lie below
_DIAL_TONE_HZ = 500
_DIAL_TONE_WEIGHT = 0.05
_MAX_FUNDAMENTAL = 0.3  # capped, as a CTCSS tone may begin with the key and be of any strength

# Clipping makes these sums of multiples of the row and the column tone.
_INTERMODULATION = np.array([(2, -1), (-1, 2), (2, 1), (3, -2), (-2, 3)])
_INTERMODULATION_WIDTH_HZ = 30
_MAX_INTERMODULATION = 0.5  # of the weaker tone's power

_ROW_HARMONICS = np.arange(2, 8)
_LOWEST_PITCH_HZ = 130  # below, nearly any two tones are harmonics
_HARMONIC_TOLERANCE_HZ = 1.5


def is_convincing(doubts: Sequence[float]) -> bool:
    """`doubts` are those of one key's consecutive spans."""
    return any(len(doubts) >= n and max(doubts[-n:]) <= most for n, most in _MAX_DOUBTS.items())


class TalkOffGuard:
    def __init__(self, framing: Framing, span: int) -> None:
        self.span = span
        offsets_hz = ((np.arange(_ZOOM) + 0.5) / _ZOOM - 0.5) * SURVEY_STEP_HZ
        turns = np.outer(np.arange(span) * framing.hop_s, offsets_hz)
        self._zoom = np.exp(-2j * np.pi * turns) / (span * hann_gain(offsets_hz))
        self._hz = (framing.survey_hz[:, None] + offsets_hz).ravel()
        self._band_weights = np.select(
            [self._hz < _SUBAUDIBLE_HZ, self._hz < _DIAL_TONE_HZ], [0, _DIAL_TONE_WEIGHT], 1
        )
        self._points_per_line = _ZOOM / (span * framing.hop_s * SURVEY_STEP_HZ)

    def doubt(self, pair: TonePair, frames: np.ndarray) -> float:
        """`frames` end with the pair's span."""
        row, column = pair.tracks
        measures = {
            **self._other_lines(pair, frames),
            "detuning": abs(pair.freqs_hz / TONES_HZ[pair.bins] - 1).max(),
            "phase_variance": (pair.tracks.imag**2).mean(axis=1).max(),
            "twist_variance": np.var(row.real - column.real),
            "envelope_range": np.ptp(abs(row) + abs(column)) / 2,
            "harmonic": _are_harmonics(*pair.freqs_hz),
        }
        return float(sum(_WEIGHTS[name] * value for name, value in measures.items()))

    def _other_lines(self, pair: TonePair, frames: np.ndarray) -> dict[str, float]:
        """What else sounds, that neither noise, steady interference nor clipping explains."""
        spectrum, *earlier = self._fine_spectra(frames)
        beside_tones = self._distance_hz(pair.freqs_hz) > _MAIN_LOBE_HZ
        noise = np.median(spectrum[beside_tones & (self._hz > _SUBAUDIBLE_HZ)]) / np.log(2)
        weaker, both = pair.powers.min(), pair.powers.sum()

        lines = spectrum * beside_tones
        if earlier:
            lines -= _BACKGROUND_MARGIN * np.nan_to_num(np.fmin.reduce(earlier))
        products = self._distance_hz(abs(_INTERMODULATION @ pair.freqs_hz))
        lines[products < _INTERMODULATION_WIDTH_HZ] -= _MAX_INTERMODULATION * weaker
        lines = np.maximum(lines, 0)
        above_noise = np.maximum(lines - _NOISE_MARGIN * noise, 0) * self._band_weights
        return {
            "foreign_power": above_noise.sum() / self._points_per_line / both,
            "strongest_rival": (lines * self._band_weights).max() / weaker,
            "fundamental": min(lines[self._hz < _DIAL_TONE_HZ].max() / both, _MAX_FUNDAMENTAL),
        }

    def _fine_spectra(self, frames: np.ndarray) -> np.ndarray:
        """The power spectrum of the last span, then those of the earlier ones that there are."""
        span = self.span
        ends = [len(frames) - lag for lag in (0, *BACKGROUND_LAGS) if len(frames) - lag >= span]
        surveys = np.array([frames[end - span : end, len(TONES_HZ) :].T for end in ends])
        return power(surveys @ self._zoom).reshape(len(ends), -1)

    def _distance_hz(self, freqs_hz: np.ndarray) -> np.ndarray:
        return abs(self._hz - freqs_hz[:, None]).min(axis=0)


def _are_harmonics(row_hz: float, column_hz: float) -> bool:
    rows = _ROW_HARMONICS[row_hz / _ROW_HARMONICS > _LOWEST_PITCH_HZ]
    columns = np.round(rows * column_hz / row_hz)
    misfits_hz = abs(rows * column_hz - columns * row_hz) / np.hypot(rows, columns)
    return bool(misfits_hz.min() < _HARMONIC_TOLERANCE_HZ)

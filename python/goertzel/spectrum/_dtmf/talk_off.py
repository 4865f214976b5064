"""Tells a key from two harmonics of a voice, or two notes of music.

No one measure does it in noise, so each adds to a doubt. A clean key scores about 0.1.
"""

from collections.abc import Sequence

import numpy as np

from .frames import SURVEY_STEP_HZ, TONES_HZ, Framing, hann_gain, power
from .pairs import TonePair

# Spans in a row, and the doubt that each may have. A voice does not stay like a key for long.
_MAX_DOUBTS = {1: 1.0, 8: 1.4}
LONGEST_RUN = max(_MAX_DOUBTS)

# Set on keys against recorded speech and music, mostly by a logistic fit; see docs/dtmf.md.
_WEIGHTS = {
    "foreign_power": 3.2,
    "strongest_rival": 0.8,
    "fundamental": 0.8,
    "lead_in": 0.8,
    "detuning": 30,
    "phase_variance": 10,
    "twist_variance": 2.25,
    "envelope_range": 0.3,
    "exact_ratio": 0.14,
    "other_harmonics": 0.9,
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
_MAX_LEAD_IN = 0.4  # capped, so that a clean key may follow speech or another key at once
_ONSET_FRAMES = 2  # half a window

# Clipping makes these sums of multiples of the row and the column tone.
_INTERMODULATION = np.array([(2, -1), (-1, 2), (2, 1), (3, -2), (-2, 3)])
_INTERMODULATION_WIDTH_HZ = 30
_MAX_INTERMODULATION = 0.5  # of the weaker tone's power

_ROW_HARMONICS = np.arange(2, 8)
_LOWEST_PITCH_HZ = 130  # below, nearly any two tones are harmonics
_EXACT_MISFIT_HZ = 1.5
_LARGEST_MISFIT_HZ = 4  # of a voice in noise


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

    def doubt(self, pair: TonePair, frames: np.ndarray, age: float) -> float:
        """`frames` end with the pair's span, and its tones began `age` frames before their end."""
        background = self._background(frames, age)
        row, column = pair.tracks
        measures = {
            **self._other_lines(pair, self._fine_spectrum(frames), background),
            "lead_in": self._lead_in(pair, frames[: -round(age + _ONSET_FRAMES)], background),
            "detuning": abs(pair.freqs_hz / TONES_HZ[pair.bins] - 1).max(),
            "phase_variance": (pair.tracks.imag**2).mean(axis=1).max(),
            "twist_variance": np.var(row.real - column.real),
            "envelope_range": np.ptp(abs(row) + abs(column)) / 2,
        }
        return float(sum(_WEIGHTS[name] * value for name, value in measures.items()))

    def _other_lines(
        self, pair: TonePair, spectrum: np.ndarray, background: np.ndarray
    ) -> dict[str, float]:
        """What else sounds, that neither noise, steady interference nor clipping explains."""
        beside_tones = self._distance_hz(pair.freqs_hz) > _MAIN_LOBE_HZ
        noise = _mean_noise(spectrum[beside_tones & (self._hz > _SUBAUDIBLE_HZ)])
        weaker, both = pair.powers.min(), pair.powers.sum()

        lines = spectrum * beside_tones - background
        voicing = self._voicing(pair, np.maximum(lines - noise, 0) / both)
        products = self._distance_hz(abs(_INTERMODULATION @ pair.freqs_hz))
        lines[products < _INTERMODULATION_WIDTH_HZ] -= _MAX_INTERMODULATION * weaker
        lines = np.maximum(lines, 0)
        return {
            "foreign_power": self._power_above(lines * self._band_weights, noise) / both,
            "strongest_rival": (lines * self._band_weights).max() / weaker,
            "fundamental": min(lines[self._hz < _DIAL_TONE_HZ].max() / both, _MAX_FUNDAMENTAL),
            **voicing,
        }

    def _lead_in(self, pair: TonePair, before: np.ndarray, background: np.ndarray) -> float:
        """A key follows a pause, whereas a voice glides into its two tones."""
        if len(before) < self.span:
            return 0
        spectrum = np.nan_to_num(self._fine_spectrum(before))
        lines = (spectrum - background) * self._band_weights
        lead_in = self._power_above(lines, _mean_noise(spectrum))
        return min(lead_in / pair.powers.sum(), _MAX_LEAD_IN)

    def _voicing(self, pair: TonePair, lines: np.ndarray) -> dict[str, float]:
        """The signs that the two tones are harmonics of one voice."""
        pitch_hz, misfit_hz = _common_pitch(*pair.freqs_hz)
        if misfit_hz > _LARGEST_MISFIT_HZ:
            return {}
        harmonics = np.interp(np.arange(pitch_hz, pair.freqs_hz[1], pitch_hz), self._hz, lines)
        return {
            "exact_ratio": float(misfit_hz < _EXACT_MISFIT_HZ),
            "other_harmonics": harmonics.sum() - harmonics.max(),  # one may be a CTCSS tone
        }

    def _background(self, frames: np.ndarray, age: float) -> np.ndarray:
        """A bound on the lines that were there all along, before the tones began."""
        lags = [lag for lag in BACKGROUND_LAGS if age < lag <= len(frames) - self.span]
        if not lags:
            return np.zeros(len(self._hz))
        least = np.fmin.reduce([self._fine_spectrum(frames[:-lag]) for lag in lags])
        return _BACKGROUND_MARGIN * np.nan_to_num(least)

    def _fine_spectrum(self, frames: np.ndarray) -> np.ndarray:
        """The power spectrum of the last span."""
        return power(frames[-self.span :, len(TONES_HZ) :].T @ self._zoom).ravel()

    def _power_above(self, spectrum: np.ndarray, noise: float) -> float:
        return np.maximum(spectrum - _NOISE_MARGIN * noise, 0).sum() / self._points_per_line

    def _distance_hz(self, freqs_hz: np.ndarray) -> np.ndarray:
        return abs(self._hz - freqs_hz[:, None]).min(axis=0)


def _mean_noise(spectrum: np.ndarray) -> float:
    """From the median, which lines hardly move. Noise power is exponentially distributed."""
    middle = len(spectrum) // 2
    return np.partition(spectrum, middle)[middle] / np.log(2)


def _common_pitch(row_hz: float, column_hz: float) -> tuple[float, float]:
    """The pitch whose harmonics fit both tones best, and by how many Hz they miss them."""
    rows = _ROW_HARMONICS[row_hz / _ROW_HARMONICS > _LOWEST_PITCH_HZ]
    columns = np.round(rows * column_hz / row_hz)
    misfits_hz = abs(rows * column_hz - columns * row_hz) / np.hypot(rows, columns)
    best = misfits_hz.argmin()
    return (row_hz + column_hz) / (rows[best] + columns[best]), misfits_hz[best]

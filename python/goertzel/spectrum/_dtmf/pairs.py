"""Finds the spans of frames that hold a steady row tone and a steady column tone."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .frames import KEYS, TONES_HZ, Framing, hann_gain, power

_TOLERANCE = 0.025  # halfway between 1.5 %, which must pass, and 3.5 %, which must not
# Between the two detunings: keys may show 3 %, and harmonics of a voice (2:1, 3:2, 4:3) 3.7 % up.
_SPREAD_TOLERANCE = 0.033
_TWIST_SLACK_DB = 0.25  # the measurement's error, so that a key at the limit passes
_FFT_LENGTH = 512  # steps of 0.4 Hz
_SCREEN_MARGIN = 4  # on a power that is not yet corrected for the tone's detuning
_SCREEN_FROM_HZ = 550  # above hum, CTCSS and dial tone
_MIN_CONTRAST = 3.0  # of the two bins' power over the mean bin's; noise alone seldom has it
_MIN_COHERENCE = 0.75  # the share of a bin's power that is one steady tone
_MIN_ENVELOPE = 0.55  # in each frame, so that the tones fill the span


@dataclass
class Limits:
    min_power: float = 0  # of each tone
    min_twist_db: float = 0
    max_twist_db: float = 0


@dataclass(frozen=True)
class TonePair:
    """Each array has the row tone, then the column tone."""

    last_frame: int  # of the span, in the frames that were searched
    bins: np.ndarray
    freqs_hz: np.ndarray
    powers: np.ndarray
    readings: np.ndarray  # the bins' magnitudes, which are lower if the tones are detuned
    tracks: np.ndarray  # [tone, frame], over a steady tone's: 1 throughout for a clean key

    @property
    def key(self) -> str:
        row, column = self.bins
        return KEYS[4 * row + column - 4]


def find_pairs(frames: np.ndarray, span: int, framing: Framing, limits: Limits) -> list[TonePair]:
    """Tries each run of `span` frames. Summing them in phase narrows a bin to about 25 Hz."""
    if len(frames) < span:
        return []
    starts, bins = _screen(frames, span, framing, limits)
    if not len(starts):
        return []
    steps = np.arange(span)
    tracks = frames[starts[:, None, None] + steps, bins[..., None]].astype(complex)
    peaks = power(np.fft.fft(tracks, _FFT_LENGTH)).argmax(axis=-1)
    offsets_hz = np.fft.fftfreq(_FFT_LENGTH, framing.hop_s)[peaks]
    tracks *= np.exp(-2j * np.pi * framing.hop_s * offsets_hz[..., None] * steps)
    means = tracks.mean(axis=-1)
    coherences = power(means) / power(tracks).mean(axis=-1)
    tracks *= (means.conj() / abs(means))[..., None]

    readings = np.median(tracks.real, axis=-1)  # the median ignores a key's edges
    envelopes = (tracks.real * readings[..., None]).sum(axis=1) / power(readings).sum(1)[:, None]
    powers = (readings / hann_gain(offsets_hz)) ** 2
    twists_db = 10 * np.log10(powers[:, 0] / powers[:, 1])
    detunings = offsets_hz / TONES_HZ[bins]
    passed = (
        (coherences.min(axis=1) >= _MIN_COHERENCE)
        & (envelopes.min(axis=1) >= _MIN_ENVELOPE)
        & (powers.min(axis=1) >= limits.min_power)
        & (twists_db >= limits.min_twist_db - _TWIST_SLACK_DB)
        & (twists_db <= limits.max_twist_db + _TWIST_SLACK_DB)
        & (abs(detunings).max(axis=1) <= _TOLERANCE)
        & (np.ptp(detunings, axis=1) <= _SPREAD_TOLERANCE)
    )
    return [
        TonePair(
            last_frame=int(starts[i]) + span - 1,
            bins=bins[i],
            freqs_hz=TONES_HZ[bins[i]] + offsets_hz[i],
            powers=powers[i],
            readings=readings[i],
            tracks=tracks[i] / readings[i, :, None],
        )
        for i in np.flatnonzero(passed)
    ]


def _screen(
    frames: np.ndarray, span: int, framing: Framing, limits: Limits
) -> tuple[np.ndarray, np.ndarray]:
    """By power alone: the first frames of the spans worth a closer look, and their two bins."""
    tones, survey = np.hsplit(power(frames), [len(TONES_HZ)])
    band = survey[:, framing.survey_hz >= _SCREEN_FROM_HZ].mean(axis=1)
    band = sliding_window_view(band, span).mean(axis=-1)
    tones = sliding_window_view(tones, span, axis=0).mean(axis=-1)
    bins = tones.reshape(-1, 2, 4).argmax(axis=2) + [0, 4]
    row, column = np.take_along_axis(tones, bins, axis=1).T
    weaker = np.minimum(row, column)
    starts = np.flatnonzero(
        (weaker * _SCREEN_MARGIN >= limits.min_power)
        & (row + column >= 2 * _MIN_CONTRAST * band)
        & (row * _SCREEN_MARGIN >= column * 10 ** (limits.min_twist_db / 10))
        & (row <= column * _SCREEN_MARGIN * 10 ** (limits.max_twist_db / 10))
    )
    return starts, bins[starts]

"""The keypad, and the bank whose output vectors (frames) the decoder works on."""

import numpy as np

from ..._checks import require_within

KEYS = "123A456B789C*0#D"
TONES_HZ = np.array([697, 770, 852, 941, 1209, 1336, 1477, 1633], float)  # rows, then columns

WINDOW_S = 0.02  # Hann
HOP_S = 0.005  # so a bin's phase tells frequencies apart to 100 Hz either way
SURVEY_STEP_HZ = 1 / WINDOW_S
_SURVEY_HZ = np.arange(100, 3001, SURVEY_STEP_HZ)
_NYQUIST_MARGIN_HZ = 100


class Framing:
    """The bank's settings. A frame has the eight tones, then a survey of the speech band."""

    def __init__(self, samp_rate: float) -> None:
        require_within("samp_rate", samp_rate, 4000, 1e9)
        self.length = round(WINDOW_S * samp_rate)
        self.hop = round(HOP_S * samp_rate)
        self.hop_s = self.hop / samp_rate
        self.survey_hz = _SURVEY_HZ[samp_rate / 2 - _NYQUIST_MARGIN_HZ > _SURVEY_HZ]
        self.freqs = np.concatenate([TONES_HZ, self.survey_hz])

    def seconds(self, frame: float) -> float:
        """The middle of a frame's window, from the stream's start."""
        return frame * self.hop_s + WINDOW_S / 2


def hann_gain(offset_hz: np.ndarray) -> np.ndarray:
    """What a bin reads of a unit tone that lies so far from it."""
    bins = offset_hz * WINDOW_S
    return np.sinc(bins) + (np.sinc(bins - 1) + np.sinc(bins + 1)) / 2


def power(values: np.ndarray) -> np.ndarray:
    return values.real**2 + values.imag**2

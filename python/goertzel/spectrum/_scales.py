"""Frequency scales, as the frequencies and window lengths of a bank.

Each bin's window is just long enough to put its first null on its lower neighbour, so the bins
cover the band without gaps. `sharpness` multiplies the lengths: 2 suits a Hann window.
"""

import math
import re
from typing import NamedTuple

import numpy as np

from .._checks import require_finite, require_positive, require_within
from ._bins import MAX_BINS, MAX_LENGTH, require_whole

_SHORTEST = 4  # the least that every window type allows
_MEL_KNEE_HZ = 700
_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
_MIDI_A4 = 69


class Scale(NamedTuple):
    """Rising frequencies in Hz, and their lengths. `bank_ff(samp_rate, *scale)` takes both."""

    freqs: list[float]
    lengths: list[int]


def _scale(samp_rate: float, freqs: np.ndarray, spacing_hz: np.ndarray, sharpness: float) -> Scale:
    samples = require_positive("samp_rate", samp_rate) * require_positive("sharpness", sharpness)
    if not samples <= MAX_LENGTH * spacing_hz.min():
        raise ValueError(
            f"bins {spacing_hz.min():.3g} Hz apart need a length above {MAX_LENGTH}: "
            "use fewer bins, a higher low end or a lower samp_rate"
        )
    lengths = np.maximum(np.rint(samples / spacing_hz), _SHORTEST)
    return Scale(freqs.tolist(), lengths.astype(int).tolist())


def _checked_steps(low_hz: float, high_hz: float, bins: int) -> int:
    if not require_finite("low_hz", low_hz) < require_finite("high_hz", high_hz):
        raise ValueError(f"high_hz must be above low_hz ({low_hz:g}), not {high_hz:g}")
    return require_whole("bins", bins, 2, MAX_BINS) - 1


def _geometric(samp_rate: float, freqs: np.ndarray, ratio: float, sharpness: float) -> Scale:
    return _scale(samp_rate, freqs, freqs * (1 - 1 / ratio), sharpness)


def base2_scale(samp_rate: float, bins: int = 4, shortest: int = 8, k: float = 2) -> Scale:
    """The paper's scale: `k` cycles in every window, and each window half as long as the last."""
    require_positive("samp_rate", samp_rate)
    shortest = require_whole("shortest", shortest, 1, MAX_LENGTH)
    bins = require_whole("bins", bins, 1, (MAX_LENGTH // shortest).bit_length())
    lengths = [shortest << octave for octave in reversed(range(bins))]
    return Scale([require_positive("k", k) * samp_rate / length for length in lengths], lengths)


def log_scale(
    samp_rate: float, low_hz: float, high_hz: float, bins: int, *, sharpness: float = 1
) -> Scale:
    """`bins` frequencies at equal ratios, from `low_hz` to `high_hz`, all with the same Q."""
    steps = _checked_steps(require_positive("low_hz", low_hz), high_hz, bins)
    freqs = np.geomspace(low_hz, high_hz, steps + 1)
    return _geometric(samp_rate, freqs, (high_hz / low_hz) ** (1 / steps), sharpness)


def constant_q_scale(
    samp_rate: float,
    low_hz: float,
    high_hz: float,
    bins_per_octave: float = 12,
    *,
    sharpness: float = 1,
) -> Scale:
    """Equal steps of an octave from `low_hz`, as far as `high_hz`."""
    _checked_steps(require_positive("low_hz", low_hz), high_hz, 2)
    require_within("bins_per_octave", bins_per_octave, 0.1, MAX_BINS)
    steps = math.log2(high_hz / low_hz) * bins_per_octave + 1e-9
    require_within("the number of bins", steps + 1, 1, MAX_BINS)
    freqs = low_hz * 2 ** (np.arange(int(steps) + 1) / bins_per_octave)
    return _geometric(samp_rate, freqs, 2 ** (1 / bins_per_octave), sharpness)


def linear_scale(
    samp_rate: float, low_hz: float, high_hz: float, bins: int, *, sharpness: float = 1
) -> Scale:
    """`bins` frequencies at equal distances. They may be negative, for complex input."""
    steps = _checked_steps(low_hz, high_hz, bins)
    spacing_hz = np.full(steps + 1, (high_hz - low_hz) / steps)
    return _scale(samp_rate, np.linspace(low_hz, high_hz, steps + 1), spacing_hz, sharpness)


def mel_scale(
    samp_rate: float, low_hz: float, high_hz: float, bins: int, *, sharpness: float = 1
) -> Scale:
    """`bins` frequencies at equal distances in mel = 2595 log10(1 + f / 700)."""
    steps = _checked_steps(require_within("low_hz", low_hz, 0, math.inf), high_hz, bins)
    shifted = np.geomspace(low_hz + _MEL_KNEE_HZ, high_hz + _MEL_KNEE_HZ, steps + 1)
    spacing_hz = shifted * (1 - shifted[0] / shifted[1])
    return _scale(samp_rate, shifted - _MEL_KNEE_HZ, spacing_hz, sharpness)


def _midi_number(name: str, note: str | int) -> int:
    if not isinstance(note, str):
        return require_whole(name, note, 0, 143)
    match = re.fullmatch(r"([A-Ga-g])([#♯b♭]?)(-1|10|[0-9])", note.strip())
    if not match:
        raise ValueError(f"{name} must be a note such as A4, C#3 or Bb2, not {note!r}")
    letter, accidental, octave = match.groups()
    return 12 * (int(octave) + 1) + _SEMITONES[letter.upper()] + _ACCIDENTALS[accidental]


def note_scale(
    samp_rate: float,
    low: str | int = "C3",
    high: str | int = "C6",
    *,
    a4_hz: float = 440,
    sharpness: float = 1,
) -> Scale:
    """Every equal-tempered semitone from `low` to `high`: names such as "F#2", or MIDI numbers."""
    first, last = _midi_number("low", low), _midi_number("high", high)
    if last < first:
        raise ValueError(f"high must not be below low ({low}), not {high}")
    semitones = np.arange(first, last + 1) - _MIDI_A4
    freqs = require_positive("a4_hz", a4_hz) * 2 ** (semitones / 12)
    return _geometric(samp_rate, freqs, 2 ** (1 / 12), sharpness)

"""What the spectrum bars show, apart from Qt: their scale, their labels and their peaks."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._checks import require_finite, require_within
from ..spectrum._bins import paired_bins, require_whole

_NOTES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"]
_A4_HZ, _MIDI_A4 = 440, 69
_PREFIXES = (1e9, "G"), (1e6, "M"), (1e3, "k")
_FEWEST_DIGITS, _MOST_DIGITS = 3, 12


def checked_freqs(freqs: ArrayLike, bins: int | None = None) -> tuple[float, ...]:
    hertz = tuple(freq for freq, _ in paired_bins(freqs, 1))
    if bins not in (None, len(hertz)):
        raise ValueError(f"the number of freqs must be {bins} as before, not {len(hertz)}")
    return hertz


def _hertz_label(freq: float, digits: int) -> str:
    rounded = float(f"{freq:.{digits}g}")
    scale, prefix = next((each for each in _PREFIXES if abs(rounded) >= each[0]), (1, ""))
    return f"{rounded / scale:.{digits}g}{prefix}"


def _note_label(freq: float) -> str:
    if freq <= 0:
        return ""
    octave, note = divmod(round(_MIDI_A4 + 12 * (math.log2(freq) - math.log2(_A4_HZ))), 12)
    return f"{_NOTES[note]}{octave - 1}"


@dataclass(frozen=True)
class BarStyle:
    freqs: tuple[float, ...]
    top_db: float
    range_db: float
    segments: int
    note_names: bool
    label: str

    def __post_init__(self) -> None:
        require_within("top_db", require_finite("top_db", self.top_db), -1000, 1000)
        require_within("range_db", self.range_db, 0.1, 1000)
        require_whole("segments", self.segments, 0, 256)

    def bar_labels(self, stride: int = 1) -> list[str]:
        """For one bar in `stride`: notes, or Hz with just enough digits to tell them apart."""
        freqs = self.freqs[::stride]
        if self.note_names:
            return [_note_label(freq) for freq in freqs]
        for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
            labels = [_hertz_label(freq, digits) for freq in freqs]
            if len(set(labels)) == len(set(freqs)):
                break
        return labels

    def heights(self, levels_db: np.ndarray) -> np.ndarray:
        """From 0 to 1, to the nearest segment."""
        heights = np.clip(1 + (levels_db - self.top_db) / self.range_db, 0, 1)
        return np.rint(heights * self.segments) / self.segments if self.segments else heights


class Levels(NamedTuple):
    bars_db: np.ndarray
    peaks_db: np.ndarray


class PeakMeter:
    """Each bin's latest level, and its peak, which drops to that level when its time is up."""

    def __init__(self, bins: int, hold_s: float) -> None:
        self.set_hold(hold_s)
        self._bars_db = self._peaks_db = np.full(bins, -math.inf)
        self._peak_times_s = np.zeros(bins)

    def set_hold(self, hold_s: float) -> None:
        self._hold_s = require_within("peak_hold_s", hold_s, 0, math.inf)

    def reset_peaks(self) -> None:
        self._peaks_db = self._bars_db

    def add(self, latest_db: np.ndarray, highest_db: np.ndarray, now_s: float) -> None:
        """The last of some new vectors, and the highest level of each bin among them."""
        self._bars_db = latest_db
        self._renew_peaks(highest_db, (highest_db >= self._peaks_db) | self._expired(now_s), now_s)

    def read(self, now_s: float) -> Levels:
        self._renew_peaks(self._bars_db, self._expired(now_s), now_s)
        peaks_db = self._peaks_db if self._hold_s else np.full_like(self._peaks_db, -math.inf)
        return Levels(self._bars_db.copy(), peaks_db.copy())

    def _expired(self, now_s: float) -> np.ndarray:
        return now_s - self._peak_times_s > self._hold_s

    def _renew_peaks(self, levels_db: np.ndarray, which: np.ndarray, now_s: float) -> None:
        self._peaks_db = np.where(which, levels_db, self._peaks_db)
        self._peak_times_s[which] = now_s

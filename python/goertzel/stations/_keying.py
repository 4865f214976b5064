"""The waveforms of a station's seconds."""

from dataclasses import dataclass

import numpy as np

RAMP_S = 0.025  # between the corners of a phase that moves in straight ramps
_ELEMENT_RAD = (0, 1, 0, -1)  # the corners of one keyed window
_STEPS_A_RAMP = 50  # of the staircase that stands in for it


@dataclass(frozen=True, eq=False)
class ChipCode:
    """A pseudo-random phase code in every second. A phase bit of 1 inverts it."""

    signs: np.ndarray
    start_s: float
    chip_s: float
    phase_rad: float

    @property
    def duration_s(self) -> float:
        return len(self.signs) * self.chip_s


@dataclass(frozen=True, eq=False)
class Keying:
    """A second is a few windows, each keyed or idle, and then a rest. The first is its mark.

    edges_s: where the windows begin, and where the last one ends.
    alphabet: for each symbol, a 1 for each window that it keys. A digit is the second's bit, plus
        twice its second bit if it has one.
    keyed_level, idle_level: the amplitude, as a share of the full carrier.
    chips: a phase code that carries one more bit a second.
    reversal_s: such a bit inverts the carrier instead, for a second from here on.
    patterns_rad: for a station that keys its phase, [second of the minute, corner]: the ramps
        that follow the windows. A keyed window is then one triangle of ±1 rad.
    """

    edges_s: tuple[float, ...]
    alphabet: dict[str, str]
    keyed_level: float = 1.0
    idle_level: float = 1.0
    chips: ChipCode | None = None
    reversal_s: float | None = None
    patterns_rad: np.ndarray | None = None

    @property
    def windows(self) -> int:
        return len(self.edges_s) - 1

    @property
    def rest_s(self) -> float:
        return 1 + self.edges_s[0] - self.edges_s[-1]

    @property
    def keys_amplitude(self) -> bool:
        return self.patterns_rad is None

    @property
    def reverses_phase(self) -> bool:
        """The carrier's line is split, and must be squared to be found."""
        return self.reversal_s is not None

    def waveform(
        self, symbol: str, second: int = 0, phase_bit: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The complex envelope in steps: where each ends, and its value. It spans one second.

        Without `phase_bit` there is no phase code. A `symbol` that is not in the alphabet is Morse:
        a 0 or 1 for each equal part of the second.
        """
        keyed = [window == "1" for window in self.alphabet.get(symbol, symbol)]
        if symbol not in self.alphabet:
            levels = np.where(keyed, self.keyed_level, self.idle_level).astype(complex)
            return np.arange(1, len(keyed) + 1) / len(keyed), levels
        if self.patterns_rad is not None:
            corners = [corner * on for on in keyed for corner in _ELEMENT_RAD]
            corners += [0, *self.patterns_rad[second]]
            steps = np.arange(round(_STEPS_A_RAMP / RAMP_S)) + 0.5
            phases = np.interp(steps / _STEPS_A_RAMP, np.arange(len(corners) + 1), [*corners, 0])
            return self.edges_s[0] + (steps + 0.5) / len(steps), np.exp(1j * phases)
        ends_s = np.array([*self.edges_s[1:], 1])
        levels = np.where([*keyed, False], self.keyed_level, self.idle_level).astype(complex)
        sign = 0 if phase_bit is None else 1 - 2 * phase_bit
        if chips := self.chips:
            chip_ends_s = chips.start_s + chips.chip_s * np.arange(1, len(chips.signs) + 1)
            code = np.exp(1j * sign * chips.phase_rad * chips.signs)
            return np.r_[ends_s[:-1], chip_ends_s, 1], np.r_[levels[:-1], code, levels[-1]]
        if self.reversal_s is not None:  # the next mark begins with this second's sign
            return np.r_[ends_s, 1 + self.reversal_s], np.r_[levels, levels[0]] * (sign or 1)
        return ends_s, levels

    def shape(self, symbol: str, bins: int, second: int = 0) -> np.ndarray:
        """The mean envelope in equal bins from the first window's start, without a phase code."""
        ends_s, envelope = self.waveform(symbol, second)
        edges_s = np.r_[self.edges_s[0], ends_s]
        areas = np.r_[0, np.cumsum(np.diff(edges_s) * envelope)]
        return bins * np.diff(np.interp(edges_s[0] + np.arange(bins + 1) / bins, edges_s, areas))

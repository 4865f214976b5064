"""Finds a carrier near 0 Hz in a spectrum of the recent past, and hands it to the phase loops."""

import cmath

import numpy as np

from .._native import _phase_tracker
from .cleaner import BLOCK, BLOCKS_PER_S
from .peaks import peak_shift

PULL_IN_HZ = 8.0
GROUP = 32  # samples in each mean that the tracker works on
MEANS_PER_BLOCK = BLOCK // GROUP
MEANS_PER_S = BLOCKS_PER_S * MEANS_PER_BLOCK

_WINDOWS = [MEANS_PER_S << doubling for doubling in range(7)]  # under a second, drops mislead
_PADDING = 4
_SURE_SNR = 40
_LEAST_SNR = 15  # the highest peak of pure noise is about 8
_STILL_THERE = 0.3  # of a line's amplitude, in the newest quarter of its window
_CHALLENGE_S = 16  # between checks that the loops hold the strongest line
_CHALLENGE_RATIO = 1.6
_SQUARED_MEANS = 8  # averaged before squaring; they pass about 3 Hz on each side
_SQUARED_CENTRES_HZ = (-6.0, -3.0, 0.0, 3.0, 6.0)


class Tracker:
    """Is fed the means of each block. It can turn back any of the last `memory_s` seconds."""

    def __init__(self, rate: float, reverses_phase: bool, memory_s: int = 0) -> None:
        self._mean_rate = rate / GROUP
        self._reverses_phase = reverses_phase
        self._loops = _phase_tracker(reverses_phase, max(_WINDOWS[-1], memory_s * MEANS_PER_S))
        self._blocks = 0
        self._usable = 0  # means that a search may look back on
        self._searched = 0
        self._fresh = True

    @property
    def level(self) -> float:
        """The keyed carrier's mean amplitude lately, whatever its sign; 0 without one."""
        return 0.0 if self._fresh else self._loops.level

    @property
    def noise_density(self) -> float:
        return self._loops.noise / self._mean_rate

    @property
    def frequency_hz(self) -> float:
        return self._loops.frequency * self._mean_rate / (2 * np.pi)

    @property
    def is_wandering(self) -> bool:
        """The carrier is strong, but moves too fast to be predicted."""
        return self._loops.is_wandering

    def forget(self) -> None:
        """What has come so far was not the carrier."""
        self._usable, self._fresh = 0, True

    def push(self, means: np.ndarray) -> None:
        self._loops.push(means)
        self._blocks += 1
        self._usable += MEANS_PER_BLOCK
        wait_s = _CHALLENGE_S if self.level else 1
        if self._blocks >= self._searched + wait_s * BLOCKS_PER_S and self._usable >= MEANS_PER_S:
            self._searched = self._blocks
            self._search()

    def derotate(self, number: int, block: np.ndarray) -> bool:
        """Turns the carrier in that block to phase 0, in place. True if its phase jumped."""
        return self._loops.derotate(number * MEANS_PER_BLOCK, block)

    def _search(self) -> None:
        if not self._loops.noise > 0:
            return
        tracking = self.level > 0
        find = self._squared_line if self._reverses_phase else self._line
        best_snr, best = float(_LEAST_SNR), None
        windows = [window for window in _WINDOWS if not tracking or window >= 4 * MEANS_PER_S]
        for doubling, window in enumerate(windows):
            if self._searched // BLOCKS_PER_S % max(1, 2**doubling // 8) and not tracking:
                break  # a long window has changed little since the last search
            means = self._loops.newest(min(window, self._usable))
            snr, *line = find(means)
            if snr > best_snr:
                best_snr, best = snr, (len(means), *line)
            if snr > _SURE_SNR or window >= self._usable:
                break
        if best is None:
            return
        count, phase, frequency, amplitude = best
        if not tracking or amplitude > _CHALLENGE_RATIO * self._loops.level_over(count):
            self._loops.restart(count // MEANS_PER_BLOCK, phase, frequency, amplitude)
            self._fresh = False

    def _line(self, means: np.ndarray) -> tuple[float, float, float, float]:
        """Its SNR, first phase, frequency in radians a mean, and amplitude."""
        frequency, line = self._peak(means, PULL_IN_HZ)
        snr = abs(line) ** 2 * len(means) / self._loops.noise
        return snr, cmath.phase(line), frequency, abs(line)

    def _squared_line(self, means: np.ndarray) -> tuple[float, float, float, float]:
        """The same through the square, in which the reversals vanish."""
        lines = []
        for centre_hz in _SQUARED_CENTRES_HZ:
            centre = 2 * np.pi * centre_hz / self._mean_rate
            near = means * np.exp(-1j * centre * np.arange(len(means)))
            near = np.convolve(near, np.full(_SQUARED_MEANS, 1 / _SQUARED_MEANS), "same")
            frequency, line = self._peak(near**2, 2 * _SQUARED_CENTRES_HZ[-2])
            lines.append((abs(line), cmath.phase(line) / 2, centre + frequency / 2))
        power, phase, frequency = max(lines)
        noise = self._loops.noise / _SQUARED_MEANS
        # Half the cross term, so that a strong carrier is not held to more than its unsquared SNR.
        snr = power**2 * len(means) / _SQUARED_MEANS / (2 * noise * (noise + power))
        return snr, phase, frequency, 0.85 * power**0.5

    def _peak(self, means: np.ndarray, reach_hz: float) -> tuple[float, complex]:
        """The strongest line's frequency in radians a mean, and its first value."""
        size = _PADDING * 2 ** int(np.ceil(np.log2(len(means))))
        reach = int(reach_hz / self._mean_rate * size) + 1
        heights = abs(np.fft.fft(means, size).take(np.arange(-reach, reach + 1)))
        peak = 1 + int(np.argmax(heights[1:-1]))
        shift = min(max(peak_shift(*heights[peak - 1 : peak + 2]), -1), 1)
        frequency = 2 * np.pi * (peak - reach + shift) / size
        still = means * np.exp(-1j * frequency * np.arange(len(means)))
        line, lately = complex(still.mean()), complex(still[-len(still) // 4 :].mean())
        has_gone = (lately * line.conjugate()).real < _STILL_THERE * abs(line) ** 2
        return frequency, 0 if has_gone and len(means) > 2 * MEANS_PER_S else line

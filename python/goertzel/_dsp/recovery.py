"""Carrier recovery on a stream: cleaner, near line's canceller and tracker in a chain."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from .blocks import Blocks
from .cleaner import BLOCK, BLOCKS_PER_S, Cleaner
from .near_line import SHORTEST_WINDOW_S, WINDOW_S, NearLine, fit_near_line
from .tracker import GROUP, Tracker

_IDLE_FIT_S = 6  # between looks for a near line while there is none
_FAILED_FITS = 4  # in a row, before a line is given up
_HARMFUL_SHARE = 1 / 3  # of the carrier's amplitude
_GROUP_MEAN = np.full(GROUP, 1 / GROUP, complex)


def group_means(samples: np.ndarray) -> np.ndarray:
    return np.einsum("ij,j", samples.reshape(-1, GROUP), _GROUP_MEAN)


def near_line_samples(line: NearLine, first: int, count: int, rate: float) -> np.ndarray:
    """A line that was fitted to means, at the full `rate` from the first mean's sample `first`."""
    times_s = (np.arange(first, first + count) - (GROUP - 1) / 2) / rate
    return line.at(times_s) / np.sinc(line.frequency_hz * GROUP / rate)


class CarrierRecovery:
    """Block n covers `BLOCK` samples from `n * BLOCK / rate` seconds of the input."""

    def __init__(self, samp_rate: float, reverses_phase: bool) -> None:
        self._cleaner = Cleaner(samp_rate)
        self._input = Blocks(self._cleaner.block_size, complex)
        self.rate = self._cleaner.rate
        self.tracker = Tracker(self.rate, reverses_phase)
        self.blocks = 0
        self._raw_means: deque[np.ndarray] = deque(maxlen=WINDOW_S * BLOCKS_PER_S)
        self._line: NearLine | None = None
        self._line_origin = 0  # the block from which its time counts
        self._failed_fits = 0
        self._next_fit = round(SHORTEST_WINDOW_S * BLOCKS_PER_S) + 2

    @property
    def block_size(self) -> int:
        return self._input.size

    @property
    def has_near_line(self) -> bool:
        return self._line is not None

    @property
    def interference(self) -> str:
        line = self._line
        if line and abs(line.amplitude) > _HARMFUL_SHARE * line.carrier:
            return line.describe(self.tracker.frequency_hz)
        return self._cleaner.interference(self.tracker.level)

    def feed(self, samples: np.ndarray) -> Iterator[np.ndarray]:
        """Each clean block, once the tracker has seen it. The carrier still turns in it."""
        for raw in self._input.cut(samples):
            block = self._cleaner.process(raw)
            if block is None:
                continue
            means = group_means(block)
            self._raw_means.append(means)
            self.blocks += 1
            if self.blocks >= self._next_fit:
                self._fit_line()
            if self._line:
                first = (self.blocks - 1 - self._line_origin) * BLOCK
                block -= near_line_samples(self._line, first, BLOCK, self.rate)
                means = group_means(block)
            self.tracker.push(means)
            yield block

    def _fit_line(self) -> None:
        means, mean_rate = np.concatenate(self._raw_means), self.rate / GROUP
        origin = self.blocks - len(self._raw_means)
        known = self._line and self._line.later((origin - self._line_origin) * BLOCK / self.rate)
        line = fit_near_line(means, mean_rate, self._cleaner.noise_density * mean_rate, known)
        self._failed_fits = 0 if line else self._failed_fits + 1
        if line:
            if not self._line and abs(line.amplitude) > line.carrier / 2:
                self.tracker.forget()
            self._line, self._line_origin = line, origin
        elif self._failed_fits >= _FAILED_FITS:
            self._line = None
        eager = self._line or len(self._raw_means) < WINDOW_S * BLOCKS_PER_S
        self._next_fit = self.blocks + (1 if eager else _IDLE_FIT_S) * BLOCKS_PER_S

"""From the tuner's baseband to a clean carrier at phase 0."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._checks import require_within
from ..._dsp.cleaner import BLOCK, BLOCKS_PER_S
from ..._dsp.recovery import CarrierRecovery

__all__ = ["BLOCK", "Block", "FrontEnd"]

# A weak carrier's phase is smoothed with what follows, which quarters its variance.
_WEAK_LAG = 2 * BLOCKS_PER_S
_WEAK_HZ = 10**2.2  # the carrier's line over the noise density; no station at 30 dB-Hz is under it
# So is a strong one that keeps outrunning the tracker.
_WANDER_LAG = 2
_FIRST_WAIT = 16 * BLOCKS_PER_S  # for the tracker to find the carrier, so that no second is lost


@dataclass(frozen=True)
class Block:
    """BLOCK samples, scaled to a noise density of 1 per Hz. They are zero without a carrier."""

    samples: np.ndarray  # with the carrier turned to phase 0, or to 0 and π if it reverses
    level: float  # the keyed carrier's mean amplitude lately, whatever its sign
    jumped: bool  # the carrier's phase did
    interference: str = ""  # what is doing harm, in a user's words


class FrontEnd:
    """Output sample m lies at `m / rate` seconds of the input, however late it comes."""

    def __init__(self, samp_rate: float, reverses_phase: bool = False) -> None:
        require_within("samp_rate", samp_rate, 40, 100_000)
        self._recovery = CarrierRecovery(samp_rate, reverses_phase)
        self.rate = self._recovery.rate
        self._waiting: deque[np.ndarray] = deque()
        self._lag = _FIRST_WAIT

    def feed(self, samples: np.ndarray) -> Iterator[Block]:
        tracker = self._recovery.tracker
        for block in self._recovery.feed(samples):
            self._waiting.append(block)
            if level := tracker.level:
                is_weak = level**2 < _WEAK_HZ * tracker.noise_density
                self._lag = _WEAK_LAG if is_weak else _WANDER_LAG * tracker.is_wandering
            elif self._recovery.blocks > _FIRST_WAIT:
                self._lag = min(self._lag, _WEAK_LAG)
            while len(self._waiting) > self._lag:
                yield self._oldest()

    def finish(self) -> Iterator[Block]:
        """What is still held at the input's end, and half a second more."""
        yield from self.feed(np.zeros(3 * self._recovery.block_size))
        while self._waiting:
            yield self._oldest()

    def _oldest(self) -> Block:
        recovery, tracker = self._recovery, self._recovery.tracker
        number, samples = recovery.blocks - len(self._waiting), self._waiting.popleft()
        level = tracker.level
        jumped = level > 0 and tracker.derotate(number, samples)
        if not level or not (samples[0] or samples.any()):
            return Block(np.zeros_like(samples), 0.0, False, recovery.interference)
        scale = tracker.noise_density**-0.5
        samples *= scale
        return Block(samples, level * scale, jumped, recovery.interference)

"""From the tuner's baseband to a clean carrier at phase 0: blanker, band filter, tracker."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._checks import require_within
from ..._dsp.blocks import Blocks
from .band import BLOCK, BandFilter
from .blanker import Blanker
from .carrier import MEAN_LEVEL, CarrierTracker, ReversingTracker

__all__ = ["BLOCK", "Block", "FrontEnd"]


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
        self._blanker = Blanker()
        self._band = BandFilter(samp_rate)
        self._blocks = Blocks(self._band.block_size, complex)
        self.rate = self._band.rate
        self._carrier = (ReversingTracker if reverses_phase else CarrierTracker)(self.rate)

    def feed(self, samples: np.ndarray) -> Iterator[Block]:
        for block in self._blocks.cut(samples):
            narrow = self._band.process(self._blanker.process(block))
            if narrow is not None:
                turned, amplitude = self._carrier.process(narrow)
                yield Block(turned, amplitude * MEAN_LEVEL, self._carrier.jumped)

    def finish(self) -> Iterator[Block]:
        """What is still held at the input's end, and half a second more."""
        return self.feed(np.zeros(3 * self._blocks.size))

"""The coherent receiver's stages in a chain."""

from ..._messages import Event
from .._seconds.decoder import Decoder
from .._seconds.pulses import PulseReader
from . import soft_bits
from .reader import BasebandReader
from .timekeeper import Timekeeper

HISTORY_S = 2 * 3600


class CoherentDecoder(Decoder):
    """Turns complex baseband, or a module's `pulses`, into events."""

    def __init__(self, samp_rate: float, pulses: bool = False) -> None:
        super().__init__(PulseReader(samp_rate) if pulses else BasebandReader(samp_rate), HISTORY_S)
        self._keeper = Timekeeper(self.finder, soft_bits.PULSES if pulses else soft_bits.BASEBAND)

    def finish(self) -> list[Event]:
        return super().finish() + self._keeper.finish()

    def _on_second(self) -> list[Event]:
        return self._keeper.on_second()

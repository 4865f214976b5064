"""The coherent receiver's stages behind a reader."""

from ..._messages import Event
from .._seconds.decoder import Decoder
from .._seconds.reading import Reader
from .soft_bits import Trust
from .timekeeper import State, Timekeeper

HISTORY_S = 2 * 3600


class CoherentDecoder(Decoder):
    def __init__(self, reader: Reader, trust: Trust) -> None:
        super().__init__(reader, HISTORY_S)
        self._keeper = Timekeeper(self.finder, self.frames, trust)

    @property
    def recognised(self) -> bool:
        return self.finder.in_step and (
            self.finder.reader.recognised or self._keeper.history.aligned
        )

    @property
    def has_time(self) -> bool:
        return self.finder.in_step and self._keeper.state is State.CONFIRMED

    def finish(self) -> list[Event]:
        return self._keeper.finish()

    def _on_second(self) -> list[Event]:
        return self._keeper.on_second()

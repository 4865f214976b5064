"""What both decoders do alike: samples in, events out, without the scheduler."""

from abc import ABC, abstractmethod

import numpy as np

from ..._messages import Event
from .finder import SecondFinder
from .reading import Reader


class Decoder(ABC):
    def __init__(self, reader: Reader, history_s: int) -> None:
        self.finder = SecondFinder(reader, history_s)

    def feed(self, samples: np.ndarray) -> list[Event]:
        finder, events = self.finder, []
        for _ in finder.reader.feed(samples):
            was_lost, stepped = finder.lost, finder.step()
            if finder.lost and not was_lost:
                offset_s = round(finder.start_s(finder.count), 3)
                events.append({"event": "signal_lost", "offset": offset_s})
            if stepped:
                events += self._on_second()
        return events

    def finish(self) -> list[Event]:
        """Read what is left at the end of the input."""
        return self.feed(self.finder.reader.tail())

    @abstractmethod
    def _on_second(self) -> list[Event]:
        """The finder has read another second."""

"""What both decoders do alike: a reader's seconds in, events out, without the scheduler."""

from abc import ABC, abstractmethod

from ..._messages import Event
from .finder import SecondFinder
from .frames import FrameReader
from .reading import Reader


class Decoder(ABC):
    """For one station. Call `step` whenever its reader's traces have grown."""

    def __init__(self, reader: Reader, history_s: int) -> None:
        self.station = reader.station
        self.finder = SecondFinder(reader, history_s)
        self.frames = FrameReader(self.station)

    @property
    @abstractmethod
    def recognised(self) -> bool:
        """What it hears is its own station."""

    @property
    @abstractmethod
    def has_time(self) -> bool:
        """It holds a confirmed time, and the seconds go on."""

    def step(self) -> list[Event]:
        finder, events = self.finder, []
        was_lost, stepped = finder.lost, finder.step()
        if finder.lost and not was_lost:
            offset_s = round(finder.start_s(finder.count), 3)
            events.append({"event": "signal_lost", "offset": offset_s})
        return events + self._on_second() if stepped else events

    def finish(self) -> list[Event]:
        """No more seconds will come."""
        return []

    @abstractmethod
    def _on_second(self) -> list[Event]:
        """The finder has read another second."""

"""Runs a decoder for each station on one input, and lets the one that is heard speak."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import methodcaller

import numpy as np

from .._messages import Event
from ..stations import STATIONS, Station
from ._classic.decoder import ClassicDecoder
from ._coherent.amplitude_reader import AmplitudeReader
from ._coherent.baseband import BasebandTraces
from ._coherent.decoder import CoherentDecoder
from ._coherent.layout import layout_of
from ._coherent.phase_reader import PhaseReader
from ._coherent.search import search_time
from ._coherent.soft_bits import BASEBAND, PULSES
from ._seconds.decoder import Decoder
from ._seconds.finder import Cause
from ._seconds.pulses import PulseReader, PulseTraces
from ._seconds.reading import Traces

_NAMING_S = range(40, 300)  # of input, from which another station is named


class Listener(ABC):
    """Samples in, events out, without the scheduler.

    JJY on either frequency is one station here, as the tuner has done its work.
    """

    def __init__(self, samp_rate: float, wanted: Sequence[Station]) -> None:
        self.samp_rate = samp_rate
        self.wanted = _distinct(wanted)
        self.heard: Decoder | None = None  # the one whose events come out
        self.gave_time = False
        self._consumed = 0
        self._decoders: dict[Station, tuple[Traces, Decoder]] = {}
        self._start_missing()
        if len(self.wanted) == 1:
            self.heard = self._decoders[self.wanted[0]][1]

    @property
    def offset_s(self) -> float:
        return self._consumed / self.samp_rate

    @property
    def decoders(self) -> list[Decoder]:
        return [decoder for _, decoder in self._decoders.values()]

    @property
    def traces(self) -> list[Traces]:
        return list(dict.fromkeys(traces for traces, _ in self._decoders.values()))

    def feed(self, samples: np.ndarray) -> list[Event]:
        events: list[Event] = []
        # Decoders are started and stopped at whole seconds, however the input is cut.
        second = max(1, round(self.samp_rate))
        while len(samples):
            room = second - self._consumed % second
            piece, samples = samples[:room], samples[room:]
            events += self._run(methodcaller("feed", piece))
            self._consumed += len(piece)
            if len(piece) == room:
                self._review()
        return events

    def finish(self) -> list[Event]:
        """Reads what is left at the end of the input."""
        events = self._run(methodcaller("finish"))
        for decoder in self.decoders:
            events += self._admit(decoder, decoder.finish())
        return events

    def declare_gap(self, cause: Cause) -> None:
        """Samples were lost before the next that is fed."""
        for _, decoder in self._decoders.values():
            decoder.finder.declare_gap(self.offset_s, cause)

    def other_station(self) -> Station | None:
        """One that is not wanted, if the last minutes are its."""
        return None

    @abstractmethod
    def _make_decoder(self, station: Station) -> tuple[Traces, Decoder]: ...

    def _run(self, grow: Callable[[Traces], Iterator[None]]) -> list[Event]:
        events = []
        for traces in self.traces:
            decoders = [decoder for own, decoder in self._decoders.values() if own is traces]
            for _ in grow(traces):
                for decoder in decoders:
                    if news := decoder.step():
                        events += self._admit(decoder, news)
        return events

    def _admit(self, decoder: Decoder, events: list[Event]) -> list[Event]:
        names_minute = any(event["event"] == "minute" for event in events)
        heard = self.heard
        unrivalled = heard is None or not (heard.recognised or heard.has_time)
        if (names_minute and not (heard and heard.has_time)) or (unrivalled and decoder.recognised):
            self.heard = decoder
        if decoder is not self.heard:
            return []
        self.gave_time |= names_minute
        return [{**event, "station": decoder.station.name} for event in events]

    def _review(self) -> None:
        """The other decoders rest while one has the time."""
        heard = self.heard
        if heard and heard.has_time:
            self._decoders = {heard.station: self._decoders[heard.station]}
        elif self.gave_time or not (heard and heard.recognised):
            self._start_missing()

    def _start_missing(self) -> None:
        for station in self.wanted:
            if station not in self._decoders:
                self._decoders[station] = self._make_decoder(station)


class PulseListener(Listener):
    """For a slicer's or a module's output, which is `delay_s` late."""

    def __init__(
        self,
        samp_rate: float,
        wanted: Sequence[Station],
        classic: bool = False,
        delay_s: float = 0,
    ) -> None:
        self._traces = PulseTraces(samp_rate, delay_s)
        self._classic = classic
        super().__init__(samp_rate, keyed_in_amplitude(wanted))

    def other_station(self) -> Station | None:
        end_s = self._traces.levels.end_s
        seconds = min(int(end_s) - 2, _NAMING_S[-1])
        names = [station.name for station in self.wanted]
        for station in _distinct(keyed_in_amplitude(STATIONS.values())):
            if station.name in names or seconds not in _NAMING_S:
                continue
            reader = PulseReader(self._traces, station)
            if rhythm := reader.rhythm.find(seconds, reader.polarities):
                reader.adopt(rhythm)
                starts_s, period_s = rhythm.grid.starts(end_s - 2, seconds), rhythm.grid.period_s
                reader.fit(rhythm.grid, starts_s, period_s, spread=0)
                if search_time(
                    reader.read(starts_s, period_s), 0, layout_of(station), PULSES
                ).aligned:
                    return station
        return None

    def _make_decoder(self, station: Station) -> tuple[Traces, Decoder]:
        reader = PulseReader(self._traces, station)
        decoder = ClassicDecoder(reader) if self._classic else CoherentDecoder(reader, PULSES)
        return self._traces, decoder


class BasebandListener(Listener):
    """For complex samples with the carrier near 0 Hz. The tuner names other stations."""

    def _make_decoder(self, station: Station) -> tuple[Traces, Decoder]:
        reverses = station.keying.reverses_phase
        fitting = (
            traces
            for other, (traces, _) in self._decoders.items()
            if other.keying.reverses_phase == reverses
        )
        traces = next(fitting, None)
        if not isinstance(traces, BasebandTraces):
            chips = not reverses and any(each.keying.chips for each in self.wanted)
            traces = BasebandTraces(self.samp_rate, reverses, chips, origin_s=self.offset_s)
        make_reader = AmplitudeReader if station.keying.keys_amplitude else PhaseReader
        return traces, CoherentDecoder(make_reader(traces, station), BASEBAND)


def keyed_in_amplitude(stations: Iterable[Station]) -> list[Station]:
    """Those that a slicer or a module can hear."""
    stations = list(stations)
    if not (keyed := [station for station in stations if station.keying.keys_amplitude]):
        raise ValueError(
            f"station {stations[0].name} keys only its phase, so it has no pulses:"
            " it needs samples and the coherent receiver"
        )
    return keyed


def _distinct(stations: Sequence[Station]) -> list[Station]:
    """One for each name, as the carrier's frequency no longer matters."""
    return list({station.name: station for station in stations}.values())

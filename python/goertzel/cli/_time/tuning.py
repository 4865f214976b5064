"""Where to tune a radio for some stations, and where to search for them in the samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from ...sources._radios.settings import DEFAULT_RATE
from ...sources._tuning import expected_carrier_hz, radio_center_hz
from ...stations import Station
from .._shared.input import Input
from .._shared.input_spec import InputSpec

_RADIOS = ("rtlsdr", "rtl_tcp", "soapy")
_RADIO_SEARCH_HZ = 20e3  # 160 ppm of an upconverter's 125 MHz
_FIRST_TURN_S = 30
_LONGEST_TURN_S = 960
_HEARD_TURN_S = 600  # added while a station is heard


@dataclass(frozen=True)
class Turn:
    """A while at one frequency."""

    center_hz: float | None
    patience_s: float | None = None  # None never gives up

    def is_over(self, listened_s: float, hears_a_station: bool) -> bool:
        if self.patience_s is None:
            return False
        return listened_s > self.patience_s + _HEARD_TURN_S * hears_a_station


def turns(spec: InputSpec, stations: Sequence[Station]) -> Iterator[tuple[Turn, list[Station]]]:
    """A radio tries each frequency in turn, for twice as long in each round."""
    if spec.input.partition(":")[0] not in _RADIOS or spec.center is not None:
        yield Turn(spec.center), list(stations)
        return
    carriers_hz = list(dict.fromkeys(station.carrier_hz for station in stations))
    for round_number in count():
        patience_s = min(_FIRST_TURN_S * 2**round_number, _LONGEST_TURN_S)
        for carrier_hz in carriers_hz:
            center_hz = radio_center_hz(carrier_hz, spec.rate or DEFAULT_RATE)
            there = [station for station in stations if station.carrier_hz == carrier_hz]
            yield Turn(center_hz, patience_s if len(carriers_hz) > 1 else None), there


def search_band(
    source: Input, stations: Sequence[Station], carrier_hz: float | None, search_hz: float | None
) -> tuple[float | None, float | None]:
    """The user's `carrier_hz` and `search_hz`, or those that cover the stations in the band."""
    places_hz = [
        place_hz
        for station in stations
        for place_hz in [
            expected_carrier_hz(
                source.center_hz, source.samp_rate, source.is_complex, station.carrier_hz
            )
        ]
        if place_hz is not None
    ]
    if carrier_hz is not None or not places_hz:
        return carrier_hz, search_hz
    half_span_hz = (max(places_hz) - min(places_hz)) / 2
    return min(places_hz) + half_span_hz, half_span_hz + (search_hz or _RADIO_SEARCH_HZ)

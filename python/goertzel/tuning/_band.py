"""Where the tuner looks for the carrier, and the rates and filters that follow from that."""

import math

from .._checks import require_finite, require_positive, require_within
from ..stations import Station
from ._converter import Stages, decimation_to, divisors, low_pass_stages

LOWEST_RATE = 200.0
HIGHEST_RATE = 100e6
DRIFT_ROOM_HZ = 500.0  # beyond the searched band, where the search's filter is still flat

_LOWEST_BASEBAND_RATE = 4000.0
_PASS_HZ = 1000.0
_STOP_HZ = 2000.0
_WIDEST_SEARCH_RATE = 3.2e6  # the samples of a wider search would not fit in memory
_WIDEST_SPAN_HZ = 500e3  # of a faster input


def alias_hz(frequency_hz: float, samp_rate: float, iq: bool) -> float:
    """Where a frequency lies in the samples. For real ones, negative means mirrored."""
    alias = math.remainder(frequency_hz, samp_rate)
    return alias if iq or frequency_hz >= 0 else -alias


class Band:
    """The plan of a tuner. Its frequencies are signed: a real input is taken on one side of 0.

    A front converter narrows the input to the searched band, if that saves anything. The
    search holds and reads its output, and a back converter takes it on to baseband. Samples that
    are not held go from the input to baseband directly, which costs less.
    """

    def __init__(
        self,
        samp_rate: float,
        iq: bool,
        carrier_hz: float | None,
        search_hz: float | None,
        stations: tuple[Station, ...],
    ) -> None:
        require_within("samp_rate", samp_rate, LOWEST_RATE, HIGHEST_RATE)
        if carrier_hz is not None:
            require_finite("carrier_hz", carrier_hz)
        if search_hz is not None:
            require_positive("search_hz", search_hz)
        elif carrier_hz is not None:
            search_hz = min(max(samp_rate / 100, 500.0), 20e3)
        self.samp_rate = samp_rate
        self.iq = iq
        self.stations = stations
        # Real samples then hold each station at its own alias.
        self._has_many_aliases = not iq and carrier_hz is None and len(stations) > 1
        if self._has_many_aliases:
            search_hz = None
        default_hz = 0.0 if iq else stations[0].carrier_hz
        self.expected_hz = alias_hz(default_hz if carrier_hz is None else carrier_hz, samp_rate, iq)
        self.span_hz = math.inf if search_hz is None else search_hz
        if samp_rate > _WIDEST_SEARCH_RATE:
            self.span_hz = min(self.span_hz, _WIDEST_SPAN_HZ)

        decimation = decimation_to(samp_rate, _LOWEST_BASEBAND_RATE)
        self.decimation = decimation
        self.baseband_rate = samp_rate / decimation
        flat_hz = self.span_hz + DRIFT_ROOM_HZ + _PASS_HZ
        fitting = [d for d in divisors(decimation) if samp_rate / d >= 2.5 * flat_hz + _STOP_HZ]
        front = max(fitting, default=1)
        self.search_rate = samp_rate / front
        self.search_is_iq = iq or front > 1
        self.front_stages: Stages = ()
        if front > 1:
            stop_hz = self.search_rate - flat_hz - (_STOP_HZ - _PASS_HZ)
            self.front_stages = low_pass_stages(samp_rate, front, flat_hz, stop_hz)
        self.back_stages = self._to_baseband(self.search_rate, decimation // front)
        self.direct_stages = self._to_baseband(samp_rate, decimation)

    def _to_baseband(self, rate: float, decimation: int) -> Stages:
        if self.iq and self.decimation == 1:
            return ()
        pass_hz, stop_hz = _PASS_HZ, _STOP_HZ
        from_edge_hz = min(abs(self.expected_hz), self.samp_rate / 2 - abs(self.expected_hz))
        if not self.iq and 2 * (from_edge_hz - self.span_hz) < _STOP_HZ:
            # The image may be near. A sharp filter rings for longer, so it is kept for this.
            pass_hz = min(_PASS_HZ, self.samp_rate / 4)
            stop_hz = 1.35 * pass_hz
        gain = 1.0 if self.iq else 2.0  # a real carrier has half its amplitude on each side
        return low_pass_stages(rate, decimation, pass_hz, stop_hz, gain)

    def search_centre_hz(self, carrier_hz: float) -> float:
        """For the front converter. A carrier that has drifted out of the band drags it along."""
        if not self.front_stages:
            return 0.0
        return min(max(self.expected_hz, carrier_hz - self.span_hz), carrier_hz + self.span_hz)

    def on_searched_side(self, frequency_hz: float) -> float:
        if self._has_many_aliases:
            return math.copysign(frequency_hz, self.expected_hz)
        return frequency_hz

    def must_mirror(self, frequency_hz: float, station: Station | None) -> bool:
        """Whether a carrier that the search has found belongs on the other side of 0."""
        if not self._has_many_aliases or station is None:
            return False
        carriers_hz = [other.carrier_hz for other in self.stations if other.name == station.name]
        aliases_hz = [alias_hz(hz, self.samp_rate, self.iq) for hz in carriers_hz]
        nearest_hz = min(aliases_hz, key=lambda hz: abs(abs(hz) - abs(frequency_hz)), default=0)
        return nearest_hz * frequency_hz < 0

    def as_reported(self, frequency_hz: float) -> float:
        """The frequency as a spectrum of the input shows it."""
        alias = math.remainder(frequency_hz, self.samp_rate)
        return alias if self.iq else abs(alias)

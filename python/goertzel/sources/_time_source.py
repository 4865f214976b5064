"""The simulator as a source block, for any station."""

from typing import Any

from .._player import Player
from ..stations import station_named
from ..stations._simulator import Simulator


class _TimeSource(Player):
    _iq: bool

    def __init__(self, samp_rate: float, station: str = "dcf77", **options: Any) -> None:
        super().__init__(
            Simulator(station_named(station), samp_rate, self._iq, **options), self._iq
        )

    def set_station(self, station: str) -> None:
        self.simulator.set_station(station_named(station))


class time_source_f(_TimeSource):
    """A simulated station as real samples. The same seed gives the same samples.

    station: "dcf77", "msf", "wwvb", "jjy40", "jjy60" or "als162".
    The other parameters are those of `Dcf77Simulator`, by keyword, and
    dut1_s: what MSF and WWVB send as DUT1.
    """

    _iq = False


class time_source_c(_TimeSource):
    """As `time_source_f`, for IQ samples."""

    _iq = True

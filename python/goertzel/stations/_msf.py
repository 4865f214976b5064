"""MSF, Anthorn, United Kingdom."""

from datetime import datetime

import numpy as np

from ._keying import Keying
from ._station import Station
from ._time_code import (
    Bulletin,
    Field,
    Flags,
    Parity,
    TimeCode,
    Zone,
    highest_first,
    lowest_first,
)

_DUT1 = lowest_first("dut1", 1, 16)
_MOST_TENTHS = 8


def _dut1_bits(tenths: int) -> np.ndarray:
    """A run of ones, from the field's start if positive and from its middle if negative."""
    return np.concatenate([np.arange(_MOST_TENTHS) < run for run in (tenths, -tenths)])


class _Code(TimeCode):
    """A symbol is bit A plus twice bit B. In no second are both free."""

    zeros = "M" + "0" * 16 + "0" * 35 + "0" + "1" * 6 + "0"
    ones = "M" + "2" * 16 + "1" * 35 + "0" + "3" * 6 + "0"
    fields = (
        _DUT1,
        highest_first("year", (17, 24)),
        highest_first("month", (25, 29)),
        highest_first("day", (30, 35)),
        highest_first("weekday_from_sunday", (36, 38)),
        highest_first("hour", (39, 44)),
        highest_first("minute", (45, 51)),
        Field("zone_change_announced", (53,)),
        Field("summer", (58,)),
    )
    parities = (
        Parity("year", 54, ("year",), odd=True),
        Parity("date", 55, ("month", "day"), odd=True),
        Parity("weekday", 56, ("weekday_from_sunday",), odd=True),
        Parity("time", 57, ("hour", "minute"), odd=True),
    )
    zone = Zone(0, "GMT", "BST", "Europe/London")
    names_next_minute = True
    first_year = 1973
    leap_place = 17
    announces_leap_seconds = False

    def read_flags(self, bits: np.ndarray) -> Flags:
        flags = super().read_flags(bits)
        for tenths in range(-_MOST_TENTHS, _MOST_TENTHS + 1):
            if np.array_equal(bits[[*_DUT1.seconds]], _dut1_bits(tenths)):
                flags["dut1_s"] = tenths / 10
        return flags

    def write_flags(
        self, bits: np.ndarray, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> None:
        bits[[*_DUT1.seconds]] = _dut1_bits(bulletin.dut1_tenths(sent))


MSF = Station(
    name="msf",
    carrier_hz=60e3,
    keying=Keying(
        edges_s=(0, 0.1, 0.2, 0.3, 0.5),
        alphabet={"0": "1000", "1": "1100", "2": "1010", "3": "1110", "M": "1111"},
        keyed_level=0.0,
    ),
    code=_Code(),
)

"""DCF77, Mainflingen, Germany."""

import math
from datetime import datetime

import numpy as np

from ._keying import ChipCode, Keying
from ._station import Station
from ._time_code import ONE_HOUR, Bulletin, Field, Parity, TimeCode, Zone, lowest_first

_CARRIER_HZ = 77500.0
_THIRD_PARTY = lowest_first("third_party_data", 1, 14)

CENTRAL_EUROPE = Zone(1, "CET", "CEST", "Europe/Berlin")
# ALS162 sends these in the same places.
TIME_FIELDS = (
    Field("summer", (17,)),
    Field("winter", (18,)),
    lowest_first("minute", 21, 27),
    lowest_first("hour", 29, 34),
    lowest_first("day", 36, 41),
    lowest_first("weekday", 42, 44),
    lowest_first("month", 45, 49),
    lowest_first("year", 50, 57),
)


def _chips() -> np.ndarray:
    chips = [0, 0, 0, 0, 0, 1, 0, 0, 0, 1]
    while len(chips) < 512:
        chips.append(chips[-5] ^ chips[-9])
    return 2.0 * np.array(chips) - 1


class _Code(TimeCode):
    zeros = "0" + "0" * 19 + "1" + "0" * 38 + "-"
    ones = "0" + "1" * 19 + "1" + "1" * 38 + "-"
    phase = "1" * 10 + "0" * 5 + "x" * 5 + "1" + "x" * 38 + "0"
    fields = (
        _THIRD_PARTY,
        Field("call_bit", (15,)),
        Field("zone_change_announced", (16,)),
        Field("leap_second_announced", (19,)),
        *TIME_FIELDS,
    )
    parities = (
        Parity("minute", 28, ("minute",)),
        Parity("hour", 35, ("hour",)),
        Parity("date", 58, ("day", "weekday", "month", "year")),
    )
    zone = CENTRAL_EUROPE
    names_next_minute = True
    first_year = 1973  # when the code began
    frame_flags = ("call_bit",)
    volatile = ("minute", "third_party_data")

    def write_flags(
        self, bits: np.ndarray, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> None:
        bits[[*_THIRD_PARTY.seconds]] = random.integers(2, size=len(_THIRD_PARTY.seconds))
        self.put(bits, "leap_second_announced", bulletin.leap_within(sent, ONE_HOUR))


DCF77 = Station(
    name="dcf77",
    carrier_hz=_CARRIER_HZ,
    keying=Keying(
        edges_s=(0, 0.1, 0.2),
        alphabet={"0": "10", "1": "11", "-": "00"},
        keyed_level=0.15,
        chips=ChipCode(_chips(), 0.2, chip_s=120 / _CARRIER_HZ, phase_rad=math.radians(15.6)),
    ),
    code=_Code(),
)

"""JJY, on 40 kHz from Mount Otakadoya and on 60 kHz from Mount Hagane, Japan."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from ._keying import Keying
from ._station import Station
from ._time_code import Bulletin, Flags, Parity, TimeCode, Zone, highest_first
from ._wwvb import CLOCK_FIELDS, CLOCK_LAYOUT

_LEAP_SECOND = highest_first("leap_second", (53, 54))
_ADDED = 0b11
_CALL_SIGN_MINUTES = (15, 45)
_CALL_SIGN = range(40, 49)
_OUTAGE_NOTICE = range(50, 56)
_MORSE = "1011101110111000" * 2 + "11101011101110000000"  # JJY, a character a dot


class _Code(TimeCode):
    ones = CLOCK_LAYOUT + "111M" + "111111111M" + "111111000M"
    zeros = ones.replace("1", "0")
    fields = (
        *CLOCK_FIELDS,
        highest_first("year", (41, 48)),
        highest_first("weekday_from_sunday", (50, 52)),
        _LEAP_SECOND,
    )
    parities = (Parity("hour", 36, ("hour",)), Parity("minute", 37, ("minute",)))
    zone = Zone(9, "JST", law="Asia/Tokyo")
    names_next_minute = False
    first_year = 2000
    longest_gap_s = len(_CALL_SIGN)

    def read_flags(self, bits: np.ndarray) -> Flags:
        return {"leap_second_announced": bool(np.all(bits[[*_LEAP_SECOND.seconds]] == 1))}

    def write_flags(
        self, bits: np.ndarray, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> None:
        self.put(
            bits, _LEAP_SECOND.name, _ADDED * (bulletin.leap_this_month(sent) and sent.day > 1)
        )
        if sent.minute in _CALL_SIGN_MINUTES:
            bits[_OUTAGE_NOTICE] = 0

    def absent(self, minute_of_hour: int) -> tuple[int, ...]:
        return (*_CALL_SIGN, *_OUTAGE_NOTICE) if minute_of_hour in _CALL_SIGN_MINUTES else ()

    def transmit(
        self, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> list[tuple[str, int]]:
        seconds = super().transmit(sent, bulletin, random)
        if sent.minute in _CALL_SIGN_MINUTES:
            dots = (2 * _MORSE).ljust(108, "0")  # twelve a second
            for index, second in enumerate(_CALL_SIGN):
                seconds[second] = (dots[12 * index : 12 * index + 12], 0)
        return seconds


JJY40 = Station(
    name="jjy",
    carrier_hz=40e3,
    keying=Keying(
        edges_s=(0, 0.2, 0.5, 0.8),
        alphabet={"0": "111", "1": "110", "M": "100"},
        idle_level=0.1,
    ),
    code=_Code(),
)
JJY60 = replace(JJY40, carrier_hz=60e3)

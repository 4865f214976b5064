"""ALS162, Allouis, France."""

from datetime import datetime

import numpy as np

from ._dcf77 import CENTRAL_EUROPE, DCF77, TIME_FIELDS
from ._keying import Keying
from ._station import Station
from ._time_code import ONE_HOUR, UNKNOWN, Bulletin, Field, TimeCode, lowest_first

# The phase in radians from 175 to 825 ms, for seconds 0 to 59, as measured off air.
_PATTERNS = """
    0+0000+00000000--++--++--00 ++--+0-0+0-00++-000+--00+0- +000-++0--+0-++0--+0-++0--0
    +0-0++0-00-0000++-0+0--0+0- +00+--00++0--++0--0+0-+0-00 +0-0++0--00++--++-0+0--+0-0
    0000++00--0++0-0000-0++0--0 00++00000--0000000000+0-+0- +00+-00-0+0-0++0--0++0--000
    0++0--0++0--+0-0++0-0+--000 0++0-0+-00-00+00+00--+000-0 0++000--+0-0++00--000000+0-
    +0-++0--0+00+--0+0-000++0-- ++-0+-00-++--0+000-0+0-++-- 0+0-0++00--++00--+00+--+0-0
    00++-0+000-00-00000++-0+0-- ++--+00+000-0+000-0+-0+--00 +00+--+00+000--++00-00-0000
    ++00--0+00+--+0-000+0-00000 +0-00++--00+00+--+00+--+0-0 00+0-+00+00--0+00+-0+00--00
    +0-+000-00++0--++--++00-00- 0000++000000-0+-000+0--++-- 0000+0000+-00-++0-0+-0+00--
    ++--0000++--++000-000+-0+-- +00+--+0000+--+0-00+00+0--0 ++--0+0-00++--++0-00-0++--0
    ++0-0+-000+--00+0-++00-0+-- 0+0-++--++00000--+0-00+0-00 ++--+0-00++--++-000+--0++--
    0+00+--0++-0+00--++0--+0-00 00++-0+0--0++--0000++-0000- ++00-00-000+00+0000--0++--0
    0000++--+0-++0000-0+0000--0 000++000--00++-000+00--0+0- +00+0000--+00000-0000+000-0
    +0-00+0-0+0-00++-000+0--000 0++-0+0000--+0-0++--0+0-000 0++0-0+--+0-0+00+00--+0-000
    0++000--+0-0+0-0++000000--0 0++0-0+-0+00--+0-00++-00-00 ++0-00-++0-0+--+0-++--++0--
    ++00--++--+00+00000-00-0+0- 0+0-++--+000000+-00-0000+0- 0++000-0+-00-++--000000+0-0
    +0-0+0-++--+0-0++-0+--++--0 00++--00++-00-+00+0-0+-0+-- ++0-000+-00-++-00-++-000+--
    +0-+0-++--++0000-0+-00-0+0- 00++--00+000000+000-0+00--0 +0-0000+00+0--++-0000-00000
    ++0-0+00000-00-+0-++0-0+0-- 0++0--++--0+0-0++00-00-0+0- ++0--0++-00000000-+00000-00
    00+00+--+0-+00000-++00-00-0 0000000+0-++--000+000-+000- 00++-000+0-000+-0+0--00++--
    ++00-00-+0-+0-+00+0--000+0- ++--++--++--++--++--0000000 000000000000000000000000000
"""
_PAIRS_OF_ONES = lowest_first("ones", 3, 6)  # in binary
_COUNTED = slice(21, 59)


def _count_bits(bits: np.ndarray) -> np.ndarray:
    return int(bits[_COUNTED].sum()) // 2 >> np.arange(len(_PAIRS_OF_ONES.seconds)) & 1


class _Code(TimeCode):
    zeros = DCF77.code.zeros
    ones = DCF77.code.ones
    fields = (
        Field("leap_second_announced", (1,)),
        _PAIRS_OF_ONES,
        Field("holiday_tomorrow", (13,)),
        Field("holiday", (14,)),
        Field("zone_change_announced", (16,)),
        *TIME_FIELDS,
    )
    parities = DCF77.code.parities
    zone = CENTRAL_EUROPE
    names_next_minute = True
    first_year = 1973
    frame_flags = ("holiday_tomorrow", "holiday")
    volatile = ("minute", "ones")
    leap_place = 3

    def write_flags(
        self, bits: np.ndarray, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> None:
        bits[[*_PAIRS_OF_ONES.seconds]] = _count_bits(bits)
        self.put(bits, "leap_second_announced", bulletin.leap_within(sent, ONE_HOUR))

    def check(self, bits: np.ndarray) -> None:
        heard = bits[[*_PAIRS_OF_ONES.seconds]]
        if np.any((heard != _count_bits(bits)) & (heard != UNKNOWN)):
            raise ValueError("the count of ones is wrong")


ALS162 = Station(
    name="als162",
    carrier_hz=162e3,
    keying=Keying(
        edges_s=(-0.05, 0.05, 0.15),  # the second is the first triangle's falling zero crossing
        alphabet=DCF77.keying.alphabet,
        patterns_rad=np.array([["-0+".index(c) - 1 for c in row] for row in _PATTERNS.split()]),
    ),
    code=_Code(),
)

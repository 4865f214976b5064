"""One frame of DCF77's time code, for users."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from ..stations import DCF77
from ..stations._time_code import ONE_HOUR, ONE_MINUTE, UNKNOWN, Bulletin, may_follow_leap_second

_CODE = DCF77.code
_FRAME_BITS = 59
_START_BIT = 20
_FLAGS = ("zone_change_announced", "leap_second_announced", "call_bit")


@dataclass(frozen=True)
class Dcf77Frame:
    """One minute's bits. `time` is the minute that begins when the frame ends, in CET or CEST."""

    time: datetime
    zone_change_announced: bool = False
    leap_second_announced: bool = False
    call_bit: bool = False

    @property
    def summer_time(self) -> bool:
        return self.time.utcoffset() == _CODE.zone.offset(True).utcoffset(None)

    @property
    def has_leap_second(self) -> bool:
        return self.leap_second_announced and may_follow_leap_second(self.time)

    @classmethod
    def naming(cls, minute: datetime, leap_second_day: date | None = None) -> "Dcf77Frame":
        """The frame that names `minute`, if a leap second ends the UTC day `leap_second_day`."""
        local = _CODE.zone.legal_time(minute)
        leap = Bulletin(leap_second_day).leap_within(local - ONE_MINUTE, ONE_HOUR)
        return cls(local, _CODE.zone.changes_within_the_hour(local), leap)

    @classmethod
    def decode(cls, bits: str | Sequence[int | None]) -> "Dcf77Frame":
        """Read 59 bits, or a leap minute's 60. ValueError says why they are no valid frame.

        Bits 0 to 16 and 19 may be unknown: None, or "?" in a string.
        """
        values = [_as_bit(bit) for bit in bits]
        if len(values) not in (_FRAME_BITS, _FRAME_BITS + 1):
            raise ValueError(f"bits must number 59 or 60, not {len(values)}")
        if UNKNOWN in [values[second] for second in (_START_BIT, *_CODE.time_seconds)]:
            raise ValueError("a bit of the time is unknown")
        if values[0] == 1 or values[_START_BIT] == 0:
            raise ValueError("bit 0 must be 0 and bit 20 must be 1")
        frame = _CODE.decode(np.array([*values[:_FRAME_BITS], 0]))
        if len(values) > _FRAME_BITS and (
            values[-1] == 1 or not may_follow_leap_second(frame.time)
        ):
            raise ValueError("there is a 60th bit, but no leap second")
        return cls(frame.time, *(frame.flags[name] for name in _FLAGS))

    def encode(self) -> list[int]:
        """The bits, with zeros for the third-party data; a leap minute has 60."""
        bits = _CODE.time_bits(self.time.replace(tzinfo=_CODE.zone.offset(self.summer_time)))
        for name in _FLAGS:
            _CODE.put(bits, name, getattr(self, name))
        return [*map(int, _CODE.spell(bits)[:_FRAME_BITS]), *[0] * self.has_leap_second]


def _as_bit(bit: str | int | None) -> int:
    if bit in (None, "?"):
        return UNKNOWN
    if bit not in (0, 1, "0", "1"):
        raise ValueError(f"bits must be 0, 1 or unknown, not {bit!r}")
    return int(bit in (1, "1"))

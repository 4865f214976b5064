"""The DCF77 time code: which bits name which minute. It needs nothing of GNU Radio."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

CET = timezone(timedelta(hours=1))
CEST = timezone(timedelta(hours=2))
FIRST_YEAR, LAST_YEAR = 1973, 2072
ONE_MINUTE = timedelta(minutes=1)

THIRD_PARTY = slice(1, 15)
CALL_BIT = 15
ZONE_CHANGE_BIT = 16
ZONE = slice(17, 19)
LEAP_SECOND_BIT = 19
START_BIT = 20
MINUTE = slice(21, 29)  # each of these three ends with its parity bit
HOUR = slice(29, 36)
DATE = slice(36, 59)
FRAME_BITS = 59

# The phase code repeats the amplitude bits from second 15 on, and sends these before.
PHASE_PREAMBLE = (1,) * 10 + (0,) * 5


@dataclass(frozen=True)
class Dcf77Frame:
    """One minute's bits. `time` is the minute that begins when the frame ends, in CET or CEST."""

    time: datetime
    zone_change_announced: bool = False
    leap_second_announced: bool = False
    call_bit: bool = False

    @property
    def summer_time(self) -> bool:
        return self.time.utcoffset() == CEST.utcoffset(None)

    @property
    def has_leap_second(self) -> bool:
        return self.leap_second_announced and may_follow_leap_second(self.time)

    @classmethod
    def naming(cls, minute: datetime, leap_second_day: date | None = None) -> "Dcf77Frame":
        """The frame that names `minute`, if a leap second ends the UTC day `leap_second_day`."""
        local = _legal_time(minute)
        before = (minute - ONE_MINUTE).astimezone(timezone.utc)
        changes = _legal_time(before).tzinfo != _legal_time(before + 60 * ONE_MINUTE).tzinfo
        return cls(local, changes, before.date() == leap_second_day and before.hour == 23)

    @classmethod
    def decode(cls, bits: str | Sequence[int | None]) -> "Dcf77Frame":
        """Read 59 bits, or a leap minute's 60. ValueError says why they are no valid frame.

        Bits 0 to 16 and 19 may be unknown: None, or "?" in a string.
        """
        known = [_as_bit(bit) for bit in bits]
        if len(known) not in (FRAME_BITS, FRAME_BITS + 1):
            raise ValueError(f"bits must number 59 or 60, not {len(known)}")
        if None in known[ZONE] or None in known[START_BIT:FRAME_BITS]:
            raise ValueError("a bit of the time is unknown")
        values = [bit or 0 for bit in known]
        if values[0] != 0 or values[START_BIT] != 1:
            raise ValueError("bit 0 must be 0 and bit 20 must be 1")
        flags = (values[bit] == 1 for bit in (ZONE_CHANGE_BIT, LEAP_SECOND_BIT, CALL_BIT))
        frame = cls(_read_time(values), *flags)
        if len(values) > FRAME_BITS and (values[-1] or not may_follow_leap_second(frame.time)):
            raise ValueError("there is a 60th bit, but no leap second")
        return frame

    def encode(self) -> list[int]:
        """The bits, with zeros for the third-party data; a leap minute has 60."""
        return [
            *[0] * CALL_BIT,
            int(self.call_bit),
            int(self.zone_change_announced),
            *zone_bits(self.summer_time),
            int(self.leap_second_announced),
            1,
            *minute_bits(self.time.minute),
            *hour_bits(self.time.hour),
            *date_bits(self.time.date()),
            *[0] * self.has_leap_second,
        ]


def may_follow_leap_second(minute: datetime) -> bool:
    """A leap second can only end a month, in UTC."""
    utc = minute.astimezone(timezone.utc)
    return (utc.day, utc.hour, utc.minute) == (1, 0, 0)


def zone_bits(summer_time: bool) -> list[int]:
    return [1, 0] if summer_time else [0, 1]


def minute_bits(minute: int) -> list[int]:
    return _with_parity(bcd(minute, 7))


def hour_bits(hour: int) -> list[int]:
    return _with_parity(bcd(hour, 6))


def date_bits(day: date) -> list[int]:
    return _with_parity(
        bcd(day.day, 6) + bcd(day.isoweekday(), 3) + bcd(day.month, 5) + bcd(day.year % 100, 8)
    )


def bcd(value: int, width: int) -> list[int]:
    packed = value // 10 * 16 + value % 10
    return [packed >> place & 1 for place in range(width)]


def _with_parity(bits: list[int]) -> list[int]:
    return [*bits, sum(bits) % 2]


def _legal_time(instant: datetime) -> datetime:
    local = instant.astimezone(ZoneInfo("Europe/Berlin"))
    return local.astimezone(CEST if local.dst() else CET)


def _as_bit(bit: str | int | None) -> int | None:
    if bit in (None, "?"):
        return None
    if bit not in (0, 1, "0", "1"):
        raise ValueError(f"bits must be 0, 1 or unknown, not {bit!r}")
    return int(bit in (1, "1"))


def _from_bcd(bits: list[int]) -> int:
    tens, units = divmod(sum(bit << place for place, bit in enumerate(bits)), 16)
    if max(tens, units) > 9:
        raise ValueError("a digit is above 9")
    return 10 * tens + units


def _read_time(bits: list[int]) -> datetime:
    if sum(bits[ZONE]) != 1:
        raise ValueError("the zone is neither CET nor CEST")
    for name, field in (("minute", MINUTE), ("hour", HOUR), ("date", DATE)):
        if sum(bits[field]) % 2:
            raise ValueError(f"the {name}'s parity is wrong")
    time = datetime(
        year=FIRST_YEAR + (_from_bcd(bits[50:58]) - FIRST_YEAR) % 100,
        month=_from_bcd(bits[45:50]),
        day=_from_bcd(bits[36:42]),
        hour=_from_bcd(bits[HOUR][:-1]),
        minute=_from_bcd(bits[MINUTE][:-1]),
        tzinfo=CEST if bits[ZONE] == zone_bits(True) else CET,
    )
    if time.isoweekday() != _from_bcd(bits[42:45]):
        raise ValueError("the weekday does not fit the date")
    return time

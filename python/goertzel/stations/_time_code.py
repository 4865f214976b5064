"""What the time codes have in common: BCD fields, parities and zones in a frame of 60 seconds.

Each second carries at most one bit of its own, so a frame's bits are an array of 60.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from functools import cached_property, lru_cache
from typing import Any, Protocol
from zoneinfo import ZoneInfo

import numpy as np

UNKNOWN = -1
ONE_MINUTE = timedelta(minutes=1)
ONE_HOUR = timedelta(hours=1)
YEARS = 100  # that two digits can tell apart

# The names of the fields that follow from the time alone.
TIME_OF_DAY = ("minute", "hour", "summer", "winter")
DATE = ("day", "weekday", "weekday_from_sunday", "month", "year", "day_of_year", "leap_year")

Flags = dict[str, Any]


@dataclass(frozen=True)
class Field:
    """A BCD number. One that is neither in TIME_OF_DAY nor in DATE is a flag."""

    name: str
    seconds: tuple[int, ...]  # lowest bit first

    def read(self, bits: np.ndarray) -> int:
        packed = sum(int(bits[second]) << place for place, second in enumerate(self.seconds))
        if not (digits := f"{packed:x}").isdigit():
            raise ValueError("a digit is above 9")
        return int(digits)

    def bits(self, values: Any) -> np.ndarray:
        """[..., bit] for one value or an array of them."""
        values = np.asarray(values, int)
        packed = values // 100 << 8 | values // 10 % 10 << 4 | values % 10
        return (packed[..., None] >> np.arange(len(self.seconds)) & 1).astype(np.int8)


def lowest_first(name: str, first: int, last: int) -> Field:
    return Field(name, tuple(range(first, last + 1)))


def highest_first(name: str, *spans: tuple[int, int]) -> Field:
    seconds = [second for first, last in spans for second in range(first, last + 1)]
    return Field(name, tuple(reversed(seconds)))


@dataclass(frozen=True)
class Parity:
    name: str
    second: int
    over: tuple[str, ...]  # the fields' names
    odd: bool = False


@dataclass(frozen=True)
class Zone:
    """The zone of a code's times. Those with summer time change at 01:00 UTC."""

    hours: int
    name: str
    summer_name: str = ""
    law: str = "UTC"  # its name in the tz database

    def offset(self, summer: bool) -> timezone:
        if summer and self.summer_name:
            return timezone(timedelta(hours=self.hours + 1))
        return timezone(timedelta(hours=self.hours))

    def is_summer(self, local: datetime) -> bool:
        return local.utcoffset() != timedelta(hours=self.hours)

    def label(self, local: datetime) -> str:
        names = {self.offset(True): self.summer_name, self.offset(False): self.name}
        return names.get(timezone(local.utcoffset() or timedelta()), f"{local:%z}")

    def legal_time(self, instant: datetime) -> datetime:
        """For the simulator and the display. The receivers believe only what is sent."""
        return instant.astimezone(self.offset(bool(instant.astimezone(ZoneInfo(self.law)).dst())))

    def changes_within_the_hour(self, named: datetime) -> bool:
        """True for the minutes from hh:01 up to and with the change."""
        before = named.astimezone(timezone.utc) - ONE_MINUTE
        return self.legal_time(before).tzinfo != self.legal_time(before + ONE_HOUR).tzinfo


@dataclass(frozen=True)
class Frame:
    time: datetime  # the minute that it names
    flags: Flags


@dataclass(frozen=True)
class Bulletin:
    """What a transmitter knows besides the time."""

    leap_second_day: date | None = None  # the UTC day that ends with one
    dut1_s: float = 0.0

    @property
    def leap_end(self) -> datetime | None:
        if not (day := self.leap_second_day):
            return None
        return datetime(day.year, day.month, day.day, tzinfo=timezone.utc) + timedelta(days=1)

    def leap_within(self, sent: datetime, span: timedelta) -> bool:
        return self.leap_end is not None and timedelta(0) < self.leap_end - sent <= span

    def leap_this_month(self, sent: datetime) -> bool:
        day, utc = self.leap_second_day, sent.astimezone(timezone.utc)
        return day is not None and (day.year, day.month) == (utc.year, utc.month)

    def dut1_tenths(self, sent: datetime) -> int:
        """A leap second takes DUT1 from -0.4 s to 0.6 s."""
        if self.leap_end:
            return -4 if sent < self.leap_end else 6
        return round(10 * self.dut1_s)


class PhaseWord(Protocol):
    """A second copy of the time in the phase bits, as a block code."""

    sync: tuple[int, ...]  # the frame's first bits
    seconds: tuple[int, ...]  # those of the code word
    distance: int  # two minutes' words differ in at least so many bits

    def encode(self, minute: datetime) -> np.ndarray: ...

    def decode(self, word: np.ndarray) -> datetime: ...


class TimeCode:
    """A station's subclass states the layout, and overrides what is its own.

    zeros, ones: each second's symbol when its bit is 0 and 1; the same if it has no bit.
    phase: each second's bit in the chips, with x where that repeats its own.
    frame_flags: the flags that hold for one frame. Others hold for an hour, whose frames vote.
    volatile: the fields and parities that differ from one minute to the next.
    leap_place, leap_symbol: the second that a leap second adds, and what it sends.
    longest_gap_s: the most seconds in a row without a mark.
    """

    zeros: str
    ones: str
    phase = ""
    phase_word: PhaseWord | None = None
    fields: tuple[Field, ...]
    parities: tuple[Parity, ...] = ()
    zone: Zone
    names_next_minute: bool
    first_year: int
    frame_flags: tuple[str, ...] = ()
    volatile: tuple[str, ...] = ("minute",)
    leap_place = 59
    leap_symbol = "0"
    announces_leap_seconds = True
    longest_gap_s = 1

    def read_flags(self, bits: np.ndarray) -> Flags:
        """The keys of a minute's event. A bit that is UNKNOWN counts as 0."""
        return {
            field.name: bool(bits[field.seconds[0]] == 1)
            for field in self.fields
            if len(field.seconds) == 1 and field.name not in TIME_OF_DAY + DATE
        }

    def write_flags(
        self, bits: np.ndarray, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> None:
        """Fills in the frame that begins at `sent`."""

    def absent(self, minute_of_hour: int) -> tuple[int, ...]:
        """The seconds that carry something else in the frame that names this minute."""
        return ()

    def check(self, bits: np.ndarray) -> None:
        """Raises ValueError if a test of the station's own fails."""

    def transmit(
        self, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> list[tuple[str, int]]:
        """Each second's symbol and phase bit, for the frame that begins at `sent`."""
        named = self.zone.legal_time(self.named_minute(sent))
        bits = self.time_bits(named).clip(0)
        self.put(bits, "zone_change_announced", self.zone.changes_within_the_hour(named))
        self.write_flags(bits, sent, bulletin, random)
        phases = [
            int(bit if how == "x" else how)
            for bit, how in zip(bits, self.phase or "0" * 60, strict=True)
        ]
        seconds = list(zip(self.spell(bits), phases, strict=True))
        if bulletin.leap_within(sent, ONE_MINUTE):
            seconds.insert(self.leap_place, (self.leap_symbol, 0))
        return seconds

    def named_minute(self, sent: datetime) -> datetime:
        return sent + self.names_next_minute * ONE_MINUTE

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)

    def seconds_of(self, names: Iterable[str]) -> list[int]:
        """Those of some fields, with the parities that cover any of them."""
        names = set(names)
        seconds = [s for field in self.fields if field.name in names for s in field.seconds]
        return seconds + [parity.second for parity in self.parities if names & set(parity.over)]

    def covered_by(self, parity: Parity) -> list[int]:
        return [s for field in self.fields if field.name in parity.over for s in field.seconds]

    @cached_property
    def time_seconds(self) -> list[int]:
        return sorted(self.seconds_of(TIME_OF_DAY + DATE))

    @cached_property
    def fixed_seconds(self) -> list[int]:
        return [second for second in range(60) if self.zeros[second] == self.ones[second]]

    @cached_property
    def has_absent_seconds(self) -> bool:
        return any(map(self.absent, range(60)))

    @cached_property
    def checks_itself(self) -> bool:
        """No single wrong bit turns one valid time into another."""
        covered = {name for parity in self.parities for name in parity.over}
        if self.field("winter"):
            covered |= {"summer", "winter"}
        return all(f.name in covered for f in self.fields if f.name in TIME_OF_DAY + DATE)

    def put(self, bits: np.ndarray, name: str, value: Any) -> None:
        if field := self.field(name):
            bits[..., field.seconds] = field.bits(value)

    def table(self, values: Mapping[str, Any]) -> np.ndarray:
        """[..., second]: the bits for values or arrays of them, and UNKNOWN for other fields."""
        shape = np.broadcast_shapes(*map(np.shape, values.values()))
        bits = np.full((*shape, 60), UNKNOWN, np.int8)
        for name, value in values.items():
            self.put(bits, name, value)
        for parity in self.parities:
            if values.keys() >= set(parity.over):
                ones = bits[..., self.covered_by(parity)].sum(axis=-1)
                bits[..., parity.second] = (ones + parity.odd) % 2
        return bits

    def time_bits(self, local: datetime) -> np.ndarray:
        clock_bits = self._clock_table[int(self.zone.is_summer(local)), local.hour, local.minute]
        return np.maximum(clock_bits, _date_bits(self, local.date()))

    @cached_property
    def _clock_table(self) -> np.ndarray:
        summer, hour, minute = np.ogrid[:2, :24, :60]
        return self.table({"minute": minute, "hour": hour, "summer": summer, "winter": 1 - summer})

    def spell(self, bits: Iterable[int]) -> str:
        return "".join(
            one if bit == 1 else zero
            for bit, zero, one in zip(bits, self.zeros, self.ones, strict=True)
        )

    def bits_of(self, symbols: str) -> np.ndarray:
        """UNKNOWN where a symbol is neither of its second's two."""
        pairs = zip(symbols, self.zeros, self.ones, strict=True)
        return np.array([(zero + one).find(heard) for heard, zero, one in pairs], np.int8)

    def decode(self, bits: np.ndarray) -> Frame:
        """ValueError says why the bits are no valid frame."""
        if np.any(bits[self.time_seconds] == UNKNOWN):
            raise ValueError("a bit of the time is unknown")
        summer, winter = self.field("summer"), self.field("winter")
        if summer and winter and summer.read(bits) == winter.read(bits):
            raise ValueError(f"the zone is neither {self.zone.name} nor {self.zone.summer_name}")
        for parity in self.parities:
            if (bits[[parity.second, *self.covered_by(parity)]].sum() + parity.odd) % 2:
                raise ValueError(f"the {parity.name}'s parity is wrong")
        self.check(bits)
        values = {f.name: f.read(bits) for f in self.fields if f.name in TIME_OF_DAY + DATE}
        time = self._time(values)
        expected = self.time_bits(time)
        for field in self.fields:
            if field.name in DATE and np.any(expected[[*field.seconds]] != bits[[*field.seconds]]):
                name = field.name.removesuffix("_from_sunday").replace("_", " ")
                raise ValueError(f"the {name} does not fit the date")
        if self.absent(time.minute):
            raise ValueError("this minute's frame lacks a part of the date")
        flags = {"summer_time": self.zone.is_summer(time), **self.read_flags(bits)}
        return Frame(time, flags)

    def _time(self, values: dict[str, int]) -> datetime:
        year = self.first_year + (values["year"] - self.first_year) % YEARS
        day = date(year, values.get("month", 1), values.get("day", 1))
        day += timedelta(values.get("day_of_year", 1) - 1)
        zone = self.zone.offset(bool(values.get("summer")))
        return datetime(day.year, day.month, day.day, values["hour"], values["minute"], tzinfo=zone)


@lru_cache(maxsize=64)
def _date_bits(code: TimeCode, day: date) -> np.ndarray:
    return code.table(date_values(np.datetime64(day)))


def date_values(days: Any) -> dict[str, Any]:
    """The values of DATE's fields, for NumPy days."""
    months, years = days.astype("datetime64[M]"), days.astype("datetime64[Y]")
    from_sunday = (days.astype(int) + 4) % 7  # day 0 was a Thursday
    year = years.astype(int) + 1970
    return {
        "day": (days - months).astype(int) + 1,
        "weekday": (from_sunday - 1) % 7 + 1,
        "weekday_from_sunday": from_sunday,
        "month": months.astype(int) % 12 + 1,
        "year": year % 100,
        "day_of_year": (days - years).astype(int) + 1,
        "leap_year": year % 4 == 0,  # true from 1901 to 2099
    }


def may_follow_leap_second(minute: datetime) -> bool:
    """A leap second can only end a month, in UTC."""
    utc = minute.astimezone(timezone.utc)
    return (utc.day, utc.hour, utc.minute) == (1, 0, 0)

"""The current minute's bits, in their places, and what each field says."""

from collections import deque
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._messages import Event
from ..stations import DCF77, Station
from ..stations._time_code import DATE, TIME_OF_DAY, UNKNOWN, TimeCode

NO_BIT, NOT_HEARD, _MARKER = "-", " ", "M"
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FLAGS = "Flags"
_CAPTIONS = {
    "third_party_data": "Third-party data",
    "minute": "Minute",
    "hour": "Hour",
    "day": "Day",
    "day_of_year": "Day of year",
    "weekday": "Wkday",
    "weekday_from_sunday": "Wkday",
    "month": "Month",
    "year": "Year",
    "dut1": "DUT1",
    "dut1_sign": "DUT1",
}


@dataclass(frozen=True)
class Field:
    name: str
    bits: str
    value: str = ""  # once all its bits are in
    bad_parity: bool = False


@dataclass(frozen=True)
class FrameView:
    fields: tuple[Field, ...]
    aligned: bool  # the minute's start is known, so the bits are in their fields
    names_next_minute: bool = True


class MinuteBits:
    def __init__(self, station: Station = DCF77) -> None:
        self._code = station.code
        self._seconds: deque[tuple[float, str]] = deque(maxlen=61)
        self._start_s: float | None = None  # of some minute
        self._start_is_guessed = True
        self._leap_second = False
        self._markers = [s for s, symbol in enumerate(self._code.zeros) if not symbol.isdigit()]

    def note(self, event: Event) -> None:
        """Takes a second's event."""
        offset_s, bit, second = event["offset"], event.get("bit"), event.get("second")
        symbol = NO_BIT if bit is None else str((bit == 1) + 2 * (event.get("bit_b") == 1))
        self._seconds.append((offset_s, symbol))
        self._leap_second = second == 60
        if second is not None:
            self._start_s, self._start_is_guessed = offset_s - second, False
        elif bit is None and len(self._markers) == 1:
            self._start_s, self._start_is_guessed = offset_s - self._markers[0], True

    def note_minute(self, offset_s: float) -> None:
        if self._start_is_guessed:
            self._start_s = offset_s

    def view(self) -> FrameView:
        places = [NOT_HEARD] * (60 + self._leap_second)
        if self._seconds:
            newest_s = self._seconds[-1][0]
            start_s = self._seconds[0][0] if self._start_s is None else self._start_s
            last = round(newest_s - start_s)
            last = min(last, 59) if self._start_s is None else last % len(places)
            for offset_s, symbol in self._seconds:
                if 0 <= (place := last - round(newest_s - offset_s)) <= last:
                    places[place] = symbol
        code, aligned = self._code, self._start_s is not None
        # Of a second's two bits, the one that tells something there is shown.
        shown = "".join(
            str(int(symbol) >> (aligned and one in "23") & 1) if symbol.isdigit() else symbol
            for symbol, one in zip(places, code.ones + "0", strict=False)
        )
        if _MARKER in code.zeros:
            shown = shown.replace(NO_BIT, _MARKER)
        bits = code.bits_of("".join(places[:60]))
        bits[_absent_seconds(code, bits)] = UNKNOWN
        starts = _sections(code)
        fields = (
            Field(name, shown[start:end], *(_read(code, bits, name, start, end) if aligned else ()))
            for (start, name), end in zip(starts.items(), [*[*starts][1:], len(shown)], strict=True)
        )
        return FrameView(tuple(fields), aligned, code.names_next_minute)


@cache
def _sections(code: TimeCode) -> dict[int, str]:
    """Each caption, by its first second."""
    sections: dict[int, str] = {}
    for field in sorted(code.fields, key=lambda field: min(field.seconds)):
        caption = _CAPTIONS.get(field.name, _FLAGS)
        if [caption] != [*sections.values()][-1:]:
            sections[min(field.seconds) if sections else 0] = caption
    return {**sections, 59: ""} if code.zeros[59] == NO_BIT else sections


def _absent_seconds(code: TimeCode, bits: np.ndarray) -> list[int]:
    """Those that may carry something else in this minute, such as JJY's call sign."""
    minute = code.field("minute")
    if not (minute and code.has_absent_seconds):
        return []
    heard = bits[[*minute.seconds]]
    fitting = np.all((minute.bits(range(60)) == heard) | (heard == UNKNOWN), axis=1)
    return [second for value in np.flatnonzero(fitting) for second in code.absent(value)]


def _read(code: TimeCode, bits: np.ndarray, caption: str, start: int, end: int) -> tuple[str, bool]:
    """A section's value, and whether a parity over the bits that end in it is wrong."""
    parities = [p for p in code.parities if start <= max(code.covered_by(p)) < end]
    checks = [(bits[[p.second, *code.covered_by(p)]], p.odd) for p in parities]
    bad_parity = any(UNKNOWN not in group and (group.sum() + odd) % 2 for group, odd in checks)
    if caption == _FLAGS:
        return _zone_name(code, bits), bad_parity
    if caption == "DUT1":
        dut1_s = code.read_flags(bits).get("dut1_s")
        return "" if dut1_s is None else f"{dut1_s:+.1f} s", bad_parity
    field = next((f for f in code.fields if _CAPTIONS.get(f.name) == caption), None)
    if not (field and field.name in TIME_OF_DAY + DATE) or UNKNOWN in bits[[*field.seconds]]:
        return "", bad_parity
    if any(parity.second < end and bits[parity.second] == UNKNOWN for parity in parities):
        return "", False
    try:
        value = field.read(bits)
    except ValueError:
        return "?", bad_parity
    if caption == "Wkday":
        valid = value < 7 if field.name == "weekday_from_sunday" else value > 0
        return WEEKDAYS[value - 1][:3] if valid else "?", bad_parity
    return f"{value:03}" if field.name == "day_of_year" else f"{value:02}", bad_parity


def _zone_name(code: TimeCode, bits: np.ndarray) -> str:
    summer, winter = code.field("summer"), code.field("winter")
    if not summer or (is_summer := bits[summer.seconds[0]]) == UNKNOWN:
        return ""
    if winter and bits[winter.seconds[0]] != 1 - is_summer:
        return ""
    return code.zone.summer_name if is_summer else code.zone.name

"""The current minute's bits, in their places, and what each field says."""

from collections import deque
from dataclasses import dataclass

from ..stations import _timecode as code

NO_BIT, NOT_HEARD = "-", " "
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# Each field's name and first second. Minute, hour and year end with a parity bit.
_STARTS = {
    "Third-party data": 0,
    "Flags": code.CALL_BIT,
    "Minute": code.MINUTE.start,
    "Hour": code.HOUR.start,
    "Day": code.DATE.start,
    "Wkday": 42,
    "Month": 45,
    "Year": 50,
    "": code.FRAME_BITS,
}
_PARITY_OVER = {"Minute": code.MINUTE, "Hour": code.HOUR, "Year": code.DATE}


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


class MinuteBits:
    def __init__(self) -> None:
        self._seconds: deque[tuple[float, str]] = deque(maxlen=61)
        self._start_s: float | None = None  # of some minute
        self._start_is_guessed = True
        self._leap_second = False

    def note(self, offset_s: float, bit: int | None, second: int | None) -> None:
        self._seconds.append((offset_s, NO_BIT if bit is None else str(int(bit == 1))))
        self._leap_second = second == 60
        if second is not None:
            self._start_s, self._start_is_guessed = offset_s - second, False
        elif bit is None:
            self._start_s, self._start_is_guessed = offset_s - code.FRAME_BITS, True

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
        bits, aligned = "".join(places), self._start_s is not None
        ends = [*list(_STARTS.values())[1:], len(bits)]
        fields = (
            _read(name, bits, slice(start, end)) if aligned else Field(name, bits[start:end])
            for (name, start), end in zip(_STARTS.items(), ends, strict=True)
        )
        return FrameView(tuple(fields), aligned)


def _read(name: str, bits: str, span: slice) -> Field:
    own = bits[span]
    if name == "Flags":
        return Field(name, own, {"10": "CEST", "01": "CET"}.get(bits[code.ZONE], ""))
    if span.start < code.MINUTE.start or not name or not own.isdigit():
        return Field(name, own)
    checked = bits[_PARITY_OVER[name]] if name in _PARITY_OVER else ""
    packed = int(own[: -1 if checked else None][::-1], 2)
    value = f"{packed:02x}"  # BCD reads as hexadecimal
    if name == "Wkday":
        value = WEEKDAYS[packed - 1][:3] if packed else "?"
    elif not value.isdigit():
        value = "?"
    return Field(name, own, value, checked.isdigit() and checked.count("1") % 2 == 1)

"""The dictionaries that both decoders publish."""

import math
from datetime import datetime

from .._messages import Event
from ..stations import Station
from ..stations._time_code import Frame
from ._seconds.finder import SecondFinder
from ._seconds.frames import NO_MARK

_MINUTE_MEAN_S, _SECOND_MEAN_S = 60, 10  # of C/N0
_FIRST_BITS, _SECOND_BITS = str.maketrans("23", "01"), str.maketrans("123", "011")


def minute_event(
    finder: SecondFinder, number: int, frame: Frame, symbols: str, confirmed: bool
) -> Event:
    """For the minute that begins with second `number`."""
    symbols = symbols.removesuffix(NO_MARK)
    second_bits = {"bits_b": symbols.translate(_SECOND_BITS)} if _has_bit_b(finder.station) else {}
    return {
        "event": "minute",
        "time": frame.time.isoformat(),
        "offset": round(finder.start_s(number), 7),
        "confirmed": confirmed,
        "zone_change_announced": False,
        "leap_second_announced": False,
        **frame.flags,
        "bits": symbols.translate(_FIRST_BITS),
        **second_bits,
        **_reception(finder, _MINUTE_MEAN_S),
    }


def second_event(finder: SecondFinder, symbol: str) -> Event:
    """For the second that was read last."""
    bit_b, bit = divmod(int(symbol), 2) if symbol.isdigit() else (None, None)
    return {
        "event": "second",
        "offset": round(finder.start_s(finder.count - 1), 7),
        "bit": bit,
        **({"bit_b": bit_b} if _has_bit_b(finder.station) else {}),
        **_reception(finder, _SECOND_MEAN_S),
    }


def counted_time(time: datetime, locked: bool, flags: Event) -> Event:
    """What a second's event says of the time. It is no text, as PMT keeps every string for ever."""
    return {
        "second": time.second,
        "unix_s": round(time.timestamp()),
        "summer_time": flags["summer_time"],
        "locked": locked,
        "leap_second_announced": flags.get("leap_second_announced", False),
    }


def _has_bit_b(station: Station) -> bool:
    return "2" in station.keying.alphabet


def _reception(finder: SecondFinder, seconds: int) -> Event:
    figures = {}
    if finder.settled:
        figures["clock_error_ppm"] = round((finder.period_s - 1) * 1e6, 2)
    recent = finder.readings["cn0"][-seconds:].tolist()
    if (cn0 := sum(recent) / len(recent)) > 0:
        figures["cn0_db_hz"] = round(10 * math.log10(cn0), 1)
    return figures

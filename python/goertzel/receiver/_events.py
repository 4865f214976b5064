"""The dictionaries that both decoders publish."""

import math
from datetime import datetime

import numpy as np

from .._messages import Event
from ..stations._timecode import CEST, CET, Dcf77Frame
from ._seconds.finder import SecondFinder


def minute_event(
    finder: SecondFinder, number: int, frame: Dcf77Frame, bits: str, confirmed: bool
) -> Event:
    """For the minute that begins with second `number`."""
    return {
        "event": "minute",
        "time": frame.time.isoformat(),
        "offset": round(finder.start_s(number), 7),
        "confirmed": confirmed,
        "summer_time": frame.summer_time,
        "zone_change_announced": frame.zone_change_announced,
        "leap_second_announced": frame.leap_second_announced,
        "call_bit": frame.call_bit,
        "bits": bits,
        **_reception(finder, 60),
    }


def second_event(finder: SecondFinder, bit: str) -> Event:
    """For the second that was read last."""
    return {
        "event": "second",
        "offset": round(finder.start_s(finder.count - 1), 7),
        "bit": int(bit) if bit.isdigit() else None,
        **_reception(finder, 10),
    }


def counted_time(time: datetime, locked: bool, leap_second_announced: bool) -> Event:
    """What a second's event says of the time. It is no text, as PMT keeps every string for ever."""
    return {
        "second": time.second,
        "unix_s": round(time.timestamp()),
        "summer_time": time.utcoffset() == CEST.utcoffset(None),
        "locked": locked,
        "leap_second_announced": leap_second_announced,
    }


def event_time(event: Event) -> datetime | None:
    """The time that an event of any kind names."""
    if "unix_s" in event:
        return datetime.fromtimestamp(event["unix_s"], CEST if event["summer_time"] else CET)
    return datetime.fromisoformat(event["time"]) if "time" in event else None


def _reception(finder: SecondFinder, seconds: int) -> Event:
    figures = {}
    if finder.settled:
        figures["clock_error_ppm"] = round((finder.period_s - 1) * 1e6, 2)
    cn0 = float(np.mean(finder.readings["cn0"][-seconds:]))
    if cn0 > 0:
        figures["cn0_db_hz"] = round(10 * math.log10(cn0), 1)
    return figures

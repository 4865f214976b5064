"""Dates in files, to the nanosecond, which `datetime` does not hold."""

import re
from datetime import datetime

_ISO = re.compile(
    r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d+))? ?(?:(Z)|([-+]\d\d):?(\d\d))?"
)
_TIME_OF_DAY = re.compile(r"\[?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)\]?")


def nanoseconds_since_1970(text: str) -> int | None:
    """None unless it is an ISO date and time. One without a zone is taken as UTC."""
    if not (match := _ISO.fullmatch(text)):
        return None
    day, clock, fraction, _, zone_hours, zone_minutes = match.groups()
    try:
        time = datetime.fromisoformat(f"{day}T{clock}{zone_hours or '+00'}:{zone_minutes or '00'}")
    except ValueError:
        return None
    return round(time.timestamp()) * 10**9 + int((fraction or "").ljust(9, "0")[:9])


def seconds_of_day(text: str) -> float | None:
    """None unless it is a time such as 12:00:01.250."""
    if not (match := _TIME_OF_DAY.fullmatch(text)):
        return None
    return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", "."))

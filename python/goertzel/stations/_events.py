"""Reads the station and the time back from a receiver's event."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from . import DCF77, Station, station_of


def event_station(event: Mapping[str, Any]) -> Station:
    """DCF77 for an event that does not say, such as one of a user's own making."""
    return station_of(event["station"]) if "station" in event else DCF77


def event_time(event: Mapping[str, Any]) -> datetime | None:
    """The time that an event of any kind names."""
    if "unix_s" in event:
        zone = event_station(event).code.zone.offset(event["summer_time"])
        return datetime.fromtimestamp(event["unix_s"], zone)
    return datetime.fromisoformat(event["time"]) if "time" in event else None

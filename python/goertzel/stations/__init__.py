"""The transmitters, one module each, and their simulator. It needs NumPy alone."""

from ._als162 import ALS162
from ._dcf77 import DCF77
from ._jjy import JJY40, JJY60
from ._msf import MSF
from ._station import Station
from ._wwvb import WWVB

# Nothing here is public: users name a station by a string.
__all__ = ["AUTO", "DCF77", "STATIONS", "Station", "station_named", "station_of", "stations_named"]

AUTO = "auto"
STATIONS = {
    "dcf77": DCF77,
    "msf": MSF,
    "wwvb": WWVB,
    "jjy40": JJY40,
    "jjy60": JJY60,
    "als162": ALS162,
}


def station_named(name: str) -> Station:
    if name not in STATIONS:
        raise ValueError(f"station must be one of {', '.join(STATIONS)}, not {name!r}")
    return STATIONS[name]


def stations_named(name: str) -> tuple[Station, ...]:
    """The one, or with "auto" all of them."""
    if name != AUTO and name not in STATIONS:
        raise ValueError(f"station must be {AUTO} or one of {', '.join(STATIONS)}, not {name!r}")
    return tuple(STATIONS.values()) if name == AUTO else (STATIONS[name],)


def station_of(event_name: str) -> Station:
    """The station that an event's `station` names."""
    return {station.name: station for station in STATIONS.values()}[event_name]

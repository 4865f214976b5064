"""Events as lines of text or JSON."""

import json
import math
from datetime import datetime
from typing import Any

from .._messages import Event
from ..stations._events import event_station

_NOTES = {
    "zone_change_announced": "zone change announced",
    "leap_second_announced": "leap second announced",
    "call_bit": "call bit set",
    "holiday": "holiday",
    "holiday_tomorrow": "holiday tomorrow",
}
_FIRST_KEYS = ["event", "time", "offset", "confirmed"]


def as_json(event: Event) -> str:
    ordered = {key: event[key] for key in [*_FIRST_KEYS, *sorted(event)] if key in event}
    return json.dumps({key: _strict(value) for key, value in ordered.items()}, allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity. Nine places keep an offset to the nanosecond."""
    if isinstance(value, float):
        return round(value, 9) if math.isfinite(value) else None
    return value


def as_text(event: Event, name_station: bool = False) -> str:
    kind = event["event"]
    station = [event_station(event).label] if name_station else []
    if kind == "second":
        fields = [f"  second {event.get('second', '--'):>2} at {event['offset']:.6f} s"]
        fields.append(f"bit {bit_symbol(event)}")
        return "  ".join([*fields, *station, *reception(event)])
    where = f"at {event['offset']:.3f} s"
    if kind == "minute":
        fields = [_clock(event), "confirmed  " if event["confirmed"] else "unconfirmed"]
        notes = [note for key, note in _NOTES.items() if event.get(key)]
        if "dut1_s" in event:
            notes.insert(0, f"DUT1 {event['dut1_s'] + 0.0:+.1f} s")
        return "  ".join([*fields, where, *station, *reception(event), *notes])
    if kind == "no_time":
        return f"no time {where}: {event['reason']}: {event['detail']}"
    if "time" in event:
        return f"{_clock(event)}  {kind.replace('_', ' '):11}  {where}"
    return f"{kind.replace('_', ' ')} {where}"


def key_text(event: Event) -> str:
    """For a DTMF decoder's `digit` or `release`."""
    if event["event"] == "release":
        return f"held {event['digit']}  for {event['duration_s']:.3f} s"
    return (
        f"key {event['digit']}  at {event['offset']:.3f} s"
        f"  level {event['level_db']:.1f} dB  twist {event['twist_db']:+.1f} dB"
    )


def bit_symbol(second: Event) -> str:
    return {0: "0", 1: "1"}.get(second.get("bit", -1), "-")


def reception(event: Event) -> list[str]:
    """The figures that the event has."""
    formats = {
        "carrier_hz": "carrier {:.1f} Hz",
        "cn0_db_hz": "{:.0f} dB-Hz",
        "clock_error_ppm": "clock {:+.1f} ppm",
    }
    known = [key for key in formats if _strict(event.get(key)) is not None]
    return [formats[key].format(round(event[key], 1) + 0.0) for key in known]  # never "-0.0"


def _clock(event: Event) -> str:
    moment = datetime.fromisoformat(event["time"])
    return f"{moment:%Y-%m-%d %H:%M:%S} {event_station(event).code.zone.label(moment):4}"

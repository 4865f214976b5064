"""Works out what a clock shows between the receiver's events. It needs nothing of Qt."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum

from .._checks import require_finite
from .._messages import Event
from ..stations import DCF77, Station
from ..stations._events import event_station, event_time
from ..stations._time_code import ONE_MINUTE, Zone, may_follow_leap_second
from ._frame_view import FrameView, MinuteBits
from ._pace import Pace

_LEAST_LAG_S = 1.1  # from a second's start to its event
_SILENCE_S = 6  # without a second for so long, the time is no longer checked
_LONE_FRAME_S = 125  # an unconfirmed frame stands until the next but one is due
_MAX_HOLDOVER_S = 24 * 3600


class State(Enum):
    SEARCHING = "Searching"
    CARRIER = "Carrier found"
    SECONDS = "Seconds locked"
    UNCONFIRMED = "Unconfirmed"
    CONFIRMED = "Confirmed"
    HOLDOVER = "Holdover"
    LOST = "Signal lost"


@dataclass(frozen=True)
class Reading:
    state: State
    minute: datetime | None  # in the transmitter's zone
    second: int | None  # 60 in a leap second
    holdover_s: int  # since the time was last confirmed
    cn0_db_hz: float | None
    carrier_hz: float | None
    frame: FrameView
    station: Station | None  # once the receiver has named one
    reason: str  # why there is no time, if the receiver has said


def _split(time: datetime) -> tuple[datetime, int]:
    return time.replace(second=0), time.second


@dataclass(frozen=True)
class _Anchor:
    """The newest place in the input whose time was named."""

    offset_s: float
    time: datetime
    state: State
    leap_second_announced: bool
    from_minute: bool
    zone: Zone

    def after(self, seconds: int) -> tuple[datetime, int]:
        """The minute and its second, so many seconds later."""
        time = self.time + timedelta(seconds=seconds)
        next_hour = self.time.replace(minute=0, second=0) + timedelta(hours=1)
        if self.leap_second_announced and may_follow_leap_second(next_hour):
            if time == next_hour:
                return time - ONE_MINUTE, 60
            if time > next_hour:
                time -= timedelta(seconds=1)
        # The zone is the transmitter's, but the calendar knows of a change two seconds earlier.
        then, now = (self.zone.legal_time(instant) for instant in (self.time, time))
        if then.utcoffset() != now.utcoffset():
            time = now
        return _split(time)


class Clockwork:
    """`now_s` is any steady clock. It only fills the time between events."""

    def __init__(self) -> None:
        self._pace = Pace()
        self._station = DCF77
        self._station_is_named = False
        self._reason = ""
        self._bits = MinuteBits()
        self._anchor: _Anchor | None = None
        self._confirmed_s: float | None = None  # where the anchor's time was last confirmed
        self._last_second_at_s: float | None = None
        self._lost = False
        self._tuned = False
        self._has_status = False
        self._figures: dict[str, float] = {}

    def note(self, event: Event, now_s: float) -> None:
        kind, offset_s = event["event"], require_finite("offset", event["offset"])
        if kind != "tuner" and "station" in event:
            self._note_station(event_station(event))
        if kind == "no_time":
            self._reason = f"{event['reason']}: {event['detail']}"
        elif kind == "tuner":
            self._pace.note(offset_s, now_s)
            self._tuned, self._has_status = event["locked"], True
            if not self._tuned:
                self._forget_reception()
                return
        elif kind == "signal_lost":
            self._lost = True
            self._forget_reception()
        elif kind == "second":
            self._pace.note(offset_s + _LEAST_LAG_S, now_s)
            self._last_second_at_s, self._lost = now_s, False
            self._bits.note(event)
            if "unix_s" not in event:
                self._doubt(event)
        elif kind == "holdover" and self._coasts and self._pace.speed > 1:
            self._pace.note(offset_s, now_s)  # in real time, counting on is more exact
        elif kind == "minute":
            self._lost = False
            self._bits.note_minute(offset_s)
        if time := event_time(event):
            self._name(event, time)
        if kind != "tuner" or not self._hears_seconds(now_s):
            for key in ("cn0_db_hz", "carrier_hz", "clock_error_ppm"):
                if event.get(key) is not None and math.isfinite(event[key]):
                    self._figures[key] = event[key]

    def read(self, now_s: float) -> Reading:
        position_s = self._pace.position_s(now_s, keep_speed=self._coasts)
        silent = self._last_second_at_s is not None and not self._hears_seconds(now_s)
        state = self._state(self._lost or silent)
        minute, second, holdover_s = None, None, 0
        if state is State.HOLDOVER and position_s is not None and self._confirmed_s is not None:
            holdover_s = max(0, int(position_s - self._confirmed_s))
        if holdover_s > _MAX_HOLDOVER_S:
            state, holdover_s = State.LOST, 0
        if self._anchor and state is not State.LOST:
            minute = self._anchor.time
            if position_s is not None:  # a minute's event alone does not tell how late it is
                period_s = 1 + self._figures.get("clock_error_ppm", 0) / 1e6
                elapsed = math.floor((position_s - self._anchor.offset_s) / period_s)
                minute, second = self._anchor.after(max(0, elapsed))
        heard = state not in (State.SEARCHING, State.LOST) and (self._tuned or not silent)
        figures = self._figures if heard else {}
        return Reading(
            state,
            minute,
            second,
            holdover_s,
            figures.get("cn0_db_hz"),
            figures.get("carrier_hz"),
            (MinuteBits(self._station) if self._lost or silent else self._bits).view(),
            self._station if self._station_is_named else None,
            self._reason,
        )

    @property
    def _coasts(self) -> bool:
        """The input goes on, and nothing tells how far it has got."""
        return self._lost and not self._has_status

    def _note_station(self, station: Station) -> None:
        if station is not self._station:
            self._station, self._anchor, self._confirmed_s = station, None, None
            self._bits = MinuteBits(station)
        self._station_is_named = True

    def _state(self, lost: bool) -> State:
        if self._anchor and not lost:
            return self._anchor.state
        if lost:
            return State.LOST if self._confirmed_s is None else State.HOLDOVER
        if self._last_second_at_s is not None:
            return State.SECONDS
        return State.CARRIER if self._tuned else State.SEARCHING

    def _hears_seconds(self, now_s: float) -> bool:
        last_s = self._last_second_at_s
        return last_s is not None and not self._lost and now_s - last_s < _SILENCE_S

    def _forget_reception(self) -> None:
        self._figures.pop("cn0_db_hz", None)
        self._figures.pop("carrier_hz", None)

    def _name(self, event: Event, time: datetime) -> None:
        offset_s = event["offset"]
        if time.tzinfo is None:
            raise ValueError("time has no zone")
        anchor = self._anchor
        if anchor and offset_s < anchor.offset_s - 0.5:
            return  # on a weak signal, a minute is named long after it began
        announced = bool(event.get("leap_second_announced"))
        if event["event"] == "holdover":
            state, self._confirmed_s = State.HOLDOVER, offset_s - event["age_s"]
            announced = bool(anchor and anchor.leap_second_announced)
        elif event["locked" if event["event"] == "second" else "confirmed"]:
            state, self._confirmed_s = State.CONFIRMED, offset_s
        else:
            state = State.UNCONFIRMED
            if anchor and anchor.after(round(offset_s - anchor.offset_s)) != _split(time):
                self._confirmed_s = None
        zone, self._reason = self._station.code.zone, ""
        self._anchor = _Anchor(offset_s, time, state, announced, event["event"] == "minute", zone)

    def _doubt(self, second: Event) -> None:
        """After a second that came without a time."""
        anchor = self._anchor
        if not anchor or second.get("second") == 60:
            return
        unconfirmed = anchor.state is State.UNCONFIRMED
        fresh = second["offset"] - anchor.offset_s < _LONE_FRAME_S
        if "second" in second and not unconfirmed:  # a frame was missed, but the count goes on
            self._anchor = replace(anchor, state=State.HOLDOVER)
        elif not (unconfirmed and fresh and (anchor.from_minute or "second" in second)):
            self._anchor = self._confirmed_s = None  # the receiver has withdrawn it

"""Turns the receiver's seconds into measurements of the system clock."""

import time
from collections import deque
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

import numpy as np

from .._messages import Event
from ._arrival import ArrivalMap, KernelStamps

_READINGS = 10
_READING_S = 5e-5
_STALE_S = 6
_SLEW_STEP_S = 0.04
_JUMP_S = 0.05
_WANDER = 2e-4  # of the computer's crystal
_PROBATION_S = 120  # the receiver has dropped a lock that lost samples made wrong long before
_LEAP_GUARD = timedelta(seconds=3)
# These give no warning of a leap second, so the receiver counts on wrongly until it reads the time.
_UNANNOUNCING_STATIONS = ("msf",)
_UNANNOUNCED_LEAP_GUARD = timedelta(minutes=5)


@dataclass(frozen=True)
class Clocks:
    """The computer's clocks at one instant."""

    raw_s: float  # never adjusted
    monotonic_s: float  # slewed with the system clock, but never stepped
    system_ns: int

    @classmethod
    def now(cls) -> "Clocks":
        """Reads again if the thread was held up between the clocks."""
        for _ in range(_READINGS):
            raw_s = time.clock_gettime(time.CLOCK_MONOTONIC_RAW)
            clocks = cls(raw_s, time.monotonic(), time.time_ns())
            if time.clock_gettime(time.CLOCK_MONOTONIC_RAW) - raw_s < _READING_S:
                break
        return clocks


@dataclass(frozen=True)
class Measurement:
    """One instant, in nanoseconds since 1970, by both clocks."""

    system_ns: int
    true_ns: int
    leap_second_ahead: bool

    @property
    def offset_s(self) -> float:
        return (self.true_ns - self.system_ns) / 1e9


class SecondTimer:
    """Works on the raw clock, so that the daemon's corrections do not feed back into it."""

    def __init__(self) -> None:
        self.held_back = ""  # why the last confirmed second gave no measurement
        self._arrivals = ArrivalMap()
        self._source_tells_arrivals = False
        self._stamps: KernelStamps | None = None
        self._unbroken_from_s = -np.inf  # in the stream
        self._slew: deque[tuple[float, float]] = deque(maxlen=round(_STALE_S / _SLEW_STEP_S))
        self._last_s = -np.inf
        self._leap_ahead = False
        # Each is a raw time, and how far the true time was ahead of it.
        self._accepted: tuple[float, float] | None = None
        self._candidate: tuple[float, float] | None = None

    def note_gap(self, stream_s: float, filled_s: float | None) -> None:
        """Unless `filled_s` of zeros stand in, what was learnt of the delay is void."""
        self._unbroken_from_s = stream_s + (filled_s or 0)
        if filled_s is None:
            self._arrivals = ArrivalMap()
            self._stamps = self._stamps and KernelStamps()

    def note_arrival(self, stream_s: float, raw_s: float) -> None:
        """The source's word, which from now on replaces the times at which samples come here."""
        if not self._source_tells_arrivals:
            self._source_tells_arrivals, self._arrivals = True, ArrivalMap()
        if stream_s > self._unbroken_from_s:
            self._arrivals.add(stream_s, raw_s)

    def note_kernel_stamp(self, stream_s: float, time_ns: int, clock: int, now: Clocks) -> None:
        """The exact time of a sample. From now on no arrival counts."""
        if clock == time.CLOCK_REALTIME:
            monotonic_s = now.monotonic_s - (now.system_ns - time_ns) / 1e9
        elif clock == time.CLOCK_MONOTONIC:
            monotonic_s = time_ns / 1e9
        else:
            return
        self._stamps = self._stamps or KernelStamps()
        if stream_s >= self._unbroken_from_s:
            self._stamps.add(stream_s, monotonic_s)

    def note_samples(self, stream_s: float, now: Clocks) -> None:
        if not self._source_tells_arrivals:
            self._arrivals.add(stream_s, now.raw_s)
        if not self._slew or now.raw_s - self._slew[-1][0] > _SLEW_STEP_S:
            self._slew.append((now.raw_s, now.monotonic_s))

    def measure(self, event: Event, now: Clocks, delay_s: float) -> Measurement | None:
        """`delay_s` passes between the transmitter's second and its earliest arrival here."""
        if event.get("event") != "second" or not event.get("locked"):
            return None
        utc = datetime.fromtimestamp(event["unix_s"], timezone.utc)
        if event["offset"] < self._unbroken_from_s:
            self.held_back = "samples were lost"
            return None
        taken = self._taken_at(event["offset"], now)
        if taken is None or taken[0] <= self._last_s:
            self.held_back = "the samples do not arrive steadily in real time"
            return None
        raw_s, monotonic_s = taken
        leap_ahead = bool(event.get("leap_second_announced")) and _month_ends(
            utc, timedelta(hours=1)
        )
        if self._may_leap(utc, event.get("station")):
            self._accepted = None  # the count of seconds since 1970 is about to repeat one
            self.held_back = ""
            return None
        self._leap_ahead = leap_ahead
        if not self._is_continuous(raw_s, utc.timestamp()):
            self.held_back = "the time has jumped, so it must first prove itself"
            return None
        self.held_back, self._last_s = "", raw_s
        age_s = now.monotonic_s - monotonic_s
        true_ns = round(utc.timestamp()) * 10**9 + round(delay_s * 1e9)
        return Measurement(now.system_ns - round(age_s * 1e9), true_ns, leap_ahead)

    def _taken_at(self, stream_s: float, now: Clocks) -> tuple[float, float] | None:
        """By the raw and the monotonic clock. None unless that is known, and was just now."""
        raws, monotonics = zip(*self._slew, (now.raw_s, now.monotonic_s), strict=True)
        if self._stamps:
            monotonic_s = self._stamps.taken_at(stream_s)
            if monotonic_s is None or not 0 <= now.monotonic_s - monotonic_s < _STALE_S:
                return None
            slewed_s = np.interp(monotonic_s, monotonics, np.subtract(monotonics, raws))
            return monotonic_s - float(slewed_s), monotonic_s
        raw_s = self._arrivals.taken_at(stream_s)
        if raw_s is None or not 0 <= now.raw_s - raw_s < _STALE_S:
            return None
        return raw_s, float(np.interp(raw_s, raws, monotonics))

    def _may_leap(self, utc: datetime, station: str | None) -> bool:
        if station in _UNANNOUNCING_STATIONS:
            return _month_ends(utc - _UNANNOUNCED_LEAP_GUARD, _UNANNOUNCED_LEAP_GUARD + _LEAP_GUARD)
        return self._leap_ahead and _month_ends(utc - _LEAP_GUARD, 2 * _LEAP_GUARD)

    def _is_continuous(self, raw_s: float, true_s: float) -> bool:
        """After a loss of whole seconds, the receiver is sure of a wrong time for a while."""
        lead_s = true_s - raw_s

        def fits(earlier: tuple[float, float]) -> bool:
            return abs(lead_s - earlier[1]) < _JUMP_S + _WANDER * (raw_s - earlier[0])

        if self._accepted and not fits(self._accepted):
            if not (self._candidate and fits(self._candidate)):
                self._candidate = (raw_s, lead_s)
            if raw_s - self._candidate[0] < _PROBATION_S:
                return False
        self._accepted, self._candidate = (raw_s, lead_s), None
        return True


def _month_ends(utc: datetime, within: timedelta) -> bool:
    return (utc + within).month != utc.month

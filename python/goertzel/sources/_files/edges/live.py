"""Edges from a pipe: how far the time has come while none arrive, and whose clock dates them."""

import math
import time
from collections import deque

from ..._stream import Stamp, log
from .raster import MOST_DISORDER_S, Edges

_HOLD_S = 2.5  # an edge may be so late; and DCF77 sends none for 1.9 s
_LONGEST_HOLD_S = 120
_RECENT_S = 60  # a time this close to one of our clocks may be from it
_FRESH_S = 3  # and it is, if edges keep arriving so soon after their times
_APART_S = 0.5
_PACE_ARRIVALS = 6
_STAMP_INTERVAL_S = 0.5
_LEAST_CLOCK_STEP_S = 1e-3


class LiveClock:
    """Relates the log's time to the monotonic clock.

    `origin_ns` is the log's own time at its start, if a kernel may have taken it.
    """

    def __init__(self, origin_ns: int | None) -> None:
        self._origin_ns = origin_ns
        self._kernel_clock: int | None = None
        self._start_s: float | None = None  # on the monotonic clock; None before the first edge
        self._system_lead_s = 0.0  # over the monotonic clock, when `_start_s` was found
        self._first_fresh_s: float | None = None
        self._is_ours = False
        self._doubt_s = 0.0  # added to the wait while the clock may be another computer's
        self._starts_s: deque[float] = deque(maxlen=_PACE_ARRIVALS)
        self._hold_s = _HOLD_S
        self._silent_until_s = self._last_edge_s = self._last_stamp_s = -math.inf

    def note(self, edges: Edges) -> Edges:
        """Call it as they arrive. Returns them without the steps of the system clock."""
        now_s = time.monotonic()
        if self._kernel_clock is None:
            self._recognise(edges.until_s)
        if self._kernel_clock is None:
            self._follow_pace(now_s, edges.until_s)
        else:
            edges = self._on_kernel_clock(edges, now_s)
        times_s = edges.times_s[edges.times_s >= 0]
        if len(times_s):
            self._last_edge_s = times_s[-1]
            if self._start_s is not None and times_s[0] < self._silent_until_s:
                self._wait_longer(now_s - self._start_s - times_s[0])
        return edges

    def silent_until_s(self) -> float:
        """For an empty pipe: the time up to which no edge can still be on its way."""
        if self._start_s is not None:
            reached_s = time.monotonic() - self._start_s - self._doubt_s - self._hold_s
            self._silent_until_s = max(self._silent_until_s, reached_s)
        return max(0, self._silent_until_s)

    def stamp(self, sample_s: float) -> Stamp | None:
        """Now and then, when this computer took that sample."""
        is_due = sample_s >= self._last_stamp_s + _STAMP_INTERVAL_S
        if not (self._is_ours and is_due) or self._start_s is None:
            return None
        self._last_stamp_s = sample_s
        return Stamp(round((self._start_s + sample_s) * 1e9), time.CLOCK_MONOTONIC)

    def _recognise(self, newest_s: float) -> None:
        if self._origin_ns is None:
            return
        self._system_lead_s = _system_lead_s()
        leads_s = {time.CLOCK_MONOTONIC: 0.0, time.CLOCK_REALTIME: self._system_lead_s}
        for clock, lead_s in leads_s.items():
            start_s = self._origin_ns / 1e9 - lead_s
            if -_LEAST_CLOCK_STEP_S <= time.monotonic() - start_s - newest_s < _RECENT_S:
                self._kernel_clock, self._start_s = clock, start_s

    def _on_kernel_clock(self, edges: Edges, now_s: float) -> Edges:
        assert self._start_s is not None
        step_s = 0.0
        if self._kernel_clock == time.CLOCK_REALTIME:  # the daemon that we feed may step it
            step_s = _system_lead_s() - self._system_lead_s
            step_s = step_s if abs(step_s) > _LEAST_CLOCK_STEP_S else 0
        times_s, until_s = edges.times_s - step_s, edges.until_s - step_s
        reached_s = now_s - self._start_s + _LEAST_CLOCK_STEP_S
        if self._is_ours:
            # An edge that was dated before a step and read after it is far out of place.
            kept = (times_s <= reached_s) & (times_s >= self._last_edge_s - MOST_DISORDER_S)
            until_s = max([self._last_edge_s, 0, *times_s[kept]])
            return Edges(times_s[kept], edges.channels[kept], edges.levels[kept], until_s)
        if until_s > reached_s:  # a log that is played fast only happened to pass our time
            self._kernel_clock = self._origin_ns = None
            self._follow_pace(now_s, edges.until_s)
            return edges
        self._doubt_s = reached_s - until_s
        if self._doubt_s < _FRESH_S:
            self._doubt_s = 0
            self._first_fresh_s = self._first_fresh_s or now_s
            self._is_ours = now_s - self._first_fresh_s > _APART_S
        return Edges(times_s, edges.channels, edges.levels, until_s)

    def _follow_pace(self, now_s: float, newest_s: float) -> None:
        """Another's clock is known only by the arrivals. A replay may pause, so wait longer."""
        self._starts_s.append(now_s - newest_s)
        self._start_s, self._doubt_s = min(self._starts_s), _HOLD_S

    def _wait_longer(self, delay_s: float) -> None:
        if self._hold_s == _HOLD_S:
            log.warning(
                "edges came %.1f s late, and were taken for silence"
                " (gpiomon 1 needs --line-buffered)",
                delay_s,
            )
        self._hold_s = min(max(self._hold_s, delay_s + _HOLD_S), _LONGEST_HOLD_S)


def _system_lead_s() -> float:
    """The least of a few readings: being interrupted between the two clocks only adds to it."""
    return min(-time.monotonic_ns() + time.time_ns() for _ in range(3)) / 1e9

"""The output of libgpiod's gpiomon, versions 1 and 2."""

import re
import time
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._bytes import ByteReader
from ..._stream import log
from ..dates import nanoseconds_since_1970
from ..lines import as_text, line_batches
from ..stream import Stream
from .raster import BEFORE_START_S, Edges
from .stream import edge_stream

_SECONDS = r"\d{1,11}\.\d{1,9}"
_VERSION_1 = re.compile(
    r"event: +(?P<edge>RISING|FALLING) EDGE offset: (?P<line>\d+)"
    rf" timestamp: \[ *(?P<time>{_SECONDS})\]"
)
_VERSION_2 = re.compile(
    rf"(?P<time>{_SECONDS}|\d{{4}}-\d\d-\d\dT[\d:.]+Z?)\s+(?P<edge>rising|falling)\b(?P<line>.*)"
)
_MOST_BANNER_LINES = 20
# The output does not list its lines, so they are those that show an edge in this time.
_PROBE_S = 60
_LIVE_PROBE_S = 3
_PROBE_EVENTS = 200_000
_LEAST_ONE_SIDED = 10


class _Event(NamedTuple):
    time_ns: int
    line: str
    rising: bool


def _parse(text: str) -> _Event | None:
    text = text.strip()
    if not (match := _VERSION_1.fullmatch(text) or _VERSION_2.fullmatch(text)):
        return None
    if "T" in match["time"]:
        time_ns = nanoseconds_since_1970(match["time"])
    else:
        seconds, fraction = match["time"].split(".")
        time_ns = int(seconds + fraction.ljust(9, "0"))
    line = match["line"].strip().replace('"', "")
    return None if time_ns is None else _Event(time_ns, line, match["edge"].lower() == "rising")


def is_gpiomon(start: bytes) -> bool:
    *whole_lines, _ = re.split("[\r\n]+", as_text(start))
    return any(map(_parse, whole_lines[:_MOST_BANNER_LINES]))


def open_gpiomon(reader: ByteReader, samp_rate: float | None) -> Stream:
    batches = _event_batches(reader)
    first: list[_Event] = []
    deadline = time.monotonic() + _LIVE_PROBE_S if reader.live else float("inf")
    for events in batches:
        first += events
        seen_s = (first[-1].time_ns - first[0].time_ns) / 1e9 if first else 0
        if first and (
            seen_s > _PROBE_S or len(first) > _PROBE_EVENTS or time.monotonic() > deadline
        ):
            break
    if not first:
        raise ValueError("holds no edges")
    origin_ns = first[0].time_ns // 10**9 * 10**9
    first_edges = {event.line: event for event in reversed(first)}
    lines = sorted(first_edges, key=_in_numerical_order)
    initial = [
        _Event(origin_ns + round(BEFORE_START_S * 1e9), line, not first_edges[line].rising)
        for line in lines
    ]
    edges = _edges(chain([initial + first], batches), lines, origin_ns, reader.path)
    return edge_stream("edges from gpiomon", edges, lines, samp_rate, reader.live, origin_ns)


def _in_numerical_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(10), name)


def _event_batches(reader: ByteReader) -> Iterator[list[_Event]]:
    number = 0
    stray = ""  # a cut last line, unless edges follow
    directions: Counter[bool] = Counter()
    for lines in line_batches(reader):
        events = []
        for text in lines:
            number += 1
            if event := _parse(text):
                if stray:
                    raise ValueError(f"{stray} is not an edge like the others")
                events.append(event)
                directions[event.rising] += 1
            elif directions and text.strip():
                stray = stray or f"line {number}, {text[:40]!r},"
            elif re.search(_SECONDS + "|rising|falling", text, re.IGNORECASE):
                log.warning("took line %d for a header: %r", number, text[:40])
        if len(directions) == 1 and directions.total() >= _LEAST_ONE_SIDED:
            only = "rising" if directions[True] else "falling"
            raise ValueError(f"has only {only} edges: let gpiomon report both")
        yield events
    if stray:
        log.warning("%s: %s and what follows are not edges: left out", reader.path, stray)


def _edges(
    batches: Iterator[list[_Event]], lines: list[str], origin_ns: int, path: str
) -> Iterator[Edges | None]:
    channels = {line: channel for channel, line in enumerate(lines)}
    warned = False
    for events in batches:
        known = [event for event in events if event.line in channels]
        if len(known) < len(events) and not warned:
            warned = True
            line = next(event.line for event in events if event.line not in channels)
            log.warning("%s: line %r was silent at first, and is left out", path, line[:40])
        if not known:
            yield None
            continue
        times_s = np.array([(event.time_ns - origin_ns) / 1e9 for event in known])
        yield Edges(
            times_s,
            np.array([channels[event.line] for event in known]),
            np.array([event.rising for event in known]),
            until_s=times_s[-1],
        )

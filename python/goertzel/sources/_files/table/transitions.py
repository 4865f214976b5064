"""A table with a row for each change of level, as a logic analyser or a small sketch writes it."""

from collections.abc import Iterator

import numpy as np

from ..edges.raster import Edges
from ..edges.stream import edge_stream
from ..stream import Stream
from .layout import Layout
from .times import Rows

_UNIT_NAMES = {1e-9: "ns", 1e-6: "µs", 1e-3: "ms", 1.0: "s"}
_PERIODS_S = (0.4, 2.5)  # of pulses that come once a second, with glitches and gaps
_FASTEST_POLLING_S = 1e-3


def is_two_level(values: np.ndarray) -> bool:
    """0 and another value; or 1 and 2, which are gpiomon's codes."""
    levels = (np.unique(column).tolist() for column in values.T)
    return bool(np.isfinite(values).all()) and all(
        len(own) == 1 or (len(own) == 2 and (own[0] == 0 or own == [1, 2])) for own in levels
    )


def transitions_unit_s(rows: Rows, named_unit_s: float | None) -> float | None:
    """The unit of the times, if the rows are transitions and not evenly spaced samples."""
    steps = np.diff(rows.times)
    if len(steps) < 2 or not is_two_level(rows.values) or (steps > 0).mean() < 0.9:
        return None
    changing = np.diff(rows.values, axis=0).any(axis=1).mean()
    step = np.median(steps)
    # A clock on another channel makes the rows look even, until the next edge between its own.
    is_list = changing > 0.5 and (
        np.ptp(steps) > step / 2 or (changing > 0.99 and rows.values.shape[1] > 1)
    )
    if not is_list and (not changing or steps.max() <= 2.5 * step):
        return None
    unit_s = named_unit_s or _unit_from_pulses(rows)
    if not is_list:  # polled, but unevenly
        return unit_s if unit_s and step * unit_s >= _FASTEST_POLLING_S else None
    if unit_s is None and (rows.times == np.rint(rows.times)).all():
        if np.ptp(steps) <= step / 2:
            return None
        raise ValueError("its times have no unit: give them a heading such as 'Time (ms)'")
    return unit_s or 1.0


def _unit_from_pulses(rows: Rows) -> float | None:
    """The one in which a channel pulses about once a second."""
    periods = []
    for levels in rows.values.T:
        lengths = np.sort(np.diff(rows.times[1:][np.diff(levels) > 0]))
        if len(lengths) > 2:  # the median by time, which glitches hardly move
            periods.append(lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)])
    shortest_s, longest_s = _PERIODS_S
    for unit_s in _UNIT_NAMES:
        if any(shortest_s < period * unit_s < longest_s for period in periods):
            return unit_s
    return None


def open_transitions(
    batches: Iterator[Rows], layout: Layout, unit_s: float, samp_rate: float | None, live: bool
) -> Stream:
    low, high = layout.probe.min(axis=0), layout.probe.max(axis=0)
    thresholds = np.where(low < high, (low + high) / 2, 0.5)
    kind = f"table of edges with times in {_UNIT_NAMES[unit_s]}"
    return edge_stream(kind, _edges(batches, thresholds, unit_s), layout.names, samp_rate, live)


def _edges(
    batches: Iterator[Rows], thresholds: np.ndarray, unit_s: float
) -> Iterator[Edges | None]:
    levels: np.ndarray | None = None
    origin = last = 0.0
    for rows in batches:
        if not len(rows.times):
            yield None
            continue
        if levels is None:
            origin = last = rows.times[0]
        for row in np.flatnonzero(np.diff(rows.times, prepend=last) < 0)[:1]:
            raise ValueError(f"line {rows.line_numbers[row]} has a time before that of the last")
        times_s, last = (rows.times - origin) * unit_s, rows.times[-1]
        table = rows.values > thresholds
        yield Edges.between_rows(times_s, table, levels, until_s=times_s[-1])
        levels = table[-1]

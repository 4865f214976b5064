"""What the readers of edges share."""

from collections.abc import Iterator, Sequence

from ..._encodings import FLOAT
from ..._stream import MAX_CHANNELS, NOTHING_YET, Chunk, Stamp
from ..stream import Stream
from .live import LiveClock
from .raster import Edges, Raster

DEFAULT_RATE = 1000.0
_LEAST_DATE_NS = 10**18  # a later time is since 1970, and not since the computer started


def edge_stream(
    kind: str,
    batches: Iterator[Edges | None],
    names: Sequence[str],
    samp_rate: float | None,
    live: bool = False,
    origin_ns: int | None = None,
) -> Stream:
    """A batch of None means "nothing yet". `origin_ns` is a kernel's time at the log's start."""
    if not 0 < len(names) <= MAX_CHANNELS:
        raise ValueError(f"has {len(names)} logic channels; it needs 1 to {MAX_CHANNELS}")
    samp_rate = samp_rate or DEFAULT_RATE
    return Stream(
        kind,
        _chunks(batches, Raster(len(names), samp_rate), samp_rate, live, origin_ns),
        FLOAT,
        len(names),
        samp_rate=samp_rate,
        iq=False,
        logic=True,
        channel_names=names,
    )


def _chunks(
    batches: Iterator[Edges | None],
    raster: Raster,
    samp_rate: float,
    live: bool,
    origin_ns: int | None,
) -> Iterator[Chunk]:
    clock = LiveClock(origin_ns) if live else None
    if origin_ns and origin_ns > _LEAST_DATE_NS:
        yield Stamp(origin_ns)
    end_s = None
    for edges in batches:
        if edges is None:
            until_s = clock.silent_until_s() if clock else 0
        else:
            edges = clock.note(edges) if clock else edges
            raster.add(edges)
            until_s = end_s = edges.until_s
        sample_s = raster.next_s
        for samples in raster.samples(until_s):
            if clock and (stamp := clock.stamp(sample_s)):
                yield stamp
            yield samples
            sample_s = raster.next_s
        yield NOTHING_YET
    if end_s is not None:  # so that the last level is in a sample of its own
        yield from raster.samples(end_s + 2 / samp_rate)

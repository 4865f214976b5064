"""The source block for files and pipes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._checks import require_finite, require_positive, require_within
from . import _channels
from ._block import ChunkSource
from ._bytes import ByteReader
from ._encodings import RAW_FORMATS
from ._names import NameHints, hints_from_name
from ._stream import MAX_SAMP_RATE, NOTHING_YET, Stream
from ._tuning import antenna_center_hz
from ._wav import is_wav, open_wav

_BIAS_PROBE_S = 0.25


class recording_source(ChunkSource):
    """Streams a recording from a file, a FIFO, a serial port or standard input (`-`).

    Arguments left at None come from the file's metadata, its name or its samples.
    `format` names a headerless file's samples (cu8, cs16, cf32, u8, s16, f32, ...) or is "text".
    `iq` chooses complex or float output. `channel` counts from 1. `center_hz` is what the radio
    was tuned to, behind `upconverter` if there was one. A `duration_s` of 0 reads to the end.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        samp_rate: float | None = None,
        format: str | None = None,
        center_hz: float | None = None,
        iq: bool | None = None,
        channel: int | None = None,
        upconverter: str | float | None = None,
        duration_s: float = 0,
    ) -> None:
        path = os.fspath(path)
        if not path:
            raise ValueError("path must name a recording")
        if samp_rate is not None:
            require_positive("samp_rate", samp_rate)
        if center_hz is not None:
            require_finite("center_hz", center_hz)
        hints = hints_from_name(path)
        with _errors_named(path):
            stream = _open(path, format, hints, samp_rate)
            samp_rate = samp_rate or stream.samp_rate or hints.samp_rate
            if not samp_rate:
                raise ValueError("the sample rate is not known: give it with --rate (samp_rate)")
            require_within("samp_rate", samp_rate, 1e-3, MAX_SAMP_RATE)
            if not stream.live and not len(stream.peek(1)):
                raise ValueError("holds no samples")
            column = _choose_column(stream, samp_rate, iq, channel, hints)
        if center_hz is None and column is None:
            center_hz = hints.center_hz if stream.center_hz is None else stream.center_hz
        if center_hz is not None:
            center_hz = antenna_center_hz(center_hz, samp_rate, upconverter)
        super().__init__(
            "recording_source",
            _chunks(path, stream, samp_rate),
            stream.encoding,
            column,
            stream.progress,
            samp_rate=samp_rate,
            center_hz=center_hz,
            live=stream.live,
            duration_s=duration_s,
            total_samples=stream.total_frames,
        )


@contextmanager
def _errors_named(path: str) -> Iterator[None]:
    name = "standard input" if path == "-" else path
    try:
        yield
    except OSError as error:
        raise ValueError(f"{error.filename or name}: {error.strerror or error}") from error
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error


def _open(path: str, format: str | None, hints: NameHints, samp_rate: float | None) -> Stream:
    if format and format not in RAW_FORMATS:
        raise ValueError(f"format must be one of {_FORMAT_NAMES}, not {format!r}")
    reader = ByteReader(path)
    if reader.size == 0:
        raise ValueError("is empty")
    # A pipe in a stated format is not looked into: its writer may not have started yet.
    start = b"" if format and reader.live else reader.peek(12)
    if is_wav(start) and not format:
        stream = open_wav(reader)
    elif format := format or hints.format:
        stream = _open_raw(reader, format)
    else:
        flags = "--format" if samp_rate or hints.samp_rate else "--format and --rate"
        raise ValueError(f"not a known kind of recording: for raw samples, give {flags}")
    stream.live = reader.live
    stream.progress = reader.progress
    return stream


_FORMAT_NAMES = "cu8, cs8, cs16, cf32, u8, u16, s16, f32"


def _open_raw(reader: ByteReader, format: str) -> Stream:
    stored = RAW_FORMATS[format]
    iq = format.startswith("c")
    channels = 2 if iq else 1
    return Stream(
        reader.frames(stored, channels),
        stored,
        channels,
        iq=iq,
        total_frames=reader.remaining and reader.remaining // (stored.width * channels),
        unsigned_adc=format.startswith("u"),
    )


def _choose_column(
    stream: Stream, samp_rate: float, iq: bool | None, channel: int | None, hints: NameHints
) -> int | None:
    """None for I and Q."""
    if channel is not None:
        if iq:
            raise ValueError("iq takes both channels, so it does not go with channel")
        return int(require_within("channel", channel, 1, stream.channels)) - 1
    if iq:
        if stream.channels != 2:
            raise ValueError(f"iq needs two channels, and this has {stream.channels}")
        return None
    if stream.channels == 1:
        return 0
    may_be_iq = iq is None and stream.channels == 2 and stream.iq is not False
    if may_be_iq and (stream.iq or hints.iq):
        return None
    values = _channels.probe(stream, samp_rate)
    if may_be_iq and _channels.looks_like_iq(values, samp_rate):
        return None
    return _channels.loudest(values)


def _chunks(path: str, stream: Stream, samp_rate: float) -> Iterator[np.ndarray]:
    with _errors_named(path):
        chunks = _unbiased(stream, samp_rate) if stream.unsigned_adc else stream.chunks
        empty = True
        for chunk in chunks:
            empty = empty and not len(chunk)
            yield chunk
        if empty:
            raise ValueError("ended before the first sample")


def _unbiased(stream: Stream, samp_rate: float) -> Iterator[np.ndarray]:
    """Moves the mean of the first samples to mid-scale, so that the bias hides no weak signal."""
    wanted = int(np.clip(_BIAS_PROBE_S * samp_rate, 1, 1 << 16))
    held: list[np.ndarray] = []
    count = 0
    for chunk in stream.chunks:
        if len(chunk):
            held.append(chunk)
            count += len(chunk)
        if count >= wanted:
            break
        yield NOTHING_YET
    if held:
        first = np.concatenate(held)
        shift = stream.encoding.zero - first[:wanted].mean(axis=0).round()
        yield first + shift
        yield from (chunk + shift if len(chunk) else chunk for chunk in stream.chunks)

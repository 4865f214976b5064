"""The source block for files and pipes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

import numpy as np

from ..._checks import require_finite, require_positive, require_within
from .._block import ChunkSource
from .._stream import MAX_SAMP_RATE, NOTHING_YET
from .._tuning import antenna_center_hz
from . import channels as _channels
from .names import NameHints, hints_from_name
from .open import open_stream
from .stream import Stream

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
            stream = open_stream(path, format, hints, samp_rate)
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
            self._play(path, stream),
            stream.encoding,
            column,
            stream.progress,
            samp_rate=samp_rate,
            center_hz=center_hz,
            live=stream.live,
            duration_s=duration_s,
            total_samples=stream.total_frames,
        )

    def _play(self, path: str, stream: Stream) -> Iterator[np.ndarray]:
        with _errors_named(path):
            wanted = int(np.clip(_BIAS_PROBE_S * self.samp_rate, 1, 1 << 16))
            held: list[np.ndarray] = []
            count = 0
            for chunk in stream.chunks:
                if len(chunk):
                    held.append(chunk)
                    count += len(chunk)
                if count >= (wanted if stream.unsigned_adc else 1):
                    break
                yield NOTHING_YET
            if not held:
                raise ValueError("ended before the first sample")
            if stream.unsigned_adc:  # its bias could hide a weak signal
                first = np.concatenate(held)[:wanted]
                first = first if self._channel is None else first[:, self._channel]
                finite = first[np.abs(first) < 1e30]
                bias = float(finite.mean()) if finite.size else 0
                self._encoding = replace(stream.encoding, zero=bias)
            yield from chain(held, stream.chunks)


@contextmanager
def _errors_named(path: str) -> Iterator[None]:
    name = "standard input" if path == "-" else path
    try:
        yield
    except OSError as error:
        raise ValueError(f"{error.filename or name}: {error.strerror or error}") from error
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error


def _choose_column(
    stream: Stream, samp_rate: float, iq: bool | None, channel: int | None, hints: NameHints
) -> int | None:
    """None for I and Q."""
    if stream.iq and stream.channels > 2:  # several complex channels: keep one pair
        first = 2 * int(require_within("channel", channel or 1, 1, stream.channels // 2)) - 2
        stream.chunks = (chunk[:, first : first + 2] for chunk in stream.chunks)
        stream.channels, channel = 2, None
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

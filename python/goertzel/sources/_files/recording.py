"""The source block for files and pipes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..._checks import require_finite, require_within
from .._block import ChunkSource
from .._stream import MAX_SAMP_RATE, Chunk, log
from .._tuning import antenna_center_hz
from .channels import choose_channel
from .open import Request, open_stream
from .stream import Stream

_BIAS_PROBE_S = 0.25


class recording_source(ChunkSource):
    """Streams a recording from a file, a FIFO, a serial port or standard input (`-`).

    Arguments left at None come from the file's metadata, its name or its samples.
    `format` names a headerless file's samples (cu8, cs16, cf32, u8, s16, f32, ...) or is "text".
    `iq` chooses complex or float output. `channel` counts from 1. `center_hz` is what the radio
    was tuned to, behind `upconverter` if there was one. A `duration_s` of 0 reads to the end.
    With `pulses`, the channel that pulses once a second is taken, as it is from a list of edges.
    Such a list is sampled at `samp_rate`, or at 1 kHz.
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
        pulses: bool = False,
    ) -> None:
        path = os.fspath(path)
        if not path:
            raise ValueError("path must name a recording")
        if samp_rate is not None:
            require_within("samp_rate", samp_rate, 1e-3, MAX_SAMP_RATE)
        if center_hz is not None:
            require_finite("center_hz", center_hz)
        with _errors_named(path):
            request = Request(path, format, samp_rate)
            stream = open_stream(request)
            hints = request.hints
            samp_rate = samp_rate or stream.samp_rate or hints.samp_rate
            if samp_rate:
                require_within("samp_rate", samp_rate, 1e-3, MAX_SAMP_RATE)
            # First, because a bad row may be why the rate is not known.
            if not stream.live and not len(stream.peek(1)):
                raise ValueError("holds no samples")
            if not samp_rate:
                why = f", as {stream.why_no_rate}" if stream.why_no_rate else ""
                raise ValueError(f"the sample rate is not known{why}: give it with --rate")
            column, choice = choose_channel(stream, samp_rate, iq, channel, hints, pulses)
        if center_hz is None and column is None:
            center_hz = hints.center_hz if stream.center_hz is None else stream.center_hz
        if center_hz is not None:
            center_hz = antenna_center_hz(center_hz, samp_rate, upconverter)
        super().__init__(
            "recording_source",
            self._play(path, stream),
            stream.encoding,
            column,
            stream.progress or (lambda: None),
            samp_rate=samp_rate,
            center_hz=center_hz,
            live=stream.live,
            duration_s=duration_s,
            total_samples=stream.total_frames,
        )
        facts = [f"{samp_rate:.10g} Hz", choice, "IQ" if column is None else "real"]
        facts += [] if center_hz is None else [f"centre {center_hz:.12g} Hz"]
        self._stream, self._facts = stream, ", ".join(filter(None, facts))

    @property
    def summary(self) -> str:
        """The kind of file, the rate, the channel or column, real or IQ, and the centre."""
        return f"{self._stream.kind}, {self._facts}"

    def _play(self, path: str, stream: Stream) -> Iterator[Chunk]:
        with _errors_named(path):
            wanted = int(np.clip(_BIAS_PROBE_S * self.samp_rate, 1, 1 << 16))
            first = yield from stream.wait_for(wanted if stream.unsigned_adc else 1)
            if not len(first):
                raise ValueError("ended before the first sample")
            log.info("reading %s: %s", _name(path), self.summary)
            if stream.unsigned_adc:  # its bias could hide a weak signal
                first = first if self._channel is None else first[:, self._channel]
                finite = first[np.abs(first) < 1e30]
                bias = float(finite.mean()) if finite.size else 0
                self._encoding = replace(stream.encoding, zero=bias)
            yield from stream.chunks


def _name(path: str) -> str:
    return "standard input" if path == "-" else path


@contextmanager
def _errors_named(path: str) -> Iterator[None]:
    name = _name(path)
    try:
        yield
    except OSError as error:
        raise ValueError(f"{error.filename or name}: {error.strerror or error}") from error
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error

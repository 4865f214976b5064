"""Picks the reader for a file, by what it holds and then by its name."""

import numpy as np

from .._bytes import ByteReader
from .._encodings import RAW_FORMATS
from .libsndfile import is_audio_container, open_with_libsndfile
from .names import NameHints
from .sigmf import is_sigmf, open_sigmf
from .stream import Stream
from .text import looks_like_text, open_text
from .text_layout import TEXT_FORMATS
from .wav import CompressedWav, is_wav, open_wav

_SNIFF_BYTES = 64


def open_stream(path: str, format: str | None, hints: NameHints, samp_rate: float | None) -> Stream:
    if format and format not in RAW_FORMATS and format not in TEXT_FORMATS:
        raise ValueError(
            "format must be u8, s8, u16, s16, s24, s32, f32 or f64, one of those after a c for IQ"
            f" (cu8, cs16, cf32), or text; not {format!r}"
        )
    if not format and is_sigmf(path):
        return open_sigmf(path)
    reader = ByteReader(path)
    # A pipe in a stated format is not looked into: its writer may not have started yet.
    if format and reader.live:
        stream = _open_headerless(reader, format)
    else:
        stream = _open_by_content(reader, format, hints, samp_rate)
    stream.live = reader.live
    if stream.total_frames is None:
        stream.progress = reader.progress
    return stream


def _open_by_content(
    reader: ByteReader, format: str | None, hints: NameHints, samp_rate: float | None
) -> Stream:
    start = reader.peek(_SNIFF_BYTES)
    if not start:
        raise ValueError("is empty")
    if format and (is_wav(start) or is_audio_container(start)):
        raise ValueError("has a header that says what it holds: leave out --format")
    if is_wav(start):
        try:
            return open_wav(reader)
        except CompressedWav:
            if reader.live:
                raise
            return open_with_libsndfile(reader)
    if format := format or hints.format:
        return _open_headerless(reader, format)
    if is_audio_container(start) or reader.path.lower().endswith(".mp3"):
        return open_with_libsndfile(reader)
    if looks_like_text(start) and (reader.live or looks_like_text(reader.peek(4096))):
        return open_text(reader, "text")
    flags = "--format" if samp_rate or hints.samp_rate else "--format and --rate"
    raise ValueError(f"not a known kind of recording: for raw samples, give {flags}")


def _open_headerless(reader: ByteReader, format: str) -> Stream:
    if format in TEXT_FORMATS:
        return open_text(reader, format)
    stored = RAW_FORMATS[format]
    iq = format.startswith("c")
    channels = 2 if iq else 1
    return Stream(
        reader.frames(stored, channels),
        stored,
        channels,
        iq=iq,
        total_frames=reader.remaining and reader.remaining // (stored.width * channels),
        unsigned_adc=not iq and np.issubdtype(stored.dtype, np.unsignedinteger),
    )

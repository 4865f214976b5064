"""Samples without a header."""

from .._bytes import ByteReader
from .._encodings import RAW_FORMATS
from .stream import Stream


def open_raw(reader: ByteReader, format: str) -> Stream:
    stored = RAW_FORMATS[format]
    iq = format.startswith("c")
    channels = 2 if iq else 1
    return Stream(
        f"raw {format}",
        reader.frames(stored, channels),
        stored,
        channels,
        iq=iq,
        total_frames=reader.remaining and reader.remaining // (stored.width * channels),
        unsigned_adc=not iq and stored.dtype.kind == "u",
    )

"""SDRangel's .sdriq: a header of 32 bytes, and then I and Q."""

import struct
import zlib
from dataclasses import replace
from itertools import chain

from .._bytes import ByteReader
from .._encodings import encoding
from .._stream import Stamp
from .stream import Stream

_HEADER = struct.Struct("<IQQI4xI")  # rate, centre, start, bits, CRC-32 of what goes before
_ENCODINGS = {
    16: encoding("i", 16),
    24: replace(encoding("i", 32), full_scale=2**23, rails=(-(2**23), 2**23 - 1)),
}
_LEAST_MILLISECONDS = 10**11  # older versions count seconds, and so give less


def is_sdriq(start: bytes) -> bool:
    if len(start) < _HEADER.size:
        return False
    *_, bits, checksum = _HEADER.unpack_from(start)
    return bits in _ENCODINGS and checksum == zlib.crc32(start[: _HEADER.size - 4])


def open_sdriq(reader: ByteReader) -> Stream:
    samp_rate, center_hz, start, bits, _ = _HEADER.unpack(reader.read(_HEADER.size))
    stored = _ENCODINGS[bits]
    start_ns = start * (10**6 if start >= _LEAST_MILLISECONDS else 10**9)
    return Stream(
        "SDRangel sdriq",
        chain([Stamp(start_ns)] if start else [], reader.frames(stored, 2)),
        stored,
        2,
        samp_rate=samp_rate or None,
        iq=True,
        center_hz=center_hz,
        total_frames=reader.remaining and reader.remaining // (2 * stored.width),
    )

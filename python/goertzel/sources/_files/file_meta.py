"""GNU Radio's File Meta Sink: segments of samples, with their headers among them or in NAME.hdr.

A header is a serialised PMT dictionary. Its few fields are picked out here, because PMT's own
parser trusts the lengths in a damaged file, and keeps every string for ever.
"""

import math
import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._bytes import ByteReader, FileReader
from .._encodings import Encoding, encoding
from .._stream import MAX_CHANNELS, Chunk, Stamp, log
from .stream import Stream

DETACHED = ".hdr"
_FIXED_BYTES = 149  # the header without its extras
_MAX_HEADER_BYTES = 1 << 20
_START = re.compile(rb"[\x07\x09]\x07\x02\0.(strt|bytes|cplx|type|size|rx_time|rx_rate|version)")
_TYPES = [("i", 8), ("i", 16), ("i", 32), ("i", 32), ("i", 64), ("f", 32), ("f", 64)]
# PMT's tags, and what follows each.
_TRUE, _FALSE = b"\0", b"\1"
_NUMBERS = {b"\x03": ">i", b"\x04": ">d", b"\x0b": ">Q", b"\x0d": ">q"}
_TIME = struct.Struct(">6sQcd")
_TIME_TAGS = (b"\x0c\0\0\0\2\x0b", b"\x04")  # a tuple of two: an integer and a double
_SAME_TIME_NS = 1000


@dataclass(frozen=True)
class _Items:
    stored: Encoding
    values: int
    iq: bool


@dataclass(frozen=True)
class _Segment:
    items: _Items
    samp_rate: float
    center_hz: float | None
    time_ns: int
    byte_count: int  # 0 until the sink ends the segment, so also if it was killed

    @property
    def end_ns(self) -> int:
        count = self.byte_count // (self.items.stored.width * self.items.values)
        return self.time_ns + round(count / self.samp_rate * 1e9)


def is_file_meta(start: bytes) -> bool:
    return bool(_START.match(start))


def detached_pair(path: str) -> tuple[FileReader, FileReader] | None:
    """The samples and their headers, if `path` names either."""
    data_path = path.removesuffix(DETACHED)
    if path == "-" or not os.path.isfile(data_path + DETACHED):
        return None
    headers = FileReader(data_path + DETACHED)
    if not is_file_meta(headers.peek(_FIXED_BYTES)):
        return None
    return FileReader(data_path), headers


def open_file_meta(data: ByteReader, headers: ByteReader) -> Stream:
    """The two readers are one unless the headers are detached."""
    first = _read_header(headers)
    if first is None:
        raise ValueError("the File Meta Sink's header is cut short")
    items = first.items
    return Stream(
        "File Meta Sink",
        _chunks(data, headers, first),
        items.stored,
        items.values,
        samp_rate=first.samp_rate,
        iq=items.iq,
        center_hz=first.center_hz,
    )


def _chunks(data: ByteReader, headers: ByteReader, first: _Segment) -> Iterator[Chunk]:
    segment: _Segment | None = first
    last: _Segment | None = None
    retuned = False
    while segment:
        if (segment.items, segment.samp_rate) != (first.items, first.samp_rate):
            raise ValueError(f"its sample rate or type changes at byte {data.position}")
        if segment.center_hz != first.center_hz and not retuned:
            retuned = True
            log.warning("%s was retuned while recording: taking its first frequency", data.path)
        if _is_new_time(segment, last):
            yield Stamp(segment.time_ns)
        unfinished = not segment.byte_count and not is_file_meta(headers.peek(_FIXED_BYTES))
        byte_count = None if unfinished else segment.byte_count
        yield from data.frames(first.items.stored, first.items.values, byte_count)
        last, segment = segment, _read_header(headers)
    if headers is not data and data.peek(1):
        log.warning("%s is longer than its headers say: reading all of it", data.path)
        yield from data.frames(first.items.stored, first.items.values)


def _is_new_time(segment: _Segment, last: _Segment | None) -> bool:
    """Whether it came from a tag.

    Otherwise the sink counts on from the last header, or at any other tag just repeats it.
    """
    if last is None:
        return segment.time_ns > 0
    return all(abs(segment.time_ns - own) > _SAME_TIME_NS for own in (last.time_ns, last.end_ns))


def _read_header(reader: ByteReader) -> _Segment | None:
    """None at the end."""
    damaged = ValueError(f"the File Meta Sink's header at byte {reader.position} is damaged")
    fixed = reader.read(_FIXED_BYTES)
    if len(fixed) < _FIXED_BYTES:
        return None
    fields = [_field(fixed, key) for key in ("strt", "bytes", "size", "type", "rx_time")]
    samp_rate, iq = _field(fixed, "rx_rate"), _field(fixed, "cplx")
    if not all(isinstance(field, int) and field >= 0 for field in fields) or iq is None:
        raise damaged
    header_bytes, byte_count, item_bytes, type_code, time_ns = fields
    if not (_FIXED_BYTES <= header_bytes <= _MAX_HEADER_BYTES and type_code < len(_TYPES)):
        raise damaged
    if not 1e-9 < (samp_rate or 0) < math.inf:
        raise damaged
    stored = encoding(*_TYPES[type_code])
    values, rest = divmod(item_bytes, stored.width)
    if rest or not 0 < values <= MAX_CHANNELS or (iq and values % 2):
        kind = f"{'complex' if iq else 'real'} {stored.name}"
        raise ValueError(f"the File Meta Sink's items of {item_bytes} bytes cannot be {kind}")
    center_hz = _field(reader.read(header_bytes - _FIXED_BYTES), "rx_freq")
    if center_hz is not None and not math.isfinite(center_hz):
        raise damaged
    return _Segment(_Items(stored, values, bool(iq)), samp_rate, center_hz, time_ns, byte_count)


def _field(header: bytes, key: str) -> Any:
    """A truth value, a number, or a time in nanoseconds. None if it is missing or damaged."""
    value = header.partition(struct.pack(">BH", 2, len(key)) + key.encode())[2]
    tag = value[:1]
    try:
        if tag in (_TRUE, _FALSE):
            return tag == _TRUE
        if tag in _NUMBERS:
            return struct.unpack_from(_NUMBERS[tag], value, 1)[0]
        first_tags, seconds, second_tag, fraction = _TIME.unpack_from(value)
    except struct.error:
        return None
    is_time = (first_tags, second_tag) == _TIME_TAGS and abs(fraction) < 1e9 and seconds < 2**63
    return seconds * 10**9 + round(fraction * 1e9) if is_time else None

"""WAV and RF64, also as libsndfile cannot read them: from pipes, unfinished, or in many chunks."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .._bytes import ByteReader, FileReader
from .._encodings import Encoding, encoding
from .._stream import MAX_CHANNELS, NOTHING_YET, log
from .stream import Stream

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_LENGTH_IN_DS64 = 0xFFFFFFFF
# What sox, arecord and others write while they do not know the length.
_PLACEHOLDERS = (range(0x7FFF0000, 0x80000100), range(0xFFFFFF00, 0x100000000))
_APPENDED_TAGS = (b"id3", b"tag", b"list")
_LONGEST_METADATA = 4096  # bytes of a chunk that are looked at


class CompressedWav(ValueError):
    """The samples are neither integers nor floats."""


@dataclass
class _Header:
    order: str
    riff_end: int
    fmt: bytes = b""
    long_data_bytes: int | None = None
    center_hz: float | None = None
    iq: bool | None = None
    kiwi: bool = False
    data_bytes: int = 0


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def is_compressed_wav(start: bytes) -> bool:
    """False also if the format chunk lies beyond `start`."""
    found = start.find(b"fmt ", 12)
    if not is_wav(start) or found < 0 or len(start) < found + 10:
        return False
    (tag,) = struct.unpack_from(">H" if start.startswith(b"RIFX") else "<H", start, found + 8)
    return tag not in (_PCM, _FLOAT, _EXTENSIBLE)


def open_wav(reader: ByteReader) -> Stream:
    header = _read_header(reader)
    stored, channels, samp_rate = _parse_format(header)
    total_frames = None
    if header.kiwi:
        chunks = _kiwi_frames(reader, stored, channels, header.data_bytes)
    else:
        byte_count = _data_length(reader, header)
        chunks = reader.frames(stored, channels, byte_count)
        if reader.remaining is not None:
            present = reader.remaining if byte_count is None else byte_count
            total_frames = present // (stored.width * channels)
        elif byte_count and not reader.live:
            chunks = chain(chunks, _unstated_frames(reader, header, stored, channels, byte_count))
    return Stream(
        "KiwiSDR WAV" if header.kiwi else "WAV",
        chunks,
        stored,
        channels,
        samp_rate=samp_rate or None,
        iq=header.iq if channels == 2 else None,
        center_hz=header.center_hz,
        total_frames=total_frames,
    )


def _read_header(reader: ByteReader) -> _Header:
    """Reads up to the first sample."""
    riff = reader.read(12)
    order = ">" if riff.startswith(b"RIFX") else "<"
    header = _Header(order, riff_end=8 + struct.unpack_from(order + "I", riff, 4)[0])
    while len(start := reader.read(8)) == 8:
        name, size = struct.unpack(order + "4sI", start)
        if name == b"data":
            header.data_bytes = size
            return header
        if not _is_chunk_name(name):
            break
        body = reader.read(min(size, _LONGEST_METADATA))
        reader.skip(size - len(body))
        if size % 2 and reader.peek(1) == b"\0":  # not every writer pads
            reader.skip(1)
        if name == b"fmt ":
            header.fmt = body
        elif name == b"ds64" and len(body) >= 16:
            riff_bytes, header.long_data_bytes = struct.unpack_from("<QQ", body)
            header.riff_end = 8 + riff_bytes
        elif name == b"kiwi":
            header.kiwi = header.iq = True
        elif name == b"auxi":
            header.iq = True
            # SDR Console puts XML here; the others start with a year.
            if len(body) >= 36 and not body.lstrip(b"\xff\xfe").startswith((b"<\0", b"<?")):
                header.center_hz = struct.unpack_from("<I", body, 32)[0] or None
    raise ValueError("the WAV header is cut short or damaged: it leads to no samples")


def _is_chunk_name(name: bytes) -> bool:
    return len(name) == 4 and all(32 <= byte < 127 for byte in name)


def _parse_format(header: _Header) -> tuple[Encoding, int, int]:
    if len(header.fmt) < 16:
        raise ValueError("the WAV header is damaged: it has no format chunk")
    tag, channels, samp_rate, _, frame_bytes, bits = struct.unpack_from(
        header.order + "HHIIHH", header.fmt
    )
    if tag == _EXTENSIBLE and len(header.fmt) >= 26:
        (tag,) = struct.unpack_from(header.order + "H", header.fmt, 24)
    if tag not in (_PCM, _FLOAT):
        raise CompressedWav(f"a compressed WAV (format {tag}) can be read only from a file")
    width = frame_bytes // channels if 0 < channels <= MAX_CHANNELS else 0
    valid_widths = (4, 8) if tag == _FLOAT else (1, 2, 3, 4)
    if width not in valid_widths or width * channels != frame_bytes or not 0 < bits <= 8 * width:
        raise ValueError(
            f"the WAV header is damaged: {channels} channels of {bits} bits"
            f" in frames of {frame_bytes} bytes"
        )
    kind = "f" if tag == _FLOAT else "u" if width == 1 else "i"
    return encoding(kind, 8 * width, header.order), channels, samp_rate


def _data_length(reader: ByteReader, header: _Header) -> int | None:
    """None if the samples go on to the end."""
    stated = header.data_bytes
    if stated == _LENGTH_IN_DS64 and header.long_data_bytes is not None:
        stated = header.long_data_bytes
    elif any(stated in span for span in _PLACEHOLDERS) and header.riff_end != reader.size:
        return None
    if stated == 0:
        finished = header.riff_end == reader.size and _is_chunk_name(reader.peek(4))
        return 0 if finished else None
    if reader.remaining is None:
        return stated
    if stated > reader.remaining:
        log.warning("%s is cut short: reading the samples that it has", reader.path)
        return None
    if isinstance(reader, FileReader) and _samples_follow(reader, header, stated):
        log.warning("%s is longer than its header says: reading all of it", reader.path)
        return None
    return stated


def _samples_follow(reader: FileReader, header: _Header, stated: int) -> bool:
    """Whether the recorder went on after it last wrote the lengths, or they wrapped at 4 GiB."""
    end = reader.position + stated + stated % 2
    if header.riff_end > end or reader.size is None or reader.size <= end:
        return False
    following = reader.read_at(end, 8).ljust(8, b"\0")
    name, size = struct.unpack(header.order + "4sI", following)
    is_chunk = _is_chunk_name(name) and end + 8 + size <= reader.size
    return not (is_chunk or name.startswith((b"ID3", b"TAG")))


def _unstated_frames(
    reader: ByteReader, header: _Header, stored: Encoding, channels: int, stated: int
) -> Iterator[np.ndarray]:
    """In a packed file, only the end of the stated samples shows whether more follow."""
    following = reader.peek(4 + stated % 2)[stated % 2 :]
    is_last_chunk = header.riff_end <= reader.position + stated % 2
    if is_last_chunk and following and not following.lower().startswith(_APPENDED_TAGS):
        log.warning("%s is longer than its header says: reading all of it", reader.path)
        yield from reader.frames(stored, channels)


def _kiwi_frames(
    reader: ByteReader, stored: Encoding, channels: int, size: int
) -> Iterator[np.ndarray]:
    """A KiwiSDR writes a time stamp chunk and a data chunk for every 512 samples."""
    name = b"data"
    while True:
        if name == b"data":
            yield from reader.frames(stored, channels, size)
        else:
            reader.skip(size)
        while (start := reader.try_peek(8)) is None:
            yield NOTHING_YET
        if len(start) < 8:
            return
        name, size = struct.unpack("<4sI", start)
        if not _is_chunk_name(name):
            raise ValueError(f"the KiwiSDR recording is damaged at byte {reader.position}")
        reader.skip(8)

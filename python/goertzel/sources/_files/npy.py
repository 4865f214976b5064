"""NumPy's .npy: one channel, or a table with a channel in each column or in each row."""

import io
import math
import tokenize
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.lib import format as npy_format

from .._bytes import CHUNK_BYTES, ByteReader, FileReader
from .._encodings import RAW_FORMATS, Encoding, encoding
from .._stream import MAX_CHANNELS, log
from .stream import Stream
from .table.counters import find_counters

_MAX_HEADER_BYTES = 10_000  # NumPy's own limit
_PROBE_ROWS = 4000


def is_npy(start: bytes) -> bool:
    return start.startswith(npy_format.MAGIC_PREFIX)


def open_npy(reader: ByteReader, format: str | None) -> Stream:
    """`format` must agree with the array. It can say that real values are interleaved I and Q."""
    header_bytes, shape, fortran_order, dtype = _peek_header(reader)
    parts = 2 if dtype.kind == "c" else 1
    stored = _encoding(dtype)
    shape = tuple(size for size in shape if size != 1) or (1,)
    frames, channels = max(shape), math.prod(shape) // max(1, *shape) * parts
    if min(shape) < 1:
        raise ValueError("holds no samples")
    if len(shape) > 2 or channels > MAX_CHANNELS:
        raise ValueError(f"holds an array of shape {shape}, not up to {MAX_CHANNELS} channels")
    iq = True if parts == 2 else None
    if format:
        if format not in RAW_FORMATS or format.removeprefix("c") != stored.name:
            raise ValueError(f"is a NumPy array of {dtype.name}, not {format}: leave out --format")
        stored, iq = RAW_FORMATS[format], iq or format.startswith("c")
        if iq and channels == 1:
            frames, channels = frames // 2, 2
        if iq and channels % 2:
            raise ValueError(f"has {channels} channels, which cannot be pairs of I and Q")

    if len(shape) == 2 and (shape[0] >= shape[1]) == fortran_order:
        file = reader.as_file("an array that stores one channel after another")
        chunks = _planar_frames(file, header_bytes, stored, (frames, channels // parts, parts))
    else:
        reader.skip(header_bytes)
        chunks = _interleaved_frames(reader, stored, frames, channels)
    unsigned = not iq and dtype.kind == "u"
    stream = Stream("NumPy array", chunks, stored, channels, iq=iq, unsigned_adc=unsigned)
    stream.total_frames = frames
    if dtype.kind == "b" or dtype.name == "float16":
        stream.convert(lambda values: values.astype(np.float32))
        stream.encoding = encoding("f", 32)
    if channels > 1 and not iq:
        _drop_counters(stream)
    return stream


def _peek_header(reader: ByteReader) -> tuple[int, tuple[int, ...], bool, np.dtype]:
    start = reader.peek(12).ljust(12, b"\0")
    is_short = start[len(npy_format.MAGIC_PREFIX)] == 1
    length_bytes = start[npy_format.MAGIC_LEN :][: 2 if is_short else 4]
    length = int.from_bytes(length_bytes, "little")
    if length > _MAX_HEADER_BYTES:
        raise ValueError(f"the NumPy header is over {_MAX_HEADER_BYTES} bytes")
    header_bytes = npy_format.MAGIC_LEN + len(length_bytes) + length
    header = io.BytesIO(reader.peek(header_bytes)[npy_format.MAGIC_LEN :])
    parse = npy_format.read_array_header_1_0 if is_short else npy_format.read_array_header_2_0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape, fortran_order, dtype = parse(header)
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError) as error:
        raise ValueError("the NumPy header is cut short or damaged") from error
    return header_bytes, shape, fortran_order, dtype


def _encoding(dtype: np.dtype) -> Encoding:
    value_bytes = dtype.itemsize // (2 if dtype.kind == "c" else 1)
    if dtype.kind not in "biufc" or value_bytes > 8:
        raise ValueError(f"is a NumPy array of {dtype.name}: save plain integers or floats")
    kind = {"c": "f", "b": "u"}.get(dtype.kind, dtype.kind)
    stored = encoding(kind, 8 * value_bytes, ">" if dtype.byteorder == ">" else "<")
    # 64 bits are Python's default, not a converter's full scale.
    return Encoding(stored.dtype) if value_bytes == 8 else stored


def _interleaved_frames(
    reader: ByteReader, stored: Encoding, frames: int, channels: int
) -> Iterator[np.ndarray]:
    byte_count = frames * channels * stored.width
    end = reader.position + byte_count
    yield from reader.frames(stored, channels, byte_count)
    if reader.position < end:
        log.warning("%s is cut short: read the samples that it has", reader.path)
    elif not reader.live and is_npy(reader.peek(npy_format.MAGIC_LEN)):
        log.warning("%s holds several arrays: read only the first", reader.path)


def _planar_frames(
    file: FileReader, start: int, stored: Encoding, shape: tuple[int, int, int]
) -> Iterator[np.ndarray]:
    """`shape` is the frames, the channels, and the values in a sample."""
    frames, channels, parts = shape
    sample_bytes = parts * stored.width
    if start + frames * channels * sample_bytes > (file.size or 0):
        raise ValueError("the NumPy array is cut short")
    step = CHUNK_BYTES // (channels * sample_bytes)
    for first in range(0, frames, step):
        count = min(step, frames - first)
        places = (start + (channel * frames + first) * sample_bytes for channel in range(channels))
        planes = (file.read_at(place, count * sample_bytes) for place in places)
        values = [stored.unpack(plane, count * parts).reshape(count, parts) for plane in planes]
        yield np.hstack(values)


def _drop_counters(stream: Stream) -> None:
    """An array is often a table with a column of times."""
    with np.errstate(invalid="ignore"):
        table = stream.peek(_PROBE_ROWS).astype(float)
    counters = find_counters(table, [""] * stream.channels)
    if counters:
        stream.keep_channels([index for index in range(stream.channels) if index not in counters])

"""Picks the reader for a file, by what it holds and only then by its name or stated format."""

import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from itertools import chain

from .._bytes import ByteReader, FileReader
from .._encodings import RAW_FORMATS
from .._stream import NOTHING_YET, Chunk, log
from . import signatures
from .edges.gpiomon import is_gpiomon, open_gpiomon
from .edges.sigrok import is_sigrok, open_sigrok
from .edges.vcd import is_vcd, open_vcd
from .ffmpeg import open_with_ffmpeg
from .file_meta import detached_pair, is_file_meta, open_file_meta
from .libsndfile import open_with_libsndfile
from .lines import is_binary, is_surely_text, looks_like_text
from .names import NameHints, hints_from_name
from .npy import is_npy, open_npy
from .packed import MAX_NESTING, ZIP_MAGIC, Decompressed, Zip, compression_of
from .raw import open_raw
from .sdriq import is_sdriq, open_sdriq
from .sigmf import META, is_sigmf, open_sigmf
from .stream import Stream
from .table import TEXT_FORMATS, open_table
from .wav import CompressedWav, is_compressed_wav, is_wav, open_wav

_SNIFF_BYTES = 4096
_LEAST_SNIFF_BYTES = 64  # of a pipe, which may be slow
_PATIENCE_S = 10


@dataclass
class Request:
    """What the user said of a file. Unpacking it may add to the `hints` of its name."""

    path: str
    format: str | None
    samp_rate: float | None
    hints: NameHints = field(init=False)

    def __post_init__(self) -> None:
        self.hints = hints_from_name(self.path)
        if self.format and self.format not in (*RAW_FORMATS, *TEXT_FORMATS):
            raise ValueError(
                "format must be u8, s8, u16, s16, s24, s32, f32 or f64, one of those after a c for"
                f" IQ (cu8, cs16, cf32), or text; not {self.format!r}"
            )


def open_stream(request: Request) -> Stream:
    if not request.format and is_sigmf(request.path):
        return open_sigmf(request.path)
    if not request.format and (pair := detached_pair(request.path)):
        stream = open_file_meta(*pair)
        stream.progress = pair[0].progress
        return stream
    file = FileReader(request.path)
    if not (file.live and request.format in RAW_FORMATS):
        return _open_by_content(file, request)
    # The pipe's writer may not have started yet, so it is looked into once the flowgraph runs.
    stream = open_raw(file, request.format)
    stream.chunks, stream.live = _checked_pipe(file, request, stream), True
    return stream


def _checked_pipe(pipe: FileReader, request: Request, stated: Stream) -> Iterator[Chunk]:
    while (start := _sniff(pipe)) is None:
        yield NOTHING_YET
    if not start:
        return
    found = _open_by_content(pipe, request, headers_allowed=True)
    if (found.encoding.name, found.channels) != (stated.encoding.name, stated.channels):
        raise ValueError(f"is {found.kind}, and not {request.format}: leave out --format")
    stated.kind = found.kind
    yield from found.chunks


def _sniff(reader: ByteReader) -> bytes | None:
    """The first bytes, or None if too few have come."""
    start = reader.peek_available(_LEAST_SNIFF_BYTES)
    if is_gpiomon(start) or reader.try_peek(_LEAST_SNIFF_BYTES) is not None:
        return reader.peek_available(_SNIFF_BYTES)
    return None


def _first_bytes(reader: ByteReader) -> bytes:
    warn_at = time.monotonic() + _PATIENCE_S
    while (start := _sniff(reader)) is None:
        if time.monotonic() > warn_at:
            warn_at = float("inf")
            log.warning(
                "still waiting for input: its writer is silent, or holds its output back"
                " (gpiomon 1 needs --line-buffered)"
            )
    if not start:
        raise ValueError("is empty")
    return start


def _open_by_content(file: FileReader, request: Request, headers_allowed: bool = False) -> Stream:
    """Unwraps the file, and opens what is inside."""
    reader: ByteReader = file
    wrappers: list[str] = []
    while True:
        start = _first_bytes(reader)
        compression = compression_of(start)
        if not compression and not start.startswith(ZIP_MAGIC):
            stream = _open_unpacked(reader, start, request, headers_allowed)
            break
        if len(wrappers) == MAX_NESTING:
            raise ValueError(f"is packed more than {MAX_NESTING} times over: unpack it first")
        if compression:
            reader = Decompressed(reader, compression, file)
        else:
            archive = Zip(reader, file)
            if found := _open_zipped_format(archive, request):
                stream = found
                break
            reader = _only_member(archive, request)
        wrappers.append(compression or "zip")
    stream.kind = " in ".join([stream.kind, *reversed(wrappers)])
    stream.live = reader.live
    if stream.progress is None:
        stream.progress = reader.progress
    if wrappers and not reader.live:
        stream.chunks = chain(stream.chunks, _read_to_checksum(reader))
    return stream


def _read_to_checksum(reader: ByteReader) -> Iterator[Chunk]:
    while reader.read_some():
        yield NOTHING_YET


def _open_zipped_format(archive: Zip, request: Request) -> Stream | None:
    """For the formats that are zip archives themselves."""
    if is_sigrok(archive):
        _refuse_format(request, "a sigrok session")
        return open_sigrok(archive, request.samp_rate)
    if any(name.endswith(META) for name in archive.members):
        _refuse_format(request, "a SigMF archive")
        return open_sigmf(request.path, archive=True)
    return None


def _only_member(archive: Zip, request: Request) -> ByteReader:
    signatures.refuse_unreadable_zip(archive.members)
    if len(archive.members) != 1:
        raise ValueError(
            f"is a zip archive of {len(archive.members)} files: unpack it, and name one"
        )
    (name,) = archive.members
    inner = asdict(hints_from_name(name))
    known = {key: value for key, value in inner.items() if value is not None}
    request.hints = replace(request.hints, **known)
    return archive.open(name)


def _refuse_format(request: Request, kind: str) -> None:
    if request.format:
        raise ValueError(f"is {kind}, whose header says what it holds: leave out --format")


def _open_unpacked(
    reader: ByteReader, start: bytes, request: Request, headers_allowed: bool
) -> Stream:
    if is_npy(start):
        return open_npy(reader, request.format)
    if stream := _open_with_header(reader, start, request):
        if not headers_allowed:
            _refuse_format(request, stream.kind)
        return stream
    signatures.refuse_unreadable(start)
    format = request.format or request.hints.format
    if is_vcd(start) or is_gpiomon(start):
        if request.format in RAW_FORMATS:
            raise ValueError("is a list of edges: leave out --format")
        return (open_vcd if is_vcd(start) else open_gpiomon)(reader, request.samp_rate)
    if format in RAW_FORMATS and not is_surely_text(start):
        return open_raw(reader, format)
    if request.format in RAW_FORMATS:
        raise ValueError(f"is text, and not {format} samples: leave out --format")
    if looks_like_text(start) or (format and not is_binary(start)):
        return open_table(reader, request.format or "text", request.samp_rate)
    flags = "--format" if request.samp_rate or request.hints.samp_rate else "--format and --rate"
    what = "is not text" if format else "not a known kind of recording"
    raise ValueError(f"{what}: for raw samples, give {flags}")


def _open_with_header(reader: ByteReader, start: bytes, request: Request) -> Stream | None:
    """None unless it is a binary format that describes its samples."""
    if signatures.is_for_libsndfile(start) or (is_compressed_wav(start) and not reader.live):
        return open_with_libsndfile(reader)
    if is_wav(start):
        try:
            return open_wav(reader)
        except CompressedWav:
            if reader.size is None:
                raise
            return open_with_libsndfile(reader)
    if kind := signatures.ffmpeg_kind(start):
        return open_with_ffmpeg(reader, *kind)
    if is_sdriq(start):
        return open_sdriq(reader)
    if is_file_meta(start):
        return open_file_meta(reader, reader)
    if signatures.is_tar(start) and b".sigmf-" in start and not reader.live:
        return open_sigmf(request.path, archive=True)
    name = request.path.lower()
    if name.endswith(".mp3") and not request.format:
        signatures.refuse_unreadable(start)
        return open_with_libsndfile(reader)
    if name.endswith(".sdriq") and not request.format:
        raise ValueError("the sdriq header is damaged, or from a version without its checksum")
    return None

"""gzip, xz, bzip2 and zip, unpacked as they are read."""

import bz2
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from .._bytes import CHUNK_BYTES, ByteReader
from .._stream import log

ZIP_MAGIC = b"PK\3\4"
MAX_NESTING = 3
_MAX_EXPANSION = 10_000
_FREE_BYTES = 1 << 28  # so much may come of a file however small
_MAX_XZ_MEMORY = 1 << 28  # four times what xz -9 needs
_ZIP_ENCRYPTED = 1


class _Gzip:
    """zlib's decompressor, with the interface of the other two."""

    def __init__(self) -> None:
        self._inflater = zlib.decompressobj(zlib.MAX_WBITS | 16)
        self.needs_input = True
        self.eof = False
        self.unused_data = b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        inflater = self._inflater
        unpacked = inflater.decompress(inflater.unconsumed_tail + data, max_length)
        self.needs_input = not inflater.unconsumed_tail and len(unpacked) < max_length
        self.eof, self.unused_data = inflater.eof, inflater.unused_data
        return unpacked


_COMPRESSIONS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (rb"\x1f\x8b\x08[\0-\x1f]", _Gzip),
    "xz": (rb"\xfd7zXZ\0", lambda: lzma.LZMADecompressor(memlimit=_MAX_XZ_MEMORY)),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.BZ2Decompressor),
}


def compression_of(start: bytes) -> str | None:
    return next(
        (name for name, (magic, _) in _COMPRESSIONS.items() if re.match(magic, start)), None
    )


def check_expansion(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(_FREE_BYTES, _MAX_EXPANSION * packed_bytes):
        raise ValueError(
            f"unpacks to over {_MAX_EXPANSION} times its size: if that is right, unpack it first"
        )


class Decompressed(ByteReader):
    """`outermost` is the file itself, against which the expansion is measured."""

    def __init__(self, packed: ByteReader, compression: str, outermost: ByteReader) -> None:
        super().__init__(packed.path, packed.live)
        self._packed, self._outermost = packed, outermost
        self._compression = compression
        self._decompressor: Any = None  # between members, of which there may be several
        self._unused = b""
        self._unpacked_bytes = 0

    def progress(self) -> float | None:
        return self._packed.progress()

    def _fetch(self, count: int) -> bytes | None:
        while True:
            data: bytes | None = b""
            if not self._decompressor or self._decompressor.needs_input:
                data, self._unused = self._unused or self._packed.read_some(), b""
                if not data:
                    return None if data is None else self._end()
            if unpacked := self._unpack(data or b"", count):
                self._unpacked_bytes += len(unpacked)
                outermost = self._outermost
                check_expansion(self._unpacked_bytes, outermost.size or outermost.position)
                return unpacked

    def _unpack(self, data: bytes, count: int) -> bytes:
        if not self._decompressor:
            if not (data := data.lstrip(b"\0")):  # padding
                return b""
            self._decompressor = _COMPRESSIONS[self._compression][1]()
        try:
            unpacked = self._decompressor.decompress(data, count)
        except (zlib.error, lzma.LZMAError, OSError) as error:
            raise ValueError(f"the {self._compression} data is damaged: {error}") from error
        if self._decompressor.eof:
            self._unused, self._decompressor = self._decompressor.unused_data, None
        return unpacked

    def _end(self) -> bytes:
        if self._decompressor:
            self._decompressor = None
            if not self._unpacked_bytes:
                raise ValueError(f"the {self._compression} data is cut short")
            log.warning("%s is cut short or damaged: read it without a checksum", self.path)
        return b""


@contextmanager
def zip_damage_explained() -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise ValueError(f"the zip archive must be unpacked first: {error}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError) as error:
        raise ValueError(f"the zip archive is cut short or damaged: {error}") from error


class Zip:
    """`members` leaves out folders, and what macOS adds."""

    def __init__(self, reader: ByteReader, outermost: ByteReader) -> None:
        self._file = file = reader.as_file("a zip archive")  # it owns the descriptor
        self.path = reader.path
        with zip_damage_explained():
            self._archive = zipfile.ZipFile(os.fdopen(file.fd, "rb", closefd=False))
        self.members = {
            member.filename: member
            for member in self._archive.infolist()
            if not member.filename.endswith("/")
            and not PurePosixPath(member.filename).name.startswith(("._", ".DS_Store"))
        }
        if sum(member.compress_size for member in self.members.values()) > (file.size or 0):
            raise ValueError("the zip archive is damaged: its files overlap")
        check_expansion(sum(each.file_size for each in self.members.values()), outermost.size or 0)

    def open(self, name: str) -> "ZipMember":
        member = self.members[name]
        if member.flag_bits & _ZIP_ENCRYPTED:
            raise ValueError("the zip archive is encrypted: unpack it first")
        # zipfile would unpack the other methods without a bound on its memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the zip archive is packed otherwise than by deflate: unpack it first")
        with zip_damage_explained():
            return ZipMember(self, self._archive.open(member), member.file_size)


class ZipMember(ByteReader):
    def __init__(self, archive: Zip, file: Any, size: int) -> None:
        super().__init__(archive.path, live=False)
        self._archive = archive  # so that it stays open
        self._file = file
        self._stated_size = size

    def progress(self) -> float | None:
        return min(1.0, self.position / max(1, self._stated_size))

    def _fetch(self, count: int) -> bytes:
        with zip_damage_explained():
            return self._file.read(min(count, CHUNK_BYTES))

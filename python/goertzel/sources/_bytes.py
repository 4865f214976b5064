"""Files, pipes and serial ports, read forwards and without ever blocking for long."""

import os
import select
import stat
import tempfile
import termios
import tty
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from ._encodings import Encoding
from ._stream import NOTHING_YET, WAIT_S

CHUNK_BYTES = 1 << 19
_MAX_COPY_BYTES = 4 << 30


class ByteReader(ABC):
    """`path` is for messages. `live` bytes come at their writer's pace."""

    def __init__(self, path: str, live: bool, size: int | None = None) -> None:
        self.path = path
        self.live = live
        self.size = size
        self.position = 0
        self._peeked = b""

    @abstractmethod
    def _fetch(self, count: int) -> bytes | None:
        """As `read_some`."""

    @property
    def remaining(self) -> int | None:
        return None if self.size is None else max(0, self.size - self.position)

    def progress(self) -> float | None:
        return min(1.0, self.position / self.size) if self.size else None

    def read_some(self, count: int = CHUNK_BYTES) -> bytes | None:
        """Up to `count` bytes: none at the end, and None if none have come yet."""
        data: bytes | None
        if self._peeked:
            data, self._peeked = self._peeked[:count], self._peeked[count:]
        else:
            data = self._fetch(count)
        self.position += len(data or b"")
        return data

    def try_peek(self, count: int) -> bytes | None:
        """The next `count` bytes: fewer at the end, and None if they have not come yet."""
        while len(self._peeked) < count:
            data = self._fetch(count - len(self._peeked))
            if data is None:
                return None
            if not data:
                break
            self._peeked += data
        return self._peeked[:count]

    def peek(self, count: int) -> bytes:
        while (data := self.try_peek(count)) is None:
            pass
        return data

    def read(self, count: int) -> bytes:
        """Waits for `count` bytes, or the end."""
        data = self.peek(count)
        self._peeked = self._peeked[len(data) :]
        self.position += len(data)
        return data

    def peek_available(self, count: int) -> bytes:
        """As many of the next `count` bytes as come without a pause."""
        self.try_peek(count)
        return self._peeked[:count]

    def as_file(self, kind: str) -> "FileReader":
        """For a format that cannot be read forwards. Call it before the first read."""
        if self.live:
            raise ValueError(f"{kind} can be read only from a file: pipe in WAV or raw samples")
        with tempfile.TemporaryFile() as copy:
            while data := self.read_some():
                if self.position > _MAX_COPY_BYTES:
                    raise ValueError(f"{kind} over {_MAX_COPY_BYTES >> 30} GiB must be unpacked")
                copy.write(data)
            copy.seek(0)
            return FileReader(self.path, os.dup(copy.fileno()))

    def skip(self, count: int) -> None:
        while count > 0 and (data := self.read(min(count, CHUNK_BYTES))):
            count -= len(data)

    def frames(
        self, encoding: Encoding, channels: int, byte_count: int | None = None
    ) -> Iterator[np.ndarray]:
        return read_frames(self.read_some, encoding, channels, byte_count)


class FileReader(ByteReader):
    """Opens `path`, or takes over `fd`."""

    def __init__(self, path: str, fd: int | None = None) -> None:
        self.fd = _open(path) if fd is None else fd
        weakref.finalize(self, os.close, self.fd)
        status = os.fstat(self.fd)
        if stat.S_ISDIR(status.st_mode):
            raise ValueError("is a folder, not a recording")
        live = not stat.S_ISREG(status.st_mode)
        super().__init__(path, live, None if live else status.st_size)
        self.position = 0 if live else os.lseek(self.fd, 0, os.SEEK_CUR)

    def _fetch(self, count: int) -> bytes | None:
        if self.live and not select.select([self.fd], [], [], WAIT_S)[0]:
            return None
        try:
            return os.read(self.fd, count)
        except BlockingIOError:
            return None

    def as_file(self, kind: str) -> "FileReader":
        return super().as_file(kind) if self.live else self

    def read_at(self, position: int, count: int) -> bytes:
        """Not for pipes. Leaves the position alone."""
        return os.pread(self.fd, count, position)

    def rewound_fd(self) -> int:
        """For a library that reads the file by itself, and closes this."""
        os.lseek(self.fd, 0, os.SEEK_SET)
        return os.dup(self.fd)

    def at_end_of_file(self) -> bool:
        return os.lseek(self.fd, 0, os.SEEK_CUR) == self.size


def read_frames(
    read_some: Callable[[int], bytes | None],
    encoding: Encoding,
    channels: int,
    byte_count: int | None = None,
) -> Iterator[np.ndarray]:
    """The whole frames in the next `byte_count` bytes, or up to the end."""
    frame_bytes = encoding.width * channels
    left = float("inf") if byte_count is None else byte_count
    rest = b""
    while left > 0:
        data = read_some(int(min(CHUNK_BYTES, left)))
        if data is None:
            yield NOTHING_YET
            continue
        if not data:
            return
        left -= len(data)
        data = rest + data
        count = len(data) // frame_bytes
        rest = data[count * frame_bytes :]
        yield encoding.unpack(data, count * channels).reshape(count, channels)


def _open(path: str) -> int:
    if path == "-":
        if os.isatty(0):
            raise ValueError("is a terminal: pipe samples into it, or name a file")
        return os.dup(0)
    # Without O_NONBLOCK, opening a FIFO would wait for its writer.
    fd = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
    if os.isatty(fd) and not (os.isatty(0) and os.path.sameopenfile(0, fd)):
        tty.setraw(fd, termios.TCSANOW)  # a serial port would otherwise edit and echo the samples
    return fd

"""Files, pipes and serial ports, read forwards and without ever blocking for long."""

import os
import select
import stat
import termios
import tty
import weakref
from collections.abc import Callable, Iterator

import numpy as np

from ._encodings import Encoding
from ._stream import NOTHING_YET, WAIT_S

CHUNK_BYTES = 1 << 19


class ByteReader:
    def __init__(self, path: str) -> None:
        self.path = path
        self.fd = _open(path)
        weakref.finalize(self, os.close, self.fd)
        status = os.fstat(self.fd)
        if stat.S_ISDIR(status.st_mode):
            raise ValueError("is a folder, not a recording")
        self.live = not stat.S_ISREG(status.st_mode)
        self.size = None if self.live else status.st_size
        self.position = 0 if self.live else os.lseek(self.fd, 0, os.SEEK_CUR)
        self._peeked = b""

    @property
    def remaining(self) -> int | None:
        return None if self.size is None else max(0, self.size - self.position)

    def progress(self) -> float | None:
        return min(1.0, self.position / self.size) if self.size else None

    def _fetch(self, count: int) -> bytes | None:
        if self.live and not select.select([self.fd], [], [], WAIT_S)[0]:
            return None
        try:
            return os.read(self.fd, count)
        except BlockingIOError:
            return None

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

    def read_at(self, position: int, count: int) -> bytes:
        """For files only. Leaves the position alone."""
        return os.pread(self.fd, count, position)

    def rewound_fd(self) -> int:
        """For a library that reads the file by itself, and closes this."""
        os.lseek(self.fd, 0, os.SEEK_SET)
        return os.dup(self.fd)

    def at_end_of_file(self) -> bool:
        return os.lseek(self.fd, 0, os.SEEK_CUR) == self.size

    def skip(self, count: int) -> None:
        while count > 0 and (data := self.read(min(count, CHUNK_BYTES))):
            count -= len(data)

    def frames(
        self, encoding: Encoding, channels: int, byte_count: int | None = None
    ) -> Iterator[np.ndarray]:
        return read_frames(self.read_some, encoding, channels, byte_count)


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

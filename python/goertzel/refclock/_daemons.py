"""The two ways into a time daemon. Each `send` raises OSError with the cause and the cure."""

import ctypes
import errno
import os
import socket
import struct
import sysconfig
import threading
import weakref
from typing import Any

from .._checks import require_within
from ._timing import Measurement

_TIME_T: Any = ctypes.c_int32 if sysconfig.get_config_var("SIZEOF_TIME_T") == 4 else ctypes.c_int64
_SOCK_SAMPLE = struct.Struct(f"@2{_TIME_T._type_}d4i")
_SOCK_MAGIC = 0x534F434B
_LONGEST_SOCKET_PATH = 107
_SHM_KEY = 0x4E545030
_PRECISION = -10  # log2 of the seconds by which buffering still jitters
_UNREAD_LIMIT = 20  # the daemons look once a second


class ChronySocket:
    """chrony's `refclock SOCK`. Not connected, so a restarted daemon is found again."""

    def __init__(self, path: str) -> None:
        if len(os.fsencode(path)) > _LONGEST_SOCKET_PATH:
            raise ValueError(f"chrony_socket must be at most {_LONGEST_SOCKET_PATH} bytes long")
        self.name = f"chrony at {path}"
        self._path = path
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        weakref.finalize(self, self._socket.close)

    def check(self) -> None:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as probe:
            self._explain(probe.connect_ex(self._path))

    def send(self, measurement: Measurement) -> None:
        seconds, microseconds = divmod(measurement.system_ns // 1000, 10**6)
        leap = measurement.leap_second_ahead
        sample = _SOCK_SAMPLE.pack(
            seconds, microseconds, measurement.offset_s, 0, leap, 0, _SOCK_MAGIC
        )
        try:
            self._socket.sendto(sample, self._path)
        except OSError as error:
            self._explain(error.errno)

    def _explain(self, code: int | None) -> None:
        if code == errno.EACCES:
            raise OSError("no permission: let this user write to the socket")
        if code:
            cure = f"is chronyd running, with 'refclock SOCK {self._path}'?"
            raise OSError(f"{os.strerror(code).lower()}: {cure}")


class _Segment(ctypes.Structure):
    _fields_ = [
        *[(name, ctypes.c_int) for name in ("mode", "count")],
        ("true_s", _TIME_T),
        ("true_us", ctypes.c_int),
        ("system_s", _TIME_T),
        *[(name, ctypes.c_int) for name in ("system_us", "leap", "precision", "samples", "valid")],
        *[(name, ctypes.c_uint) for name in ("true_ns", "system_ns")],
        ("spare", ctypes.c_int * 8),
    ]


class SharedMemory:
    """ntpd's driver 28 and chrony's `refclock SHM`. The daemon makes the segment, and owns it."""

    def __init__(self, unit: int) -> None:
        self._unit = int(require_within("shm_unit", unit, 0, 255))
        self.name = f"the time daemon at SHM unit {self._unit}"
        self._libc = ctypes.CDLL(None, use_errno=True)
        self._libc.shmat.restype = ctypes.c_ssize_t
        self._unread = 0
        self._barrier = threading.Lock()  # taking it orders the writes for the other cores

    def check(self) -> None:
        self._find()

    def send(self, measurement: Measurement) -> None:
        address = self._libc.shmat(self._find(), None, 0)
        if address == -1:
            raise OSError(os.strerror(ctypes.get_errno()).lower())
        try:
            self._write(_Segment.from_address(address), measurement)
        finally:
            self._libc.shmdt(ctypes.c_void_p(address))
        if self._unread > _UNREAD_LIMIT:
            raise OSError("nothing reads the segment: is the daemon running?")

    def _find(self) -> int:
        size = ctypes.c_size_t(ctypes.sizeof(_Segment))
        identifier = self._libc.shmget(_SHM_KEY + self._unit, size, 0o600)
        if identifier != -1:
            return identifier
        code = ctypes.get_errno()
        if code == errno.EACCES:
            raise OSError("no permission: use a unit from 2 up, and with chrony add :perm=0666")
        cure = f"is the daemon running, with 'refclock SHM {self._unit}'?"
        raise OSError(f"{'no such segment' if code == errno.ENOENT else os.strerror(code)}: {cure}")

    def _write(self, segment: _Segment, measurement: Measurement) -> None:
        """In mode 1, a reader drops what it read while `count` changed."""
        self._unread = self._unread + 1 if segment.valid else 0
        segment.valid, segment.mode = 0, 1
        segment.count += 1
        with self._barrier:
            segment.true_s, segment.true_ns = divmod(measurement.true_ns, 10**9)
            segment.system_s, segment.system_ns = divmod(measurement.system_ns, 10**9)
            segment.true_us, segment.system_us = segment.true_ns // 1000, segment.system_ns // 1000
            segment.leap, segment.precision = measurement.leap_second_ahead, _PRECISION
        with self._barrier:
            segment.count += 1
            segment.valid = 1

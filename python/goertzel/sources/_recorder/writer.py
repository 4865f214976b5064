"""Writes WAV, SigMF and raw files that are complete after every chunk."""

import os
import stat
import struct
import tarfile
import time
import weakref
from pathlib import Path

import numpy as np

from ..._checks import require_finite, require_within
from .._encodings import RAW_FORMATS, Encoding
from .._files import sigmf as _sigmf
from .._files.names import hints_from_name
from .._stream import MAX_SAMP_RATE

_WAV_FORMATS = ("u8", "s16", "s32", "f32", "f64")
_RAW_EXTENSIONS = (".raw", ".bin", ".iq", ".dat")
_UNWRITABLE_EXTENSIONS = (
    *(".flac", ".ogg", ".mp3", ".m4a", ".mp4", ".webm", ".csv", ".txt", ".tsv"),
    *(".gz", ".xz", ".bz2", ".zip", ".npy", ".sdriq", ".sr", ".vcd"),
)
_UNKNOWN = 0xFFFFFFFF
_USTAR_SIZES = 8**11


class _Raw:
    """What goes before and after the samples. The header's length never changes."""

    def header(self, data_bytes: int | None) -> bytes:
        return b""

    def trailer(self, data_bytes: int) -> bytes:
        return b""


class _Wav(_Raw):
    def __init__(
        self, stored: Encoding, iq: bool, samp_rate: float, center_hz: float | None
    ) -> None:
        self._frame_bytes = stored.width * (1 + iq)
        if samp_rate != int(samp_rate) or samp_rate * self._frame_bytes > _UNKNOWN:
            raise ValueError(f"WAV cannot hold a sample rate of {samp_rate:.12g}: use SigMF")
        rate, tag = int(samp_rate), 3 if stored.dtype.kind == "f" else 1
        self._chunks = struct.pack(
            "<4sIHHIIHHH",
            *(b"fmt ", 18, tag, 1 + iq, rate, rate * self._frame_bytes),
            *(self._frame_bytes, 8 * stored.width, 0),
        )
        if iq:  # the chunk by which SDR programs know IQ and its centre
            center = round(center_hz) if center_hz and 0 < center_hz < _UNKNOWN else 0
            self._chunks += struct.pack("<4sI32xII124x", b"auxi", 164, center, rate)

    def header(self, data_bytes: int | None) -> bytes:
        """Becomes RF64 past 4 GiB, in the room that a JUNK chunk keeps."""
        kind, room, lengths = b"RIFF", struct.pack("<4sI28x", b"JUNK", 28), (_UNKNOWN, _UNKNOWN)
        if data_bytes is not None:
            riff_bytes = 12 + len(room) + len(self._chunks) + data_bytes + data_bytes % 2
            if riff_bytes < _UNKNOWN:
                lengths = (riff_bytes, data_bytes)
            else:
                frames = data_bytes // self._frame_bytes
                kind = b"RF64"
                room = struct.pack("<4sIQQQ4x", b"ds64", 28, riff_bytes, data_bytes, frames)
        start = struct.pack("<4sI4s", kind, lengths[0], b"WAVE")
        return start + room + self._chunks + struct.pack("<4sI", b"data", lengths[1])

    def trailer(self, data_bytes: int) -> bytes:
        return bytes(data_bytes % 2)


class _SigmfArchive(_Raw):
    def __init__(self, name: str, metadata: bytes) -> None:
        self._name = f"{name}/{name}"
        self._time = int(time.time())
        padding = bytes(-len(metadata) % tarfile.BLOCKSIZE)
        self._metadata = self._member(_sigmf.META, len(metadata)) + metadata + padding

    def _member(self, extension: str, size: int) -> bytes:
        member = tarfile.TarInfo(self._name + extension)
        member.size, member.mtime = size, self._time
        # From 8 GiB the size needs a pax record. Until then a comment as long keeps its room.
        digits = f"{size:020}"
        spare = " " * (len("size" + digits) - len("comment"))
        member.pax_headers = {"size": digits} if size >= _USTAR_SIZES else {"comment": spare}
        return member.tobuf(tarfile.PAX_FORMAT)

    def header(self, data_bytes: int | None) -> bytes:
        if data_bytes is None:
            raise ValueError("a SigMF archive can be written only to a file")
        return self._metadata + self._member(_sigmf.DATA, data_bytes)

    def trailer(self, data_bytes: int) -> bytes:
        return bytes(-data_bytes % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE)


class RecordingWriter:
    """The name's extension picks the kind of file. Without a known one, it is a SigMF pair."""

    def __init__(
        self,
        path: str,
        samp_rate: float,
        iq: bool,
        center_hz: float | None = None,
        format: str | None = None,
        overwrite: bool = False,
        description: str = "",
    ) -> None:
        require_within("samp_rate", samp_rate, 1e-3, MAX_SAMP_RATE)
        require_finite("center_hz", center_hz or 0)
        extension = Path(path).suffix.lower()
        named = hints_from_name(path).format
        self.format = _checked_format(path, format, iq)
        self.encoding = RAW_FORMATS[self.format]
        self.path = path
        self._container = _Raw()
        sidecars: dict[str, bytes] = {}
        if extension == ".wav":
            if self.format.removeprefix("c") not in _WAV_FORMATS:
                raise ValueError(f"format must be one of {', '.join(_WAV_FORMATS)} for WAV")
            self.encoding = RAW_FORMATS[self.format.removeprefix("c")]
            self._container = _Wav(self.encoding, iq, samp_rate, center_hz)
        elif not (named or extension in _RAW_EXTENSIONS or is_stream(path)):
            metadata = _sigmf_metadata(self.format, samp_rate, center_hz, description)
            if extension == _sigmf.ARCHIVE:
                self._container = _SigmfArchive(Path(path).stem, metadata)
            else:
                base = path.removesuffix(_sigmf.META).removesuffix(_sigmf.DATA)
                self.path, sidecars = base + _sigmf.DATA, {base + _sigmf.META: metadata}
        self._create(sidecars, overwrite)

    def _create(self, sidecars: dict[str, bytes], overwrite: bool) -> None:
        self._seekable = not is_stream(self.path)
        header = self._container.header(0 if self._seekable else None)
        self._start, self._data_bytes = len(header), 0
        files = [self.path, *sidecars] if self._seekable else []
        existing = [name for name in files if os.path.lexists(name)]
        if existing and not overwrite:
            raise ValueError(f"{existing[0]} exists: choose another name, or give --overwrite")
        for name in existing:
            os.unlink(name)  # not emptied in place, as it may be the very input
        if self._seekable:
            self._fd = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        else:
            self._fd = os.dup(1) if self.path == "-" else os.open(self.path, os.O_WRONLY)
        self.close = weakref.finalize(self, os.close, self._fd)
        for name, content in sidecars.items():
            with open(name, "xb") as sidecar:
                sidecar.write(content)
        self._put(header, 0)

    def write(self, samples: np.ndarray) -> None:
        """Takes float32 or complex64."""
        data = self.encoding.from_floats(samples.view(np.float32)).tobytes()
        position = self._start + self._data_bytes
        self._data_bytes += len(data)
        trailer = self._container.trailer(self._data_bytes) if self._seekable else b""
        try:
            self._put(data + trailer, position)
            if self._seekable:
                self._put(self._container.header(self._data_bytes), 0)
        except OSError as error:
            error.filename = self.path
            raise

    def _put(self, data: bytes, position: int) -> None:
        left = memoryview(data)
        while left:
            if self._seekable:
                written = os.pwrite(self._fd, left, position + len(data) - len(left))
            else:
                written = os.write(self._fd, left)
            left = left[written:]


def is_stream(path: str) -> bool:
    if path == "-" or not os.path.exists(path):
        return path == "-"
    mode = os.stat(path).st_mode
    return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)


def frame_bytes(path: str, format: str | None, iq: bool) -> int:
    """What each sample will take."""
    return RAW_FORMATS[_checked_format(path, format, iq)].width * (1 + iq)


def _checked_format(path: str, format: str | None, iq: bool) -> str:
    if not path or path.endswith("/") or path.lower().endswith(_UNWRITABLE_EXTENSIONS):
        raise ValueError(f"can write only a WAV, SigMF or raw file, not {path!r}")
    named = hints_from_name(path).format
    if named and format and named != format:
        raise ValueError(f"format {format} contradicts the name {path}")
    format = format or named or ("s16" if path.lower().endswith(".wav") else "f32")
    if format not in RAW_FORMATS or RAW_FORMATS[format].packed_24:
        raise ValueError(
            f"format must be u8, s16, f32, cu8, cs16, cf32 or the like, not {format!r}"
        )
    if format.startswith("c") and not iq:
        raise ValueError(f"format {format} is for IQ, and these samples are real")
    return "c" * iq + format.removeprefix("c")


def _sigmf_metadata(format: str, samp_rate: float, center_hz: float | None, text: str) -> bytes:
    """It has no length and no checksum, so it is right however early the recording ends."""
    fields = {
        "core:datatype": _sigmf.datatype(format),
        "core:sample_rate": samp_rate,
        "core:recorder": "gr-goertzel",
        **({"core:description": text} if text else {}),
    }
    recording = _sigmf.import_sigmf().SigMFFile(global_info=fields)
    recording.add_capture(0, {} if center_hz is None else {"core:frequency": center_hz})
    return (recording.dumps() + "\n").encode()

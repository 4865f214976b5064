"""sigrok's and PulseView's sessions: a zip archive of every sample, in numbered parts."""

import configparser
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._bytes import CHUNK_BYTES
from ..._stream import MAX_CHANNELS
from ..packed import Zip
from ..stream import Stream
from .raster import Edges
from .stream import edge_stream

_MAX_METADATA_BYTES = 1 << 20
_RATE = re.compile(r"(\d{1,12}(?:\.\d+)?) ?([kMG]?)(?:Hz)?")
_MULTIPLES = {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}


@dataclass(frozen=True)
class _Capture:
    samp_rate: float
    unit_bytes: int  # of a sample, which has a bit for each probe
    names: dict[int, str]  # by the bit
    parts: list[str]


def is_sigrok(archive: Zip) -> bool:
    return {"version", "metadata"} <= archive.members.keys()


def open_sigrok(archive: Zip, samp_rate: float | None) -> Stream:
    capture = _read_metadata(archive)
    names = list(capture.names.values())
    stream = edge_stream("sigrok session", _edges(archive, capture), names, samp_rate)
    count = sum(archive.members[name].file_size for name in capture.parts) // capture.unit_bytes
    stream.total_frames = round(count / capture.samp_rate * (stream.samp_rate or 0)) + 2
    return stream


def _read_metadata(archive: Zip) -> _Capture:
    text = archive.open("metadata").read(_MAX_METADATA_BYTES + 1)
    if len(text) > _MAX_METADATA_BYTES:
        raise ValueError(f"the sigrok metadata is over {_MAX_METADATA_BYTES >> 20} MiB")
    metadata = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        metadata.read_string(text.decode(errors="replace"))
        device = metadata["device 1"]
        unit_bytes = device.getint("unitsize", 1)
    except (configparser.Error, KeyError, ValueError) as error:
        raise ValueError("the sigrok metadata is damaged") from error
    probes = ((re.fullmatch(r"probe([1-9]\d{0,3})", key), name) for key, name in device.items())
    names = dict(sorted((int(probe[1]) - 1, name) for probe, name in probes if probe))
    if not names or "capturefile" not in device:
        raise ValueError("the sigrok session has no logic channel: export an analogue one as WAV")
    if not max(names) < 8 * unit_bytes <= MAX_CHANNELS:
        raise ValueError("the sigrok metadata is damaged: its probes do not fit its unitsize")
    rate = _RATE.fullmatch(device.get("samplerate", ""))
    if not rate or not float(rate[1]):
        raise ValueError("the sigrok session does not give its sample rate")

    stem = device["capturefile"]
    count = sum(name.startswith(stem + "-") for name in archive.members)
    parts = [f"{stem}-{number + 1}" for number in range(count)] or [stem]
    for name in parts:
        if name not in archive.members:
            raise ValueError(f"the sigrok session lacks its part {name[:40]!r}")
    return _Capture(float(rate[1]) * _MULTIPLES[rate[2]], unit_bytes, names, parts)


def _edges(archive: Zip, capture: _Capture) -> Iterator[Edges]:
    """A part that has the checksum and the size of a flat one is not unpacked again.

    At a high rate nearly all are flat, so the work follows the edges.
    """
    flat_parts: dict[tuple[int, int, int], bytes] = {}
    finder = _EdgeFinder(capture)
    block_bytes = CHUNK_BYTES // capture.unit_bytes * capture.unit_bytes
    for name in capture.parts:
        member = archive.members[name]
        key = (member.CRC, member.file_size, member.compress_size)
        if sample := flat_parts.get(key):
            yield finder.in_flat_run(sample, member.file_size // capture.unit_bytes)
            continue
        part = archive.open(name)
        samples: set[bytes | None] = set()
        while len(data := part.read(block_bytes)) >= capture.unit_bytes:
            sample, count = data[: capture.unit_bytes], len(data) // capture.unit_bytes
            is_flat = data == sample * count
            samples.add(sample if is_flat else None)
            yield finder.in_flat_run(sample, count) if is_flat else finder.in_samples(data)
        if sample and samples == {sample}:
            flat_parts[key] = sample


class _EdgeFinder:
    def __init__(self, capture: _Capture) -> None:
        self._capture = capture
        self._count = 0
        self._levels: np.ndarray | None = None

    def in_flat_run(self, sample: bytes, count: int) -> Edges:
        return self.in_samples(sample, repeats=count)

    def in_samples(self, data: bytes, repeats: int = 1) -> Edges:
        capture, width = self._capture, self._capture.unit_bytes
        values = np.frombuffer(data, np.uint8, len(data) // width * width)
        changed = np.flatnonzero(values[width:] != values[:-width]) // width + 1
        rows = np.append(0, changed[np.diff(changed, prepend=0) > 0])
        bits = np.unpackbits(values.reshape(-1, width)[rows], axis=1, bitorder="little")
        levels = bits[:, list(capture.names)]
        # The level changed some time since the sample before.
        times_s = (self._count + rows - 0.5) / capture.samp_rate
        self._count += len(values) // width * repeats
        until_s = (self._count - 0.5) / capture.samp_rate
        edges = Edges.between_rows(times_s, levels, self._levels, until_s)
        self._levels = levels[-1]
        return edges

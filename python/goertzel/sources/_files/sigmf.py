"""SigMF. The library reads the metadata; the samples are streamed here, as it would load them."""

import json
import lzma
import math
import re
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..._errors import pip_cure
from .._bytes import CHUNK_BYTES, read_frames
from .._encodings import RAW_FORMATS, Encoding
from .._stream import MAX_CHANNELS, Chunk, Gap, Stamp, log
from .dates import nanoseconds_since_1970
from .packed import ZIP_MAGIC, check_expansion
from .stream import Stream, gap_of

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
_ARCHIVES = (ARCHIVE, ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_MAX_METADATA_BYTES = 1 << 26


def import_sigmf() -> Any:
    try:
        import sigmf
    except ImportError as error:
        raise ValueError(f"SigMF needs the Python package sigmf: {pip_cure('sigmf')}") from error
    return sigmf


def is_sigmf(path: str) -> bool:
    """Either file, the archive, or the name that the two files share."""
    if path.endswith((META, DATA, *_ARCHIVES)):
        return True
    return path != "-" and not Path(path).exists() and Path(path + META).exists()


def datatype(format: str) -> str:
    """SigMF's name for a raw format."""
    match = re.fullmatch(r"(c?)([usf])(8|16|32|64)(be)?", format)
    if not match:
        raise ValueError(f"format {format} does not exist in SigMF")
    order = "" if match[3] == "8" else "_be" if match[4] else "_le"
    return f"{match[1] or 'r'}{match[2].replace('s', 'i')}{match[3]}{order}"


@dataclass
class _Dataset:
    file: IO[bytes]
    size: int


@dataclass
class _Run:
    """The bytes to skip and then to read, and what is known of the first sample."""

    skip: int
    length: int
    gap: Gap | None = None
    stamp: Stamp | None = None


def open_sigmf(path: str, archive: bool = False) -> Stream:
    """With `archive`, the file is one whatever its name."""
    sigmf = import_sigmf()
    with _damage_explained(sigmf), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        metadata, dataset = (
            _open_archive(path) if archive or path.endswith(_ARCHIVES) else _open_pair(path, sigmf)
        )
        recording = sigmf.SigMFFile(metadata=metadata, skip_checksum=True)
        stored, iq = _encoding(recording.get_global_field("core:datatype"))
        channels = int(_number(recording.get_global_info(), "core:num_channels") or 1) * (1 + iq)
        if not 0 < channels <= MAX_CHANNELS:
            raise ValueError(f"core:num_channels must be from 1 to {MAX_CHANNELS // 2}")
        captures = metadata.get("captures") or []
        centers = [_number(capture, "core:frequency") for capture in captures]
        if len({*centers} - {None}) > 1:
            log.warning("%s was retuned while recording: taking its first frequency", path)
        size = dataset.size - int(_number(recording.get_global_info(), "core:trailing_bytes") or 0)
        samp_rate = _number(recording.get_global_info(), "core:sample_rate")
        runs = _runs(captures, stored.width * channels, size, samp_rate)
        lost = sum(run.gap.samples for run in runs if run.gap)
        return Stream(
            "SigMF",
            _chunks(dataset.file, runs, stored, channels, sigmf),
            stored,
            channels,
            samp_rate=samp_rate,
            iq=iq,
            center_hz=next(iter(centers), None),
            total_frames=sum(run.length for run in runs) // (stored.width * channels) + lost,
            unsigned_adc=not iq and stored.dtype.kind == "u",
        )


@contextmanager
def _damage_explained(sigmf: Any) -> Iterator[None]:
    try:
        yield
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise ValueError(f"the SigMF metadata is not valid JSON: {error}") from error
    except (KeyError, TypeError, AttributeError, sigmf.error.SigMFError) as error:
        raise ValueError(f"the SigMF metadata is not valid: {error}") from error
    except (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = str(error).partition("\n")[0].rstrip(":")
        raise ValueError(f"the SigMF archive is cut short or damaged: {reason}") from error


def _load(file: IO[bytes]) -> Any:
    with file:
        text = file.read(_MAX_METADATA_BYTES + 1)
    if len(text) > _MAX_METADATA_BYTES:
        raise ValueError(f"the SigMF metadata is over {_MAX_METADATA_BYTES >> 20} MiB")
    return json.loads(text)


def _open_pair(path: str, sigmf: Any) -> tuple[Any, _Dataset]:
    base = path.removesuffix(META).removesuffix(DATA)
    metadata = _load(Path(base + META).open("rb"))  # noqa: SIM115
    named = sigmf.sigmffile.get_dataset_filename_from_metadata(base + META, metadata)
    data = Path(named or base + DATA)
    return metadata, _Dataset(data.open("rb"), data.stat().st_size)


def _open_archive(path: str) -> tuple[Any, _Dataset]:
    extract: Callable[[str], Any]
    with open(path, "rb") as file:
        is_zip = file.read(len(ZIP_MAGIC)) == ZIP_MAGIC
    if is_zip:
        zipped = zipfile.ZipFile(path)
        sizes, extract = {each.filename: each.file_size for each in zipped.infolist()}, zipped.open
    else:
        tar = tarfile.open(path)  # noqa: SIM115
        sizes, extract = {}, tar.extractfile
        for member in tar:
            check_expansion(member.offset_data + member.size, Path(path).stat().st_size)
            if member.isfile():
                sizes[member.name] = member.size
    bases = [name.removesuffix(META) for name in sizes if name.endswith(META)]
    bases = [base for base in bases if base + DATA in sizes]
    if len(bases) != 1:
        cure = ": unpack it with tar, and name one" if bases else ""
        raise ValueError(f"the SigMF archive holds {len(bases)} recordings{cure}")
    metadata = _load(extract(bases[0] + META))
    return metadata, _Dataset(extract(bases[0] + DATA), sizes[bases[0] + DATA])


def _encoding(name: object) -> tuple[Encoding, bool]:
    match = re.fullmatch(r"([rc])([uif])(\d+)(?:_le|_(be))?", str(name))
    if match:
        iq = match[1] == "c"
        order = match[4] if match[4] and match[3] != "8" else ""
        format = f"{'c' * iq}{match[2].replace('i', 's')}{match[3]}{order}"
        if format in RAW_FORMATS:
            return RAW_FORMATS[format], iq
    raise ValueError(f"the SigMF metadata has an unknown core:datatype, {name!r}")


def _number(fields: dict[str, Any], key: str) -> float | None:
    value = fields.get(key)
    try:
        if value is None or math.isfinite(float(value)):
            return value and float(value)
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{key} in the SigMF metadata must be a number, not {value!r}")


def _runs(captures: list[Any], frame_bytes: int, size: int, samp_rate: float | None) -> list[_Run]:
    """Cuts the dataset where each capture starts."""
    runs = [_Run(0, max(0, size))]
    first_sample = 0
    lost_before: int | None = None  # the stream's count less the dataset's
    dates: set[str] = set()
    for capture in captures:
        start = int(_number(capture, "core:sample_start") or 0)
        header_bytes = max(0, int(_number(capture, "core:header_bytes") or 0))
        last = runs[-1]
        before = max(0, min(last.length, (start - first_sample) * frame_bytes))
        run = _Run(header_bytes, max(0, last.length - before - header_bytes))
        last.length, first_sample = before, start

        index = _number(capture, "core:global_index")
        counted = index is not None and lost_before is not None
        if index is not None:
            lost = int(index) - start - (lost_before or 0)
            if lost and lost_before is not None and run.length:
                run.gap = gap_of(lost, samp_rate)
            lost_before = int(index) - start
        elif lost_before is None:
            lost_before = 0  # the specification's default for the index is the start
        # A count is exact and a date may be rough, so the date yields to it.
        date = str(capture.get("core:datetime"))
        if date not in dates and (not counted or run.gap == Gap()):
            run.stamp = _stamp(date, is_first=not dates)
        dates.add(date)
        runs.append(run)
    return runs


def _stamp(date: str, is_first: bool) -> Stamp | None:
    """A later date in whole seconds would look like a loss of samples."""
    time_ns = nanoseconds_since_1970(date)
    return Stamp(time_ns) if time_ns is not None and (is_first or "." in date) else None


def _chunks(
    file: IO[bytes], runs: list[_Run], stored: Encoding, channels: int, sigmf: Any
) -> Iterator[Chunk]:
    with file, _damage_explained(sigmf):
        for run in runs:
            skip = run.skip
            while skip > 0 and (skipped := file.read(min(skip, CHUNK_BYTES))):
                skip -= len(skipped)
            if run.gap:
                yield run.gap
            if run.stamp:
                yield run.stamp
            yield from read_frames(file.read, stored, channels, run.length)

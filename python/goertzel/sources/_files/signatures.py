"""Kinds of file that their first bytes give away, and that have no reader of their own."""

import re
from collections.abc import Callable, Collection

# The patterns are long enough that raw samples do not match them by chance.
_FOR_LIBSNDFILE = re.compile(
    rb"fLaC|OggS|ID3[\x02-\x04]|caff|\.snd|riff\.\x91|FORM....AIF", re.DOTALL
)
# The kind, and the one demuxer that ffmpeg is allowed.
_FOR_FFMPEG = {
    rb"\0\0..ftyp": ("MP4", "mov"),
    rb"\x1a\x45\xdf\xa3": ("WebM or Matroska", "matroska"),
    rb"RIFF....AVI ": ("AVI", "avi"),
    rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11": ("WMA", "asf"),
    rb"#!AMR": ("AMR", "amr"),
    rb"wvpk": ("WavPack", "wv"),
    rb"MAC [\0-\xff]\x0f": ("Monkey's Audio", "ape"),
    rb"FLV\x01": ("FLV", "flv"),
    rb"(\x47\x40.{186})(\x47.{187}){4}": ("an MPEG transport stream", "mpegts"),
}

_TAR = rb".{257}ustar(\x0000|  \0)"
_UNPACK = "unpack it first"
_EXPORT = "export the samples as CSV or WAV"
_NO_SAMPLES = "it holds no samples"
_UNREADABLE = {
    rb"\x28\xb5\x2f\xfd": ("packed with zstd", "pipe it in through zstdcat"),
    rb"\x04\x22\x4d\x18": ("packed with LZ4", "pipe it in through lz4cat"),
    rb"LZIP\x01": ("packed with lzip", _UNPACK),
    rb"\x5d\0\0..\xff{8}": ("packed with LZMA", "pipe it in through lzcat"),
    rb"\x1f\x9d\x90": ("packed with compress", "pipe it in through zcat"),
    rb"7z\xbc\xaf\x27\x1c": ("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a\x07": ("a RAR archive", _UNPACK),
    rb"PK\x05\x06\0{4}": ("an empty zip archive", _NO_SAMPLES),
    _TAR: ("a tar archive", _UNPACK),
    rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": ("an Excel or Word file", _EXPORT),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", _EXPORT),
    rb"\x89HDF\r\n": ("an HDF5 file", _EXPORT),
    rb"CDF[\x01\x02]\0\0": ("a NetCDF file", _EXPORT),
    rb"PAR1\x15": ("a Parquet file", _EXPORT),
    rb"ARROW1\0": ("an Arrow file", _EXPORT),
    rb"SQLite format 3": ("an SQLite database", _EXPORT),
    rb"\x80[\x04\x05]\x95...\0{5}": ("a Python pickle", "save the samples with numpy.save"),
    rb"TDS[mh].\0\0\0": ("a LabVIEW TDMS file", _EXPORT),
    rb"BLUE(EEEI|IEEE)": ("a Midas BLUE file", "convert it to SigMF"),
    rb"ZIQ_": ("a SatDump ZIQ file", "convert it to cs16 or WAV"),
    rb"<SALEAE>": ("Saleae's binary export", "export the capture as CSV"),
    rb"..:WFM#00": ("a Tektronix WFM file", _EXPORT),
    rb":WFM(PRE|P|OUTPRE):": ("a Tektronix ISF file", _EXPORT),
    rb"(#9\d{9})?WAVEDESC\0": ("a LeCroy waveform", _EXPORT),
    rb"(AG10|RG0[1-3])....[\0-\x08]\0\0\0": ("a Keysight or Rigol waveform", _EXPORT),
    rb"\xa5\xa5\x38\0|\x01\xff\xff\xff...\0DS": ("a Rigol WFM file", _EXPORT),
    rb"(\xd4\xc3|\x4d\x3c)\xb2\xa1|\x0a\x0d\x0d\x0a....\x4d\x3c": ("a packet capture", _EXPORT),
    rb"MThd\0\0\0\x06": ("a MIDI file", _NO_SAMPLES),
    rb"%PDF-\d": ("a PDF document", _NO_SAMPLES),
    rb"\{\\rtf1": ("an RTF document", "save it as plain text"),
    rb"\x89PNG\r\n": ("a PNG picture", _NO_SAMPLES),
    rb"\xff\xd8\xff[\xe0\xe1]..(JFIF|Exif)|\xff\xd8\xff\xdb\0": ("a JPEG picture", _NO_SAMPLES),
    rb"GIF8[79]a": ("a GIF picture", _NO_SAMPLES),
    rb"BM....\0{4}..\0\0[\x28\x6c\x7c]\0\0\0": ("a BMP picture", _NO_SAMPLES),
    rb"II\*\0\x08\0\0\0|MM\0\*\0\0\0\x08": ("a TIFF picture", _NO_SAMPLES),
    rb"RIFF....(?!WAVE)[ -~]{4}": ("a RIFF file other than WAV", _EXPORT),
    rb"\x7fELF[\x01\x02]": ("a program", _NO_SAMPLES),
    rb"version https://git-lfs": ("a Git LFS pointer", "fetch the recording with git lfs pull"),
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html)": (
        "a web page",
        "download the recording itself",
    ),
    rb"(\xef\xbb\xbf)?\s*<\?xml ": ("an XML file", _EXPORT),
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[ -~]+"\s*:': ("a JSON file", _EXPORT),
}
_UNREADABLE_ZIPS = {
    "xl/workbook.xml": ("an Excel workbook", "save the sheet as CSV"),
    "content.xml": ("an OpenDocument file", "save the sheet as CSV"),
    "word/document.xml": ("a Word document", "save it as plain text"),
    "digital-0.bin": ("a Saleae capture", "export it as CSV"),
    "L-0/0": ("a DSView capture", "export it as VCD"),
}

_MP3_KBITS = {
    "MPEG-1": (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    "MPEG-2": (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}
_MP3_RATES = (44100, 48000, 32000, 0)
_FRAMES_IN_A_ROW = 3


def is_for_libsndfile(start: bytes) -> bool:
    return bool(_FOR_LIBSNDFILE.match(start)) or _has_frames(start, _mp3_frame_bytes)


def is_tar(start: bytes) -> bool:
    return bool(re.match(_TAR, start, re.DOTALL))


def ffmpeg_kind(start: bytes) -> tuple[str, str] | None:
    """Its name, and its demuxer."""
    if _has_frames(start, _adts_frame_bytes):
        return "AAC", "aac"
    return _look_up(_FOR_FFMPEG, start)


def refuse_unreadable(start: bytes) -> None:
    if found := _look_up(_UNREADABLE, start):
        raise ValueError("is {}: {}".format(*found))


def refuse_unreadable_zip(names: Collection[str]) -> None:
    for name, found in _UNREADABLE_ZIPS.items():
        if name in names:
            raise ValueError("is {}: {}".format(*found))


def _look_up(table: dict[bytes, tuple[str, str]], start: bytes) -> tuple[str, str] | None:
    return next((kind for magic, kind in table.items() if re.match(magic, start, re.DOTALL)), None)


def _has_frames(start: bytes, frame_bytes: Callable[[int], int]) -> bool:
    """A bare MPEG stream has no magic number, but each frame's header leads to the next."""
    if start[:8] == start[12:20] and start[:8] == start[24:32]:  # steady raw samples
        return False
    position = 0
    for _ in range(_FRAMES_IN_A_ROW):
        length = frame_bytes(int.from_bytes(start[position : position + 6].ljust(6, b"\0"), "big"))
        if not length or start[position : position + 2] != start[:2]:
            return False
        position += length
    return True


def _mp3_frame_bytes(header: int) -> int:
    """From a frame's first 48 bits; 0 unless they are a layer III header."""
    header >>= 16
    version, layer = header >> 19 & 3, header >> 17 & 3
    if header >> 21 != 0x7FF or version == 1 or layer != 1:
        return 0
    bit_rate = 1000 * _MP3_KBITS["MPEG-1" if version == 3 else "MPEG-2"][header >> 12 & 15]
    samp_rate = _MP3_RATES[header >> 10 & 3] // {3: 1, 2: 2, 0: 4}[version]
    samples, padding = 1152 if version == 3 else 576, header >> 9 & 1
    return samples // 8 * bit_rate // samp_rate + padding if bit_rate and samp_rate else 0


def _adts_frame_bytes(header: int) -> int:
    """As `_mp3_frame_bytes`, for AAC."""
    return header >> 5 & 0x1FFF if header >> 32 & 0xFFF6 == 0xFFF0 else 0

"""FLAC, Ogg, MP3, AIFF and the rest of what libsndfile reads."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._bytes import ByteReader, FileReader
from .._encodings import AUDIO, FLOAT
from .._stream import MAX_CHANNELS, log
from .stream import Stream

_CHUNK_FRAMES = 4096  # the most that is lost before a cut
_UNKNOWN_LENGTH = 1 << 56  # libsndfile gives a huge number


def open_with_libsndfile(source: ByteReader) -> Stream:
    reader = source.as_file("compressed audio")
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise ValueError("reading it needs soundfile: apt install python3-soundfile") from error

    class Forwards(soundfile.SoundFile):
        def seekable(self) -> bool:
            """Or soundfile would seek after every read, which fails in an unfinished FLAC."""
            return False

    try:
        file = Forwards(reader.rewound_fd(), closefd=True)
    except RuntimeError as error:
        raise ValueError(f"damaged, or not audio: {_reason(error)}") from error
    if file.channels > MAX_CHANNELS:
        raise ValueError(f"has {file.channels} channels; the limit is {MAX_CHANNELS}")
    return Stream(
        file.format,
        _chunks(file, reader),
        FLOAT if file.subtype in ("FLOAT", "DOUBLE") else AUDIO,
        file.channels,
        samp_rate=file.samplerate,
        total_frames=file.frames if 0 < file.frames < _UNKNOWN_LENGTH else None,
    )


def _chunks(file: Any, reader: FileReader) -> Iterator[np.ndarray]:
    frames = 0
    with file:
        while True:
            try:
                chunk = file.read(_CHUNK_FRAMES, "float32", always_2d=True)
            except RuntimeError as error:
                if not frames or not reader.at_end_of_file():
                    where = f"{frames / file.samplerate:.1f} s"
                    raise ValueError(f"damaged after {where}: {_reason(error)}") from error
                log.warning("%s is cut short: read the samples that it has", reader.path)
                return
            if not len(chunk):
                return
            frames += len(chunk)
            yield chunk


def _reason(error: RuntimeError) -> str:
    return str(getattr(error, "error_string", error)).removeprefix("Error : ").rstrip(".")

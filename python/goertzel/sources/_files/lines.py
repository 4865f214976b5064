"""Tells text from samples, and cuts it into lines."""

import codecs
import io
import re
from collections.abc import Iterator

from .._bytes import ByteReader

_LONGEST_LINE = 1 << 16  # longer ones are cut between two values
_LONGEST_VALUE = 100
_CODEC_BYTES = 64
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19]")


def _codec(start: bytes) -> str:
    """Only digits matter, so UTF-8 with replacement also serves for the legacy code pages."""
    start = start[:_CODEC_BYTES]
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    for name, high_bytes in ("utf-16-le", start[1::2]), ("utf-16-be", start[::2]):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return name
    return "utf-8-sig"


def as_text(start: bytes) -> str:
    return start.decode(_codec(start), "replace")


def looks_like_text(start: bytes) -> bool:
    text = as_text(start)
    return len(re.findall(r"[ -~\t\r\n]", text)) > 0.8 * len(text) and not _CONTROL.search(text)


def is_binary(start: bytes) -> bool:
    """A few stray bytes, as a serial port gives at a reset, do not make it so."""
    text = as_text(start)
    return len(_CONTROL.findall(text)) > 0.05 * len(text)


def is_surely_text(start: bytes) -> bool:
    """Samples whose values happen to be those of letters would not make lines of numbers."""
    text = as_text(start)
    numbers = re.findall(r"\d[\r\n,;]", text)
    return looks_like_text(start) and len(numbers) > max(3, len(text) / 100) and "\n" in text


def line_batches(reader: ByteReader) -> Iterator[list[str]]:
    """An empty batch means that a pipe has no whole line yet."""
    codec = _codec(reader.peek_available(_CODEC_BYTES))
    characters = codecs.getincrementaldecoder(codec)("replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    rest = ""
    while (data := reader.read_some()) != b"":
        text = rest + decoder.decode(data or b"").replace("\ufeff", "")
        *lines, rest = text.split("\n")
        if len(rest) > _LONGEST_LINE:
            cut = max(map(rest.rfind, "; \t"))
            cut = rest.rfind(",") if cut < len(rest) - _LONGEST_VALUE else cut
            if cut < len(rest) - _LONGEST_VALUE:
                raise ValueError("is not text: for raw samples, give --format and --rate")
            lines.append(rest[: cut + 1])
            rest = rest[cut + 1 :]
        yield lines
    yield [(rest + decoder.decode(b"", final=True)).rstrip("\x1a\n")]

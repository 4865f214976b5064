"""An ADC's dump as text or CSV."""

import codecs
import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain

import numpy as np

from .._bytes import ByteReader
from .._encodings import encoding
from .._stream import NOTHING_YET, log
from .stream import Stream
from .text_layout import Layout, find_layout

_PROBE_LINES = 4000
_LIVE_PROBE_LINES = 200
_PROBE_CHARACTERS = 1 << 20
_LONGEST_LINE = 1 << 16  # longer ones are cut between two values
_LONGEST_FOOTER = 1000
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _codec(start: bytes) -> str:
    """Only digits matter, so UTF-8 with replacement also serves for the legacy code pages."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    for name, high_bytes in ("utf-16-le", start[1::2]), ("utf-16-be", start[::2]):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return name
    return "utf-8-sig"


def looks_like_text(start: bytes) -> bool:
    text = start.decode(_codec(start), "replace")
    plain = len(re.findall(r"[ -~\t\r\n]", text))
    return plain > 0.8 * len(text) and not re.search(r"[\0-\x08\x0e-\x19]", text)


def open_text(reader: ByteReader, format: str) -> Stream:
    batches = _line_batches(reader)
    lines: list[str] = []
    characters = 0
    wanted = _LIVE_PROBE_LINES if reader.live else _PROBE_LINES
    for batch in batches:
        lines += batch
        characters += sum(map(len, batch))
        if len(lines) >= wanted or characters >= _PROBE_CHARACTERS:
            break
    layout = find_layout(lines[:wanted], format)
    return Stream(
        _Rows(layout, reader.path).chunks(chain([lines[len(layout.header) :]], batches)),
        encoding("f", 64),
        len(layout.columns),
        samp_rate=layout.samp_rate,
        iq=layout.iq if len(layout.columns) == 2 else None,
        unsigned_adc=layout.unsigned,
    )


def _line_batches(reader: ByteReader) -> Iterator[list[str]]:
    characters = codecs.getincrementaldecoder(_codec(reader.peek(64)))("replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    rest = ""
    while (data := reader.read_some()) != b"":
        text = rest + decoder.decode(data or b"").replace("\ufeff", "")
        *lines, rest = text.split("\n")
        if len(rest) > _LONGEST_LINE:
            cut = max(map(rest.rfind, "; \t"))
            cut = rest.rfind(",") if cut < len(rest) - 100 else cut
            if cut < len(rest) - 100:
                raise ValueError("is not text: for raw samples, give --format and --rate")
            lines.append(rest[: cut + 1])
            rest = rest[cut + 1 :]
        yield lines
    yield [(rest + decoder.decode(b"", final=True)).rstrip("\x1a\n")]


class _Rows:
    def __init__(self, layout: Layout, path: str) -> None:
        self._layout = layout
        self._path = path
        self._titles = {line.strip() for line in layout.header}
        self._line_number = len(layout.header)
        self._stray: str | None = None  # a footer or a cut line, unless more rows follow
        self._stray_characters = 0

    def chunks(self, batches: Iterator[list[str]]) -> Iterator[np.ndarray]:
        for lines in batches:
            if not lines:
                yield NOTHING_YET
                continue
            table = None if self._stray else self._parse_at_once(lines)
            yield self._parse_each(lines) if table is None else table
            self._line_number += len(lines)
        if self._stray:
            log.warning(
                "%s: %s and what follows are not samples: left out", self._path, self._stray
            )

    def _parse_at_once(self, lines: list[str]) -> np.ndarray | None:
        """None unless every line is a plain row of numbers."""
        layout = self._layout
        if layout.decimal_comma:
            text = "\n".join(lines)
            if "." in text or layout.delimiter == ",":
                return None
            lines = text.replace(",", ".").split("\n")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about a batch of blank lines
                table = np.loadtxt(lines, delimiter=layout.delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return table[:, layout.columns] if table.shape[1] == layout.width else None

    def _parse_each(self, lines: list[str]) -> np.ndarray:
        layout = self._layout
        values: list[float | None] = []
        for number, line in enumerate(lines, self._line_number + 1):
            cells = layout.cells(line)
            if not cells:
                continue
            if layout.width:
                wanted = [cells[i] for i in layout.columns] if len(cells) == layout.width else []
            else:
                wanted = [cell for cell in cells if cell]
            row = [layout.number(cell) for cell in wanted]
            is_row = bool(row) and None not in row
            if not is_row and line.strip() not in self._titles:  # joined files repeat their header
                self._stray = self._stray or f"line {number}, {line[:40]!r},"
                self._stray_characters += len(line)
            if self._stray and (is_row or self._stray_characters > _LONGEST_FOOTER):
                raise ValueError(f"{self._stray} is not a row of samples like the others")
            if is_row:
                values += row
        return np.array(values, float).reshape(-1, len(layout.columns))

"""Works out from a text dump's first lines how it is laid out."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from .._stream import MAX_CHANNELS, log

# "csv" has decimal points, whatever else it looks like.
TEXT_FORMATS = ("text", "csv", "decimal-comma")
COMMENT_MARKS = ("#", "//", "%")

_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtastrate|\brate|\bfs)\b[\s\"':=;,]*"
    r"(\d+(?:\.\d+)?(?:e\+?\d+)?)"
    r"(?![.,]?\d| \d)\s*([km]?)(?:hz|sps|s/s)?(?!\w)",
    re.IGNORECASE,
)
_TIME_NAME = re.compile(r"time|zeit|sec|millis|micros|^(t|s|[mµun]s)(?![a-z])", re.IGNORECASE)
_TIME_UNITS = [
    (r"milli|(?<![a-z])ms", 1e-3),
    (r"mi[ck]ro|(?<![a-z])[µμu\ufffd]s", 1e-6),
    (r"nano|(?<![a-z])ns", 1e-9),
    (r"se[ck]|(?<![a-z])s(?![a-z])", 1.0),
]
_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}


@dataclass
class Layout:
    delimiter: str | None  # None is any white space
    decimal_comma: bool
    width: int = 0  # cells in a row; 0 if the values simply follow each other
    columns: list[int] = field(default_factory=lambda: [0])  # those with samples
    header: list[str] = field(default_factory=list)  # the lines before the first row
    samp_rate: float | None = None
    iq: bool | None = None
    unsigned: bool = False

    def cells(self, line: str) -> list[str]:
        """No cells for a blank line or a comment."""
        if line.lstrip().startswith(COMMENT_MARKS):
            return []
        if '"' in line:
            quoted = csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True)
            try:
                cells = next(quoted)
            except csv.Error:
                cells = [line]
        else:
            cells = line.split(self.delimiter)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> float | None:
        cell = cell.replace("\N{MINUS SIGN}", "-")
        if self.decimal_comma:
            if "." in cell:
                return None
            cell = cell.replace(",", ".")
        try:
            return float(int(cell, 16)) if cell[:2] in ("0x", "0X") else float(cell)
        except (ValueError, OverflowError):
            return None


def find_layout(lines: list[str], format: str) -> Layout:
    body = [line for line in lines if re.search(r"\d", line) and not _is_comment(line)]
    if not body:
        raise ValueError("holds no numbers: for raw samples, give --format and --rate")
    layout = _find_marks(body[len(body) // 2 :], lines, format)
    rows = [layout.cells(line) for line in lines]
    shapes = [tuple(layout.number(cell) is not None for cell in row) for row in rows]
    counted = Counter(shape for shape in reversed(shapes) if any(shape))
    if not counted:
        raise ValueError(f"cannot find numbers in lines such as {body[-1][:40]!r}")
    shape = max(counted, key=lambda shape: counted[shape] * max(1, len(shape) // MAX_CHANNELS))
    first = shapes.index(shape)
    layout.header = lines[:first]
    layout.samp_rate = _stated_rate(layout.header)
    _check_header(layout, rows[:first], shapes, shape)
    if len(shape) > MAX_CHANNELS or (counted[shape] == 1 and len(shape) > 2):
        layout.unsigned = not any(cell.startswith("-") for cell in rows[first])
        return layout

    layout.width = len(shape)
    _refuse_mixed_columns(layout, rows, shape)
    layout.columns = [index for index, numeric in enumerate(shape) if numeric]
    rows_of_shape = [row for row, own in zip(rows, shapes, strict=True) if own == shape]
    table = np.array([[layout.number(row[i]) for i in layout.columns] for row in rows_of_shape])
    names = next((row for row in reversed(rows[:first]) if len(row) == layout.width), None)
    names = names or [""] * layout.width
    while len(layout.columns) > 1 and _is_counter(table[:, 0], names[layout.columns[0]]):
        name = names[layout.columns.pop(0)]
        layout.samp_rate = layout.samp_rate or _rate_from_times(table[:, 0], name)
        table = table[:, 1:]
    if len(table) > 50 and _is_counter(table[:, 0], ""):
        raise ValueError(f"has times or row numbers but no samples, as in {lines[first][:40]!r}")
    if format == "text":
        _refuse_thousands([row[i] for row in rows_of_shape for i in layout.columns])
    if [names[i].lower() for i in layout.columns] in (["i", "q"], ["re", "im"], ["real", "imag"]):
        layout.iq = True
    layout.unsigned = bool((table >= 0).all())
    return layout


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT_MARKS)


def _find_marks(body: list[str], lines: list[str], format: str) -> Layout:
    def share(pattern: str) -> float:
        return sum(bool(re.search(pattern, line.strip())) for line in body) / len(body)

    commas = share(r"\d,\d") > 0 and share(r"\d\.\d") <= share(r"\d,\d") / 2
    decimal_comma = format == "decimal-comma" or (format == "text" and commas)
    for delimiter in ";\t|":
        if share(re.escape(delimiter)) > 0.5:
            return Layout(delimiter, decimal_comma)
    if format == "decimal-comma" or not share(","):
        return Layout(None, decimal_comma)
    if share(r'"[-+]?\d+,\d+"'):
        return Layout(",", decimal_comma)
    if decimal_comma and _commas_are_decimal(body, lines):
        return Layout(None, True)
    return Layout("," if share(",") > 0.5 else None, False)


def _commas_are_decimal(body: list[str], lines: list[str]) -> bool:
    """`1,25` is one number or two."""
    words = [word for line in body for word in line.split()]
    pairs = [
        re.fullmatch(r"([-+]?\d+),(\d+)([eE][-+]?\d+)?", word) for word in words if "," in word
    ]
    matches = [pair for pair in pairs if pair]
    if len(matches) < 0.99 * len(pairs):
        return False
    if len(words) > 1.1 * len(pairs) or len(words) > 1.5 * len(body):
        return True
    if any(pair[1] == "-0" or pair[3] or re.match(r"0\d", pair[2]) for pair in matches):
        return True
    titles = [line for line in lines if re.search(r"[^\W\d]", line) and not _is_comment(line)]
    named_columns = bool(titles) and titles[-1].count(",") == 1
    if named_columns or _is_counter(np.array([float(pair[1]) for pair in matches]), ""):
        return False
    raise ValueError(
        f"{matches[0][0]!r} may be two columns or one number:"
        " give --format csv or --format decimal-comma"
    )


def _refuse_thousands(cells: list[str]) -> None:
    """Among whole numbers in the hundreds, 1.024 is more likely 1024."""
    for mark, pattern in _THOUSANDS.items():
        marked = [cell for cell in cells if mark in cell]
        if marked and all(pattern.fullmatch(cell) for cell in marked):
            hundreds = any(re.fullmatch(r"[-+]?\d{3}", cell) for cell in cells)
            if hundreds:
                format = "csv" if mark == "." else "decimal-comma"
                raise ValueError(
                    f"{marked[0]!r} may have a thousands separator: save the numbers without,"
                    f" or give --format {format} if it is a fraction"
                )


def _refuse_mixed_columns(layout: Layout, rows: list[list[str]], shape: tuple[bool, ...]) -> None:
    """A column of text is passed over, but not one of numbers in a spelling unknown here."""
    for column in np.flatnonzero(np.logical_not(shape)):
        cells = {n: row[column] for n, row in enumerate(rows, 1) if len(row) == len(shape)}
        others = [n for n, cell in cells.items() if layout.number(cell) is None]
        if len(others) < 0.95 * len(cells):
            line = next(n for n in others if n > len(layout.header))
            raise ValueError(f"line {line}, {cells[line][:40]!r}, is not a plain number")


def _check_header(
    layout: Layout, rows: list[list[str]], shapes: list[tuple[bool, ...]], shape: tuple[bool, ...]
) -> None:
    """A header has few rows of bare numbers; many would be samples that were passed over."""
    bare = [index for index, row in enumerate(rows) if row and all(shapes[index])]
    if len(bare) > 8:
        raise ValueError(
            f"line {bare[0] + 1} has {len(rows[bare[0]])} values, but later lines have"
            f" {len(shape)}: {layout.header[bare[0]][:40]!r}"
        )
    if rows and len(rows[-1]) == len(shape) and any(shapes[len(rows) - 1]) and not layout.samp_rate:
        log.warning("took line %d for a header: %r", len(rows), layout.header[-1][:40])


def _is_counter(values: np.ndarray, name: str) -> bool:
    """A time or a row number."""
    steps = np.diff(values[np.abs(values) < 1e30])
    rising = len(steps) > 0 and (steps >= 0).all()
    return bool(rising and (_TIME_NAME.search(name) or (len(steps) > 2 and (steps > 0).all())))


def _rate_from_times(times: np.ndarray, name: str) -> float | None:
    """None unless the header says that these are times, and they fix the rate to 100 ppm."""
    if not np.abs(times).max() < 1e30:
        return None
    index = np.arange(len(times))
    times = times - times[0]
    step, start = np.polyfit(index, times, 1)
    errors = times - start - step * index
    steps = np.diff(times)
    if (steps > 0).all() and steps.max() > 2.5 * np.median(steps):
        raise ValueError("the times in its first column are uneven: export it at a fixed rate")
    unit_s = next((s for unit, s in _TIME_UNITS if re.search(unit, name, re.IGNORECASE)), None)
    if unit_s is None and step < 0.05:
        unit_s = 1.0
    if not (unit_s and _TIME_NAME.search(name) and step > 0):
        return None
    uncertainty = errors.std() * np.sqrt(12 / len(times)) / times[-1]
    return float(f"{1 / (step * unit_s):.7g}") if uncertainty < 1e-4 else None


def _stated_rate(header: list[str]) -> float | None:
    for line in header:
        if match := _STATED_RATE.search(line):
            return float(match[1]) * {"": 1, "k": 1e3, "m": 1e6}[match[2].lower()]
    return None

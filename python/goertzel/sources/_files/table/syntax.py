"""How a table's lines are cut into cells, and its cells read as numbers."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from .counters import is_rising

# "csv" has decimal points, whatever else it looks like.
TEXT_FORMATS = ("text", "csv", "decimal-comma")
COMMENT_MARKS = ("#", "//", "%")

_LABEL = r"(?<![\w.])>?({})\s*[:=]\s*(?=[-+\N{{MINUS SIGN}}]?\.?\d)"
_UNIT = r"(?<=\d) ?({})(?![\w:=])"
_ANY_LABEL = re.compile(_LABEL.format(r"[^\W\d][\w ()\[\]]{0,40}?"))
_ANY_UNIT = re.compile(_UNIT.format(r"[kmµμun]?(?:V|s|Hz)|[mµμu]A|sec|dB[A-Za-z]{0,2}|counts"))
_NAME_MARK = "\N{SECTION SIGN}"
# Only typesetting puts these between digits, so they are never column separators.
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\xa0\u202f\u2009\u2019](?=\d{3}(?!\d))")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+\.\d+")
_NEGATIVE = re.compile(r"\(([\d,]*\.\d+)\)|([\d,.]+)-")
_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}
_SPREADSHEET_ERROR = re.compile(r"#([A-Z]+(/0)?[!?]|N/[AV]|NV)([,;\t]|\s*$)|###+[,;\t]")
_PLAIN_MARKS = str.maketrans("\u2212\u2013\uff0d\uff0b\uff0e", "---+.")  # typeset and full-width
_LEVELS = {
    **dict.fromkeys(["low", "l", "falling", "false"], 0.0),
    **dict.fromkeys(["high", "h", "rising", "true"], 1.0),
}
_LEVEL_WORD_ROWS = 100
_SWAPPED_MARKS = str.maketrans(".,", ",.")


@dataclass
class Decoration:
    """The labels and units that stand beside the numbers in every row, as in `adc: 571 mV`."""

    label: re.Pattern[str] | None = None
    unit: re.Pattern[str] | None = None
    named_row: str = ""  # an example in which they are joined to their numbers

    def strip(self, text: str) -> str:
        for pattern in self.label, self.unit, None if text.isascii() else _THOUSANDS_GAP:
            text = pattern.sub("", text) if pattern else text
        return text


@dataclass
class Syntax:
    delimiter: str | None  # None is any white space
    decimal_comma: bool
    decoration: Decoration = field(default_factory=Decoration)
    level_words: bool = False  # the rows are a time, and a word such as HIGH

    def cells(self, line: str) -> list[str]:
        """No cells for a blank line or a comment."""
        return [] if is_comment(line) else self.split(self.decoration.strip(line))

    def split(self, line: str) -> list[str]:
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
        if not cell.isascii():
            cell = cell.translate(_PLAIN_MARKS)
        if self.decimal_comma:
            cell = cell.translate(_SWAPPED_MARKS)
        try:
            return float(int(cell, 16)) if cell[:2] in ("0x", "0X") else float(cell)
        except (ValueError, OverflowError):
            return _LEVELS.get(cell.lower()) if self.level_words else _spreadsheet_number(cell)

    def labels(self) -> list[str]:
        """For each cell of a row, its label and unit."""
        cells = (cell.split(_NAME_MARK) for cell in self.split(self.decoration.named_row))
        names = ([part for part in cell if self.number(part) is None] for cell in cells)
        return [" ".join(name).replace("__", " ").strip("_ ") for name in names]


def _spreadsheet_number(cell: str) -> float | None:
    """1,234.5, (12.5) and 12.5-, which can mean nothing else."""
    sign = 1
    if match := _NEGATIVE.fullmatch(cell):
        sign, cell = -1, match[1] or match[2]
    if _GROUPED.fullmatch(cell):
        cell = cell.replace(",", "")
    elif sign == 1:
        return None
    try:
        return sign * float(cell)
    except ValueError:
        return None


def is_comment(line: str) -> bool:
    line = line.lstrip()
    return line.startswith(COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(line)


def find_syntax(lines: list[str], format: str) -> Syntax:
    body = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    if not body:
        raise ValueError("holds no numbers: for raw samples, give --format and --rate")
    body = body[len(body) // 2 :]
    decoration = _find_decoration(body)
    syntax = _find_marks([decoration.strip(line) for line in body], lines, format, decoration)
    syntax.decoration = decoration
    syntax.level_words = _are_times_with_level_words(syntax, body[:_LEVEL_WORD_ROWS])
    return syntax


def _are_times_with_level_words(syntax: Syntax, lines: list[str]) -> bool:
    rows = [syntax.cells(line) for line in lines]
    worded = [row for row in rows if len(row) > 1 and row[1].lower() in _LEVELS]
    if any(syntax.number(cell) is not None for row in worded for cell in row[2:]):
        return False
    times = np.array([syntax.number(row[0]) for row in worded], float)
    return len(worded) > 0.9 * len(rows) and is_rising(times)


def _find_decoration(body: list[str]) -> Decoration:
    labels = _same_in_each_row(_ANY_LABEL, body, "labels", "print them all in each line")
    unlabelled = [_ANY_LABEL.sub("", line) for line in body] if labels else body
    units = _same_in_each_row(_ANY_UNIT, unlabelled, "units", "save all values in one unit")
    if not labels and not units:
        return Decoration()
    label = re.compile(_LABEL.format("|".join(map(re.escape, labels)))) if labels else None
    unit = re.compile(_UNIT.format("|".join(units))) if units else None
    row = next((line for line in body if (label or _ANY_UNIT).search(line)), "")
    if unit:
        row = unit.sub(rf"{_NAME_MARK}\1", row)
    if label:
        row = label.sub(lambda match: re.sub(r"\W", "__", match[1]) + _NAME_MARK, row)
    return Decoration(label, unit, row)


def _same_in_each_row(
    pattern: re.Pattern[str], body: list[str], what: str, cure: str
) -> tuple[str, ...]:
    """Rows with different labels or units are not one signal."""
    (usual, _), *others = Counter(tuple(pattern.findall(line)) for line in body).most_common()
    for other, count in others:
        if usual and other and count > max(2, len(body) / 20):
            names = " and ".join(repr(" ".join(each)[:40]) for each in (usual, other))
            raise ValueError(f"its lines have different {what}, {names}: {cure}")
    return tuple(dict.fromkeys(usual))


def _find_marks(body: list[str], lines: list[str], format: str, decoration: Decoration) -> Syntax:
    def share(pattern: str) -> float:
        return sum(bool(re.search(pattern, line.strip())) for line in body) / len(body)

    grouped = share(r"\d\.\d{3},\d+(?![\d.])")  # 1.234,5, unless the comma parts two columns
    delimiter = next((mark for mark in ";\t|" if share(re.escape(mark)) > 0.5), None)
    points = share(r"\d\.\d") - (grouped if delimiter else 0)
    commas = share(r"\d,\d") > 0 and points <= share(r"\d,\d") / 2
    decimal_comma = format == "decimal-comma" or (format == "text" and commas)
    if delimiter:
        return Syntax(delimiter, decimal_comma)
    if format == "decimal-comma" or not share(","):
        return Syntax(None, decimal_comma)
    if share(r'"[-+]?\d+,\d+"'):
        return Syntax(",", decimal_comma)
    labelled_columns = decoration.named_row.count(_NAME_MARK) > 1 and not share(r"\s")
    if decimal_comma and not labelled_columns and _commas_are_decimal(body, lines):
        return Syntax(None, True)
    return Syntax("," if share(",") > 0.5 else None, False)


def _commas_are_decimal(body: list[str], lines: list[str]) -> bool:
    """`1,25` is one number or two."""
    words = [word for line in body for word in line.split()]
    pairs = [
        re.fullmatch(r"([-+]?\d+),(\d+)([eE][-+]?\d+)?", word) for word in words if "," in word
    ]
    matches = [pair for pair in pairs if pair]
    if len(matches) < 0.99 * len(pairs):
        return False
    if len(words) > 1.1 * len(pairs) + 1 or len(words) > 1.5 * len(body):
        return True
    if any(pair[1] == "-0" or pair[3] or re.match(r"0\d", pair[2]) for pair in matches):
        return True
    titles = [line for line in lines if re.search(r"[^\W\d]", line) and not is_comment(line)]
    named_columns = bool(titles) and titles[-1].count(",") == 1
    sides = np.array([[float(pair[1]), float(pair[2])] for pair in matches]).T
    if named_columns or any(map(is_rising, sides)):
        return False
    raise ValueError(
        f"{matches[0][0]!r} may be two columns or one number:"
        " give --format csv or --format decimal-comma"
    )


def refuse_thousands(cells: list[str]) -> None:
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

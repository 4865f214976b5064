"""Works out from a table's first lines which of its columns hold what."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..._stream import MAX_CHANNELS, log
from ..dates import nanoseconds_since_1970, seconds_of_day
from . import header as _header
from .counters import find_counters, is_rising, is_row_number
from .syntax import Syntax, find_syntax, is_comment, refuse_thousands
from .times import Rows

BAD_TIME = "has a time that is not a number"
_MOST_WORDS_IN_A_NAME = 3
_SETTING_ROWS = 40  # beside the samples
_MOST_BARE_HEADER_ROWS = 8
_LEAST_ROWS_TO_REFUSE = 50
_MOST_CHANNELS_IN_TURN = 8
LARGEST_TIME = 1e30
_IQ_NAMES = (["i", "q"], ["re", "im"], ["real", "imag"])
# It tells a row of headings in which the channels are named by numbers.
_TIME_HEADING = re.compile(r"(t|time|zeit)\W*([mµun]?s\W*)?", re.IGNORECASE)
_UNIT_HEADING = re.compile(r"[(\[].*|\S{0,4}|seconds?|volts?|counts|sequence", re.IGNORECASE)
_BROKEN_CELL = re.compile(r"|[-?]+|n/?a|null|none|#.*|.*\d\.\d.*", re.IGNORECASE)


@dataclass
class TimeColumn:
    """Or one of row numbers."""

    index: int
    name: str
    parse: Callable[[str], float | None]
    probe: Rows
    is_clock: bool = False  # written as a time of day


@dataclass
class Layout:
    syntax: Syntax
    header: list[str]  # the lines before the first row
    width: int = 0  # cells in a row; 0 if the values simply follow each other
    columns: list[int] = field(default_factory=lambda: [0])  # those with samples
    names: list[str] = field(default_factory=list)  # of those
    probe: np.ndarray = field(default_factory=lambda: np.empty((0, 1)))  # their first values
    times: TimeColumn | None = None
    stated_rate: float | None = None
    iq: bool | None = None
    unsigned: bool = False


def is_as_wide(cells: list[str], width: int) -> bool:
    """Settings may follow a row, after an empty cell."""
    return len(cells) == width or (len(cells) > width and not cells[width])


def find_layout(lines: list[str], format: str) -> Layout:
    syntax = find_syntax(lines, format)
    cells = [syntax.cells(line) for line in lines]
    numbers = [[syntax.number(cell) for cell in row] for row in cells]
    shapes = [tuple(number is not None for number in row) for row in numbers]
    counted = Counter(shape for shape in reversed(shapes) if any(shape))
    if not counted:
        example = next(line for line in reversed(lines) if re.search(r"\d", line))
        raise ValueError(f"has no row of numbers, only lines such as {example[:40]!r}")
    shape = max(counted, key=lambda shape: counted[shape] * max(1, len(shape) // MAX_CHANNELS))
    numeric = [index for index, is_number in enumerate(shape) if is_number]
    # An oscilloscope may put its settings beside the first rows.
    rows = [
        row
        for row, own in enumerate(shapes)
        if is_as_wide(cells[row], len(shape)) and all(own[index] for index in numeric)
    ]
    layout = Layout(syntax, lines[: rows[0]])
    _check_header(layout, shapes[: rows[0]], shape)
    beside = [
        [cell for index, cell in enumerate(cells[row]) if index not in numeric]
        for row in rows[:_SETTING_ROWS]
    ]
    settings = _settings(layout, beside)
    _header.refuse_by_settings(settings)
    layout.stated_rate = _header.stated_rate(settings)
    if len(shape) > MAX_CHANNELS or (counted[shape] == 1 and len(shape) > 2):
        layout.unsigned = not any(cell.startswith("-") for cell in cells[rows[0]])
        return layout

    layout.width = len(shape)
    body = {row + 1: cells[row] for row in rows}
    for index in np.flatnonzero(np.logical_not(shape)):
        _check_text_column(syntax, {line: row[index] for line, row in body.items()})
    table = np.array([[numbers[row][index] for index in numeric] for row in rows], float)
    names = _column_names(layout, numeric)
    _assign_columns(layout, table, numeric, names, body)
    _check_last_header_row(layout, numeric, names)
    if format == "text":
        refuse_thousands([row[index] for row in body.values() for index in layout.columns])
        _refuse_unnamed_decibels(layout.probe)
    words = [name.lower().split() for name in layout.names]
    if len(words) == 2 and any(i in words[0] and q in words[1] for i, q in _IQ_NAMES):
        layout.iq = True
    layout.unsigned = bool((layout.probe >= 0).all())
    return layout


def _assign_columns(
    layout: Layout,
    table: np.ndarray,
    numeric: list[int],
    names: list[str],
    body: dict[int, list[str]],
) -> None:
    """`table` has the `numeric` columns of the rows in `body`."""
    counters = find_counters(table, [names[index] for index in numeric])
    kept = [place for place in range(len(numeric)) if place not in counters]
    kept = [place for place in kept if not _header.is_decibel_name(names[numeric[place]])]
    if not kept:
        raise ValueError(_header.IN_DECIBELS)
    layout.columns = [numeric[place] for place in kept]
    layout.names = [names[index] for index in layout.columns]
    layout.probe = table[:, kept]
    if len(table) > _LEAST_ROWS_TO_REFUSE:
        _refuse_counters_as_samples(layout, bool(counters), next(iter(body.values())))

    lines = np.array(list(body))
    if counters:
        index, times = numeric[counters[0]], table[:, counters[0]]
        valid = abs(times) < LARGEST_TIME  # the others are reported when their rows are read
        probe = Rows(layout.probe[valid], times[valid], lines[valid])
        layout.probe = probe.values
        layout.times = TimeColumn(index, names[index], layout.syntax.number, probe)
    if not counters or not _header.is_time_name(names[numeric[counters[0]]]):
        layout.times = _find_clock(layout, body) or layout.times


def _find_clock(layout: Layout, body: dict[int, list[str]]) -> TimeColumn | None:
    """A column of dates with times, or of times of day."""
    first_row = next(iter(body.values()))
    for index, first in enumerate(first_row):
        origin_ns = nanoseconds_since_1970(first)

        def parse(cell: str, origin_ns: int | None = origin_ns) -> float | None:
            if origin_ns is None:
                return seconds_of_day(cell)
            time_ns = nanoseconds_since_1970(cell)
            return None if time_ns is None else (time_ns - origin_ns) / 1e9

        if parse(first) is not None and len(layout.probe) == len(body):
            times = np.array([parse(row[index]) for row in body.values()], float)
            valid = np.isfinite(times)
            probe = Rows(layout.probe[valid], times[valid], np.array(list(body))[valid])
            if np.ptp(probe.times):
                layout.probe = probe.values
                return TimeColumn(index, "time (s)", parse, probe, is_clock=True)
    return None


def _refuse_counters_as_samples(layout: Layout, has_counter: bool, first_row: list[str]) -> None:
    columns = list(zip(layout.probe.T, layout.names, strict=True))
    for values, name in columns:
        may_be_time = _header.is_time_name(name) or not has_counter
        if len(columns) > 1 and may_be_time and is_rising(-values):
            raise ValueError("its times run backwards: sort the rows, with the oldest first")
    (values, name), *others = columns
    is_counter = not has_counter or _header.is_time_name(name) or is_row_number(values)
    if not others and is_counter and (values[1:] > values[:-1]).all():
        example = (layout.syntax.delimiter or " ").join(first_row)[:40]
        raise ValueError(f"has times or row numbers but no samples, as in {example!r}")


def _refuse_unnamed_decibels(values: np.ndarray) -> None:
    """The logarithm of a waveform is never positive, and plunges at each zero crossing."""
    values = values[~np.isnan(values)]
    if len(values) < _LEAST_ROWS_TO_REFUSE or values.max() > 0:
        return
    finite = values[values > -LARGEST_TIME]
    if len(finite) == len(values):
        low, middle, high = np.quantile(finite, [0.02, 0.5, 0.98])
        plunges = middle - low > max(8, 2 * (high - middle))
        if (finite == np.rint(finite)).all() or len(np.unique(finite)) < 3:
            return
        if not plunges:
            log.warning("no value is above 0: if they are in dB, the results are wrong")
            return
    raise ValueError(
        "its values look like dB, which have lost their sign: export them on a linear scale,"
        " or give --format csv if they are linear"
    )


def _header_rows(layout: Layout) -> list[list[str]]:
    """Also those in comments. Blank ones are left out."""
    lines = (line.lstrip("#/%; \t") if is_comment(line) else line for line in layout.header)
    if layout.syntax.delimiter is None:  # a unit belongs to the name before it
        lines = (re.sub(r" {1,4}(?=[(\[])", "", line) for line in lines)
    return [row for row in map(layout.syntax.split, lines) if row]


def _column_names(layout: Layout, numeric: list[int]) -> list[str]:
    """For each cell of a row, the headings above it and its label."""
    syntax = layout.syntax
    rows = [row for row in _header_rows(layout) if None in map(syntax.number, row)][-2:]
    if layout.width == 1:
        rows = [[" ".join(row)] for row in rows[-1:] if len(row) <= _MOST_WORDS_IN_A_NAME]
    headings: list[list[str]] = []
    for row in reversed(rows):
        if len(row) < layout.width or (len(row) > layout.width and not syntax.delimiter):
            break
        is_setting = any(syntax.number(row[index]) is not None for index in numeric)
        if is_setting and not _TIME_HEADING.fullmatch(row[0]):
            continue
        headings.insert(0, row)
        if not all(_UNIT_HEADING.fullmatch(row[index]) for index in numeric):
            break
    labels = layout.syntax.labels()
    headings += [labels] if len(labels) == layout.width else []
    return [" ".join(row[index] for row in headings).strip() for index in range(layout.width)]


def _settings(layout: Layout, beside: list[list[str]]) -> list[str]:
    """Each has a key and then its value, whether that stood to its right or below it."""
    rows = _header_rows(layout)
    below = [
        f"{key}\t{value}"
        for keys, values in zip(rows, rows[1:], strict=False)
        for key, value in zip(keys, values, strict=False)
    ]
    settings = [*layout.header, *map("\t".join, beside), *below]
    if layout.syntax.decimal_comma:
        return [
            re.sub(r"(?<=\b0),|(?<=\d),(?!\d{3}(?![\deE]))(?=\d)", ".", each) for each in settings
        ]
    return settings


def _check_text_column(syntax: Syntax, cells: dict[int, str]) -> None:
    """A column of text is passed over, but not one of numbers in a spelling unknown here."""
    texts = list(cells.values())
    others = [line for line, cell in cells.items() if syntax.number(cell) is None]
    if len(others) < 0.95 * len(cells) and texts.count("") < len(texts) / 2:
        raise ValueError(f"line {others[0]}, {cells[others[0]][:40]!r}, is not a plain number")
    turn = len(set(texts))
    if 1 < turn <= min(_MOST_CHANNELS_IN_TURN, len(texts) / 4) and texts[turn:] == texts[:-turn]:
        raise ValueError(
            f"its lines take turns between {texts[0][:20]!r} and {texts[1][:20]!r}:"
            " give each a column of its own"
        )


def _check_header(layout: Layout, shapes: list[tuple[bool, ...]], shape: tuple[bool, ...]) -> None:
    """A header has few rows of bare numbers; many would be samples that were passed over."""
    bare = [row for row, own in enumerate(shapes) if own and all(own)]
    if len(bare) > _MOST_BARE_HEADER_ROWS:
        raise ValueError(
            f"line {bare[0] + 1} has {len(shapes[bare[0]])} values, but later lines have"
            f" {len(shape)}: {layout.header[bare[0]][:40]!r}"
        )


def _check_last_header_row(layout: Layout, numeric: list[int], names: list[str]) -> None:
    """It may be the first row of samples, with a bad cell."""
    line = layout.header[-1] if layout.header else ""
    row = layout.syntax.cells(line)
    if len(row) > layout.width:
        return
    row += [""] * (layout.width - len(row))
    bad = [index for index in numeric if layout.syntax.number(row[index]) is None]
    is_heading = any(row[index] and row[index] in names[index] for index in bad)
    if len(bad) == len(numeric) or is_heading:
        return
    if layout.times and layout.times.index in bad and _BROKEN_CELL.fullmatch(row[bad[0]]):
        raise ValueError(f"line {len(layout.header)}, {line[:40]!r}, {BAD_TIME}")
    if not layout.stated_rate:
        log.warning("took line %d for a header: %r", len(layout.header), line[:40])

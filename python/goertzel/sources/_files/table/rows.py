"""Reads a table's rows, once its layout is known."""

import math
import warnings
from collections.abc import Iterator

import numpy as np

from ..._stream import log
from .layout import BAD_TIME, LARGEST_TIME, Layout, is_as_wide
from .times import Rows

_LONGEST_FOOTER = 1000


class RowParser:
    def __init__(self, layout: Layout, path: str) -> None:
        self._layout = layout
        self._path = path
        self._titles = {line.strip() for line in layout.header}
        self._line_number = len(layout.header)
        self._stray: str | None = None  # a footer or a cut line, unless more rows follow
        self._stray_fault = ""
        self._stray_characters = 0
        self._all_finite = True

    def parse(self, batches: Iterator[list[str]]) -> Iterator[Rows]:
        for lines in batches:
            rows = self._parse_at_once(lines) if lines and not self._stray else None
            rows = rows or self._parse_each(lines)
            self._warn_of_non_finite(rows)
            yield rows
            self._line_number += len(lines)
        if self._stray:
            log.warning(
                "%s: %s and what follows are not samples: left out", self._path, self._stray
            )

    def _warn_of_non_finite(self, rows: Rows) -> None:
        if self._all_finite and not (finite := np.isfinite(rows.values).all(axis=1)).all():
            self._all_finite = False
            line = rows.line_numbers[finite.argmin()]
            log.warning("%s: line %d has a sample that is not finite", self._path, line)

    def _parse_at_once(self, lines: list[str]) -> Rows | None:
        """None unless every line is a plain row of numbers."""
        layout, syntax = self._layout, self._layout.syntax
        text = syntax.decoration.strip("\n".join(lines))
        if syntax.decimal_comma:
            if "." in text or syntax.delimiter == ",":
                return None
            text = text.replace(",", ".")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about a batch of blank lines
                table = np.loadtxt(
                    text.split("\n"), delimiter=syntax.delimiter, comments=None, ndmin=2
                )
        except ValueError:
            return None
        filled = np.arange(len(lines))
        if len(table) != len(lines):
            filled = np.flatnonzero([bool(line.strip()) for line in lines])
        if table.shape != (len(filled), layout.width):
            return None
        times = table[:, layout.times.index] if layout.times else np.empty(0)
        if not (abs(times) < LARGEST_TIME).all():
            return None
        return Rows(table[:, layout.columns], times, self._line_number + 1 + filled)

    def _parse_each(self, lines: list[str]) -> Rows:
        layout, syntax = self._layout, self._layout.syntax
        values: list[float | None] = []
        times: list[float] = []
        line_numbers: list[int] = []
        for number, line in enumerate(lines, self._line_number + 1):
            cells = syntax.cells(line)
            if not cells:
                continue
            if layout.width:
                wanted = (
                    [cells[i] for i in layout.columns] if is_as_wide(cells, layout.width) else []
                )
            else:
                wanted = [cell for cell in cells if cell]
            row = [syntax.number(cell) for cell in wanted]
            fault = "" if row and None not in row else "is not a row of samples like the others"
            if layout.times and not fault:
                time = layout.times.parse(cells[layout.times.index])
                if time is not None and math.fabs(time) < LARGEST_TIME:
                    times.append(time)
                else:
                    fault = BAD_TIME
            self._note(number, line, fault)
            if not fault:
                values += row
                line_numbers += [number] * (len(row) // len(layout.columns))
        table = np.array(values, float).reshape(-1, len(layout.columns))
        return Rows(table, np.array(times), np.array(line_numbers, int))

    def _note(self, number: int, line: str, fault: str) -> None:
        """A faulty line is an error as soon as it proves not to be part of a footer."""
        if fault and line.strip() not in self._titles:  # joined files repeat their header
            if not self._stray:
                self._stray, self._stray_fault = f"line {number}, {line[:40]!r},", fault
            self._stray_characters += len(line)
        if self._stray and (not fault or self._stray_characters > _LONGEST_FOOTER):
            raise ValueError(f"{self._stray} {self._stray_fault}")

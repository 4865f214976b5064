"""Tells columns of times and row numbers from columns of samples."""

from collections.abc import Sequence

import numpy as np

from .header import is_time_name

_LARGEST = 1e30
_LEAST_ROWS = 4
_LEAST_ROWS_TO_JUDGE_SHAPE = 16


def _finite(values: np.ndarray) -> np.ndarray:
    return values[np.abs(values) < _LARGEST]


def straightness(values: np.ndarray) -> float:
    """The correlation with the row number."""
    values = _finite(values)
    if len(values) < 2 or np.ptp(values) < 1 / _LARGEST:
        return 0
    return float(np.corrcoef(values, np.arange(len(values)))[0, 1])


def is_rising(values: np.ndarray) -> bool:
    """In every row; or nearly, as a clock does that jitters, is coarse, or wraps round."""
    steps = np.diff(_finite(values))
    if len(steps) + 1 < _LEAST_ROWS_TO_JUDGE_SHAPE:
        return len(steps) + 1 >= _LEAST_ROWS and bool((steps > 0).all())
    if (steps <= 0).sum() <= max(1, 0.02 * len(steps)):
        return True
    return straightness(values) > (0.98 if (steps >= 0).all() else 0.999)


def is_row_number(values: np.ndarray) -> bool:
    steps = np.diff(_finite(values))
    return len(steps) + 1 >= _LEAST_ROWS and bool((steps == 1).mean() > 0.9)


def _is_named_time(values: np.ndarray, name: str) -> bool:
    steps = np.diff(_finite(values))
    if not (len(steps) and is_time_name(name)):
        return False
    return bool(4 * (steps < 0).sum() <= (steps > 0).sum() or is_rising(values))


def find_counters(table: np.ndarray, names: Sequence[str]) -> list[int]:
    """The columns that hold no samples, the best clock first. One column is always left."""
    columns = list(table.T)
    named = [index for index, own in enumerate(columns) if _is_named_time(own, names[index])]
    # Beside named times, a column that rises is a slow signal, unless it counts the rows.
    unnamed = [
        index
        for index, own in enumerate(columns)
        if index not in named and (is_row_number(own) or (not named and is_rising(own)))
    ]
    if len(named + unnamed) == len(columns):
        (unnamed or named).remove(
            min(reversed(unnamed or named), key=lambda index: straightness(columns[index]))
        )
    return named + sorted(unnamed, key=lambda index: is_row_number(columns[index]))

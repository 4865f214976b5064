"""A table's column of times: the rate that it gives, and the rows that it shows to be missing."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ..._stream import NOTHING_YET, Chunk, log
from ..stream import gap_of

_WRAPS = (2**8, 2**16, 86400, 2**32)  # of counters, and of the time of day
_WINDOW = 64  # rows on each side of a jump, within which a late time would have caught up
_UNEVEN = "its times are uneven: export it at a fixed rate"
_MOST_JUMPS = 0.01  # of the rows
_STRAY_STEPS = 20
_PACE_ROWS = 1000
_PACE_CHANGE = 0.05


@dataclass(frozen=True)
class Rows:
    """Without a column of times, `times` is empty."""

    values: np.ndarray
    times: np.ndarray
    line_numbers: np.ndarray

    def __add__(self, other: "Rows") -> "Rows":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Rows(*map(np.concatenate, pairs))

    def from_row(self, first: int) -> "Rows":
        return Rows(*(each[first:] for each in vars(self).values()))


@dataclass(frozen=True)
class Pace:
    """In the column's own unit."""

    step: float
    tolerance: float  # a step that differs by more is not jitter
    error: float = 0  # of `step`, relative

    def rate(self, unit_s: float) -> float:
        """With no more digits than the times bear out."""
        exact = 1 / (self.step * unit_s)
        rounded = (float(f"{exact:.{digits}g}") for digits in range(1, 8))
        close = (rate for rate in rounded if abs(rate / exact - 1) <= 2 * self.error)
        return next(close, float(f"{exact:.7g}"))


def unwrapped(batches: Iterable[Rows]) -> Iterator[Rows]:
    """Lets a counter go on where it overflows."""
    last, added = -math.inf, 0.0
    for rows in batches:
        if len(rows.times):
            before = np.append(last, rows.times[:-1])
            wraps = np.zeros(len(before))
            for wrap in _WRAPS:
                wraps[(before < wrap) & (rows.times >= 0) & (before - rows.times > 0.9 * wrap)] = (
                    wrap
                )
            last, offsets = rows.times[-1], added + wraps.cumsum()
            rows, added = replace(rows, times=rows.times + offsets), offsets[-1]
        yield rows


def find_pace(rows: Rows, must_fit: bool) -> Pace | None:
    """None if the times are too few or too rough to follow. Uneven ones are refused.

    Without `must_fit`, that spares times which stand still and then leap, as those of arrival do.
    """
    times = rows.times - rows.times[:1]
    if len(times) < 2 or not np.ptp(times):
        return None
    steps = np.diff(times)
    step = _usual_step(times)
    if step <= 0:
        return None
    in_bursts = (steps == 0).mean() > 0.9
    jitter = math.inf if in_bursts else 2.5 * np.quantile(abs(steps - step), 0.98, method="lower")
    pace = Pace(step, max(step / 2, float(jitter)))
    _refuse_stray_time(rows, steps, pace)

    jumps = list(_jumps(times, pace))
    mended = steps.copy()
    mended[[row - 1 for row in jumps]] = step
    times, index = np.append(0, mended.cumsum()), np.arange(len(times))
    step, start = np.polyfit(index, times, 1)
    errors = times - start - step * index
    wander = max(4 * step, times[-1] / 400, 1.5 * abs(mended - step).max())
    long_steps = (steps > 2.5 * np.median(steps)).sum() if (steps > 0).all() else len(jumps)
    if step <= 0 or abs(errors).max() > wander or long_steps > max(2, _MOST_JUMPS * len(steps)):
        if must_fit or (steps > 0).all():
            raise ValueError(_UNEVEN)
        return None
    error = errors.std() * math.sqrt(12 / len(times)) / (step * len(steps))
    return Pace(float(step), pace.tolerance, float(error))


def _usual_step(times: np.ndarray) -> float:
    """Over many rows against jitter, and their median against jumps."""
    span = int(np.clip(len(times) // 16, 1, _WINDOW))
    step = np.median(times[span:] - times[:-span]) / span
    is_coarse = (np.diff(times) == 0).mean() > 0.9
    return float((times[-1] - times[0]) / (len(times) - 1) if is_coarse or not step else step)


def _refuse_stray_time(rows: Rows, steps: np.ndarray, pace: Pace) -> None:
    """One that is far from its neighbours, which are close to each other."""
    far = abs(steps) > max(pace.tolerance, _STRAY_STEPS * pace.step)
    returns = far[:-1] & far[1:] & (abs(steps[:-1] + steps[1:]) < _STRAY_STEPS * pace.step)
    strays = np.append(far[0] and not far[1:2].any(), returns)
    for row in np.flatnonzero(strays)[:1]:
        line, time = rows.line_numbers[row], rows.times[row]
        raise ValueError(f"line {line} has a time, {time:.12g}, that is out of order")


def _odd_rows(times: np.ndarray, pace: Pace) -> np.ndarray:
    return np.flatnonzero(abs(np.diff(times) - pace.step) > pace.tolerance) + 1


def _jumps(times: np.ndarray, pace: Pace) -> Iterator[int]:
    """The rows from which the times stay ahead, or behind."""
    lags = times - pace.step * np.arange(len(times))
    for row in _odd_rows(times, pace):
        jump = lags[row] - lags[row - 1]
        before, after = lags[max(0, row - _WINDOW) : row], lags[row : row + _WINDOW]
        stays = (np.median(after) - np.median(before)) / jump > 0.5
        catches_up = after[0] - after[-1] > pace.tolerance + 0.2 * pace.step * len(after)
        if stays and not (jump > 0 and catches_up):
            lags[row:] -= jump
            yield int(row)


def with_gaps(
    batches: Iterator[Rows], pace: Pace, samp_rate: float | None, path: str
) -> Iterator[Chunk]:
    """The values, and a Gap wherever the times jump."""
    held: Rows | None = None
    given = 0  # the first of the held rows were given already
    rows_read = gaps = 0
    for rows in chain(batches, [None]):
        if rows is not None and not len(rows.times):
            yield NOTHING_YET
            continue
        if rows is not None:
            held = held + rows if held else rows
            rows_read += len(rows.times)
        if held is None:
            return
        end = len(held.times)
        if rows is not None:  # only the rows after an odd one show what it is
            odd = _odd_rows(held.times, pace)
            end = int(min([end, *odd[odd >= max(given, end - _WINDOW)]]))
        for row in _jumps(held.times, pace):
            if given <= row < end:
                gaps += 1
                if gaps > max(_WINDOW, _MOST_JUMPS * rows_read):
                    raise ValueError(f"from line {held.line_numbers[row]}, {_UNEVEN}")
                lost = round((held.times[row] - held.times[row - 1]) / pace.step) - 1
                if gaps.bit_count() == 1:  # ever more rarely
                    what = f"rows are missing ({lost})" if lost > 0 else "the time goes back"
                    log.warning("%s: %s before line %d", path, what, held.line_numbers[row])
                yield held.values[given:row]
                yield gap_of(lost, samp_rate)
                given = row
        _refuse_changed_pace(held, pace)
        yield held.values[given:end]
        kept = max(0, end - _WINDOW)
        held, given = held.from_row(kept), end - kept


def _refuse_changed_pace(rows: Rows, pace: Pace) -> None:
    if pace.tolerance > pace.step or len(rows.times) < _PACE_ROWS:
        return
    for first in range(0, len(rows.times) - _PACE_ROWS + 1, _PACE_ROWS):
        if abs(_usual_step(rows.times[first : first + _PACE_ROWS]) / pace.step - 1) > _PACE_CHANGE:
            raise ValueError(f"from about line {rows.line_numbers[first]}, {_UNEVEN}")

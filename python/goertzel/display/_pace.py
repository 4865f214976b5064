"""Where the input has got to, between the events that tell."""

from collections import deque
from typing import NamedTuple

_LEAD_MEMORY_S = 4
_SPEED_MEMORY_S = 8  # of the steady clock,
_SPEED_SPAN_S = 20  # but at least so much of the input
_LEAST_SPEED = 1.5  # less is real time and jitter
_MOST_MARKS = 1000


class _Mark(NamedTuple):
    now_s: float
    reached_s: float


def _speed(first: _Mark, last: _Mark) -> float:
    elapsed_s = last.now_s - first.now_s
    return (last.reached_s - first.reached_s) / elapsed_s if elapsed_s > 0 else 1.0


class Pace:
    """Each event proves a place, and the least late one is right. `now_s` is any steady clock."""

    def __init__(self) -> None:
        self._leads: deque[tuple[float, float]] = deque(maxlen=64)
        self._marks: deque[_Mark] = deque(maxlen=_MOST_MARKS)

    def note(self, reached_s: float, now_s: float) -> None:
        while self._leads and self._leads[0][0] < now_s - _LEAD_MEMORY_S:
            self._leads.popleft()
        self._leads.append((now_s, reached_s - now_s))
        marks = self._marks
        marks.append(_Mark(now_s, reached_s))
        while (
            len(marks) > 3
            and marks[1].now_s < now_s - _SPEED_MEMORY_S
            and marks[1].reached_s < reached_s - _SPEED_SPAN_S
        ):
            marks.popleft()

    @property
    def speed(self) -> float:
        """Exactly 1, unless the input has been steadily faster: a radio's backlog is one burst."""
        if len(marks := self._marks) < 3:
            return 1.0
        first, last = marks[0], marks[-1]
        halfway_s = (first.now_s + last.now_s) / 2
        middle = min(marks, key=lambda mark: abs(mark.now_s - halfway_s))
        steady = min(_speed(first, middle), _speed(middle, last)) > _LEAST_SPEED
        return _speed(first, last) if steady else 1.0

    def position_s(self, now_s: float, keep_speed: bool) -> float | None:
        """Since the last event it has moved in real time, or with `keep_speed` as before."""
        if not self._leads:
            return None
        position_s = now_s + max(lead for _, lead in self._leads)
        if keep_speed:
            position_s += (self.speed - 1) * (now_s - self._marks[-1].now_s)
        return position_s

"""What is measured of each second, and what a reader of seconds must offer."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from .rhythm import Line, Rhythm
from .trace import Trace

READ_AFTER_S = 1.11  # a second is read with the next one's drop, which shows that nothing was cut
MAX_WINDOW_S = 1800

READING = np.dtype(
    [
        ("start_s", float),
        # 0 for full carrier and 1 for reduced: the first 100 ms, the next 100, and a second on.
        ("drop", np.float32),
        ("bit", np.float32),
        ("next_drop", np.float32),
        ("variance", np.float32),  # of those three; infinite without a signal
        ("code", np.float32),  # the chips' correlation, 1 or -1 on a perfect signal
        ("code_variance", np.float32),  # infinite without a phase code
        ("cn0", np.float32),  # in Hz, not dB; 0 if unknown
        ("step_s", np.float32),  # how far the code clearly lies from `start_s`
        ("jump", bool),  # the carrier's phase jumped
    ]
)


def blank_readings(starts_s: np.ndarray) -> np.ndarray:
    readings = np.zeros(len(starts_s), READING)
    readings["start_s"] = starts_s
    readings["variance"] = readings["code_variance"] = np.inf
    return readings


class Reader(Protocol):
    drops: Trace
    polarities: tuple[int, ...]
    window_s: int  # how many seconds the next fit should have

    def feed(self, samples: np.ndarray) -> Iterator[None]:
        """Pauses each time that the trace has grown."""

    def tail(self) -> np.ndarray:
        """What to feed after the input's end, to read its last second."""

    def adopt(self, rhythm: Rhythm) -> None:
        """A search has found this rhythm."""

    def fit(self, line: Line, starts_s: np.ndarray, period_s: float, spread: float) -> Line:
        """Improve `line` from the seconds at `starts_s`, which end the trace, and take levels."""

    def read(self, starts_s: np.ndarray, period_s: float) -> np.ndarray:
        """An array of READING."""

    def trace_last(self) -> dict[str, np.ndarray]:
        """The shape of the second that was read last, for plots."""

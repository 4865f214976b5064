"""What is measured of each second, and what a reader of seconds must offer."""

from collections.abc import Iterator
from functools import cache
from typing import Protocol

import numpy as np

from ...stations import Station
from .rhythm import Rhythm, RhythmFinder, SecondGrid

NEXT_MARK_S = 0.1  # so much of the next second is read with each, to show that nothing was cut
READ_AFTER_S = 1.01 + NEXT_MARK_S
MAX_WINDOW_S = 1800  # the most seconds in one fit
TRACE_SPAN_S = MAX_WINDOW_S + 10
PLOT_EDGES_S = np.linspace(0, 1, 101)
SHORT_REST_S = 0.3  # a rest that is no longer tells too little of the level and the noise


@cache
def _reading_type(station: Station) -> np.dtype:
    windows = (station.keying.windows,)
    return np.dtype(
        [
            ("start_s", float),
            ("keyed", np.float32, windows),  # 0 for an idle window and 1 for a keyed one
            ("variance", np.float32, windows),  # infinite without a signal
            ("next_mark", np.float32),
            ("phase", np.float32),  # the phase code's bit: 1 or -1 on a perfect signal
            ("phase_variance", np.float32),  # infinite without a phase code
            # The log likelihood of each second of the minute, if each has its own pattern.
            ("pattern", np.float32, (0 if station.keying.keys_amplitude else 60,)),
            ("cn0", np.float32),  # in Hz, not dB; 0 if unknown
            ("step_s", np.float32),  # how far the second clearly lies from `start_s`
            ("jump", bool),  # the carrier's phase jumped
        ]
    )


def blank_readings(station: Station, starts_s: np.ndarray) -> np.ndarray:
    readings = np.zeros(len(starts_s), _reading_type(station))
    readings["start_s"] = starts_s
    readings["variance"] = readings["phase_variance"] = np.inf
    return readings


def erase(readings: np.ndarray, where: np.ndarray | slice) -> None:
    """Makes some readings say nothing."""
    readings["variance"][where] = readings["phase_variance"][where] = np.inf
    readings["pattern"][where] = 0


class Traces(Protocol):
    """The recent past of the input, which the readers of several stations may share."""

    def feed(self, samples: np.ndarray) -> Iterator[None]:
        """Pauses each time that it has grown, by up to half a second."""

    def finish(self) -> Iterator[None]:
        """Grows a little past the input's end, so that the last second can be read."""


class Reader(Protocol):
    station: Station
    rhythm: RhythmFinder
    polarities: tuple[int, ...]
    window_s: int  # how many seconds the next fit should have
    recognised: bool  # the seconds hold a code that no other station sends

    def adopt(self, rhythm: Rhythm) -> None:
        """A search has found this rhythm."""

    def fit(
        self, grid: SecondGrid, starts_s: np.ndarray, period_s: float, spread: float
    ) -> SecondGrid:
        """Improves `grid` from the seconds at `starts_s`, which end the trace, and takes levels."""

    def read(self, starts_s: np.ndarray, period_s: float) -> np.ndarray:
        """A reading for each start."""

    def trace_at(self, start_s: float) -> dict[str, np.ndarray]:
        """The shape of a second, for plots."""

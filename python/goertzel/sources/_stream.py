"""What every reader hands to the source block."""

import logging
import time
from dataclasses import dataclass

import numpy as np

MAX_SAMP_RATE = 1e10
MAX_CHANNELS = 256
WAIT_S = 0.1  # the longest that a reader blocks, so that a flowgraph can always stop
STALL_S = 3.0  # without samples for so long, a device has failed

log = logging.getLogger("gnuradio.goertzel")


def report_failure(error: Exception) -> None:
    """A block cannot raise from its thread. The command takes the error from the log record."""
    log.error("%s", error, extra={"failure": error})


@dataclass(frozen=True)
class Gap:
    """Samples were lost here; 0 if it is not known how many."""

    samples: int = 0
    estimate_s: float = 0  # for the warning, where the count is not known


@dataclass(frozen=True)
class Stamp:
    """When the next sample was taken. After a loss, it follows the Gap.

    Without `kernel_clock`, `time_ns` is by the recording's or the radio's own clock, since 1970
    if that knows the date. It becomes an `rx_time` tag. One that does not fit the count of samples
    since the last declares a gap, so give none that is rougher than a millisecond.

    With `kernel_clock`, which is time.CLOCK_REALTIME or time.CLOCK_MONOTONIC, this computer took
    the time on that clock. It becomes a `host_time` tag, which never declares a gap, and which
    `refclock_sink` uses in place of the samples' arrival, so that a pipe's delay does not count.
    Give one about every second, and date the sample itself, not an edge that falls near it.
    """

    time_ns: int
    kernel_clock: int | None = None  # CLOCK_REALTIME is 0, so compare with None


@dataclass(frozen=True)
class Arrival:
    """The next `samples` had all been taken by `raw_s`, a reading of `raw_clock_s`.

    A radio knows this earlier, and more exactly, than a block behind the scheduler can.
    """

    raw_s: float
    samples: int


def raw_clock_s() -> float:
    """The clock that no time daemon adjusts."""
    return time.clock_gettime(time.CLOCK_MONOTONIC_RAW)


Chunk = np.ndarray | Gap | Stamp | Arrival

NOTHING_YET = np.empty((0, 1))

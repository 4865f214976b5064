"""A source around one of GNU Radio's own drivers: gr-audio or gr-soapy.

They report neither a stall nor lost samples, and may never return from a read. So each runs in a
flowgraph of its own, which cannot hold up the user's.
"""

import math
import threading
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._gaps import RX_TIME_TAG, tagged_time
from .._block import ChunkSource
from .._encodings import AUDIO
from .._stream import Gap, Stamp, raw_clock_s
from .handover import Handover
from .quiet import without_chatter

_LAG_WINDOW_S = 1.0
_LOST_S = 0.02  # more than any clock's error gives in a few windows
_STEADY_WINDOWS, _STEADY_S = 3, 0.003
_PATIENCE_WINDOWS = 20
_START_S = 0.5
_STOP_S = 1.0  # gr-soapy's reads last up to 0.5 s


class LossWatch:
    """Samples that fall behind the clock and stay behind were lost in the driver.

    A busy computer makes them late too, but by a lag that changes, and then they catch up. Losses
    that follow each other also change the lag, and show only in that it never comes back.
    """

    def __init__(self) -> None:
        self._window_end_s = -math.inf
        self._least_lag_s = self._usual_lag_s = math.inf
        self._late_lags_s: list[float] = []

    def lost_s(self, stream_s: float, arrival_s: float) -> float:
        """How much has just proved to be lost, or 0."""
        self._least_lag_s = min(self._least_lag_s, arrival_s - stream_s)
        if arrival_s < self._window_end_s:
            return 0
        lag_s, self._least_lag_s = self._least_lag_s, math.inf
        self._window_end_s = arrival_s + _LAG_WINDOW_S
        lost_s = 0.0
        if lag_s - self._usual_lag_s > _LOST_S:
            self._late_lags_s.append(lag_s)
            if not self._stays_late():
                return 0
            lost_s = lag_s - self._usual_lag_s
        self._usual_lag_s, self._late_lags_s = lag_s, []
        return lost_s

    def _stays_late(self) -> bool:
        lags_s, recent_s = self._late_lags_s, self._late_lags_s[-_STEADY_WINDOWS:]
        if len(recent_s) == _STEADY_WINDOWS and max(recent_s) - min(recent_s) < _STEADY_S:
            return True
        return len(lags_s) >= _PATIENCE_WINDOWS and lags_s[-1] >= max(lags_s)


class _Tap(gr.sync_block):
    """The end of the driver's flowgraph."""

    def __init__(self, handover: Handover, what: str, samp_rate: float, is_complex: bool) -> None:
        super().__init__("driver_tap", [np.complex64 if is_complex else np.float32], None)
        self._handover = handover
        self._what = what
        self._samp_rate = samp_rate

    def start(self) -> bool:
        self._losses, self._samples = LossWatch(), 0
        return True

    def stop(self) -> bool:
        self._handover.fail(f"{self._what} was unplugged or has failed: plug it in again")
        return True

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        arrival_s, count = raw_clock_s(), len(input_items[0])
        first = self.nitems_read(0)
        # Newer versions of gr-soapy pass on the radio's time after an overflow.
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern(RX_TIME_TAG)):
            if tag.offset > first:
                count = min(count, tag.offset - first)
            elif time := tagged_time(tag.value):
                self._handover.mark(Stamp(time[0] * 10**9 + round(time[1] * 1e9)))
        self._samples += count
        if lost_s := self._losses.lost_s(self._samples / self._samp_rate, arrival_s):
            self._handover.mark(Gap(estimate_s=lost_s))
        frames = input_items[0][:count].copy().view(np.float32).reshape(count, -1)
        self._handover.put(frames, arrival_s)
        return count


class DriverSource(ChunkSource):
    """A subclass connects its driver to `_tap` in `_graph`. `what` names the device."""

    def __init__(self, name: str, what: str, is_complex: bool, **status: Any) -> None:
        self._what = what
        self._handover = Handover(what)
        channel = None if is_complex else 0
        super().__init__(name, self._handover.chunks(), AUDIO, channel, live=True, **status)
        self._graph: Any = gr.top_block(name, catch_exceptions=True)
        self._tap = _Tap(self._handover, what, self.samp_rate, is_complex)
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> bool:
        if self._graph:
            self._handover.start()
            self._stopping.clear()
            self._thread = threading.Thread(target=self._run, args=[self._graph], daemon=True)
            with without_chatter():
                self._thread.start()
                self._handover.await_samples(_START_S)
        return True

    def stop(self) -> bool:
        self._handover.stop()
        self._stopping.set()
        if self._thread:
            self._thread.join(_STOP_S)
        return True

    def close(self) -> None:
        super().close()
        self.stop()
        self._graph = None  # the drivers let go of a device only when they are destroyed

    def _run(self, graph: gr.top_block) -> None:
        """If the driver hangs, this holds its flowgraph for ever, whose destructor would hang."""
        try:
            graph.start()
        except RuntimeError as error:  # some drivers refuse their settings only now
            self._handover.fail(f"{self._what} did not start: {error}")
            return
        self._stopping.wait()
        graph.stop()
        graph.wait()

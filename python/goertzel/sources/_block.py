"""What all source blocks share."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._checks import require_within
from .._errors import DeviceError
from .._gaps import ARRIVAL_TAG, HOST_TIME_TAG, OVERRUN_TAG, RX_TIME_TAG
from ._encodings import Encoding
from ._failures import blame_port, one_line_if_uncaught
from ._stream import NOTHING_YET, Arrival, Chunk, Gap, Stamp, log, report_failure
from ._tuning import expected_carrier_hz

WORK_DONE = -1  # the gateway cannot compare gr.WORK_DONE with a number
# A long buffer spreads the cost of a call into Python over many samples.
_BUFFER_S = 0.25
_BUFFER_SAMPLES = (1 << 15, 1 << 19)


class SourceStatus:
    """What a source tells about its samples and itself. Any thread may read it."""

    def __init__(
        self,
        samp_rate: float,
        is_complex: bool,
        center_hz: float | None,
        live: bool,
        duration_s: float,
        total_samples: int | None = None,
    ) -> None:
        require_within("duration_s", duration_s, 0, 1e9)
        self.samp_rate = float(samp_rate)
        self.is_complex = is_complex
        self.center_hz = center_hz
        self.live = live
        self._limit = max(1, round(duration_s * samp_rate)) if duration_s else float("inf")
        self.total_samples = total_samples and int(min(total_samples, self._limit))
        self.samples_read = 0
        self.overruns = 0
        self._error: Exception | None = None
        self._clipped_values = 0
        self._finished = False

    @property
    def expected_carrier_hz(self) -> float | None:
        """Where 77.5 kHz lies in the samples, if the centre is known and the band holds it."""
        return expected_carrier_hz(self.center_hz, self.samp_rate, self.is_complex)

    @property
    def clipping(self) -> float:
        """The share of values at full scale so far."""
        return self._clipped_values / max(1, self.samples_read * (1 + self.is_complex))

    @property
    def progress(self) -> float | None:
        """From 0 to 1, or None if no end is in sight."""
        end = self.total_samples or self._limit
        return None if end == float("inf") else min(1.0, self.samples_read / end)

    @property
    def error(self) -> Exception | None:
        """What ended the stream early."""
        return self._error

    def finish(self) -> None:
        """Ends the stream, so that the flowgraph works off what it holds and stops."""
        self._finished = True

    def close(self) -> None:
        """Ends the stream for good. A radio or sound card is then free to be opened again."""
        self.finish()

    def _room(self, wanted: int) -> int:
        """How many of the `wanted` samples come before the end."""
        return 0 if self._finished else int(min(wanted, self._limit - self.samples_read))

    def _first_tags(self) -> dict[str, Any]:
        """As UHD's, but that `rx_freq` is the centre at the antenna."""
        known = {"rx_rate": self.samp_rate, "rx_freq": self.center_hz}
        return {key: pmt.from_double(value) for key, value in known.items() if value is not None}

    def _warn_of_overrun(self, lost_s: float) -> None:
        if self.overruns.bit_count() == 1:  # ever more rarely
            log.warning(
                "overrun %d: %.2f s of samples lost; lower the rate or the computer's load",
                self.overruns,
                lost_s,
            )

    def _fail(self, error: Exception) -> None:
        self._error = blame_port(error, self.live)
        report_failure(self._error)


def _reporting(constructor: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(constructor)
    def construct(*arguments: Any, **keywords: Any) -> None:
        try:
            constructor(*arguments, **keywords)
        except (ValueError, DeviceError) as error:
            reported = blame_port(error)
            one_line_if_uncaught(reported)
            if reported is error:
                raise
            raise reported from error.__cause__

    return construct


class ChunkSource(SourceStatus, gr.sync_block):
    """Plays chunks of stored values. With `channel` None, their two columns are I and Q."""

    def __init_subclass__(cls) -> None:
        if "__init__" in vars(cls):
            cls.__init__ = _reporting(cls.__init__)  # type: ignore[method-assign]

    def __init__(
        self,
        name: str,
        chunks: Iterator[Chunk],
        encoding: Encoding,
        channel: int | None,
        progress: Callable[[], float | None] = lambda: None,
        **status: Any,
    ) -> None:
        is_complex = channel is None
        gr.sync_block.__init__(self, name, None, [np.complex64 if is_complex else np.float32])
        SourceStatus.__init__(self, is_complex=is_complex, **status)
        self.set_min_output_buffer(0, int(np.clip(_BUFFER_S * self.samp_rate, *_BUFFER_SAMPLES)))
        # The readers do the waiting. The scheduler would add 250 ms to each empty call.
        if hasattr(self.gateway, "set_blkd_input_timer_value"):
            self.set_blkd_input_timer_value(0)
        self._chunks = chunks
        self._encoding = encoding
        self._channel = channel
        self._reader_progress = progress
        self._pending = NOTHING_YET
        self._zeros_owed = 0
        self._least_lag = (-1, math.inf)  # a second of the stream, and the least lag in it

    @property
    def progress(self) -> float | None:
        shares = (super().progress, None if self.total_samples else self._reader_progress())
        return max((share for share in shares if share is not None), default=None)

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        room = self._room(len(output_items[0]))
        if not room:
            return WORK_DONE
        try:
            count = self._fill(output_items[0][:room])
        except StopIteration:
            return WORK_DONE
        except Exception as error:  # one that left work() would hang the flowgraph
            self._fail(error)
            return WORK_DONE
        if count and not self.samples_read:
            for key, value in self._first_tags().items():
                self._tag(key, value)
        self.samples_read += count
        return count

    def _fill(self, out: np.ndarray) -> int:
        while not self._zeros_owed and not len(self._pending):
            chunk = next(self._chunks)
            if isinstance(chunk, Gap):
                self._note_gap(chunk)
            elif isinstance(chunk, Stamp):
                self._note_stamp(chunk)
            elif isinstance(chunk, Arrival):
                self._note_arrival(chunk)
            else:
                self._pending = chunk
                break
        if self._zeros_owed:
            count = min(len(out), self._zeros_owed)
            out[:count] = 0
            self._zeros_owed -= count
            return count
        values, self._pending = self._pending[: len(out)], self._pending[len(out) :]
        count = len(values)
        if count:
            values = values.reshape(-1) if self._channel is None else values[:, self._channel]
            self._clipped_values += self._encoding.to_floats(values, out[:count].view(np.float32))
        return count

    def _note_gap(self, gap: Gap) -> None:
        """Zeros stand in for a known loss, so that later samples keep their place in time."""
        self.overruns += 1
        self._zeros_owed = gap.samples
        self._tag(OVERRUN_TAG, pmt.from_long(gap.samples))
        if lost_s := gap.samples / self.samp_rate or gap.estimate_s:
            self._warn_of_overrun(lost_s)

    def _note_arrival(self, arrival: Arrival) -> None:
        """Only a second's least lag counts, so most arrivals need no tag."""
        end_s = (self.samples_read + arrival.samples) / self.samp_rate
        second, lag_s = int(end_s), arrival.raw_s - end_s
        if second != self._least_lag[0] or lag_s < self._least_lag[1]:
            self._least_lag = second, lag_s
            times = arrival.raw_s, arrival.samples / self.samp_rate
            self._tag(ARRIVAL_TAG, pmt.make_tuple(*map(pmt.from_double, times)))

    def _note_stamp(self, stamp: Stamp) -> None:
        if stamp.time_ns < 0:  # the tags' seconds have no sign
            return
        seconds, nanoseconds = divmod(int(stamp.time_ns), 10**9)
        time = pmt.from_uint64(seconds), pmt.from_double(nanoseconds / 1e9)
        if stamp.kernel_clock is None:
            self._tag(RX_TIME_TAG, pmt.make_tuple(*time))
        else:
            self._tag(HOST_TIME_TAG, pmt.make_tuple(*time, pmt.from_long(stamp.kernel_clock)))

    def _tag(self, key: str, value: Any) -> None:
        """On the next sample."""
        self.add_item_tag(0, self.samples_read, pmt.intern(key), value)

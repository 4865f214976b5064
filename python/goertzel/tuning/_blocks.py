"""The tuner as GNU Radio blocks."""

import logging
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._messages import Event, publish
from .._native import _await_delivery, input_ends_within
from .._rates import other_rate, tagged_rate
from ..stations import DCF77, Station
from ._band import LOWEST_RATE
from ._tuner import Tuned, Tuner

_BATCH_S = 0.12  # a call costs Python the same however few samples it brings
_LARGEST_BATCH = 1 << 17
# While it waits for input, the scheduler calls forecast() for each halving of its offer, down to
# the output multiple. A block is still free to give fewer.
_OUTPUT_ROOM = 2048
_WORK_DONE = -1  # the gateway cannot compare gr.WORK_DONE with a number
_RATE_TAG = "rx_rate"
_INPUT_ONLY_TAGS = (_RATE_TAG, "rx_freq")  # they are not true of the baseband

_log = logging.getLogger("gnuradio.goertzel")


class TunerBlock(gr.basic_block):
    """With `samp_rate` None, the rate is that of the `rx_rate` tag on the first sample."""

    def __init__(
        self,
        iq: bool,
        samp_rate: float | None,
        carrier_hz: float | None,
        search_hz: float | None,
        stations: tuple[Station, ...],
    ) -> None:
        self._new_tuner = lambda rate: Tuner(rate, iq, carrier_hz, search_hz, stations)
        self._samp_rate = samp_rate
        if samp_rate is None:
            self._new_tuner(LOWEST_RATE)  # which checks the other arguments
        self._begin_stream()
        super().__init__(
            name=type(self).__name__,
            in_sig=[np.complex64 if iq else np.float32],
            out_sig=[np.complex64],
        )
        self.message_port_register_out(pmt.intern("status"))
        # The scheduler sizes the buffer before a block by this rate. So state the one that makes
        # room for many batches, which a file then fills, and move the tags by hand.
        room = _LARGEST_BATCH if samp_rate is None else min(int(samp_rate), 2 * _LARGEST_BATCH)
        self.set_relative_rate(_OUTPUT_ROOM, max(room, 1 << 14))
        self.set_output_multiple(_OUTPUT_ROOM)
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def _begin_stream(self) -> None:
        self._tuner: Tuner | None = None
        self._batch = 1
        self.baseband_rate: float | None = None
        self.tagged_rate: float | None = None  # the input's `rx_rate`, if it is not `samp_rate`
        if self._samp_rate is not None:
            self._set_rate(self._samp_rate)
        self._backlog: deque[np.ndarray] = deque()
        self.latest_status: Event = {}  # replaced whole, so any thread may read it
        self._finished = False
        self._taken = self._given = 0  # the scheduler's own counts start afresh with each run

    def _set_rate(self, samp_rate: float) -> None:
        self._tuner = self._new_tuner(samp_rate)
        self.baseband_rate = self._tuner.baseband_rate
        self._batch = min(int(samp_rate * _BATCH_S), _LARGEST_BATCH)

    def start(self) -> bool:
        if self._finished:
            self._begin_stream()
        return True

    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """The latest search's frequencies in Hz, and their power in dB."""
        return self._tuner.spectrum() if self._tuner else (np.empty(0), np.empty(0))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        if self._finished:
            return [0 if self._backlog else 1]  # asking for more than will come ends the block
        return [0 if self._backlog or input_ends_within(self.gateway, self._batch) else self._batch]

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        samples, output = input_items[0], output_items[0]
        if not self._backlog and not self._finished:
            self._finished = input_ends_within(self.gateway, len(samples))
            if len(samples) and not self._taken:
                self._read_rate_tag()
            if self._tuner is None:
                self._finished = True
                return _WORK_DONE
            self._take(self._tuner, samples)

        count = 0
        while self._backlog and count < len(output):
            part = self._backlog.popleft()
            room = len(output) - count
            if len(part) > room:
                self._backlog.appendleft(part[room:])
                part = part[:room]
            output[count : count + len(part)] = part
            count += len(part)
        self._given += count
        return count

    def _read_rate_tag(self) -> None:
        rate = tagged_rate(self)
        if self._samp_rate is not None:
            self.tagged_rate = other_rate(rate, self._samp_rate)
            return
        try:
            if rate is None:
                raise ValueError("samp_rate must be given, as the input has no rx_rate tag")
            self._set_rate(rate)
        except ValueError as error:  # a block cannot raise from its thread
            _log.error("%s", error, extra={"failure": error})

    def _take(self, tuner: Tuner, samples: np.ndarray) -> None:
        if len(samples) and not self._taken:
            self._tag(0, pmt.intern(_RATE_TAG), pmt.from_double(tuner.baseband_rate))
        for tag in self.get_tags_in_window(0, 0, len(samples)):
            if str(tag.key) not in _INPUT_ONLY_TAGS:
                index = tag.offset - self.nitems_read(0) + self._taken
                self._tag(index // tuner.decimation, tag.key, tag.value)
        self._taken += len(samples)
        self._queue(tuner.process(samples))
        if self._finished:
            self._queue(tuner.finish())
            _await_delivery(self.gateway, "status")
        self.consume(0, len(samples))

    def _tag(self, index: int, key: Any, value: Any) -> None:
        self.add_item_tag(0, self.nitems_written(0) + max(0, index - self._given), key, value)

    def _queue(self, tuned: Tuned) -> None:
        self._backlog.extend(tuned.baseband)
        for index, key, value in tuned.tags:
            self._tag(index, pmt.intern(key), pmt.from_double(value))
        for status in tuned.statuses:
            self.latest_status = status
            publish(self, "status", status)


class dcf77_tuner_f(TunerBlock):
    """Finds DCF77's carrier in real samples, follows it, and brings it to 0 Hz.

    `carrier_hz` says roughly where it is; above Nyquist it means the alias. The search covers
    `search_hz` on each side of that, or with neither argument the whole band. With `samp_rate`
    None, the `rx_rate` tag on the first sample gives it, and `baseband_rate` is None until then.

    The output is complex at `baseband_rate`, with no delay, and carries the tags `carrier_hz` and
    `cn0_db_hz`. The port `status` gives a dictionary for each second of input.
    """

    def __init__(
        self,
        samp_rate: float | None,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
    ) -> None:
        super().__init__(False, samp_rate, carrier_hz, search_hz, (DCF77,))


class dcf77_tuner_c(TunerBlock):
    """As `dcf77_tuner_f`, for IQ samples. Without `carrier_hz` the search is centred on 0 Hz."""

    def __init__(
        self,
        samp_rate: float | None,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
    ) -> None:
        super().__init__(True, samp_rate, carrier_hz, search_hz, (DCF77,))

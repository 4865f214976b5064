"""A listener as a GNU Radio block."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._gaps import DeclaredGap, GapDetector
from .._messages import Event, publish
from .._native import _await_delivery, input_ends_within
from .._rates import check_rate, may_be_decimated, tagged_rate
from ._listener import Listener
from ._reasons import Diagnosis, Reason
from ._seconds.finder import Cause

_COPIED_TAGS = ("carrier_hz", "cn0_db_hz")
_BATCH_S = 0.1  # Python's cost is in the calls
_LARGEST_BATCH = 2048
_SHORT_GAP_S = 30  # less cannot be mistaken for whole minutes
_REASON_INTERVAL_S = 30
_PATIENCE_S = 180  # before that, a weak signal is no reason yet
_EARLY_REASON_S = 60
_PATIENT_REASONS = ("too short", "too weak", "no carrier", "interference")

_log = logging.getLogger("gnuradio.goertzel")


class DecoderBlock(gr.basic_block):
    """Publishes a listener's events on the port `time`, and the seconds' shapes on `trace`.

    listen: makes the listener for a rate. Without `samp_rate`, that is the `rx_rate` tag's.
    diagnosis: gives the `no_time` events.
    tuner: the block before this one, if any, whose status helps the diagnosis.
    given_rate: what the user said of the source's rate, to hold against its tag.
    """

    def __init__(
        self,
        listen: Callable[[float], Listener],
        item: type,
        samp_rate: float | None,
        diagnosis: Diagnosis,
        *,
        seconds: bool,
        trace: bool,
        tuner: Any = None,
        given_rate: float | None = None,
    ) -> None:
        self._listen = listen
        self._listener: Listener | None = None
        self._batch = 2
        if samp_rate is not None:
            self._begin(samp_rate)
        super().__init__(name=type(self).__name__, in_sig=[item], out_sig=None)
        self._diagnosis = diagnosis
        self._seconds = seconds
        self._trace = trace
        self._tuner = tuner
        self._given_rate = given_rate
        self._tagged: Event = {}
        self._tagged_rate: float | None = None
        self._next_reason_s = _EARLY_REASON_S
        self._last_reason = ""
        for port in ("time", "trace"):
            self.message_port_register_out(pmt.intern(port))

    def reason(self) -> Reason | None:
        """Why no time has come so far, or None if one has. Only for a block at rest."""
        if not (listener := self._listener):
            return Reason("too short", "no samples came")
        if listener.gave_time:
            return None
        tuner = self._tuner
        reason = self._diagnosis.reason(listener, tuner.latest_status if tuner else {})
        rate = tuner.tagged_rate if tuner else self._tagged_rate
        if not rate or any(decoder.finder.in_step for decoder in listener.decoders):
            return reason
        advice = f"the source sends {rate:.10g} samples a second; set samp_rate to that"
        if may_be_decimated(rate, self._given_rate or rate):
            return Reason(reason.name, f"{reason.detail}. Also, {advice} unless it is decimated")
        return Reason("wrong rate", advice)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1 if input_ends_within(self.gateway, self._batch) else self._batch]

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        # One item stays behind until the input ends, or there would be no call to finish in.
        ends = input_ends_within(self.gateway, len(input_items[0]))
        samples = input_items[0] if ends else input_items[0][:-1]
        if not len(samples):
            return 0
        first, tags = self.nitems_read(0), self.get_tags_in_window(0, 0, len(samples))
        if first == 0:
            self._check_rate()
        if not (listener := self._listener):
            return -1
        fed = 0
        for offset, note in sorted(self._notes(tags), key=lambda note: note[0]):
            self._feed(listener, samples[fed : offset - first])
            fed = offset - first
            self._take_note(listener, note)
        self._feed(listener, samples[fed:])
        if ends:
            self._publish(listener, listener.finish())
            self._publish_reason(listener, last=True)
            _await_delivery(self.gateway, "time")
        self.consume(0, len(samples))
        return 0

    def _begin(self, samp_rate: float) -> None:
        self._listener = self._listen(samp_rate)
        rate = self._listener.samp_rate
        self._gaps = GapDetector(rate)
        self._batch = min(int(rate * _BATCH_S), _LARGEST_BATCH) + 2

    def _check_rate(self) -> None:
        if self._listener:
            if self._given_rate and not self._tuner:
                self._tagged_rate = check_rate(self, self._given_rate)
            return
        try:
            if not (rate := tagged_rate(self)):
                raise ValueError("the source does not tell its rate, so samp_rate must be given")
            self._begin(rate)
        except ValueError as error:  # one that left work() would hang the flowgraph
            _log.error("%s", error, extra={"failure": error})

    def _notes(self, tags: list[Any]) -> list[tuple[int, DeclaredGap | tuple[str, float]]]:
        """What the tags say, and at which item."""
        figures = (tag for tag in tags if str(tag.key) in _COPIED_TAGS and pmt.is_real(tag.value))
        return [
            *((gap.offset, gap) for gap in self._gaps.in_tags(tags)),
            *sorted((tag.offset, (str(tag.key), pmt.to_double(tag.value))) for tag in figures),
        ]

    def _take_note(self, listener: Listener, note: DeclaredGap | tuple[str, float]) -> None:
        if isinstance(note, DeclaredGap):
            short = note.lost_s is not None and abs(note.lost_s) < _SHORT_GAP_S
            listener.declare_gap(
                Cause.FILLED if note.filled else Cause.SHORT if short else Cause.UNKNOWN
            )
            return
        key, value = note
        if key == "carrier_hz":  # it comes alone once the tuner has lost the carrier
            self._tagged.clear()
        else:
            self._diagnosis.note_cn0(value)
        self._tagged[key] = round(value, 2)

    def _feed(self, listener: Listener, samples: np.ndarray) -> None:
        longest = int(listener.samp_rate * _REASON_INTERVAL_S)
        for first in range(0, len(samples), longest):
            self._publish(listener, listener.feed(samples[first : first + longest]))
            if listener.offset_s >= self._next_reason_s:
                self._next_reason_s += _REASON_INTERVAL_S
                self._publish_reason(listener, last=False)

    def _publish(self, listener: Listener, events: list[Event]) -> None:
        for event in events:
            if event["event"] == "second" and self._trace and listener.heard:
                shapes = listener.heard.finder.reader.trace_at(event["offset"])
                arrays = {name: values.astype(np.float32) for name, values in shapes.items()}
                publish(self, "trace", {"event": "trace", "offset": event["offset"], **arrays})
            if event["event"] == "minute" or (event["event"] == "second" and self._seconds):
                publish(self, "time", {**event, **self._tagged})
            elif event["event"] != "second":
                publish(self, "time", event)

    def _publish_reason(self, listener: Listener, last: bool) -> None:
        """Only a new one, as PMT keeps every string for ever."""
        if not (reason := self.reason()) or reason.name == self._last_reason:
            return
        if last or listener.offset_s >= _PATIENCE_S or reason.name not in _PATIENT_REASONS:
            self._last_reason = reason.name
            event = {"event": "no_time", "offset": round(listener.offset_s, 3)}
            publish(self, "time", {**event, "reason": reason.name, "detail": reason.detail})

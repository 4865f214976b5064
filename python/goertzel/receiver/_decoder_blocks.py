"""The two decoders as GNU Radio blocks."""

import numpy as np
import pmt
from gnuradio import gr

from .._messages import Event, publish
from .._native import _await_delivery, input_ends_within
from ._classic.decoder import ClassicDecoder
from ._seconds.decoder import Decoder

_COPIED_TAGS = ("carrier_hz", "cn0_db_hz")
_BATCH_S = 0.05  # Python's cost is in the calls


class _DecoderBlock(gr.basic_block):
    def __init__(
        self, decoder: Decoder, item: type, samp_rate: float, seconds: bool, trace: bool
    ) -> None:
        super().__init__(name=type(self).__name__, in_sig=[item], out_sig=None)
        self._decoder = decoder
        self._seconds = seconds
        self._trace = trace
        self._batch = min(int(samp_rate * _BATCH_S), 2048) + 2
        self._longest_piece = max(1, int(samp_rate / 2))  # at most one second's events
        self._tagged: Event = {}
        for port in ("time", "trace"):
            self.message_port_register_out(pmt.intern(port))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1 if input_ends_within(self.gateway, self._batch) else self._batch]

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        # One item stays behind until the input ends, or there would be no call to finish in.
        ends = input_ends_within(self.gateway, len(input_items[0]))
        samples = input_items[0] if ends else input_items[0][:-1]
        first = self.nitems_read(0)
        tags = [
            (tag.offset - first, key, pmt.to_double(tag.value))
            for tag in self.get_tags_in_window(0, 0, len(samples))
            if (key := str(tag.key)) in _COPIED_TAGS and pmt.is_real(tag.value)
        ]
        fed = 0
        for place, key, value in sorted(tags):
            self._feed(samples[fed:place])
            if key == "carrier_hz":  # it comes alone once the tuner has lost the carrier
                self._tagged.clear()
            fed, self._tagged[key] = place, round(value, 2)
        self._feed(samples[fed:])
        if ends:
            self._publish(self._decoder.finish())
            _await_delivery(self.gateway, "time")
        self.consume(0, len(samples))
        return 0

    def _feed(self, samples: np.ndarray) -> None:
        for first in range(0, len(samples), self._longest_piece):
            self._publish(self._decoder.feed(samples[first : first + self._longest_piece]))

    def _publish(self, events: list[Event]) -> None:
        for event in events:
            if event["event"] == "second" and self._trace:
                shapes = self._decoder.finder.reader.trace_last()
                arrays = {name: values.astype(np.float32) for name, values in shapes.items()}
                publish(self, "trace", {"event": "trace", "offset": event["offset"], **arrays})
            if event["event"] == "minute" or (event["event"] == "second" and self._seconds):
                publish(self, "time", {**event, **self._tagged})
            elif event["event"] != "second":
                publish(self, "time", event)


class dcf77_decoder_b(_DecoderBlock):
    """The classic frame decoder: 0 and 1, of either polarity, to messages on the port `time`.

    `delay_s` is how late the input is; it is taken off every offset. `seconds` and `trace`
    are as for `dcf77_receiver_f`.
    """

    def __init__(
        self, samp_rate: float, delay_s: float = 0, seconds: bool = True, trace: bool = False
    ) -> None:
        super().__init__(ClassicDecoder(samp_rate, delay_s), np.uint8, samp_rate, seconds, trace)


class ClassicLevelsBlock(_DecoderBlock):
    """The same for a module's output as floats, whose two levels may be any."""

    def __init__(self, samp_rate: float, seconds: bool, trace: bool) -> None:
        super().__init__(ClassicDecoder(samp_rate), np.float32, samp_rate, seconds, trace)


class CoherentBlock(_DecoderBlock):
    def __init__(self, samp_rate: float, pulses: bool, seconds: bool, trace: bool) -> None:
        from ._coherent.decoder import CoherentDecoder  # it loads SciPy

        item = np.float32 if pulses else np.complex64
        super().__init__(CoherentDecoder(samp_rate, pulses), item, samp_rate, seconds, trace)

"""The whole receiver: tuner and decoder, wired."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from gnuradio import gr

from .._hier import pass_out
from .._native import ema_slicer_fb
from ..spectrum import MAGNITUDE, bank_cf
from ..stations import AUTO, Station, stations_named
from ..tuning._blocks import TunerBlock
from ._decoder_block import DecoderBlock
from ._listener import BasebandListener, PulseListener, keyed_in_amplitude
from ._reasons import Diagnosis, Reason

RECEIVERS = ("coherent", "classic")
# The paper's 10 ms between magnitudes. Behind a tuner, the bin can be three times as narrow.
_HOP_S = 0.01
_WINDOW_HOPS = 3
_SLICER_TIME_CONSTANT = 25  # of the longest pulse, which must not pass for a fade: DCF77's 5 s


class Receiver(gr.hier_block2):
    """The arguments are as `time_receiver_f` describes them."""

    def __init__(
        self,
        samp_rate: float | None,
        stations: Sequence[Station],
        carrier_hz: float | None,
        search_hz: float | None,
        *,
        iq: bool,
        receiver: str,
        seconds: bool,
        trace: bool,
        baseband: bool,
        pulses: bool = False,
    ) -> None:
        if receiver not in RECEIVERS:
            raise ValueError(f"receiver must be {' or '.join(RECEIVERS)}, not {receiver!r}")
        if pulses and baseband:
            raise ValueError("baseband must be off with pulses, which have none")
        classic = receiver == "classic"
        if classic and not pulses and samp_rate is None:
            raise ValueError("samp_rate must be given for the classic receiver")
        if classic or pulses:
            stations = keyed_in_amplitude(stations)
        super().__init__(
            type(self).__name__,
            gr.io_signature(1, 1, gr.sizeof_gr_complex if iq else gr.sizeof_float),
            gr.io_signature(int(baseband), int(baseband), gr.sizeof_gr_complex),
        )
        for port in ("time", "status", "trace"):
            self.message_port_register_hier_out(port)

        self.tuner: Any = None
        if not pulses:
            self.tuner = self._make_tuner(iq, samp_rate, carrier_hz, search_hz, tuple(stations))
            pass_out(self, self.tuner, "status")
            if baseband:
                self.connect(self.tuner, self)
        decoder = partial(
            DecoderBlock,
            diagnosis=Diagnosis(receiver, pulses, hinted=carrier_hz is not None),
            seconds=seconds,
            trace=trace,
            tuner=self.tuner,
            given_rate=samp_rate,
        )
        # A Python block that nothing holds would crash.
        if pulses:
            listen = partial(PulseListener, wanted=stations, classic=classic)
            self._chain = [decoder(listen, np.float32, samp_rate)]
        elif classic:
            self._chain = [self.tuner, *_classic_chain(self.tuner.baseband_rate, stations, decoder)]
        else:
            rate = self.tuner.baseband_rate
            self._chain = [
                self.tuner,
                decoder(partial(BasebandListener, wanted=stations), np.complex64, rate),
            ]
        self.connect(self, *self._chain)
        for port in ("time", "trace"):
            pass_out(self, self._chain[-1], port)

    def _make_tuner(
        self, iq: bool, samp_rate: Any, carrier_hz: Any, search_hz: Any, stations: Any
    ) -> TunerBlock:
        return TunerBlock(iq, samp_rate, carrier_hz, search_hz, stations)

    def _reason(self) -> Reason | None:
        """For the command, once the flowgraph has ended: a run may end before the first sample."""
        return self._chain[-1].reason()


def _classic_chain(
    rate: float, stations: Sequence[Station], decoder: Callable[..., DecoderBlock]
) -> list[gr.basic_block]:
    hop = max(1, round(_HOP_S * rate))
    length = _WINDOW_HOPS * hop
    # A magnitude tells of its window's middle, which lies ahead of its own place in the stream.
    delay_s = -(length - 1) / 2 / rate
    keyed_s = max(station.keying.edges_s[-1] for station in stations)
    listen = partial(PulseListener, wanted=stations, classic=True, delay_s=delay_s)
    return [
        bank_cf(rate, [0.0], length, hop=hop, output=MAGNITUDE),
        ema_slicer_fb(rate / hop, _SLICER_TIME_CONSTANT * keyed_s),
        decoder(listen, np.uint8, rate / hop),
    ]


class time_receiver_f(Receiver):
    """Real samples to messages on the port `time`.

    samp_rate: None takes it from the source's `rx_rate` tag.
    station: "auto", "dcf77", "msf", "wwvb", "jjy40", "jjy60" or "als162".
    carrier_hz: roughly where the carrier lies; above Nyquist it means the alias.
    search_hz: how far to search on each side of that. With neither, the whole band is searched.
    receiver: "coherent" or "classic".
    seconds: also publish an event for each second.
    trace: publish each second's shape on the port `trace`: `level`, 100 values from its start
        with 1 for full carrier, and from the coherent receiver a phase code's own shape.
    baseband: give the tuner's output as a stream.
    pulses: the input is a receiver module's output, of any polarity and scale.

    The port `status` is that of `tuner`, which is None with pulses.
    """

    def __init__(
        self,
        samp_rate: float | None,
        station: str = AUTO,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
        receiver: str = "coherent",
        seconds: bool = True,
        trace: bool = False,
        baseband: bool = False,
        pulses: bool = False,
    ) -> None:
        super().__init__(
            samp_rate,
            stations_named(station),
            carrier_hz,
            search_hz,
            iq=False,
            receiver=receiver,
            seconds=seconds,
            trace=trace,
            baseband=baseband,
            pulses=pulses,
        )


class time_receiver_c(Receiver):
    """As `time_receiver_f`, for IQ samples."""

    def __init__(
        self,
        samp_rate: float | None,
        station: str = AUTO,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
        receiver: str = "coherent",
        seconds: bool = True,
        trace: bool = False,
        baseband: bool = False,
    ) -> None:
        super().__init__(
            samp_rate,
            stations_named(station),
            carrier_hz,
            search_hz,
            iq=True,
            receiver=receiver,
            seconds=seconds,
            trace=trace,
            baseband=baseband,
        )

"""The whole receiver: tuner and decoder, wired."""

import numpy as np
from gnuradio import gr

from .._hier import pass_out
from .._native import ema_slicer_fb
from ..receiver._decoder_blocks import ClassicLevelsBlock, CoherentBlock, dcf77_decoder_b
from ..spectrum import MAGNITUDE, bank_cf
from ..tuning import dcf77_tuner_c, dcf77_tuner_f

RECEIVERS = ("coherent", "classic")
# The paper's 10 ms between magnitudes. Behind a tuner, the bin can be three times as narrow.
_HOP_S = 0.01
_WINDOW_HOPS = 3


class _Receiver(gr.hier_block2):
    def __init__(
        self,
        iq: bool,
        samp_rate: float,
        carrier_hz: float | None,
        search_hz: float | None,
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
        super().__init__(
            type(self).__name__,
            gr.io_signature(1, 1, np.dtype(np.complex64 if iq else np.float32).itemsize),
            gr.io_signature(int(baseband), int(baseband), gr.sizeof_gr_complex),
        )
        for port in ("time", "status", "trace"):
            self.message_port_register_hier_out(port)

        self.tuner: dcf77_tuner_f | dcf77_tuner_c | None = None
        self._chain: list[gr.basic_block] = []  # a Python block that nothing holds would crash
        if not pulses:
            self.tuner = (dcf77_tuner_c if iq else dcf77_tuner_f)(samp_rate, carrier_hz, search_hz)
            self._chain.append(self.tuner)
            pass_out(self, self.tuner, "status")
            samp_rate = self.tuner.baseband_rate
            if baseband:
                self.connect(self.tuner, self)
        if receiver == "coherent":
            self._chain.append(CoherentBlock(samp_rate, pulses, seconds, trace))
        elif pulses:
            self._chain.append(ClassicLevelsBlock(samp_rate, seconds, trace))
        else:
            self._chain += _classic_chain(samp_rate, seconds, trace)
        self.connect(self, *self._chain)
        for port in ("time", "trace"):
            pass_out(self, self._chain[-1], port)


def _classic_chain(baseband_rate: float, seconds: bool, trace: bool) -> list[gr.basic_block]:
    hop = max(1, round(_HOP_S * baseband_rate))
    length = _WINDOW_HOPS * hop
    # A magnitude tells of its window's middle, which lies ahead of its own place in the stream.
    delay_s = -(length - 1) / 2 / baseband_rate
    return [
        bank_cf(baseband_rate, [0.0], length, hop=hop, output=MAGNITUDE),
        ema_slicer_fb(baseband_rate / hop),
        dcf77_decoder_b(baseband_rate / hop, delay_s, seconds, trace),
    ]


class dcf77_receiver_f(_Receiver):
    """Real samples to messages on the port `time`.

    carrier_hz, search_hz: as for `dcf77_tuner_f`, which is `tuner`. Its `status` port is passed on.
    receiver: "coherent" or "classic".
    seconds: also publish an event for each second.
    trace: publish each second's shape on the port `trace`: `level`, 100 values from its start
        with 1 for full carrier, and from the coherent receiver `code`, the chips' correlation at
        201 lags from -25 to 25 ms.
    baseband: give the tuner's output as a stream.
    pulses: the input is a receiver module's output, of any polarity and scale. `tuner` is None.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
        receiver: str = "coherent",
        seconds: bool = True,
        trace: bool = False,
        baseband: bool = False,
        pulses: bool = False,
    ) -> None:
        super().__init__(
            False, samp_rate, carrier_hz, search_hz, receiver, seconds, trace, baseband, pulses
        )


class dcf77_receiver_c(_Receiver):
    """As `dcf77_receiver_f`, for IQ samples."""

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
        receiver: str = "coherent",
        seconds: bool = True,
        trace: bool = False,
        baseband: bool = False,
    ) -> None:
        super().__init__(True, samp_rate, carrier_hz, search_hz, receiver, seconds, trace, baseband)

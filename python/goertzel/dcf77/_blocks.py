"""The receiver, the classic decoder and the simulator's source, for DCF77 alone."""

from functools import partial
from typing import Any

import numpy as np

from .._player import Player
from ..receiver._blocks import Receiver
from ..receiver._decoder_block import DecoderBlock
from ..receiver._listener import PulseListener
from ..receiver._reasons import Diagnosis
from ..stations import DCF77
from ..tuning import dcf77_tuner_c, dcf77_tuner_f
from ._simulator import Dcf77Simulator


class _Dcf77Receiver(Receiver):
    def _make_tuner(
        self, iq: bool, samp_rate: Any, carrier_hz: Any, search_hz: Any, stations: Any
    ) -> dcf77_tuner_f | dcf77_tuner_c:
        return (dcf77_tuner_c if iq else dcf77_tuner_f)(samp_rate, carrier_hz, search_hz)


class dcf77_receiver_f(_Dcf77Receiver):
    """As `time_receiver_f` with the station "dcf77". Its `tuner` is a `dcf77_tuner_f`."""

    def __init__(
        self,
        samp_rate: float | None,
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
            [DCF77],
            carrier_hz,
            search_hz,
            iq=False,
            receiver=receiver,
            seconds=seconds,
            trace=trace,
            baseband=baseband,
            pulses=pulses,
        )


class dcf77_receiver_c(_Dcf77Receiver):
    """As `dcf77_receiver_f`, for IQ samples."""

    def __init__(
        self,
        samp_rate: float | None,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
        receiver: str = "coherent",
        seconds: bool = True,
        trace: bool = False,
        baseband: bool = False,
    ) -> None:
        super().__init__(
            samp_rate,
            [DCF77],
            carrier_hz,
            search_hz,
            iq=True,
            receiver=receiver,
            seconds=seconds,
            trace=trace,
            baseband=baseband,
        )


class dcf77_decoder_b(DecoderBlock):
    """The classic frame decoder: 0 and 1, of either polarity, to messages on the port `time`.

    `delay_s` is how late the input is; it is taken off every offset. `seconds` and `trace`
    are as for `dcf77_receiver_f`.
    """

    def __init__(
        self, samp_rate: float, delay_s: float = 0, seconds: bool = True, trace: bool = False
    ) -> None:
        super().__init__(
            partial(PulseListener, wanted=[DCF77], classic=True, delay_s=delay_s),
            np.uint8,
            samp_rate,
            Diagnosis("classic", pulses=True, hinted=False),
            seconds=seconds,
            trace=trace,
        )


class dcf77_source_f(Player):
    """Simulated DCF77 as real samples. It takes the parameters of `Dcf77Simulator` but `iq`."""

    def __init__(self, samp_rate: float, *arguments: Any, **options: Any) -> None:
        super().__init__(Dcf77Simulator(samp_rate, False, *arguments, **options), iq=False)


class dcf77_source_c(Player):
    """Simulated DCF77 as IQ samples. It takes the parameters of `Dcf77Simulator` but `iq`."""

    def __init__(self, samp_rate: float, *arguments: Any, **options: Any) -> None:
        super().__init__(Dcf77Simulator(samp_rate, True, *arguments, **options), iq=True)

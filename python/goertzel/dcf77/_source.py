"""The simulator as a source block."""

from typing import Any

import numpy as np
from gnuradio import gr

from ._simulator import Dcf77Simulator

_BUFFER_S = 0.1  # of samples a call, as Python's cost is in the calls


class _Source(gr.sync_block):
    _iq: bool

    def __init__(self, samp_rate: float, *arguments: Any, **options: Any) -> None:
        self.simulator = Dcf77Simulator(samp_rate, self._iq, *arguments, **options)
        super().__init__(type(self).__name__, None, [np.complex64 if self._iq else np.float32])
        self.set_min_output_buffer(0, min(round(2 * _BUFFER_S * samp_rate), 2**17))
        self.set_amplitude = self.simulator.set_amplitude
        self.set_cn0_db_hz = self.simulator.set_cn0_db_hz
        self.set_frequency_error_hz = self.simulator.set_frequency_error_hz

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        samples = self.simulator.read(len(output_items[0]))
        output_items[0][: len(samples)] = samples
        return len(samples) or -1


class dcf77_source_f(_Source):
    """Simulated DCF77 as real samples. It takes the parameters of `Dcf77Simulator` but `iq`."""

    _iq = False


class dcf77_source_c(_Source):
    """Simulated DCF77 as IQ samples. It takes the parameters of `Dcf77Simulator` but `iq`."""

    _iq = True

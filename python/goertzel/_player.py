"""A simulator as a source block."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

_BUFFER_S = 0.1  # of samples a call, as Python's cost is in the calls


class Player(gr.sync_block):
    def __init__(self, simulator: Any, iq: bool) -> None:
        super().__init__(type(self).__name__, None, [np.complex64 if iq else np.float32])
        self.simulator = simulator
        self.set_min_output_buffer(0, min(round(2 * _BUFFER_S * simulator.samp_rate), 2**17))

    def set_amplitude(self, amplitude: float) -> None:
        self.simulator.set_amplitude(amplitude)

    def set_cn0_db_hz(self, cn0_db_hz: float) -> None:
        self.simulator.set_cn0_db_hz(cn0_db_hz)

    def set_frequency_error_hz(self, frequency_error_hz: float) -> None:
        self.simulator.set_frequency_error_hz(frequency_error_hz)

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if self.nitems_written(0) == 0:
            rate = pmt.from_double(self.simulator.samp_rate)
            self.add_item_tag(0, 0, pmt.intern("rx_rate"), rate)
        samples = self.simulator.read(len(output_items[0]))
        output_items[0][: len(samples)] = samples
        return len(samples) or -1

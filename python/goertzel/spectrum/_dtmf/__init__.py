"""The DTMF decoder as a block."""

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.fft import window

from ..._hier import pass_out
from ..._messages import publish
from ..._native import _await_delivery, bank_fc, input_ends_within
from ..._rates import check_rate
from .judge import DtmfJudge

_PORTS = ("digit", "release")  # each has the events of its name
_BATCH_FRAMES = 4  # Python's cost is in the calls


class _JudgeBlock(gr.basic_block):
    def __init__(self, judge: DtmfJudge, samp_rate: float) -> None:
        frame = (np.complex64, len(judge.framing.freqs))
        super().__init__("dtmf_judge", in_sig=[frame], out_sig=None)
        self._judge = judge
        self._samp_rate = samp_rate
        for port in _PORTS:
            self.message_port_register_out(pmt.intern(port))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1 if input_ends_within(self.gateway, _BATCH_FRAMES) else _BATCH_FRAMES]

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        # One frame stays behind until the input ends, or there would be no call to finish in.
        ends = input_ends_within(self.gateway, len(input_items[0]))
        frames = input_items[0] if ends else input_items[0][:-1]
        if len(frames):
            check_rate(self, self._samp_rate)
        for event in self._judge.feed(frames) + (self._judge.finish() if ends else []):
            publish(self, event["event"], event)
        if ends:
            for port in _PORTS:
                _await_delivery(self.gateway, port)
        self.consume(0, len(frames))
        return 0


class dtmf_decoder(gr.hier_block2):
    """Audio to one dictionary for each key press, on the message port `digit`.

    When the key ends, the port `release` repeats the dictionary with `duration_s`.

    min_level_db: of each tone, where an amplitude of 1 is 0 dB.
    max_twist_db: how much stronger than the high tone the low tone may be.
    max_reverse_twist_db: how much weaker it may be.
    min_duration_s: tones this long always count; those 15 ms shorter never do.
    """

    def __init__(
        self,
        samp_rate: float,
        min_level_db: float = -50,
        max_twist_db: float = 9,
        max_reverse_twist_db: float = 5,
        min_duration_s: float = 0.04,
    ) -> None:
        judge = DtmfJudge(
            samp_rate, min_level_db, max_twist_db, max_reverse_twist_db, min_duration_s
        )
        super().__init__(
            "dtmf_decoder", gr.io_signature(1, 1, gr.sizeof_float), gr.io_signature(0, 0, 0)
        )
        self._judge = judge
        framing = judge.framing
        self._bank = bank_fc(
            samp_rate, framing.freqs, framing.length, hop=framing.hop, window=window.WIN_HANN
        )
        self._judge_block = _JudgeBlock(judge, samp_rate)
        self.connect(self, self._bank, self._judge_block)
        for port in _PORTS:
            self.message_port_register_hier_out(port)
            pass_out(self, self._judge_block, port)

    def set_min_level_db(self, min_level_db: float) -> None:
        self._judge.set_min_level_db(min_level_db)

    def set_max_twist_db(self, max_twist_db: float) -> None:
        self._judge.set_max_twist_db(max_twist_db)

    def set_max_reverse_twist_db(self, max_reverse_twist_db: float) -> None:
        self._judge.set_max_reverse_twist_db(max_reverse_twist_db)

    def set_min_duration_s(self, min_duration_s: float) -> None:
        self._judge.set_min_duration_s(min_duration_s)

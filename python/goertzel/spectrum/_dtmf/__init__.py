"""The DTMF decoder as a block."""

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.fft import window

from ..._hier import pass_out
from ..._messages import publish
from ..._native import bank_fc
from .judge import DtmfJudge

_PORT = "digit"


class _JudgeBlock(gr.sync_block):
    def __init__(self, judge: DtmfJudge) -> None:
        super().__init__("dtmf_judge", in_sig=[(np.complex64, len(judge.freqs))], out_sig=None)
        self._judge = judge
        self.message_port_register_out(pmt.intern(_PORT))

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        for event in self._judge.feed(input_items[0]):
            publish(self, _PORT, event)
        return len(input_items[0])


class dtmf_decoder(gr.hier_block2):
    """Audio to one dictionary for each key press, on the message port `digit`.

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
        self._bank = bank_fc(
            samp_rate, judge.freqs, judge.length, hop=judge.hop, window=window.WIN_HANN
        )
        self._judge_block = _JudgeBlock(judge)
        self.message_port_register_hier_out(_PORT)
        self.connect(self, self._bank, self._judge_block)
        pass_out(self, self._judge_block, _PORT)

    def set_min_level_db(self, min_level_db: float) -> None:
        self._judge.set_min_level_db(min_level_db)

    def set_max_twist_db(self, max_twist_db: float) -> None:
        self._judge.set_max_twist_db(max_twist_db)

    def set_max_reverse_twist_db(self, max_reverse_twist_db: float) -> None:
        self._judge.set_max_reverse_twist_db(max_reverse_twist_db)

    def set_min_duration_s(self, min_duration_s: float) -> None:
        self._judge.set_min_duration_s(min_duration_s)

"""The coherent receiver's stages in a chain, without the scheduler."""

import numpy as np

from ..._checks import require_within
from ..._messages import Event
from .._classic import MAX_PULSE_RATE
from .._events import LossWatch
from .._seconds.finder import SecondFinder
from .._seconds.pulses import PulseReader
from . import soft_bits
from .reader import BasebandReader
from .timekeeper import Timekeeper

HISTORY_S = 2 * 3600
_TAIL_S = 0.75  # flushes the filters, and completes a second that the input nearly did


class CoherentDecoder:
    """Turns complex baseband, or a module's `pulses`, into events."""

    def __init__(self, samp_rate: float, pulses: bool = False) -> None:
        self._reader: PulseReader | BasebandReader
        if pulses:
            self._reader = PulseReader(require_within("samp_rate", samp_rate, 20, MAX_PULSE_RATE))
        else:
            self._reader = BasebandReader(require_within("samp_rate", samp_rate, 40, 100_000))
        self.finder = SecondFinder(self._reader, HISTORY_S)
        self._loss = LossWatch(self.finder)
        self._keeper = Timekeeper(self.finder, soft_bits.PULSES if pulses else soft_bits.BASEBAND)
        self._samp_rate = samp_rate
        self._pulses = pulses
        self._last_sample = np.zeros(1)

    def feed(self, samples: np.ndarray) -> list[Event]:
        events = []
        for _ in self._reader.feed(samples):
            if self.finder.step():
                events += self._loss.events() + self._keeper.on_second()
        if self._pulses and len(samples):
            self._last_sample = samples[-1:].copy()
        return events

    def finish(self) -> list[Event]:
        """Read what is left at the end of the input."""
        tail = round((0.25 if self._pulses else _TAIL_S) * self._samp_rate)
        return self.feed(np.repeat(self._last_sample, tail)) + self._keeper.finish()

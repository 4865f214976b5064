"""Keeps what the front end gives, for the readers."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from .._front_end import BLOCK, Block, FrontEnd
from .._seconds.reading import TRACE_SPAN_S
from .._seconds.trace import Trace

_GROUP = 8  # samples in each of the slow traces'


class BasebandTraces:
    """Their noise density is 1 per Hz. The first sample lies at `origin_s` in the input.

    in_phase, quadrature: slow, for everything but chips.
    fast_quadrature: only with `chips`.
    level: the keyed carrier's mean amplitude, as the tracker has it.
    """

    def __init__(
        self, samp_rate: float, reverses_phase: bool, chips: bool, origin_s: float = 0
    ) -> None:
        self._front_end = FrontEnd(samp_rate, reverses_phase)
        rate = self._front_end.rate
        origin_s -= 0.5 / rate
        self.in_phase = Trace(rate / _GROUP, TRACE_SPAN_S, origin_s)
        self.quadrature = Trace(rate / _GROUP, TRACE_SPAN_S, origin_s)
        self.fast_quadrature = Trace(rate, TRACE_SPAN_S if chips else 1, origin_s)
        self.level = Trace(rate / BLOCK, TRACE_SPAN_S, origin_s)
        self.jumps_s: deque[float] = deque(maxlen=16)  # of the carrier's phase
        self.interference = ""
        self.interference_s = -np.inf  # when it was last seen

    def feed(self, samples: np.ndarray) -> Iterator[None]:
        return self._keep(self._front_end.feed(samples))

    def finish(self) -> Iterator[None]:
        return self._keep(self._front_end.finish())

    def jumped_within(self, start_s: float, period_s: float) -> bool:
        return any(0 <= jump_s - start_s < period_s for jump_s in self.jumps_s)

    def _keep(self, blocks: Iterable[Block]) -> Iterator[None]:
        for block in blocks:
            means = block.samples.reshape(-1, _GROUP).sum(axis=1) / _GROUP
            self.in_phase.append(means.real)
            self.quadrature.append(means.imag)
            self.fast_quadrature.append(block.samples.imag)
            self.level.append(np.array([block.level]))
            if block.jumped:
                self.jumps_s.append(self.level.end_s - 0.5 / self.level.rate)
            if block.interference:
                self.interference, self.interference_s = block.interference, self.level.end_s
            yield

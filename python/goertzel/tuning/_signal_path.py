"""The tuner's samples: held while the first search lasts, and then converted as they come."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ._band import Band
from ._converter import Converter, continue_directly


class SignalPath:
    """Takes the input in parts that make up steps."""

    def __init__(self, band: Band) -> None:
        self._band = band
        self.held: deque[np.ndarray] | None = deque()  # steps of the searched band
        self._front: Converter | None = None  # while there is a search
        self.open_search(band.search_centre_hz(band.expected_hz))
        self._output = Converter(band.search_rate, band.back_stages)
        self._output_centre_hz = band.search_centre_hz(band.expected_hz)
        self.tune(band.expected_hz)
        self._step: list[np.ndarray] = []
        self._recent_input: list[np.ndarray] = []  # the newest step's, while holding
        self.consumed = self._held_count = self._produced = self._surplus = 0

    @property
    def oscillator_hz(self) -> float:
        return self._output_centre_hz + self._output.frequency_hz

    def tune(self, frequency_hz: float) -> None:
        self._output.tune(frequency_hz - self._output_centre_hz)

    def open_search(self, centre_hz: float) -> None:
        """From now on, `end_step` gives the band around there."""
        self._front = Converter(self._band.samp_rate, self._band.front_stages, centre_hz)
        self._step = []

    def close_search(self) -> None:
        if self.held is None:
            self._front = None

    def take(self, part: np.ndarray) -> np.ndarray | None:
        """Its baseband, unless it is held."""
        self.consumed += len(part)
        if self._front and not self._band.front_stages:
            self._step.append(part.copy())
        elif self._front:
            if self.held is not None:
                self._recent_input = [*(self._recent_input if self._step else ()), part.copy()]
            self._step.append(self._front.process(part))
        return self._without_surplus(self._output.process(part)) if self.held is None else None

    def end_step(self) -> np.ndarray:
        """The step's searched band."""
        step, self._step = np.concatenate(self._step), []
        if self.held is not None:
            self.held.append(step)
            self._held_count += len(step)
        return step

    def replay(self) -> Iterator[np.ndarray]:
        """The baseband of each held step. It may be tuned in between."""
        while self.held:
            baseband = self._output.process(self.held.popleft())
            self._produced += len(baseband)
            yield baseband

    def stop_holding(self) -> np.ndarray:
        """At a step's end, after `replay`. Gives the baseband that the change lets out early."""
        band, self.held = self._band, None
        if not (self._front and band.front_stages):
            return np.zeros(0, np.complex64)
        recent, self._recent_input = np.concatenate(self._recent_input), []
        first = -((len(recent) - self.consumed) // band.decimation) * band.decimation
        held_end = self._held_count * round(band.samp_rate / band.search_rate)
        direct = Converter(band.samp_rate, band.direct_stages)
        continue_directly(self._front, self._output, direct, first, self.consumed, held_end)
        self._output, self._output_centre_hz = direct, 0.0
        # Its filters fill on samples that have gone out already.
        baseband = direct.process(recent[first - self.consumed :])
        given = self._produced - first // band.decimation
        self._surplus = max(0, given - len(baseband))
        return baseband[given:]

    def flush(self) -> Iterator[np.ndarray]:
        """At the input's end, after `replay`: what the filters still owe."""
        if self.held is not None and self._front:
            for part in self._step:
                yield self._output.process(part)
            yield self._output.process(self._front.flush())
        yield self._without_surplus(self._output.flush())

    def _without_surplus(self, baseband: np.ndarray) -> np.ndarray:
        """The direct filters may be longer, and so repeat a sample."""
        surplus, self._surplus = self._surplus, max(0, self._surplus - len(baseband))
        return baseband[surplus:]

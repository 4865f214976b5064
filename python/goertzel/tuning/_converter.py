"""Filter designs for the C++ down-converter, and a wrapper that speaks in Hz."""

import math

import numpy as np

from .._native import DownConverter

Stages = tuple[tuple[int, list[float]], ...]

_STOPBAND_DB = 100.0


class Converter:
    """Moves `frequency_hz` to 0 and decimates. Output m lies at input time m / `rate`."""

    def __init__(self, samp_rate: float, stages: Stages, frequency_hz: float = 0.0) -> None:
        self.rate = samp_rate / math.prod(decimation for decimation, _ in stages)
        self.frequency_hz = 0.0
        self._samp_rate = samp_rate
        self._kernel = DownConverter(stages)
        self.process = self._kernel.process
        self.flush = self._kernel.flush
        self.tune(frequency_hz)

    def tune(self, frequency_hz: float) -> None:
        if frequency_hz != self.frequency_hz:
            self.frequency_hz = frequency_hz
            self._kernel.set_frequency(frequency_hz / self._samp_rate)


def continue_directly(
    front: Converter, back: Converter, direct: Converter, first: int, front_end: int, back_end: int
) -> None:
    """Tunes `direct` to stand in for the other two, from the input's sample `first` on.

    They have taken the input up to `front_end`, and up to the instant of `back_end`.
    """
    rate = direct._samp_rate
    direct.tune(front.frequency_hz + back.frequency_hz)
    direct._kernel.phase = sum(
        stage._kernel.phase - stage.frequency_hz * (end - first) / rate
        for stage, end in ((front, front_end), (back, back_end))
    )


def divisors(number: int) -> list[int]:
    return [d for d in range(1, number + 1) if number % d == 0]


def decimation_to(samp_rate: float, lowest_rate: float) -> int:
    """A decimation that splits into stages and gives one to two times `lowest_rate`.

    It prefers a whole number of samples a second, and then the lowest rate.
    """
    most = max(1, int(samp_rate // lowest_rate))
    smooth = [d for d in range(most // 2 + 1, most + 1) if pow(2 * 3 * 5 * 7, 32, d) == 0]
    return max(smooth, key=lambda d: (samp_rate % d == 0, d))


def _low_pass(rate: float, pass_hz: float, stop_hz: float, gain: float) -> list[float]:
    """A windowed sinc, sized by Kaiser's formulas."""
    transition = 2 * math.pi * (stop_hz - pass_hz) / rate
    half = math.ceil((_STOPBAND_DB - 7.95) / (2.285 * transition) / 2)
    taps = np.sinc((pass_hz + stop_hz) / rate * np.arange(-half, half + 1))
    taps *= np.kaiser(len(taps), 0.1102 * (_STOPBAND_DB - 8.7))
    return (taps * gain / taps.sum()).tolist()


def low_pass_stages(
    samp_rate: float, decimation: int, pass_hz: float, stop_hz: float, gain: float = 1.0
) -> Stages:
    """A short filter that does most of the decimation, then a sharp one at the low rate."""
    last = next((d for d in divisors(decimation) if d >= 3), decimation)
    first = decimation // last
    middle_rate = samp_rate / first
    sharp = (last, _low_pass(middle_rate, pass_hz, stop_hz, gain))
    if first == 1:
        return (sharp,)
    return (first, _low_pass(samp_rate, pass_hz, middle_rate - stop_hz, 1.0)), sharp

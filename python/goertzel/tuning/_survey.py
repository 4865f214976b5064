"""A spectrogram of the searched band, folded at one second, to find the lines that are keyed."""

from dataclasses import dataclass

import numpy as np

from ._keying import blank, decibels

_SLOTS = 20  # frames a second; each is two slots long
_MEMORY_S = 20
_FLOOR_BINS = 64
_MOST_LINES = 1000
_KEYED_SCORE = 3.0


@dataclass(frozen=True)
class Line:
    frequency_hz: float
    cn0_db_hz: float


class Survey:
    """Is fed the band in steps of a tenth of a second.

    IQ samples have `centre_hz` at 0. Real ones are read on the `side` of 0 given by its sign.
    """

    def __init__(self, rate: float, iq: bool, centre_hz: float, side: float) -> None:
        from scipy import fft  # unlike NumPy's, it stays in single precision

        self._transform = fft.fft if iq else fft.rfft
        length = int(2 * rate / _SLOTS) - 2  # a step's length varies by a sample or two
        self._size = fft.next_fast_len(length, real=True)
        window = np.hanning(length)
        self._window = (window / window.sum()).astype(np.float32)
        self._noise_bandwidth_hz = rate * float(np.sum(self._window**2))
        if iq:
            self.frequencies_hz = centre_hz + fft.fftfreq(self._size, 1 / rate)
        else:
            self.frequencies_hz = side * fft.rfftfreq(self._size, 1 / rate)
        self._fold = np.zeros((_SLOTS, len(self.frequencies_hz)), np.float32)
        self._frames = 0
        self._tail: np.ndarray | None = None

    def feed(self, step: np.ndarray) -> None:
        length = len(self._window)
        if len(step) < length:  # the first one, which a filter's delay has cut short
            return
        step = blank(step)
        if self._tail is not None:
            self._add_frame(np.concatenate([self._tail, step[: length - len(self._tail)]]))
        self._add_frame(step[:length].copy())
        self._tail = step[len(step) // 2 :]

    def _add_frame(self, frame: np.ndarray) -> None:
        frame *= self._window
        change = np.abs(self._transform(frame, self._size, overwrite_x=True))
        slot = self._fold[self._frames % _SLOTS]
        change *= change
        if np.isfinite(change.max()):
            change -= slot
            change *= 1 / min(self._frames // _SLOTS + 1, _MEMORY_S)
            slot += change
        self._frames += 1

    def power(self) -> np.ndarray:
        """The mean power in each bin, in which a complex tone of amplitude 1 reads 1."""
        return self._fold.sum(axis=0) / max(1, min(self._frames, _SLOTS))

    def lines(self, wanted: np.ndarray) -> tuple[list[Line], list[Line]]:
        """The lines in the `wanted` bins, strongest first; and those that dip, clearest first."""
        power = self.power()
        spare = -len(power) % _FLOOR_BINS
        groups = np.pad(power, (0, spare), mode="reflect").reshape(-1, _FLOOR_BINS)
        floor = np.repeat(np.median(groups, axis=1), _FLOOR_BINS)[: len(power)]
        peaks = (power > np.roll(power, 1)) & (power >= np.roll(power, -1))
        bins = np.flatnonzero(wanted & peaks & (power > 1.8 * floor) & (floor > 0))
        excess = power[bins] / floor[bins] - 1
        order = np.argsort(-excess)[:_MOST_LINES]
        bins, excess = bins[order], excess[order]

        fold = self._fold[:, bins] / power[bins]
        lowest = np.argmin(fold, axis=0)
        steady = np.take_along_axis(fold, (lowest + np.arange(5, 17)[:, None]) % _SLOTS, axis=0)
        level, dip = steady.mean(axis=0), fold.min(axis=0)
        score = np.where(dip < 0.8 * level, (level - dip) / (steady.std(axis=0) + 0.01), 0)

        def line(index: int) -> Line:
            cn0 = float(excess[index]) * self._noise_bandwidth_hz
            return Line(float(self.frequencies_hz[bins[index]]), decibels(cn0))

        # A strong carrier's sidebands dip too, so strength decides between the clear ones.
        keyed = np.flatnonzero(score > _KEYED_SCORE)
        keyed = keyed[np.argsort(-score[keyed] * np.log1p(excess[keyed]))]
        return [line(i) for i in np.argsort(-power[bins])], [line(i) for i in keyed]

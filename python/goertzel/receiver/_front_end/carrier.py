"""Follows the carrier's phase, averaging as long as its strength demands and no longer.

There is no loop to lose its lock: the frequency is the peak of the recent past's spectrum.
"""

from collections import deque

import numpy as np
from scipy import fft

from ..._dsp.peaks import peak_shift
from .band import BLOCK

PULL_IN_HZ = 8
_GROUP = 32  # samples in each mean that the tracker works on
_PER_BLOCK = BLOCK // _GROUP
_PER_SECOND = 4 * _PER_BLOCK
_WINDOWS = [_PER_SECOND << doubling for doubling in range(7)]  # under a second, drops mislead
_WANTED_SNR = 100  # costs under 0.1 dB
_MIN_SNR = 13  # the highest peak of pure noise is about 8
_NOISE_WINDOW = 16 * _PER_SECOND
_JUMP = 9  # times the median error of the predicted phase, or 6 sigma
_LEAST_JUMP_RAD = 0.3
MEAN_LEVEL = 0.85  # of the keyed carrier, with the phase code


class CarrierTracker:
    def __init__(self, rate: float) -> None:
        self.frequency_hz = 0.0
        self._mean_rate = rate / _GROUP
        self._means = np.zeros(0, complex)
        self._window = _WINDOWS[0]
        self._found = False
        self._noise = 0.0  # the variance of one mean
        self._wait = 0
        self.jumped = False  # in the last block
        self._expected: np.ndarray | None = None  # the next block's phasors
        self._surprises: deque[float] = deque(maxlen=40)
        self._block_times_s = (np.arange(-BLOCK, 0) + (_GROUP + 1) / 2) / rate

    def process(self, block: np.ndarray) -> tuple[np.ndarray, float]:
        """The block with the carrier turned to phase 0, and the full carrier's amplitude.

        Both are scaled to a noise density of 1 per Hz. They are zero without a carrier.
        """
        means = block.reshape(-1, _GROUP).mean(axis=1)
        self._means = np.concatenate([self._means[_PER_BLOCK - _WINDOWS[-1] :], means])
        self._watch_for_jump(means)
        self._wait -= 1
        if self._wait <= 0:
            self._measure_noise()
        # A floor keeps the scale finite without noise, and when the level leaps.
        self._noise = max(self._noise, 1e-4 * np.abs(self._means[-_PER_SECOND:]).max() ** 2)
        if self._wait <= 0:
            self._found = self._noise > 0 and self._find_frequency()
            self._wait = min(self._window // _PER_SECOND, 8) if self._found else 4
        if not self._found:
            return np.zeros_like(block), 0.0

        newest_first = self._means[: -self._window - 1 : -1]
        ages_s = np.arange(len(newest_first)) / self._mean_rate
        still = newest_first * np.exp(2j * np.pi * self.frequency_hz * ages_s)
        phase = np.angle(still.sum())
        level = self._level((still * np.exp(-1j * phase)).real)
        scale = np.sqrt(self._mean_rate / self._noise)
        turn = np.exp(-1j * (phase + 2 * np.pi * self.frequency_hz * self._block_times_s))
        ahead_s = np.arange(1, _PER_BLOCK + 1) / self._mean_rate
        self._expected = level * np.exp(1j * (phase + 2 * np.pi * self.frequency_hz * ahead_s))
        return block * turn * scale, level * scale / MEAN_LEVEL

    def _watch_for_jump(self, means: np.ndarray) -> None:
        expected, self._expected, self.jumped = self._expected, None, False
        if expected is None or not (level := abs(expected[0])):
            return
        mean = np.mean(means * expected.conj()) / level
        surprise = float(abs(mean - abs(mean)))
        if len(self._surprises) >= 8:
            usual = sorted(self._surprises)[len(self._surprises) // 2]
            self.jumped = surprise > max(_JUMP * usual, _LEAST_JUMP_RAD * level)
        self._surprises.append(surprise)

    def _measure_noise(self) -> None:
        means = self._means[-_NOISE_WINDOW:]
        turn = np.exp(2j * np.pi * self.frequency_hz / self._mean_rate)
        changes = np.abs(means[1:] - turn * means[:-1]) ** 2
        # The median ignores the drops' edges; digital silence is no measure of the noise.
        changes = changes[means[1:] != 0]
        if len(changes):
            median = np.partition(changes, len(changes) // 2)[len(changes) // 2]
            self._noise = median / (2 * np.log(2))

    def _find_frequency(self) -> bool:
        best_snr = 0.0
        for window in _WINDOWS:
            means = self._means[-window:]
            size = 4 * window
            reach = int(PULL_IN_HZ / self._mean_rate * size) + 1
            spectrum = np.abs(fft.fft(means, size).take(np.arange(-reach, reach + 1), mode="wrap"))
            peak = 1 + int(np.argmax(spectrum[1:-1]))
            snr = spectrum[peak] ** 2 / (len(means) * self._noise)
            if snr > max(best_snr, _MIN_SNR):
                best_snr, self._window = snr, window
                shift = np.clip(peak_shift(*spectrum[peak - 1 : peak + 2]), -1, 1)
                self.frequency_hz = float(peak - reach + shift) * self._mean_rate / size
            if snr > _WANTED_SNR or len(means) < window:
                break
        return best_snr > 0

    def _level(self, newest_first: np.ndarray) -> float:
        """The mean over as many whole seconds as agree with all the shorter means."""
        counts = np.arange(_PER_SECOND, len(newest_first) + 1, _PER_SECOND)
        if not len(counts):
            return float(newest_first.mean())
        means = np.cumsum(newest_first)[counts - 1] / counts
        sigmas = np.sqrt(self._noise / 2 / counts)
        room = 3 * sigmas + 0.1 * np.abs(means)
        agree = np.maximum.accumulate(means - room) <= np.minimum.accumulate(means + room)
        longest = np.count_nonzero(agree) - 1
        return float(means[longest]) if means[longest] > 2 * sigmas[longest] else 0.0


class ReversingTracker(CarrierTracker):
    """For a carrier that is inverted now and then: it follows the square."""

    _SMOOTHING = 8  # means that are averaged before squaring
    _MEAN_TO_RMS = 0.85

    def __init__(self, rate: float) -> None:
        super().__init__(rate)
        self._phase = 0.0

    def process(self, block: np.ndarray) -> tuple[np.ndarray, float]:
        means = block.reshape(-1, _GROUP).mean(axis=1)
        self._means = np.concatenate([self._means[_PER_BLOCK - _WINDOWS[-1] :], means])
        self._wait -= 1
        if self._wait <= 0:
            self._measure_noise()
        self._noise = max(self._noise, 1e-4 * np.abs(self._means[-_PER_SECOND:]).max() ** 2)
        expected = self._phase + 2 * np.pi * self.frequency_hz * _PER_BLOCK / self._mean_rate
        if self._wait <= 0:
            self._found = self._noise > 0 and self._find_frequency()
            self._wait = 4
        if not self._found:
            return np.zeros_like(block), 0.0
        square = self._squares(self._window, self.frequency_hz).mean()
        self._phase = expected + np.angle(square * np.exp(-2j * expected)) / 2
        scale = np.sqrt(self._mean_rate / self._noise)
        turn = np.exp(-1j * (self._phase + 2 * np.pi * self.frequency_hz * self._block_times_s))
        return block * turn * scale, abs(square) ** 0.5 * self._MEAN_TO_RMS * scale / MEAN_LEVEL

    def _squares(self, window: int, frequency_hz: float) -> np.ndarray:
        means = self._means[-window:]
        still = means * np.exp(
            -2j * np.pi * frequency_hz * np.arange(1 - len(means), 1) / self._mean_rate
        )
        return (np.convolve(still, np.ones(self._SMOOTHING), "same") / self._SMOOTHING) ** 2

    def _find_frequency(self) -> bool:
        best_snr = 0.0
        centres_hz = [self.frequency_hz] if self._found else [-6.0, -3.0, 0.0, 3.0, 6.0]
        for window in _WINDOWS[1:]:
            for centre_hz in centres_hz:
                size = 4 * window
                reach = int(4 / self._mean_rate * size) + 1
                spectrum = fft.fft(self._squares(window, centre_hz), size)
                spectrum = np.abs(spectrum.take(np.arange(-reach, reach + 1), mode="wrap"))
                peak = 1 + int(np.argmax(spectrum[1:-1]))
                count, noise = min(window, len(self._means)), self._noise / self._SMOOTHING
                power = spectrum[peak] / count
                snr = power**2 * count / self._SMOOTHING / (2 * noise**2 + 4 * noise * power)
                if snr > max(best_snr, _MIN_SNR / 2):
                    best_snr, self._window = snr, window
                    shift = np.clip(peak_shift(*spectrum[peak - 1 : peak + 2]), -1, 1)
                    self.frequency_hz = (
                        centre_hz + (peak - reach + shift) * self._mean_rate / size / 2
                    )
            if best_snr > _WANTED_SNR / 4 or len(self._means) < window:
                break
        return best_snr > 0

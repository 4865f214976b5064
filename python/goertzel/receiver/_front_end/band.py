"""Cuts the baseband down to the signal's band, and takes steady tones out of it."""

import numpy as np
from scipy import fft

BLOCK = 512  # samples out for each block in, which is about a quarter of a second
_GROUP = 32  # bins that share one estimate of the noise
_TONE = 5  # times that estimate
_MEMORY = 16  # blocks
_CARRIER_HZ = 10  # the carrier lies within this


class BandFilter:
    """Overlap-add on half-overlapping frames. Output sample m lies at `m / rate` seconds."""

    def __init__(self, samp_rate: float) -> None:
        self.block_size = fft.next_fast_len(int(np.ceil(samp_rate / 4)))
        self.rate = samp_rate * BLOCK / self.block_size
        self._window_in = _sine_window(2 * self.block_size) / self.block_size
        self._window_out = _sine_window(2 * BLOCK) * BLOCK
        self._bins = np.arange(-BLOCK, BLOCK)
        self._passband = np.clip((min(BLOCK, self.block_size) - np.abs(self._bins)) / 16, 0, 1)
        from_carrier_hz = np.maximum(np.abs(self._bins) * self.rate / 2 / BLOCK - _CARRIER_HZ, 0.1)
        self._near_carrier = from_carrier_hz < 1
        self._sidebands = 4 / from_carrier_hz**2  # above the drops' own spectrum
        self._previous = np.zeros(self.block_size, complex)
        self._overlap = np.zeros(BLOCK, complex)
        self._power = np.zeros(2 * BLOCK)
        self._frames = 0

    def process(self, block: np.ndarray) -> np.ndarray | None:
        """The output for the block before this one."""
        frame = np.concatenate([self._previous, block]) * self._window_in
        self._previous = block
        spectrum = fft.fft(frame).take(self._bins, mode="wrap")
        spectrum *= self._tone_gain(spectrum.real**2 + spectrum.imag**2) * self._passband
        frame = fft.ifft(np.concatenate([spectrum[BLOCK:], spectrum[:BLOCK]])) * self._window_out
        output, self._overlap = self._overlap + frame[:BLOCK], frame[BLOCK:]
        return output if self._frames > 1 else None

    def _tone_gain(self, power: np.ndarray) -> np.ndarray:
        self._frames += 1
        self._power += (power - self._power) / min(self._frames, _MEMORY)
        groups = np.partition(self._power.reshape(-1, _GROUP), _GROUP // 2)[:, _GROUP // 2]
        carrier = self._power[self._near_carrier].max()
        allowed = np.maximum(_TONE * np.repeat(groups, _GROUP), carrier * self._sidebands)
        tone = self._power > allowed
        gain = np.ones(len(power))
        gain[tone] = allowed[tone] / self._power[tone] / _TONE
        return gain


def _sine_window(size: int) -> np.ndarray:
    return np.sin(np.pi * np.arange(size) / size)

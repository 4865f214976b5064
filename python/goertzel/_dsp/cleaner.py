"""Cuts baseband down to the signal's band, and takes out what is not near the carrier."""

import math

import numpy as np

from .._native import _blanker, _comb_canceller, _tone_notch, _wander_canceller
from .comb import find_comb

BLOCK = 512  # samples out for each block in
BLOCKS_PER_S = 4  # or a few per cent fewer

_EDGE_BINS = 16  # over which the passband ends
_COMB_INTERVAL = 5 * BLOCKS_PER_S
_COMB_TRIAL = 4 * BLOCKS_PER_S
_USEFUL_SHARE = 0.95  # of the power; a comb canceller that leaves more is dropped
_COMB_REST = 16 * BLOCKS_PER_S


class Cleaner:
    """Blanker, cancellers for a wandering line and for a comb, and notches by overlap-add.

    Output sample m lies at `m / rate` seconds of the input.
    """

    def __init__(self, samp_rate: float) -> None:
        from scipy import fft  # unlike NumPy's, it keeps its plans

        self._fft = fft
        self._samp_rate = samp_rate
        size = self.block_size = fft.next_fast_len(math.ceil(samp_rate / BLOCKS_PER_S))
        self.rate = samp_rate * BLOCK / size
        self._bin_hz = self.rate / (2 * BLOCK)
        self._blanker = _blanker(2 * (BLOCKS_PER_S + 1))
        self._wanderer = _wander_canceller(samp_rate)
        self._comb: _comb_canceller | None = None
        self._comb_shares: list[float] = []
        self._next_comb_search = 2
        self._notch = _tone_notch(2 * BLOCK, self._bin_hz)

        bins = np.r_[0:BLOCK, -BLOCK:0]
        self._bins = bins % (2 * size)
        self._passband = np.clip((min(BLOCK, size) - abs(bins)) / _EDGE_BINS, 0, 1).astype(complex)
        self._window_in = _sine_window(2 * size) / size
        self._window_out = _sine_window(2 * BLOCK) * BLOCK
        self._frame = np.zeros(2 * size, complex)
        self._overlap = np.zeros(BLOCK, complex)
        self._frames = 0

    @property
    def noise_density(self) -> float:
        """Beside the carrier, per Hz. A strong carrier's sidebands count as noise."""
        return self._notch.noise / (2 * self._bin_hz)

    def interference(self, level: float) -> str:
        """What is being cancelled, if it could harm a carrier of this mean amplitude."""
        if self._wanderer.amplitude:
            return "a strong line that wanders across the carrier, as a charger's does"
        if (
            self._comb
            and len(self._comb_shares) > BLOCKS_PER_S
            and self._comb.amplitude > level / 3
        ):
            return f"lines every {self._comb.spacing_hz:.0f} Hz around the carrier"
        return ""

    def process(self, block: np.ndarray) -> np.ndarray | None:
        """Takes `block_size` samples, and gives the output for the block before."""
        earlier, newest = self._frame[: self.block_size], self._frame[self.block_size :]
        earlier[:] = newest
        newest[:] = block
        # In halves, so that a marker's 200 ms of carrier fill one and are no impulse.
        self._blanker.process(newest[: self.block_size // 2])
        self._blanker.process(newest[self.block_size // 2 :])
        self._wanderer.process(newest)
        if self._comb:
            self._cancel_comb(self._comb, newest)
        spectrum = self._fft.fft(self._frame * self._window_in, overwrite_x=True).take(self._bins)
        self._notch.process(spectrum)
        self._frames += 1
        if not self._comb and self._frames >= self._next_comb_search:
            self._look_for_comb()
        spectrum *= self._passband
        frame = self._fft.ifft(spectrum, overwrite_x=True)
        frame *= self._window_out
        output, self._overlap = self._overlap + frame[:BLOCK], frame[BLOCK:]
        return output if self._frames > 1 else None

    def _look_for_comb(self) -> None:
        self._next_comb_search = self._frames + min(self._frames, _COMB_INTERVAL)
        if self.block_size >= BLOCK // 2 and (comb := find_comb(self._notch.power(), self._bin_hz)):
            self._comb = _comb_canceller(self._samp_rate, *comb)
            self._comb_shares = []

    def _cancel_comb(self, comb: _comb_canceller, block: np.ndarray) -> None:
        shares = self._comb_shares = [*self._comb_shares[1 - _COMB_TRIAL :], comb.process(block)]
        if len(shares) == _COMB_TRIAL and not sum(shares) < _USEFUL_SHARE * _COMB_TRIAL:
            self._comb = None
            self._next_comb_search = self._frames + _COMB_REST


def _sine_window(size: int) -> np.ndarray:
    return np.sin(np.pi * np.arange(size) / size).astype(complex)

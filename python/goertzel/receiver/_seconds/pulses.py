"""Reads seconds from a slicer's or a receiver module's output, of any polarity and scale."""

from collections.abc import Iterator

import numpy as np

from ..._checks import require_within
from ..._dsp.blocks import Blocks
from ...stations._signal import DROP_S
from .reading import MAX_WINDOW_S, blank_readings
from .rhythm import Line, Rhythm, find_rhythm
from .trace import Trace

_TRACE_RATE = 200
_BLOCK_S = 0.2
_WANTED_SIGNIFICANCE = 14
_SHAPE_VARIANCE = 0.12**2  # modules' pulses are not all alike

# Windows of 80 ms keep clear of the edges. Those in _REST lie where the carrier is always full.
_EDGES_S = (np.arange(-10, 11)[:, None] * DROP_S + [0.01, 0.09]).ravel()
_DROP, _BIT, _REST, _NEXT_DROP = 10, 11, slice(13, 19), 20


class PulseReader:
    def __init__(self, samp_rate: float, delay_s: float = 0) -> None:
        require_within("samp_rate", samp_rate, 20, 1e7)
        require_within("delay_s", delay_s, -1, 1)
        self.polarities: tuple[int, ...] = (1, -1)
        self.window_s = 30
        self._group = max(1, int(samp_rate / _TRACE_RATE))
        rate = samp_rate / self._group
        self._blocks = Blocks(self._group * max(1, int(rate * _BLOCK_S)), np.float32)
        self.drops = Trace(rate, MAX_WINDOW_S + 10, -0.5 / samp_rate - delay_s)
        self._polarity = 1
        self._rest = self._height = self._noise = 0.0
        self._last_s = self._last_sample = 0.0

    def feed(self, samples: np.ndarray) -> Iterator[None]:
        self._last_sample = samples[-1] if len(samples) else self._last_sample
        for block in self._blocks.cut(samples):
            self.drops.append(block.reshape(-1, self._group).mean(axis=1, dtype=float))
            yield

    def tail(self) -> np.ndarray:
        return np.full(2 * self._blocks.size, self._last_sample)

    def adopt(self, rhythm: Rhythm) -> None:
        self._polarity = rhythm.polarity

    def fit(self, line: Line, starts_s: np.ndarray, period_s: float, spread: float) -> Line:
        seconds = len(starts_s)
        rhythm = find_rhythm(self.drops, seconds, (self._polarity,), period_s, spread)
        wanted_s = seconds * (_WANTED_SIGNIFICANCE / rhythm.significance) ** 2 if rhythm else np.inf
        self.window_s = int(min(max(wanted_s, 20), MAX_WINDOW_S))
        if rhythm:
            line = rhythm.line
        elif self._height:
            return line
        windows, flat = self._windows(line.starts(starts_s[-1], seconds))
        if not flat.all():
            windows = windows[~flat]
            self._rest = windows[:, _REST].mean()
            self._noise = windows[:, _REST].var()
            self._height = windows[:, _DROP].mean() - self._rest
        return line

    def read(self, starts_s: np.ndarray, period_s: float) -> np.ndarray:
        readings = blank_readings(starts_s)
        self._last_s = starts_s[-1]
        if not self._height:
            return readings
        windows, flat = self._windows(starts_s)
        levels = np.clip((windows - self._rest) / self._height, -100, 100)
        usual = self._noise / self._height**2
        own = (levels[:, _REST] ** 2).mean(axis=1)
        # Noise in place of the signal lifts the whole second, which is no drop.
        lift = levels[:, _REST].mean(axis=1)
        lift *= lift**2 > usual + _SHAPE_VARIANCE
        for name, column in (("drop", _DROP), ("bit", _BIT), ("next_drop", _NEXT_DROP)):
            readings[name] = levels[:, column] - lift
        readings["variance"] = np.where(flat, np.inf, np.maximum(usual, own / 2) + _SHAPE_VARIANCE)
        return readings

    def trace_last(self) -> dict[str, np.ndarray]:
        levels = self.drops.means(self._last_s + np.linspace(0, 1, 101))
        return {"level": 1 - (levels - self._rest) / (self._height or 1)}

    def _windows(self, starts_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Also says where the line was stuck for two seconds, which no minute mark explains."""
        means = self.drops.means(starts_s[:, None] + _EDGES_S)
        past = means[:, : 2 * _NEXT_DROP - 1]
        return means[:, ::2], np.ptp(past, axis=1) <= 1e-6 * (
            np.abs(past[:, 0]) + abs(self._height)
        )

"""Reads seconds from complex baseband: the drop from the in-phase part, the code from the other."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..._checks import require_within
from ...stations._signal import CHIP_PHASE_RAD, CODE_S, DROP_S, LOW_LEVEL
from .._front_end import BLOCK, FrontEnd
from .._seconds.reading import MAX_WINDOW_S, blank_readings
from .._seconds.rhythm import Line, Rhythm, find_rhythm
from .._seconds.trace import Trace
from .code import Correlation, correlate, fit_code

END = np.zeros(0)
MEAN_LEVEL = 0.85
_DROP_GROUP = 8
_WANTED_ENERGY = 6000  # C/N0 times seconds in a fit; the code is then timed to a tenth of a chip
_SHAPE_VARIANCE = 0.15**2  # gain control and filters bend the drops

_SLICES = 5  # in each 100 ms
_EDGES_S = np.arange(11 * _SLICES + 1) * DROP_S / _SLICES
_REST = slice(2 * _SLICES + 2, 10 * _SLICES - 1)
_REST_LEVEL = 1 - (1 - np.cos(CHIP_PHASE_RAD)) * CODE_S / 0.8


class BasebandReader:
    def __init__(self, samp_rate: float) -> None:
        require_within("samp_rate", samp_rate, 40, 100_000)
        self.polarities: tuple[int, ...] = (1,)
        self.window_s = 8
        self._front_end = FrontEnd(samp_rate)
        self._samp_rate = samp_rate
        rate = self._front_end.rate
        self.drops, self._quadrature, self._amplitude = (
            Trace(rate / group, MAX_WINDOW_S + 10, -0.5 / rate) for group in (_DROP_GROUP, 1, BLOCK)
        )
        self._jumps_s: deque[float] = deque(maxlen=16)
        self._coded = False
        self._noise = 1.0  # the density, in the tracker's units
        self._last: tuple[np.ndarray, Correlation | None] = (np.zeros(1), None)

    def feed(self, samples: np.ndarray) -> Iterator[None]:
        blocks = self._front_end.finish() if samples is END else self._front_end.feed(samples)
        for block in blocks:
            self.drops.append(block.samples.real.reshape(-1, _DROP_GROUP).mean(axis=1))
            self._quadrature.append(block.samples.imag)
            self._amplitude.append(np.array([block.level / MEAN_LEVEL]))
            if block.jumped:
                self._jumps_s.append(self.drops.end_s - BLOCK / self._front_end.rate / 2)
            yield

    def tail(self) -> np.ndarray:
        return END

    def adopt(self, rhythm: Rhythm) -> None:
        self._coded = False

    def fit(self, line: Line, starts_s: np.ndarray, period_s: float, spread: float) -> Line:
        seconds = len(starts_s)
        amplitudes, _, noise = self._measure(starts_s)
        heard = amplitudes > 0
        if not heard.any():
            return line
        self._noise = max(float(np.median(noise[heard])), 1e-6)

        coded = None
        if self._coded and seconds < 64:
            coded = self._fit_code(line, starts_s, amplitudes, search=False)
        if not coded:
            rhythm = find_rhythm(self.drops, seconds, self.polarities, period_s, spread)
            line = rhythm.line if rhythm else line
            coded = self._fit_code(line, line.starts(starts_s[-1], seconds), amplitudes, True)
        self._coded = coded is not None
        wanted_s = _WANTED_ENERGY * self._noise / np.mean(amplitudes**2)
        self.window_s = int(min(max(wanted_s, 8 if coded else 32), MAX_WINDOW_S))
        return coded or line

    def read(self, starts_s: np.ndarray, period_s: float) -> np.ndarray:
        amplitudes, slices, own_noise = self._measure(starts_s)
        heard = amplitudes > 0
        full = np.where(heard, amplitudes, 1)
        depth = (1 - LOW_LEVEL) * full
        tenths = slices.reshape(len(slices), -1, _SLICES).mean(axis=2)
        readings = blank_readings(starts_s)
        for name, column in (("drop", 0), ("bit", 1), ("next_drop", 10)):
            readings[name] = (full - tenths[:, column]) / depth
        noise = np.maximum(self._noise, 0.6 * own_noise)
        variance = noise / (2 * DROP_S * depth**2) + _SHAPE_VARIANCE
        readings["variance"] = np.where(heard, variance, np.inf)
        readings["cn0"] = amplitudes**2 / self._noise
        readings["jump"][-1] = any(0 <= at_s - starts_s[-1] < period_s for at_s in self._jumps_s)
        correlation = None
        if self._coded:
            correlation = correlate(self._quadrature, starts_s, period_s, amplitudes)
            readings["code"] = correlation.at(0)
            readings["code_variance"] = correlation.variance
            if len(starts_s) == 1:
                readings["step_s"] = correlation.steps_s()
        self._last = (starts_s[-1:], correlation)
        return readings

    def trace_last(self) -> dict[str, np.ndarray]:
        start_s, correlation = self._last
        amplitude = self._measure(start_s)[0]
        correlation = correlation or correlate(self._quadrature, start_s, 1, amplitude)
        levels = self.drops.means(start_s + np.linspace(0, 1, 101))
        columns = np.arange(correlation.rows.shape[1]) - correlation.centres[-1]
        lags_s = np.linspace(-0.025, 0.025, 201)
        return {
            "level": levels / (amplitude[0] or np.inf),
            "code": np.interp(lags_s, columns * correlation.lag_s, correlation.rows[-1]),
        }

    def _measure(self, starts_s: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each second's full amplitude, its levels in slices, and its own noise density."""
        slices = self.drops.means(starts_s[:, None] + _EDGES_S)
        rest = slices[:, _REST]
        rest_s = rest.shape[1] * DROP_S / _SLICES
        noise = rest.var(axis=1, ddof=1) * 2 * DROP_S / _SLICES
        tracked = self._amplitude.means(starts_s[:, None] + np.array([0.5, 1.0]))[:, 0]
        # The tracker's amplitude is steady but late. In a fade the nearer means take over.
        for reach_s in (5, 2):
            spans_s = np.clip(starts_s[:, None] + [-reach_s, reach_s + 1], 0, self.drops.end_s)
            miss = self.drops.means(spans_s)[:, 0] / MEAN_LEVEL - tracked
            chance = 3 * self._noise / (2 * MEAN_LEVEL**2 * (spans_s[:, 1] - spans_s[:, 0]))
            tracked += miss * np.maximum(0, 1 - chance / np.maximum(miss**2, 1e-30))
        own = rest.mean(axis=1) / _REST_LEVEL
        sigma = np.sqrt(self._noise / (2 * rest_s))
        amplitudes = np.where(np.abs(own - tracked) > 3.5 * sigma, own, tracked)
        return np.where(amplitudes > 0.5 * sigma, amplitudes, 0), slices, noise

    def _fit_code(
        self, line: Line, starts_s: np.ndarray, amplitudes: np.ndarray, search: bool
    ) -> Line | None:
        shifts_s = fit_code(
            correlate(self._quadrature, starts_s, line.period_s, amplitudes), search
        )
        if shifts_s is None:
            return None
        slope = (shifts_s[-1] - shifts_s[0]) / max(len(shifts_s) - 1, 1)
        # The shifts hold at the code's middle, 0.6 s into each second.
        return Line(float(starts_s[-1] + shifts_s[-1] - 0.6 * slope), float(line.period_s + slope))

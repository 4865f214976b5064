"""Reads seconds from a slicer's or a receiver module's output, of any polarity and scale."""

from collections.abc import Iterator

import numpy as np

from ..._checks import require_within
from ..._dsp.blocks import Blocks
from ...stations import Station
from .coupling import LevelRestorer
from .reading import (
    MAX_WINDOW_S,
    NEXT_MARK_S,
    PLOT_EDGES_S,
    SHORT_REST_S,
    TRACE_SPAN_S,
    blank_readings,
)
from .rhythm import Rhythm, RhythmFinder, SecondGrid
from .trace import Trace

_TRACE_RATE = 200
_BLOCKS_PER_S = 5
_WANTED_SIGNIFICANCE = 14  # of the rhythm in a fit
_SHORTEST_FIT_S = 20
_SHAPE_VARIANCE = 0.12**2  # modules' pulses are not all alike
_WILDEST_LEVEL = 100  # in pulse heights

_EDGE_MARGIN_S = 0.01  # windows keep so clear of the edges
_REST_WINDOW_S = 0.1
_STUCK_EDGES_S = np.arange(-10, 10) / 10  # no minute mark explains a line that is flat for so long
_STUCK = 1e-6

# Modules make their pulses longer or shorter than they were sent.
_PROFILE_BINS = 100
_STRETCHES = sorted(range(-7, 13), key=abs)  # in those bins
_SHARE_RANGE = 0.35  # how far a window's mean may be from that of an average minute
_NEW_STRETCH_SIGMAS = 3
_GAIN_OVER_BLUR = 2


class PulseTraces:
    """`delay_s` is how late the input is."""

    def __init__(self, samp_rate: float, delay_s: float = 0) -> None:
        require_within("samp_rate", samp_rate, 20, 1e7)
        require_within("delay_s", delay_s, -1, 1)
        self._group = max(1, int(samp_rate / _TRACE_RATE))
        rate = samp_rate / self._group
        self._blocks = Blocks(self._group * max(1, int(rate / _BLOCKS_PER_S)), np.float32)
        self._restorer = LevelRestorer(_BLOCKS_PER_S)
        self._last_sample = 0.0
        self.levels = Trace(rate, TRACE_SPAN_S, -0.5 / samp_rate - delay_s)

    def feed(self, samples: np.ndarray) -> Iterator[None]:
        self._last_sample = samples[-1] if len(samples) else self._last_sample
        for block in self._blocks.cut(samples):
            means = block.reshape(-1, self._group).mean(axis=1, dtype=float)
            self.levels.append(self._restorer.process(means))
            yield

    def finish(self) -> Iterator[None]:
        return self.feed(np.full(2 * self._blocks.size, self._last_sample))


class PulseReader:
    recognised = False

    def __init__(self, traces: PulseTraces, station: Station) -> None:
        self.station = station
        self.rhythm = RhythmFinder(traces.levels, station)
        self.polarities: tuple[int, ...] = (1, -1)
        self.window_s = 30
        self._trace = traces.levels
        self._polarity = 1
        self._rest = self._height = self._noise = 0.0
        keying = station.keying
        self._edge_bins = np.rint(np.array(keying.edges_s) * _PROFILE_BINS).astype(int)
        levels = station.mean_shape(_PROFILE_BINS).real[self._edge_bins]
        self._shares = (levels - keying.idle_level) / (keying.keyed_level - keying.idle_level)
        self._set_stretch(0)
        self._stretch_is_provisional = False

    @property
    def stretch_s(self) -> float:
        """How much longer the pulses are than they were sent."""
        return self._stretch / _PROFILE_BINS

    def adopt(self, rhythm: Rhythm) -> None:
        self._polarity = rhythm.polarity

    def fit(
        self, grid: SecondGrid, starts_s: np.ndarray, period_s: float, spread: float
    ) -> SecondGrid:
        seconds = len(starts_s)
        rhythm = self.rhythm.find(seconds, (self._polarity,), period_s, spread)
        wanted_s = seconds * (_WANTED_SIGNIFICANCE / rhythm.significance) ** 2 if rhythm else np.inf
        self.window_s = int(min(max(wanted_s, _SHORTEST_FIT_S), MAX_WINDOW_S))
        if rhythm:
            grid = rhythm.grid
        elif self._height:
            return grid
        starts_s = grid.starts(starts_s[-1], seconds)
        self._fit_stretch(starts_s)
        windows, rests, stuck = self._measure(starts_s)
        if not stuck.all():
            self._rest = rests[~stuck].mean()
            self._noise = rests[~stuck].var()
            self._height = windows[~stuck, 0].mean() - self._rest
        return grid

    def read(self, starts_s: np.ndarray, period_s: float) -> np.ndarray:
        readings = blank_readings(self.station, starts_s)
        if not self._height:
            return readings
        windows, rests, stuck = self._measure(starts_s)
        windows, rests = (
            np.clip((means - self._rest) / self._height, -_WILDEST_LEVEL, _WILDEST_LEVEL)
            for means in (windows, rests)
        )
        usual_noise = self._noise / self._height**2
        own_noise = (rests**2).mean(axis=1)
        # Noise in place of the signal lifts the whole second, which is no mark.
        lift = rests.mean(axis=1)
        windows -= (lift * (lift**2 > usual_noise + _SHAPE_VARIANCE))[:, None]
        readings["keyed"], readings["next_mark"] = windows[:, :-1], windows[:, -1]
        variance = np.maximum(usual_noise, own_noise / 2) + _SHAPE_VARIANCE
        readings["variance"] = np.where(stuck, np.inf, variance)[:, None]
        return readings

    def trace_at(self, start_s: float) -> dict[str, np.ndarray]:
        keyed = (self._trace.means(start_s + PLOT_EDGES_S) - self._rest) / (self._height or 1)
        keying = self.station.keying
        return {"level": keyed if keying.keyed_level > keying.idle_level else 1 - keyed}

    def _measure(self, starts_s: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The means of the windows and the next mark, and of the rest's parts; and a stuck line."""
        means = self._trace.means(starts_s[:, None, None] + self._spans_s)[..., 0]
        windows, rests, past = np.split(means, self._splits, axis=1)
        stuck = np.ptp(past, axis=1) <= _STUCK * (np.abs(past[:, 0]) + abs(self._height))
        return windows, rests, stuck

    def _set_stretch(self, stretch: int) -> None:
        self._stretch = stretch
        keying = self.station.keying
        edges_s = np.r_[0, np.array(keying.edges_s[1:]) + self.stretch_s]
        # A long rest can spare more, for edges that wander.
        spare_s = _REST_WINDOW_S if keying.rest_s > SHORT_REST_S else _EDGE_MARGIN_S
        first_s, last_s = edges_s[-1] + spare_s, 1 - spare_s
        rest_s = np.linspace(
            first_s, last_s, max(1, round((last_s - first_s) / _REST_WINDOW_S)) + 1
        )
        next_mark_s = 1 + np.array([0, min(NEXT_MARK_S, edges_s[1])])
        windows, next_mark, rests, past = (
            np.column_stack([edges[:-1], edges[1:]])
            for edges in (edges_s, next_mark_s, rest_s, _STUCK_EDGES_S)
        )
        inset_s = np.array([1, -1]) * _EDGE_MARGIN_S
        self._spans_s = np.vstack([np.vstack([windows, next_mark, rests]) + inset_s, past])
        self._splits = [len(windows) + 1, len(windows) + 1 + len(rests)]

    def _fit_stretch(self, starts_s: np.ndarray) -> None:
        """Takes the stretch whose steps fit the mean second clearly best."""
        if self._stretch_is_provisional:
            self._set_stretch(0)
            self._stretch_is_provisional = False
        keying = self.station.keying
        rows = self._trace.means(starts_s[:, None] + np.linspace(0, 1, _PROFILE_BINS + 1))
        rows *= self._polarity * np.sign(keying.keyed_level - keying.idle_level)
        profile = rows.mean(axis=0)
        edges = np.pad(self._edge_bins[1:] + np.array(_STRETCHES)[:, None], ((0, 0), (1, 1)))
        edges[:, -1] = _PROFILE_BINS
        widths = np.diff(edges)
        means = np.diff(np.r_[0, np.cumsum(profile)][edges]) / widths
        rest, height = means[:, -1:], np.maximum(means[:, :1] - means[:, -1:], 0)
        # Unbounded, a long 0 would pass for a short 1 as well.
        bounds = (rest + height * (self._shares + side * _SHARE_RANGE) for side in (-1, 1))
        levels = np.clip(means, *bounds)
        squares = np.sum(profile**2) - np.sum(widths * levels * (2 * means - levels), axis=1)
        present, best = _STRETCHES.index(self._stretch), int(np.argmin(squares))
        gain = squares[present] - squares[best]
        if not gain > _STUCK * np.var(profile):
            return
        # A module's noise comes in long bursts, so the spread between seconds is its measure.
        change = np.repeat(levels[best], widths[best]) - np.repeat(levels[present], widths[present])
        error = 2 * np.std(rows @ change) / np.sqrt(len(rows))
        # Noise also blurs the edges, and a blurred pulse does not show how long it was.
        blur = max(squares[best] - rows.var(axis=0).sum() / len(rows), 0)
        if gain > _NEW_STRETCH_SIGMAS * error + _GAIN_OVER_BLUR * blur:
            self._set_stretch(_STRETCHES[best])
            # A few seconds may all hold a 1, which looks like a long 0.
            self._stretch_is_provisional = len(rows) < _SHORTEST_FIT_S

"""Reads the seconds of a station that keys its amplitude, and its phase code if it has one."""

from dataclasses import dataclass

import numpy as np

from ...stations import Station
from .._seconds.reading import (
    MAX_WINDOW_S,
    NEXT_MARK_S,
    PLOT_EDGES_S,
    SHORT_REST_S,
    blank_readings,
)
from .._seconds.rhythm import Rhythm, RhythmFinder, SecondGrid
from .baseband import BasebandTraces
from .chips import STEP_REACH, ChipTimer, Correlation

_WANTED_ENERGY = 6000  # C/N0 times seconds in a fit; chips are then timed to a tenth of one
_SHORTEST_FIT_S, _SHORTEST_CHIP_FIT_S = 32, 16
_LONGEST_FIT_WITHOUT_SEARCH_S = 64
_SHAPE_VARIANCE = 0.15**2  # gain control and filters bend the keying
_LEAST_NOISE = 1e-6
_OWN_NOISE_SHARE = 0.6  # a second's own noise counts once it is clearly above the usual
_PLOT_LAGS_S = np.linspace(-0.025, 0.025, 201)

_SLICE_S = 0.02
_SLICES = round(1 / _SLICE_S)
_SLICE_EDGES_S = np.arange(round((1 + NEXT_MARK_S) / _SLICE_S) + 1) * _SLICE_S

# The tracker's amplitude is steady but late. In a fade the nearer seconds take over.
_REACHES_S = (5, 2)
_NEIGHBOURS = np.arange(-_REACHES_S[0], _REACHES_S[0] + 1)
_CHANCE_VARIANCES = 3  # a change within so many is put down to noise
_OWN_AMPLITUDE_SIGMAS = 3.5
_HEARD_SIGMAS = 0.5


@dataclass(frozen=True)
class _Seconds:
    amplitudes: np.ndarray  # of the full carrier; 0 without one
    slices: np.ndarray  # [second, slice] of the in-phase part
    noise: np.ndarray  # each second's own density


class AmplitudeReader:
    def __init__(self, traces: BasebandTraces, station: Station) -> None:
        keying = self._keying = station.keying
        self.station = station
        self.rhythm = RhythmFinder(traces.in_phase, station, keying.reverses_phase)
        self.polarities: tuple[int, ...] = (1,)
        self.window_s = _SHORTEST_CHIP_FIT_S
        self.recognised = False
        self._traces = traces
        self._chips = ChipTimer(traces.fast_quadrature, keying.chips) if keying.chips else None
        self._noise = 1.0  # the density
        self._plan_slices()

    def _plan_slices(self) -> None:
        keying = self._keying
        edges = [round(edge_s / _SLICE_S) for edge_s in (*keying.edges_s, 1, 1 + NEXT_MARK_S)]
        *windows, rest, next_mark = map(range, edges, edges[1:])
        reversal = round((keying.reversal_s or 0) / _SLICE_S)
        windows[0] = windows[0][reversal:]  # before that, the sign is the last second's
        # [window, slice]: the windows' means, and then the next mark's.
        self._weights = np.array([_mean_of(span) for span in (*windows, next_mark)])
        if keying.rest_s <= SHORT_REST_S:
            # Most of such a second may be keyed, so only a mark that the rest differs from counts.
            self._weights[0] -= _mean_of(rest[1:-1])
            steady = [span[1:-1] for span in (*windows, rest)]
        else:
            steady = [rest[2:-1]]  # gain control takes a while to recover
        self._idle = keying.idle_level * self._weights.sum(axis=1)
        self._variances = (self._weights**2).sum(axis=1) / (2 * _SLICE_S)
        self._steady = [slice(span.start, span.stop) for span in steady]
        self._freedom = sum(len(span) - 1 for span in steady)

        full = steady[-1] if keying.idle_level == 1 else steady[0]
        self._full_s = len(full) * _SLICE_S
        self._full_level = 1.0
        if chips := keying.chips:
            self._full_level -= (1 - np.cos(chips.phase_rad)) * chips.duration_s / keying.rest_s
        spans_s = _NEIGHBOURS[:, None] + np.array([full.start, full.stop]) * _SLICE_S
        self._times_s = np.r_[_SLICE_EDGES_S, spans_s.ravel()]
        self._shapes = np.array([keying.shape(symbol, _SLICES).real for symbol in keying.alphabet])
        self._shapes[:, :reversal] = 0

    def adopt(self, rhythm: Rhythm) -> None:
        self.recognised = False

    def fit(
        self, grid: SecondGrid, starts_s: np.ndarray, period_s: float, spread: float
    ) -> SecondGrid:
        count, seconds = len(starts_s), self._measure(starts_s)
        amplitudes = seconds.amplitudes
        heard = amplitudes > 0
        if not heard.any():
            return grid
        noises = np.sort(seconds.noise[heard])
        self._noise = max(float(noises[len(noises) // 2]), _LEAST_NOISE)

        timed = None
        if self.recognised and count < _LONGEST_FIT_WITHOUT_SEARCH_S:
            timed = self._fit_chips(grid, starts_s, amplitudes, search=False)
        if not timed:
            rhythm = self.rhythm.find(count, self.polarities, period_s, spread)
            grid = rhythm.grid if rhythm else grid
            timed = self._fit_chips(grid, grid.starts(starts_s[-1], count), amplitudes, search=True)
        self.recognised = timed is not None
        wanted_s = _WANTED_ENERGY * self._noise / np.mean(amplitudes**2)
        shortest_s = _SHORTEST_CHIP_FIT_S if timed else _SHORTEST_FIT_S
        self.window_s = int(min(max(wanted_s, shortest_s), MAX_WINDOW_S))
        return timed or grid

    def read(self, starts_s: np.ndarray, period_s: float) -> np.ndarray:
        keying, seconds = self._keying, self._measure(starts_s)
        readings = blank_readings(self.station, starts_s)
        heard = seconds.amplitudes > 0
        full = np.where(heard, seconds.amplitudes, 1)
        noise = np.maximum(self._noise, _OWN_NOISE_SHARE * seconds.noise)
        noise_over_carrier = np.where(heard, noise / full**2, np.inf)
        levels = seconds.slices / full[:, None]
        if keying.reverses_phase:
            readings["phase"], energy = self._read_signs(levels)
            readings["phase_variance"] = noise_over_carrier / (2 * energy)
            levels *= np.where(readings["phase"] < 0, -1, 1)[:, None]
        swing = keying.keyed_level - keying.idle_level
        keyed = (np.einsum("ns,ws->nw", levels, self._weights) - self._idle) / swing
        readings["keyed"], readings["next_mark"] = keyed[:, :-1], keyed[:, -1]
        variance = noise_over_carrier[:, None] * (self._variances[:-1] / swing**2)
        readings["variance"] = variance + _SHAPE_VARIANCE
        readings["cn0"] = seconds.amplitudes**2 / self._noise
        readings["jump"][-1] = self._traces.jumped_within(float(starts_s[-1]), period_s)
        if self._chips and self.recognised:
            reach = STEP_REACH if len(starts_s) == 1 else 4
            correlation = self._chips.correlate(starts_s, period_s, seconds.amplitudes, reach)
            readings["phase"], readings["phase_variance"] = correlation.at(0), correlation.variance
            if len(starts_s) == 1:
                readings["step_s"] = correlation.last_step_s()
        return readings

    def trace_at(self, start_s: float) -> dict[str, np.ndarray]:
        starts_s = np.array([start_s])
        amplitudes = self._measure(starts_s).amplitudes
        levels = self._traces.in_phase.means(starts_s + PLOT_EDGES_S) / (amplitudes[0] or np.inf)
        if self._keying.reverses_phase:
            return {"level": np.abs(levels), "phase": np.pi * (levels < 0)}
        shapes = {"level": levels}
        if self._chips:
            shapes["code"] = _plot_row(self._chips.correlate(starts_s, 1, amplitudes))
        return shapes

    def _read_signs(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each second's gain and energy, for the symbol that fits it best with either sign."""
        matches = np.einsum("ns,ks->nk", levels[:, :_SLICES], self._shapes)
        energies = (self._shapes**2).sum(axis=1)
        best = np.argmax(np.abs(matches) - energies / 2, axis=1)
        return matches[np.arange(len(best)), best] / energies[best], energies[best] * _SLICE_S

    def _measure(self, starts_s: np.ndarray) -> _Seconds:
        trace, edges = self._traces.in_phase, len(_SLICE_EDGES_S)
        times_s = starts_s[:, None] + self._times_s
        sums = trace.integrals(times_s)
        slices = (sums[:, 1:edges] - sums[:, : edges - 1]) / _SLICE_S
        squares = 0.0
        for span in self._steady:
            part = slices[:, span]
            squares += np.einsum("ns,ns->n", part, part) - part.sum(axis=1) ** 2 / part.shape[1]

        around = (sums[:, edges + 1 :: 2] - sums[:, edges::2]) / (self._full_s * self._full_level)
        if self._keying.reverses_phase:
            around = np.abs(around)
        held = (times_s[:, edges::2] >= trace.origin_s) & (
            times_s[:, edges + 1 :: 2] <= trace.end_s
        )
        held[:, _REACHES_S[0]] = True
        variance = self._noise / (2 * self._full_s)
        tracked = self._traces.level.at(starts_s + 0.75) / self.station.mean_level
        for reach_s in _REACHES_S:
            near = held & (np.abs(_NEIGHBOURS) <= reach_s)
            count = near.sum(axis=1)
            change = (around * near).sum(axis=1) / count - tracked
            chance = _CHANCE_VARIANCES * variance / count
            tracked = tracked + change * (1 - chance / np.maximum(change**2, chance))
        own, sigma = around[:, _REACHES_S[0]], variance**0.5
        amplitudes = np.where(np.abs(own - tracked) > _OWN_AMPLITUDE_SIGMAS * sigma, own, tracked)
        return _Seconds(
            amplitudes * (amplitudes > _HEARD_SIGMAS * sigma),
            slices,
            np.maximum(squares, 0) * (2 * _SLICE_S / self._freedom),
        )

    def _fit_chips(
        self, grid: SecondGrid, starts_s: np.ndarray, amplitudes: np.ndarray, search: bool
    ) -> SecondGrid | None:
        if not (chips := self._chips):
            return None
        shifts_s = chips.fit(chips.correlate(starts_s, grid.period_s, amplitudes), search)
        if shifts_s is None:
            return None
        slope = float(shifts_s[-1] - shifts_s[0]) / max(len(shifts_s) - 1, 1)
        last_s = float(starts_s[-1] + shifts_s[-1]) - chips.middle_s * slope
        return SecondGrid(last_s, grid.period_s + slope)


def _mean_of(span: range) -> np.ndarray:
    weights = np.zeros(len(_SLICE_EDGES_S) - 1)
    weights[span] = 1 / len(span)
    return weights


def _plot_row(correlation: Correlation) -> np.ndarray:
    columns = np.arange(correlation.rows.shape[1]) - correlation.centres[-1]
    return np.interp(_PLOT_LAGS_S, columns * correlation.lag_s, correlation.rows[-1])

"""Reads the seconds of a station that keys its phase in ramps, with a pattern for each second."""

import numpy as np

from ...stations import Station
from ...stations._keying import RAMP_S
from .._seconds.reading import MAX_WINDOW_S, PLOT_EDGES_S, blank_readings
from .._seconds.rhythm import MAX_CLOCK_ERROR, Rhythm, RhythmFinder, SecondGrid
from .baseband import BasebandTraces
from .wander import WanderRemover

_BINS = 200  # a second
_RAMPS = round(1 / RAMP_S)
_WANTED_ENERGY = 6000  # C/N0 times seconds in a fit
_SHORTEST_FIT_S = 24
_SHAPE_VARIANCE = 0.15**2  # filters and the carrier's wander bend the ramps
_SHAPE_NOISE = 1 / 400  # the same for a pattern, as a density over the carrier's power
_PATTERN_CAP = 12.0  # the most log odds between two patterns in one second
_LEAST_NOISE = 1e-6
_HEARD_CN0 = 2.0
_STEADY = 0.2  # the magnitude's spread over its mean, which noise gives at 34 dB-Hz
_ACQUISITION_S = 16
_ACQUIRED_SHARE = 0.6  # of the patterns' energy that must be there
_ACQUIRED_ENERGY = 300  # and C/N0 times seconds, so that noise cannot have picked them
_FIT_ROUNDS = 2


class PhaseReader:
    recognised = False  # one of sixty patterns fits any signal somewhat; their order must tell

    def __init__(self, traces: BasebandTraces, station: Station) -> None:
        keying = station.keying
        self.station = station
        self.rhythm = RhythmFinder(traces.quadrature, station)
        self.polarities: tuple[int, ...] = (1, -1)  # a mirrored spectrum negates the phase
        self.window_s = _SHORTEST_FIT_S
        self._acquired = False
        self._traces = traces
        self._polarity = 1
        self._noise = 1.0  # the density
        self._lead_s = keying.edges_s[0]
        self._window_bins = round((keying.edges_s[1] - self._lead_s) * _BINS)
        self._keyed_bins = keying.windows * self._window_bins
        self._idle_bins = idle = self._window_bins  # before the second, which are measured too
        self._edges_s = self._lead_s + np.arange(-idle, _BINS + self._window_bins + 1) / _BINS
        envelopes = np.array([keying.shape("1", _BINS, second) for second in range(60)])
        self._wander = self._make_wander_remover(np.angle(envelopes))
        shapes = envelopes.imag
        self._element = shapes[0, : self._window_bins]
        self._patterns = shapes[:, self._keyed_bins :]
        self._energies = (self._patterns**2).sum(axis=1)

    def _make_wander_remover(self, phases: np.ndarray) -> WanderRemover:
        idle, width = self._idle_bins, self._window_bins
        firsts = [*range(0, self._keyed_bins, width), _BINS]  # the last is the next mark
        elements = [np.pad(phases[0, :width], (idle + first, _BINS - first)) for first in firsts]
        patterns = np.pad(phases[:, self._keyed_bins :], ((0, 0), (idle + self._keyed_bins, width)))
        return WanderRemover(np.array(elements), patterns)

    def adopt(self, rhythm: Rhythm) -> None:
        self._polarity, self._acquired = rhythm.polarity, False

    def fit(
        self, grid: SecondGrid, starts_s: np.ndarray, period_s: float, spread: float
    ) -> SecondGrid:
        count = len(starts_s)
        if not self._acquired:
            rhythm = self.rhythm.find(count, self.polarities, period_s, spread)
            grid = rhythm.grid if rhythm else grid
            grid = self._acquire(grid, grid.starts(starts_s[-1], min(count, _ACQUISITION_S)))
        for _ in range(_FIT_ROUNDS):
            grid = self._refine(grid, grid.starts(starts_s[-1], count))
        return grid

    def read(self, starts_s: np.ndarray, period_s: float) -> np.ndarray:
        phases, amplitudes = self._measure(starts_s)
        readings = blank_readings(self.station, starts_s)
        heard = amplitudes > 0
        noise_over_carrier = np.where(
            heard, self._noise / np.where(heard, amplitudes, 1) ** 2, np.inf
        )
        readings["keyed"] = self._elements(phases[:, : self._keyed_bins])
        readings["next_mark"] = self._elements(phases[:, _BINS:])[:, 0]
        element_s = (self._element**2).sum() / _BINS
        readings["variance"] = (noise_over_carrier / (2 * element_s) + _SHAPE_VARIANCE)[:, None]
        odds = (
            self._pattern_scores(phases) * 2 / _BINS / (noise_over_carrier + _SHAPE_NOISE)[:, None]
        )
        readings["pattern"] = np.maximum(odds - odds.max(axis=1, keepdims=True), -_PATTERN_CAP)
        readings["cn0"] = amplitudes**2 / self._noise
        readings["jump"][-1] = self._traces.jumped_within(float(starts_s[-1]), period_s)
        return readings

    def trace_at(self, start_s: float) -> dict[str, np.ndarray]:
        edges_s = start_s + PLOT_EDGES_S
        amplitude = self._measure(np.array([start_s]))[1][0] or np.inf
        envelope = self._traces.in_phase.means(edges_s) / amplitude
        envelope = (
            envelope + 1j * self._polarity * self._traces.quadrature.means(edges_s) / amplitude
        )
        return {"level": np.abs(envelope), "phase": np.angle(envelope)}

    def _measure(self, starts_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[second, bin] of the phase's sine, and each second's amplitude, or 0 without one."""
        edges_s = starts_s[:, None] + self._edges_s
        envelopes = self._traces.in_phase.means(edges_s) + 1j * self._traces.quadrature.means(
            edges_s
        )
        second = slice(self._idle_bins, self._idle_bins + _BINS)
        amplitudes = envelopes[:, second].real.mean(axis=1) / self.station.mean_level
        sines = envelopes.imag / np.where(amplitudes > 0, amplitudes, np.inf)[:, None]
        # Where each bin's phase is clear by itself, the tracker's errors can be taken out.
        magnitudes = np.abs(envelopes[:, second])
        if (strong := magnitudes.std(axis=1) < _STEADY * magnitudes.mean(axis=1)).any():
            sines[strong] = np.sin(self._wander.process(envelopes[strong]))
            amplitudes[strong] = magnitudes[strong].mean(axis=1)
        heard = amplitudes > (_HEARD_CN0 * self._noise) ** 0.5
        return self._polarity * heard[:, None] * sines[:, second.start :], amplitudes * heard

    def _elements(self, phases: np.ndarray) -> np.ndarray:
        windows = phases.reshape(len(phases), -1, self._window_bins)
        return np.einsum("nwb,b->nw", windows, self._element) / (self._element**2).sum()

    def _pattern_scores(self, phases: np.ndarray) -> np.ndarray:
        """[second, pattern]: log likelihoods, but for the noise."""
        heard = phases[:, self._keyed_bins : _BINS]
        return np.einsum("nb,pb->np", heard, self._patterns) - self._energies / 2

    def _acquire(self, grid: SecondGrid, starts_s: np.ndarray) -> SecondGrid:
        """The mean second also fits whole ramps away, or upside down. The patterns do not."""
        shifts_s = (np.arange(_RAMPS) - _RAMPS // 2) * RAMP_S
        phases = self._measure((starts_s + shifts_s[:, None]).ravel())[0]
        scores = [
            self._pattern_scores(sign * phases).max(axis=1).reshape(_RAMPS, -1).sum(axis=1)
            for sign in (1, -1)
        ]
        flipped, shift = divmod(int(np.argmax(scores)), _RAMPS)
        self._polarity *= -1 if flipped else 1
        return SecondGrid(grid.start_s + shifts_s[shift], grid.period_s)

    def _refine(self, grid: SecondGrid, starts_s: np.ndarray) -> SecondGrid:
        """Fits a straight line to how late each second is against what it seems to have sent."""
        phases, amplitudes = self._measure(starts_s)
        if not (heard := amplitudes > 0).any():
            return grid
        best = self._pattern_scores(phases).argmax(axis=1)
        keyed = self._elements(phases[:, : self._keyed_bins]) > 0.5
        sent = np.hstack([np.kron(keyed, self._element), self._patterns[best]])
        errors = phases[:, :_BINS] - sent
        densities = (errors**2).mean(axis=1) * amplitudes**2 * 2 / _BINS
        self._noise = max(float(np.median(densities[heard])), _LEAST_NOISE)
        powers = amplitudes**2
        energy = powers.sum() / self._noise
        self.window_s = int(
            min(max(_WANTED_ENERGY * len(powers) / energy, _SHORTEST_FIT_S), MAX_WINDOW_S)
        )
        there = np.sum(powers[:, None] * phases[:, :_BINS] * sent)
        self._acquired = bool(
            there > _ACQUIRED_SHARE * np.sum(powers[:, None] * sent**2) > 0
            and energy > _ACQUIRED_ENERGY
        )

        slopes = np.gradient(sent, axis=1) * _BINS
        weights = powers * (slopes**2).sum(axis=1)
        if not (total := weights.sum()):
            return grid
        weighted_delays_s = -powers * (errors * slopes).sum(axis=1)
        ages = np.arange(len(starts_s), dtype=float)
        ages -= (ages * weights).sum() / total
        # The sample clock's error is bounded, which steadies the slope of a short fit.
        prior = self._noise * _BINS / 2 / MAX_CLOCK_ERROR**2
        slope = float((weighted_delays_s * ages).sum() / ((weights * ages**2).sum() + prior))
        delay_s = weighted_delays_s.sum() / total + slope * ages[-1]
        period_s = min(max(grid.period_s + slope, 1 - MAX_CLOCK_ERROR), 1 + MAX_CLOCK_ERROR)
        return SecondGrid(float(starts_s[-1] + np.clip(delay_s, -RAMP_S, RAMP_S)), period_s)

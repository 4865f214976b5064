"""A close look at one line of the spectrum: its track, its strength and its keying."""

import math
from dataclasses import dataclass

import numpy as np

from .._dsp.cleaner import BLOCK, BLOCKS_PER_S, Cleaner
from .._dsp.near_line import WINDOW_S, fit_near_line
from .._dsp.recovery import group_means, near_line_samples
from .._dsp.tracker import GROUP, Tracker
from ..stations import STATIONS, Station
from ._keying import Verdict, judge_keying
from ._survey import decibels

RECOGNISED = tuple({station.name: station for station in STATIONS.values()}.values())

_USUAL_MEAN_LEVEL = 0.85
_FASTEST_DRIFT_HZ_PER_S = 5.0
_LONGEST_DRIFT_HZ = 200.0
_DRIFT_FRAME_S = 0.5
_END_ERROR_BINS = 3  # of the survey's frequency, in bins of 1 Hz
_DRIFT_LEAD = 1.0  # over a steady track, times the root of the number of frames
_SLOPE_S = 10  # the least from which a track's end is fitted
_LEAST_DRIFT_HZ = 0.8  # over that time
_REVERSING_LEAD = 5.0


@dataclass(frozen=True)
class Track:
    frequency_hz: float
    drift_hz_per_s: float

    def after(self, time_s: float) -> "Track":
        return Track(self.frequency_hz + self.drift_hz_per_s * time_s, self.drift_hz_per_s)

    def mirrored(self) -> "Track":
        return Track(-self.frequency_hz, -self.drift_hz_per_s)


@dataclass(frozen=True)
class Candidate:
    verdict: Verdict
    duration_s: float  # of the samples examined
    first: Track  # at their start
    last: Track  # and at their end
    amplitude: float  # the mean
    cn0_db_hz: float
    interference: str


def full_cn0_db_hz(level: float, noise_density: float, station: Station | None) -> float:
    mean_level = station.mean_level if station else _USUAL_MEAN_LEVEL
    return decibels((level / mean_level) ** 2 / noise_density)


def examine(baseband: np.ndarray, rate: float, centre_hz: float) -> Candidate:
    """The carrier that ends near 0 Hz in `baseband`, which was taken at `centre_hz`."""
    duration_s = len(baseband) / rate
    drift_hz_per_s = _find_drift(baseband, rate)
    if drift_hz_per_s:
        to_end_s = np.arange(-len(baseband), 0) / rate
        baseband = baseband * np.exp(-1j * np.pi * drift_hz_per_s * to_end_s**2)
    cleaner = Cleaner(rate)
    blocks, near_line = _clean(baseband, cleaner)

    view = _View(blocks, cleaner.rate, reverses=False)
    if not (view.verdict.station or (view.verdict.steady and view.is_whole)):
        reversing = _View(blocks, cleaner.rate, reverses=True)
        station, evidence = reversing.verdict.likeliest, reversing.verdict.evidence
        if evidence > view.verdict.evidence + _REVERSING_LEAD and (
            station is None or station.keying.reverses_phase
        ):
            view = reversing

    def track(time_s: float) -> Track:
        residual = view.track(time_s)
        return Track(
            centre_hz + drift_hz_per_s * (time_s - duration_s) + residual.frequency_hz,
            drift_hz_per_s + residual.drift_hz_per_s,
        )

    density = view.tracker.noise_density
    return Candidate(
        verdict=view.verdict,
        duration_s=duration_s,
        first=track(0),
        last=track(duration_s),
        amplitude=view.level,
        cn0_db_hz=full_cn0_db_hz(view.level, density or math.inf, view.verdict.likeliest),
        interference=(near_line if view.verdict.keyed else "") or cleaner.interference(view.level),
    )


def _find_drift(baseband: np.ndarray, rate: float) -> float:
    """The slope of the best straight track through a spectrogram that ends near 0 Hz."""
    from scipy import fft

    length, size = round(_DRIFT_FRAME_S * rate), fft.next_fast_len(round(rate))
    count = len(baseband) // length
    frames = np.nan_to_num(baseband[len(baseband) - count * length :]).reshape(count, length)
    bin_hz = rate / size
    reach = min(round(_LONGEST_DRIFT_HZ / bin_hz) + _END_ERROR_BINS + 1, size // 2)
    window = np.sin(np.pi * (np.arange(length, dtype=np.float32) + 0.5) / length)
    power = abs(fft.fft(frames * window, size)[:, np.arange(-reach, reach + 1)]).astype(float) ** 2
    floor = np.median(power[:, :: 1 + reach // 16])
    if not 0 < floor < math.inf:
        return 0.0
    scores = np.log1p(power / floor)
    # A steady spur elsewhere must not lend its strength to a track that crosses it.
    steady = np.maximum(np.median(scores, axis=0) - math.log(2), 0)
    scores -= steady * (abs(np.arange(-reach, reach + 1)) > _END_ERROR_BINS + 1)
    ages_s = (count - 0.5 - np.arange(count)) * length / rate
    most = min(int(_FASTEST_DRIFT_HZ_PER_S * ages_s[0] / bin_hz), reach - _END_ERROR_BINS - 1)
    slopes = np.arange(-most, most + 1) / ages_s[0]  # bins a second
    columns = reach - np.rint(np.outer(slopes, ages_s)).astype(int)
    ends = range(-_END_ERROR_BINS, _END_ERROR_BINS + 1)
    along = np.array([scores[np.arange(count), columns + end] for end in ends])
    # A line is there all the time, so a track is only as good as its poorer half.
    halves = [half.mean(axis=2) for half in np.array_split(along, 2, axis=2)]
    totals = count * np.min(halves, axis=0).max(axis=0)
    best = int(np.argmax(totals))
    drifts = totals[best] > totals[most] + _DRIFT_LEAD * math.sqrt(count)
    return float(slopes[best] * bin_hz) if drifts else 0.0


def _clean(baseband: np.ndarray, cleaner: Cleaner) -> tuple[np.ndarray, str]:
    """[block, sample] without interference, and the line beside the carrier if there was one."""
    size = cleaner.block_size
    whole = baseband[: len(baseband) // size * size].reshape(-1, size)
    blocks = np.array([block for raw in whole if (block := cleaner.process(raw)) is not None])
    mean_rate, description = cleaner.rate / GROUP, ""
    for part in np.array_split(blocks, math.ceil(len(blocks) / (WINDOW_S * BLOCKS_PER_S))):
        if line := fit_near_line(group_means(part), mean_rate, cleaner.noise_density * mean_rate):
            part -= near_line_samples(line, 0, part.size, cleaner.rate).reshape(part.shape)
            description = (
                f"a steady line {decibels(abs(line.amplitude / line.carrier) ** 2):.0f} dB"
            )
            description += " above a carrier, and right beside it"
    return blocks, description


class _View:
    """The blocks as one kind of tracker sees them."""

    def __init__(self, blocks: np.ndarray, rate: float, reverses: bool) -> None:
        self.tracker = Tracker(rate, reverses, memory_s=len(blocks) // BLOCKS_PER_S + 1)
        for means in group_means(blocks).reshape(len(blocks), -1):
            self.tracker.push(means)
        turned = blocks.copy()
        for number, block in enumerate(turned):
            self.tracker.derotate(number, block)
        followed = np.flatnonzero(turned.any(axis=1))
        first = followed[0] if len(followed) and self.tracker.level else len(blocks)
        self.is_whole = first < len(blocks) / 2
        self.level = self.tracker.level
        self.verdict = judge_keying(turned[first:].ravel(), rate, RECOGNISED, reverses)

        phasors = (blocks[first:, ::GROUP] * turned[first:, ::GROUP].conj()).ravel()
        self._frequencies_hz = (
            np.angle(phasors[1:] * phasors[:-1].conj()) * rate / GROUP / (2 * np.pi)
        )
        self._times_s = (first * BLOCK + GROUP * np.arange(len(self._frequencies_hz))) / rate

    def track(self, time_s: float) -> Track:
        """At one end of the blocks."""
        if len(self._times_s) < BLOCK // GROUP * 2:
            return Track(0.0, 0.0)
        distances_s = abs(self._times_s - time_s)
        near = distances_s < distances_s.min() + max(_SLOPE_S, np.ptp(self._times_s) / 3)
        times_s, frequencies_hz = self._times_s[near], self._frequencies_hz[near]
        middle_hz = np.median(frequencies_hz)
        # A jump in the phase is no frequency.
        spread_hz = 4 * np.median(abs(frequencies_hz - middle_hz))
        frequencies_hz = np.clip(frequencies_hz, middle_hz - spread_hz, middle_hz + spread_hz)
        from_middle_s = times_s - times_s.mean()
        slope = float(np.sum(from_middle_s * frequencies_hz) / np.sum(from_middle_s**2))
        if abs(slope) * np.ptp(times_s) < _LEAST_DRIFT_HZ:
            slope = 0.0
        return Track(float(frequencies_hz.mean()), slope).after(time_s - float(times_s.mean()))

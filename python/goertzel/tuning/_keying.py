"""Which station, if any, is a carrier keyed like? Everything is in natural log odds."""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._dsp.peaks import fold
from ..stations import Station
from ._phase_keying import BINS, CLOCK_ERROR, chip_evidence, ramp_evidence

KEYED = 15.0  # against a steady carrier, with every place of the second tried
_STEADY = -10.0
_SURE = 6.0  # against the next likeliest station
_MOST_A_SECOND = 14.0  # beyond it, a glitch is likelier
_MOST_FROM_SHAPES = 1.4  # a second, as a few seconds of one station may look like another

_TENTH = BINS // 10
# How far gain control and filters may bend each bin of a tenth of a second, which begins and
# ends on an edge.
_BENDING = np.array([1, 0.3, *[0.2] * (_TENTH - 4), 0.3, 1])
_COMMON_SHARE, _RARE_WEIGHT = 0.2, 0.035  # the data decide among common shapes, not the station
_FADE_S = 5
_PARTS = 7
_LEVEL_ENERGY = 200  # C/N0 times the seconds from which a level is taken
_REVERSAL_BINS = 31
# Emulators send no phase code, and some switch the carrier off.
_NO_CODE_PRIOR = math.log(0.1)
_SWITCHED_OFF_PRIOR = math.log(0.3)
_DIP_BINS, _DIP_DEPTH, _DIP_SIGMAS, _DIP_SECONDS = 3, 0.25, 4, 16


@dataclass(frozen=True)
class Verdict:
    evidence: float = 0.0  # that it is keyed as a station is
    odds: dict[Station, float] = field(default_factory=dict)  # the likeliest has 0
    dips: bool = False  # once a second, but too briefly for any station: fast gain control
    has_chips: bool = False

    @property
    def keyed(self) -> bool:
        return self.evidence > KEYED or self.dips

    @property
    def steady(self) -> bool:
        return self.evidence < _STEADY and not self.dips

    @property
    def likeliest(self) -> Station | None:
        return max(self.odds, key=self.odds.__getitem__) if self.keyed and self.odds else None

    @property
    def station(self) -> Station | None:
        """If it is sure."""
        best = self.likeliest
        return best if best and self.odds_for((best,)) > _SURE else None

    def odds_for(self, stations: tuple[Station, ...]) -> float:
        """That it is one of these rather than another."""
        names = {station.name for station in stations}
        inside, outside = (
            max((o for s, o in self.odds.items() if (s.name in names) == side), default=-math.inf)
            for side in (True, False)
        )
        return inside - outside if self.odds else 0.0

    def is_one_of(self, stations: tuple[Station, ...]) -> bool:
        return self.keyed and self.odds_for(stations) > _SURE


@dataclass(frozen=True)
class _Pattern:
    """One way in which a station's amplitude may be keyed."""

    station: Station
    levels: np.ndarray  # [shape, tenth], with a mean of 1
    log_weights: np.ndarray
    switched_off: bool = False


@lru_cache
def _patterns(stations: tuple[Station, ...]) -> list[_Pattern]:
    patterns = []
    for station in stations:
        if station.keying.keys_amplitude:
            shapes, shares = station.shapes(10)
            levels = shapes.real.astype(np.float32)
            weights = np.where(shares > _COMMON_SHARE, 1, _RARE_WEIGHT)
            weights = np.log(weights / weights.sum())
            mean = float(station.mean_shape(10).real.mean())
            patterns.append(_Pattern(station, levels / mean, weights.astype(np.float32)))
            if station.keying.chips:
                off = np.where(levels > 0.5, levels, 0) / mean
                patterns.append(replace(patterns[-1], levels=off, switched_off=True))
    return patterns


def judge_keying(
    carrier: np.ndarray,
    rate: float,
    stations: tuple[Station, ...],
    reverses: bool = False,
    with_chips: bool = True,
) -> Verdict:
    """For a `carrier` at phase 0, or at 0 and π if it `reverses`."""
    envelope = _Envelope.of(carrier, rate, reverses)
    if envelope is None:
        return Verdict()
    evidence, odds, starts_s = _amplitude_evidence(envelope, _patterns(stations))
    for station in stations:
        if not station.keying.keys_amplitude:
            ramps = ramp_evidence(envelope.quadrature, envelope.noise, station)
            if ramps > KEYED:
                return Verdict(ramps, {station: 0.0})
            evidence = max(evidence, ramps)
    dips = False
    if evidence <= KEYED:
        dip_s = _dip_s(envelope)
        if dip_s is None:
            return Verdict(evidence)
        dips, odds = True, {}
        starts_s = dict.fromkeys(stations, np.arange(dip_s, len(carrier) / rate))

    totals: dict[Station, float] = {}
    for (station, switched_off), value in odds.items():
        prior = _NO_CODE_PRIOR * bool(station.keying.chips) + _SWITCHED_OFF_PRIOR * switched_off
        totals[station] = max(totals.get(station, -math.inf), value + prior)
    has_chips = False
    for station in stations:
        if with_chips and (chips := station.keying.chips):
            code = chip_evidence(carrier.imag / envelope.level, rate, starts_s[station], chips)
            has_chips = code > KEYED
            if has_chips:  # gain control may have made the drops look like anything
                return Verdict(max(evidence, code), {station: 0.0}, has_chips=True)
            if not dips:
                totals[station] = max(totals[station], odds[station, False] + code)
    best = max(totals.values(), default=0)
    most = _MOST_FROM_SHAPES * (len(carrier) / rate - 1)
    return Verdict(evidence, {s: max(value - best, -most) for s, value in totals.items()}, dips)


@dataclass(frozen=True)
class _Envelope:
    """BINS a second, over the carrier's local mean."""

    in_phase: np.ndarray
    quadrature: np.ndarray
    level: float
    noise: float  # the variance of either, in one bin

    @classmethod
    def of(cls, carrier: np.ndarray, rate: float, reverses: bool) -> "_Envelope | None":
        count = int(len(carrier) / rate * BINS)
        if count < 2 * BINS:
            return None
        edges = np.rint(np.arange(count + 1) * rate / BINS).astype(int)
        bins = np.add.reduceat(carrier[: edges[-1]], edges[:-1]) / np.diff(edges)
        if reverses:
            bins *= np.sign(_moving_mean(bins.real, _REVERSAL_BINS))
        level = float(bins.real.mean())
        parts = np.array_split(bins.real, min(count // (2 * BINS), _PARTS))
        # Beside a line that only passed through, the rest would look like long drops.
        if not 0 < level / 2 < np.median([part.mean() for part in parts]):
            return None
        bins /= level
        changes = np.diff(bins.real) ** 2
        noise = float(np.partition(changes, count // 2)[count // 2]) / (2 * 0.455)  # χ²'s median
        seconds = max(_FADE_S, round(_LEVEL_ENERGY * 2 * noise / BINS))
        if count > 2 * seconds * BINS:
            bins /= np.maximum(_moving_mean(bins.real, seconds * BINS), 0.3)
        return cls(bins.real, bins.imag, level, noise)


def _moving_mean(values: np.ndarray, length: int) -> np.ndarray:
    sums = np.r_[0, np.cumsum(values)]
    means = (sums[length:] - sums[:-length]) / length
    return means[np.clip(np.arange(len(values)) - length // 2, 0, len(means) - 1)]


def _amplitude_evidence(
    envelope: _Envelope, patterns: list[_Pattern]
) -> tuple[float, dict[tuple[Station, bool], float], dict[Station, np.ndarray]]:
    """For the best pattern against none; each one's log likelihood; each station's seconds."""
    if not patterns:
        return -math.inf, {}, {}
    weights = 1 / (envelope.noise + _BENDING**2)
    tenths, across = (
        np.convolve(part, weights / weights.sum(), "valid").astype(np.float32)
        for part in (envelope.in_phase, envelope.quadrature)
    )
    # [first bin, tenth] of every second that there might be
    seconds = sliding_window_view(tenths, BINS - _TENTH + 1)[:, ::_TENTH]
    # Amplitude keying puts nothing in quadrature, so what is there shows the interference.
    spoilt = _moving_mean(across**2, BINS - _TENTH)[BINS // 2 :][: len(seconds)]
    variances = np.maximum(max(1 / weights.sum(), np.median(spoilt)), spoilt / 2).astype(np.float32)

    count = len(seconds) // BINS
    places = slice(len(seconds) - count * BINS, None)
    ramp = (np.arange(count) + 0.5) / count - 0.5
    fits = []
    for pattern in patterns:
        rows = np.maximum(_log_odds(seconds[places], variances[places], pattern), -_MOST_A_SECOND)
        folds, drifts = fold(rows.reshape(count, BINS), CLOCK_ERROR * BINS * count)
        drift, column = np.unravel_index(np.argmax(folds), folds.shape)
        starts = places.start + BINS * np.arange(count) + column + np.rint(drifts[drift] * ramp)
        total = float(folds[drift, column])
        # What fits anywhere in the second is not keyed by the second.
        fits.append((total, total - max(0.0, float(np.median(folds[drift]))), starts.astype(int)))
    _, evidence, starts = max(fits, key=lambda fit: fit[0])
    starts = np.clip(starts, 0, len(seconds) - 1)
    starts_s = {
        pattern.station: fit[2] / BINS
        for pattern, fit in zip(patterns, fits, strict=True)
        if not pattern.switched_off
    }
    if evidence <= KEYED or len(patterns) == 1:
        return evidence, {(p.station, p.switched_off): 0.0 for p in patterns}, starts_s

    # Stations that differ little are compared on the same seconds, each at its own best level.
    each = []
    for pattern, (_, _, own) in zip(patterns, fits, strict=True):
        apart = abs(math.remainder(own[count // 2] - starts[count // 2], BINS)) > _TENTH / 2
        first = np.clip(own, 0, len(seconds) - 1) if apart else starts
        each.append(_log_likelihoods(seconds[first], variances[starts], pattern))
    totals = np.maximum(each - np.max(each, axis=0), -_MOST_A_SECOND).sum(axis=1)
    odds = {
        (p.station, p.switched_off): float(t)
        for p, t in zip(patterns, totals - totals.max(), strict=True)
    }
    return evidence, odds, starts_s


def _shape_odds(
    seconds: np.ndarray, variances: np.ndarray, pattern: _Pattern, gain: float
) -> np.ndarray:
    """[shape, second], against a steady carrier."""
    levels = gain * pattern.levels
    # Not `@`: BLAS would wake its threads, which then spin for longer than all this takes.
    match = np.einsum("st,nt->sn", levels - 1, seconds) - np.sum(levels**2 - 1, axis=1)[:, None] / 2
    return match / variances + pattern.log_weights[:, None]


def _log_odds(
    seconds: np.ndarray, variances: np.ndarray, pattern: _Pattern, gain: float = 1.0
) -> np.ndarray:
    odds = _shape_odds(seconds, variances, pattern, gain)
    highest = odds.max(axis=0)
    return highest + np.log(np.exp(odds - highest).sum(axis=0))


def _log_likelihoods(seconds: np.ndarray, variances: np.ndarray, pattern: _Pattern) -> np.ndarray:
    chosen = pattern.levels[np.argmax(_shape_odds(seconds, variances, pattern, 1.0), axis=0)]
    gain = float(np.sum(chosen * seconds) / np.sum(chosen**2))
    steady = -np.sum((seconds - 1) ** 2, axis=1) / (2 * variances)
    return _log_odds(seconds, variances, pattern, gain) + steady


def _dip_s(envelope: _Envelope) -> float | None:
    """Where in the second the level dips, however briefly."""
    in_phase = envelope.in_phase
    count = min(len(in_phase) // BINS, _DIP_SECONDS)
    first = len(in_phase) - count * BINS
    rows = _moving_mean(in_phase[first:], _DIP_BINS).reshape(count, BINS)
    profile = np.sort(rows, axis=0)[count // 2]
    usual = np.median(profile)
    # Gain control fills in the drops only of a carrier that is well above everything else.
    sigma = max(
        np.std(_moving_mean(envelope.quadrature, _DIP_BINS)), 1.5 * np.median(abs(profile - usual))
    )
    if usual - profile.min() < max(_DIP_DEPTH, _DIP_SIGMAS * sigma):
        return None
    return float((first + np.argmin(profile) - _DIP_BINS // 2) % BINS / BINS)

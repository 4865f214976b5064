"""A spectrogram of the searched band, added up over time to find its lines."""

import math
from dataclasses import dataclass

import numpy as np

from .._native import _blanker

STEPS_PER_S = 10

_FRAME_STEPS, _HOP_STEPS = 6, 3
_WIDE_RATE = 400e3  # above it, each step is one frame, to bound the time and the memory
_MEMORY_S = 60
_TRACK_DECAY = 0.9  # for each frame
_FLOOR_BINS = 64
_FLOOR_INTERVAL = 16  # frames
_MOST_LINES = 200
_SAME_LINE_BINS = 3
_FAN_BINS, _FAN_RATIO = 16, 1.3
# Of log(1 + power / floor) in noise, and of a track's gain for each frame.
_NOISE_MEAN, _NOISE_SIGMA, _TRACK_NOISE_MEAN = 0.596, 0.43, 0.9
_EXTRA_SIGMAS = 1.2  # above the highest that so many Gaussian values reach
_TRACK_SIGMAS = 1.3  # more for tracks, of which there are far more than bins
_PULSING_SIGMAS = 2.2
_KEYED_DEPTH = 0.1  # the harmonic that the shortest drops give a strong line
_STRONG_SCORE = 2.5


def decibels(ratio: float) -> float:
    return 10 * math.log10(min(max(ratio, 1e-3), 1e12))


@dataclass(frozen=True)
class Line:
    frequency_hz: float
    amplitude: float  # in the baseband
    snr_hz: float  # its power over the noise density
    pulses: bool  # its power varies once a second
    keying_odds: float  # log odds from that, for a carrier that lies alone


class Survey:
    """Is fed the band in steps. It adds up each bin for a minute, and drifting tracks for seconds.

    It adds logarithms, so that a line that stays counts for more than a strong one that passes.
    IQ samples have `centre_hz` at 0. Real ones are read on the `side` of 0 given by its sign.
    """

    def __init__(self, rate: float, iq: bool, centre_hz: float, side: float) -> None:
        from scipy import fft  # unlike NumPy's, it stays in single precision

        self._transform = fft.fft if iq else fft.rfft
        self._frame_steps, self._hop_steps = (
            (1, 1) if rate > _WIDE_RATE else (_FRAME_STEPS, _HOP_STEPS)
        )
        length = int(self._frame_steps * rate / STEPS_PER_S) - 2  # a step's length varies a little
        self._size = fft.next_fast_len(length, real=True)
        window = np.hanning(length)
        self._window = (window * (1 if iq else 2) / window.sum()).astype(np.float32)
        self.resolution_hz = rate * float(np.sum(window**2) / window.sum() ** 2)
        if iq:
            self.frequencies_hz = centre_hz + fft.fftfreq(self._size, 1 / rate)
        else:
            self.frequencies_hz = side * fft.rfftfreq(self._size, 1 / rate)
        bins = len(self.frequencies_hz)
        self.power = np.zeros(bins, np.float32)  # the mean; a carrier of amplitude 1 reads 1
        self._floor = np.ones(bins, np.float32)
        self._steady = np.zeros(bins, np.float32)
        self._tracks = np.zeros(bins, np.float32)
        self._pulsing = np.zeros((2, bins), np.float32)  # the harmonic at 1 Hz
        self._variance = 1.0  # of a mean, over that of one frame
        self._blanker = _blanker(STEPS_PER_S + 1)
        self._steps: list[np.ndarray] = []
        self._step_count = self._frames = 0

    def feed(self, step: np.ndarray) -> None:
        self._steps.append(step.copy())
        self._blanker.process(self._steps[-1])
        self._step_count += 1
        if len(self._steps) < self._frame_steps:
            return
        frame = np.concatenate(self._steps)[: len(self._window)]
        del self._steps[: self._hop_steps]
        if len(frame) == len(self._window):  # a filter's delay cuts the first one short
            frame *= self._window
            power = np.abs(self._transform(frame, self._size, overwrite_x=True))
            power *= power
            if 0 < power.max() < math.inf:
                self._add_frame(power)

    def _add_frame(self, power: np.ndarray) -> None:
        self._frames += 1
        weight = max(1 / self._frames, self._hop_steps / STEPS_PER_S / _MEMORY_S)
        self._variance = (1 - weight) ** 2 * self._variance + weight**2
        self.power += weight * (power - self.power)
        if self._frames % _FLOOR_INTERVAL == 0 or self._frames in (1, 2, 4, 8):
            self._measure_floor()
        power /= self._floor
        power += 1
        score = np.log(power, out=power)

        # The best track into each bin comes from it or from a neighbour.
        tracks = self._tracks
        before = np.maximum(tracks[1:], tracks[:-1])
        np.maximum(before[1:], before[:-1], out=tracks[1:-1])
        tracks[0] = tracks[-1] = max(before[0], before[-1])
        tracks *= _TRACK_DECAY
        tracks += score

        score -= self._steady
        score *= weight
        self._steady += score
        if self._frames > 1:
            turn = 2 * math.pi * self._step_count / STEPS_PER_S
            self._pulsing *= 1 - weight
            self._pulsing[0] += math.cos(turn) * score
            self._pulsing[1] += math.sin(turn) * score

    def _measure_floor(self) -> None:
        bins = len(self.power)
        groups = np.pad(self.power, (0, -bins % _FLOOR_BINS), "reflect").reshape(-1, _FLOOR_BINS)
        medians = np.partition(groups, _FLOOR_BINS // 2)[:, _FLOOR_BINS // 2]
        medians = medians / (1 - self._variance / 3)  # a mean of few powers is skewed
        # Beside a filter's edge, the higher side counts.
        around = np.sort([np.roll(medians, 1), medians, np.roll(medians, -1)], axis=0)
        medians = np.maximum(around[1], np.where(around[2] > 4 * around[0], medians, 0))
        least = max(1e-12 * float(self.power.max()), 1e-37)  # single precision's own noise
        floor = np.repeat(np.maximum(medians, least), _FLOOR_BINS)[:bins].astype(np.float32)
        strong = np.flatnonzero(self._steady > _STRONG_SCORE)  # or they would seem to pulse
        self._steady[strong] += np.log(self._floor[strong] / floor[strong])
        self._floor = floor

    def lines(self, wanted: np.ndarray) -> list[Line]:
        """Those in the `wanted` bins, strongest first."""
        if self._frames < 2:
            return []
        sigmas = math.sqrt(2 * math.log(2 + np.count_nonzero(wanted))) + _EXTRA_SIGMAS
        gain = (1 - _TRACK_DECAY**self._frames) / (1 - _TRACK_DECAY)
        spread = math.sqrt((1 - _TRACK_DECAY ** (2 * self._frames)) / (1 - _TRACK_DECAY**2))
        moving = _peaks(
            self._tracks,
            _TRACK_NOISE_MEAN * gain + (sigmas + _TRACK_SIGMAS) * _NOISE_SIGMA * spread,
            wanted,
        )
        # Tracks that branch off a strong line fan out around it, and end in peaks of their own.
        fan = self._tracks.take(moving[:, None] + np.arange(-_FAN_BINS, _FAN_BINS + 1), mode="wrap")
        moving = moving[_FAN_RATIO * self._tracks[moving] > fan.max(axis=1)]
        sigma = math.sqrt(self._variance)
        steady = _peaks(self._steady, _NOISE_MEAN + sigmas * _NOISE_SIGMA * sigma, wanted)
        taken = (moving[:, None] + np.arange(-_SAME_LINE_BINS, _SAME_LINE_BINS + 1)).ravel()
        steady = steady[~np.isin(steady, taken)]

        bins = np.r_[moving, steady]
        scores = np.r_[self._tracks[moving] / gain, self._steady[steady]].astype(float)
        snrs = np.maximum(np.exp(scores) - math.exp(_NOISE_MEAN), 0.1)
        amplitudes = np.sqrt(snrs * self._floor[bins])
        frame_sigmas = np.minimum(_NOISE_SIGMA * 1.3, np.sqrt(2 / snrs)) + 0.01
        depths, errors = np.hypot(*self._pulsing[:, bins]), frame_sigmas * sigma
        pulses = depths > _PULSING_SIGMAS * errors
        keyed_depths = _KEYED_DEPTH * snrs / (snrs + 2)
        odds = keyed_depths * (2 * depths - keyed_depths) / errors**2
        return [
            Line(
                float(self.frequencies_hz[bins[i]]),
                float(amplitudes[i]),
                float(snrs[i]) * self.resolution_hz,
                bool(pulses[i]),
                float(odds[i]),
            )
            for i in np.argsort(-amplitudes)
        ]


def _peaks(scores: np.ndarray, threshold: float, wanted: np.ndarray) -> np.ndarray:
    bins = np.flatnonzero((scores > threshold) & wanted)
    for distance in (1, 2):
        higher = scores[bins] > scores[bins - distance]
        bins = bins[higher & (scores[bins] >= scores[(bins + distance) % len(scores)])]
    return bins[np.argsort(-scores[bins])[:_MOST_LINES]]

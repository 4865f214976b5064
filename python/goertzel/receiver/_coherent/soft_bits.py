"""Turns readings into log odds, with levels learnt from the windows whose values are known."""

from dataclasses import dataclass, replace

import numpy as np

from ...stations._time_code import UNKNOWN

_PHASE_SHAPE_VARIANCE = 0.25**2  # of the phase code's gain, from second to second
_GAIN_PRIOR_VARIANCE = 0.3**2
_GAIN_RANGE = (0.2, 1.2)
_USUAL_SHIFT = 0.15  # of a window's mean, by the data alone
_NOISE_PRIOR_READINGS = 10
_GLITCH_CHI_SQUARE = 25
_CONFIDENT = 2.0  # log odds


@dataclass(frozen=True)
class Trust:
    """How far a kind of input is believed."""

    cap: float  # log odds of one reading; beyond it a glitch is likelier than noise
    level_variance: float  # of the levels, before any are learnt
    guard: float  # log odds that settle whether samples were lost
    discontinuity: float  # and what it takes where the timing or the phase jumped
    hard: bool  # the readings were sliced, so a wrong one may look as clear as a right one


BASEBAND = Trust(cap=10, level_variance=0.15**2, guard=7, discontinuity=14, hard=False)
PULSES = Trust(cap=5, level_variance=0.5**2, guard=4.5, discontinuity=9, hard=True)


@dataclass(frozen=True)
class SoftBits:
    odds: np.ndarray  # [second, lane]: that each window was keyed, and last that the phase bit is 1
    pattern: np.ndarray  # as in the readings

    def __len__(self) -> int:
        return len(self.odds)


@dataclass(frozen=True)
class Levels:
    """One entry for each lane: the windows, and then the phase bit."""

    trust: Trust
    zero: np.ndarray
    one: np.ndarray
    noise: np.ndarray  # times the readings' own variance
    cap: np.ndarray

    @property
    def phase_gain(self) -> float:
        """What a phase bit of 0 reads; negative in a mirrored spectrum."""
        return float(self.zero[-1])

    @classmethod
    def nominal(cls, windows: int, trust: Trust) -> "Levels":
        ones = np.ones(windows + 1)
        return cls(trust, np.r_[0 * ones[1:], 1], np.r_[ones[1:], -1], ones, trust.cap * ones)

    @classmethod
    def guess(cls, readings: np.ndarray, shares: np.ndarray, trust: Trust) -> "Levels":
        """From how often each window is keyed, before any bit is known."""
        weights = 1 / readings["variance"].astype(float)
        surplus = np.sum(weights * (readings["keyed"] - shares), axis=0)
        shift = surplus / (weights.sum(axis=0) + 1 / trust.level_variance)
        shift = np.sign(shift) * np.maximum(np.abs(shift) - _USUAL_SHIFT, 0)
        shift[0] = 0  # the mark is the others' measure
        coded = readings[["phase", "phase_variance"]][np.isfinite(readings["phase_variance"])]
        weights = 1 / (coded["phase_variance"].astype(float) + 1) ** 2
        power = np.sum(weights * (coded["phase"] ** 2 - coded["phase_variance"]))
        gain = np.clip(np.sqrt(max(power + 1, 0) / (weights.sum() + 1)), *_GAIN_RANGE)
        levels = cls.nominal(len(shares), trust)
        return replace(levels, zero=np.r_[shift, gain], one=np.r_[1 + shift, -gain])

    def mirrored(self) -> "Levels":
        signs = np.r_[np.ones(len(self.zero) - 1), -1]
        return replace(self, zero=self.zero * signs, one=self.one * signs)

    def learn(self, readings: np.ndarray, known: np.ndarray, with_cap: bool = False) -> "Levels":
        """From [second, lane] of what was sent: 0, 1 or UNKNOWN."""
        learnt = Levels.nominal(known.shape[1] - 1, self.trust)
        for window in range(1, known.shape[1] - 1):
            # A keyed window spills into the next, and it is after one that bits are decided.
            used = (known[:, window - 1] == 1) & (known[:, window] != UNKNOWN)
            used &= np.isfinite(readings["variance"][:, window])
            learnt._learn_window(
                window,
                readings["keyed"][used, window],
                readings["variance"][used, window].astype(float),
                known[used, window],
                with_cap,
            )
        learnt.noise[0] = learnt.noise[1]
        phase = known[:, -1]
        weights = (phase != UNKNOWN) / (readings["phase_variance"] + _PHASE_SHAPE_VARIANCE)
        gains = readings["phase"] * (1 - 2 * phase)
        learnt.zero[-1] = _estimate(gains, weights, self.phase_gain, _GAIN_PRIOR_VARIANCE)
        learnt.one[-1] = -learnt.zero[-1]
        return learnt

    def _learn_window(
        self,
        window: int,
        values: np.ndarray,
        variance: np.ndarray,
        sent: np.ndarray,
        with_cap: bool,
    ) -> None:
        zero, one = self.zero[window], self.one[window] = [
            _estimate(values, (sent == bit) / variance, bit, self.trust.level_variance)
            for bit in (0, 1)
        ]
        squares = (values - np.where(sent == 1, one, zero)) ** 2 / variance
        total = np.minimum(squares, _GLITCH_CHI_SQUARE).sum() + _NOISE_PRIOR_READINGS
        self.noise[window] = max(1.0, total / (len(squares) + _NOISE_PRIOR_READINGS))
        if with_cap:
            odds = (values - (zero + one) / 2) * (one - zero) / (self.noise[window] * variance)
            for bit, sign in ((0, 1), (1, -1)):
                confident = sign * odds[(sent == bit) & (np.abs(odds) > _CONFIDENT)]
                # A reading is believed no more than the confident ones have proved right.
                wrong = np.count_nonzero(confident > 0)
                by_noise = np.exp(-np.logaddexp(0, np.abs(confident))).sum()
                if (glitches := wrong - by_noise - 2 * by_noise**0.5) > 0:
                    proved = np.log((len(confident) - wrong + 1) / (glitches + wrong**0.5))
                    self.cap[window] = min(self.cap[window], max(proved, 1))

    def soften(self, readings: np.ndarray) -> SoftBits:
        """Gaussian, but a value far from both levels is a glitch and says nothing."""
        values, variance = np.empty((2, len(readings), len(self.zero)))
        values[:, :-1], values[:, -1] = readings["keyed"], readings["phase"]
        variance[:, :-1], variance[:, -1] = readings["variance"], readings["phase_variance"]
        variance[:, -1] += _PHASE_SHAPE_VARIANCE * self.phase_gain**2 + 1e-9
        scale = -0.5 / (self.noise * variance)
        floor = np.exp(-self.cap)
        for_one, for_zero = (
            np.exp(np.maximum((values - level) ** 2 * scale, -50)) + floor
            for level in (self.one, self.zero)
        )
        return SoftBits(np.log(for_one / for_zero), readings["pattern"])


def _estimate(values: np.ndarray, weights: np.ndarray, prior: float, variance: float) -> float:
    return float((np.sum(weights * values) + prior / variance) / (np.sum(weights) + 1 / variance))

"""Turns readings into log odds, with levels learnt from the bits whose values are known."""

from dataclasses import dataclass, replace

import numpy as np

UNKNOWN = -1
_CODE_SHAPE_VARIANCE = 0.25**2  # of the code's gain, from second to second


@dataclass(frozen=True)
class Trust:
    """How far a kind of input is believed."""

    cap: float  # log odds of one reading; beyond it a glitch is likelier than noise
    level_variance: float  # of the levels, before any are learnt
    guard: float  # log odds that settle whether samples were lost
    seam: float  # and what it takes where the timing or the phase jumped
    confirms_one_frame: bool


# Pulses are hard bits in all but name, so one frame of them is never enough.
BASEBAND = Trust(cap=10, level_variance=0.15**2, guard=7, seam=14, confirms_one_frame=True)
PULSES = Trust(cap=5, level_variance=0.5**2, guard=4.5, seam=9, confirms_one_frame=False)


@dataclass(frozen=True)
class SoftBits:
    """Log odds for each second: of a drop, of an amplitude bit of 1, and of a phase bit of 1."""

    drop: np.ndarray
    amplitude: np.ndarray
    phase: np.ndarray

    @property
    def both(self) -> np.ndarray:
        return self.amplitude + self.phase

    def __len__(self) -> int:
        return len(self.drop)


@dataclass(frozen=True)
class Levels:
    trust: Trust
    zero: float = 0.0
    one: float = 1.0
    noise: float = 1.0  # times the readings' own variance
    code_gain: float = 1.0  # what a phase bit of 0 reads; negative in a mirrored spectrum

    @classmethod
    def guess(cls, readings: np.ndarray, trust: Trust) -> "Levels":
        """Before any bit is known: about two in five are ones. The code's sign is left open."""
        weights = 1 / readings["variance"].astype(float)
        surplus = np.sum(weights * (readings["bit"] - 0.4))
        shift = float(surplus / (weights.sum() + 1 / trust.level_variance))
        shift = np.sign(shift) * max(abs(shift) - 0.15, 0)
        weights = 1 / (readings["code_variance"].astype(float) + 1) ** 2
        coded = weights > 0
        power = np.sum(weights[coded] * (readings["code"] ** 2 - readings["code_variance"])[coded])
        gain = np.sqrt(max(power + 1, 0.04) / (weights.sum() + 1))
        return cls(trust, shift, 1 + shift, code_gain=float(np.clip(gain, 0.1, 1.2)))

    def mirrored(self) -> "Levels":
        return replace(self, code_gain=-self.code_gain)

    def learn(self, readings: np.ndarray, amplitude: np.ndarray, phase: np.ndarray) -> "Levels":
        """From each second's true bits: 0, 1 or UNKNOWN."""
        weights = 1 / readings["variance"].astype(float)
        zero, one = (
            _estimate(readings["bit"], weights * (amplitude == bit), bit, self.trust.level_variance)
            for bit in (0, 1)
        )
        known = (amplitude != UNKNOWN) & (weights > 0)
        errors = (readings["bit"] - np.where(amplitude == 1, one, zero))[known] ** 2 * weights[
            known
        ]
        noise = max(1.0, float(np.minimum(errors, 25).sum() + 10) / (len(errors) + 10))
        weights = (phase != UNKNOWN) / (readings["code_variance"] + _CODE_SHAPE_VARIANCE)
        gain = _estimate(readings["code"] * (1 - 2 * phase), weights, self.code_gain, 0.3**2)
        return Levels(self.trust, zero, one, noise, gain)

    def soften(self, readings: np.ndarray) -> SoftBits:
        variance = self.noise * readings["variance"].astype(float)
        gain = self.code_gain
        code_variance = readings["code_variance"] + _CODE_SHAPE_VARIANCE * gain**2 + 1e-9
        return SoftBits(
            self._log_odds(readings["drop"], 0, 1, variance),
            self._log_odds(readings["bit"], self.zero, self.one, variance),
            self._log_odds(readings["code"], gain, -gain, code_variance),
        )

    def _log_odds(
        self, values: np.ndarray, zero: float, one: float, variance: np.ndarray
    ) -> np.ndarray:
        """Gaussian, but a value far from both levels is a glitch and says nothing."""
        for_one, for_zero = (
            np.logaddexp(-((values - level) ** 2) / (2 * variance), -self.trust.cap)
            for level in (one, zero)
        )
        return for_one - for_zero


def _estimate(values: np.ndarray, weights: np.ndarray, prior: float, variance: float) -> float:
    return float((np.sum(weights * values) + prior / variance) / (np.sum(weights) + 1 / variance))

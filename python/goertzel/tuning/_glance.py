"""A cheap look at a strong, clean carrier that is keyed in amplitude."""

from dataclasses import dataclass

import numpy as np

from ._survey import STEPS_PER_S

GLANCE_STEPS = STEPS_PER_S // 2  # between glances, each at the last second

_MEAN_RATE = 32
_LEAST_COHERENCE = 0.9
_DROP_SHARE = 0.6
_MEDIAN_OF_NORMAL = 0.6745


@dataclass(frozen=True)
class Glimpse:
    frequency_hz: float  # half a second ago
    full_level: float
    noise_density: float
    has_drop: bool


class Glance:
    def __init__(self, rate: float) -> None:
        self._group = max(1, round(rate / _MEAN_RATE))
        self._mean_rate = rate / self._group
        self._parts: list[np.ndarray] = []
        self._means = np.zeros(0, complex)

    def feed(self, parts: list[np.ndarray]) -> None:
        self._parts += parts

    def look(self) -> Glimpse | None:
        """None if there is more than a carrier to be seen, or less."""
        samples = np.concatenate(self._parts)
        whole = len(samples) // self._group * self._group
        self._parts = [samples[whole:]]
        fresh = samples[:whole].reshape(-1, self._group).sum(axis=1) / self._group
        means = self._means = np.concatenate([self._means, fresh])[-_MEAN_RATE - 1 :]
        # Squares are blind to reversals, and give the drops no weight.
        turns = (means[1:] * means[:-1].conj()) ** 2
        turn, weight = complex(turns.sum()), float(abs(turns).sum())
        if not abs(turn) > _LEAST_COHERENCE * weight:
            return None
        magnitudes = abs(means)
        # Every station is up for an eighth of a second at least.
        is_up = magnitudes > _DROP_SHARE * np.sort(magnitudes)[-_MEAN_RATE // 8]
        full_level = float(magnitudes[is_up].mean())
        changes = np.sort(abs(magnitudes[1:] - magnitudes[:-1]))
        noise_density = float(changes[len(changes) // 2] / _MEDIAN_OF_NORMAL) ** 2 / self._mean_rate
        frequency_hz = float(np.angle(turn)) * self._mean_rate / (4 * np.pi)
        return Glimpse(frequency_hz, full_level, noise_density, not is_up.all())

"""A signal's recent past, read by time."""

import math

import numpy as np


class Trace:
    """The recent past of a signal whose sample i spans `origin_s` + (i to i + 1) / `rate`."""

    def __init__(self, rate: float, span_s: float, origin_s: float) -> None:
        self.rate = rate
        self.origin_s = origin_s
        size = 1 << int(np.ceil(np.log2(span_s * rate)))
        # Filled, so that the memory in use is the same after a minute and after a day.
        self._ring = np.full(size, 0, np.float32)
        self._count = 0

    @property
    def end_s(self) -> float:
        return self.origin_s + self._count / self.rate

    def append(self, values: np.ndarray) -> None:
        first = self._count & (len(self._ring) - 1)
        fitting = min(len(values), len(self._ring) - first)
        self._ring[first : first + fitting] = values[:fitting]
        if fitting < len(values):
            self._ring[: len(values) - fitting] = values[fitting:]
        self._count += len(values)

    def take(self, indices: np.ndarray) -> np.ndarray:
        """Beyond either end, the value at that end."""
        held = np.minimum(
            np.maximum(indices, max(0, self._count - len(self._ring))), self._count - 1
        )
        return self._ring[held & (len(self._ring) - 1)]

    def at(self, times_s: np.ndarray) -> np.ndarray:
        return self.take(((times_s - self.origin_s) * self.rate).astype(int))

    def run(self, first: int, count: int) -> np.ndarray:
        """As `take` for neighbours, but mostly without a copy."""
        place = first & (len(self._ring) - 1)
        held = max(0, self._count - len(self._ring)) <= first <= self._count - count
        if held and place + count <= len(self._ring):
            return self._ring[place : place + count]
        return self.take(np.arange(first, first + count))

    def rows(self, firsts: np.ndarray, count: int) -> np.ndarray:
        return np.array([self.run(first, count) for first in firsts.tolist()])

    def integrals(self, times_s: np.ndarray) -> np.ndarray:
        """The signal's integral up to each time, from some time before them all."""
        places = (times_s - self.origin_s) * self.rate
        first, end = math.floor(places.min()) - 1, int(places.max()) + 2
        sums = self.run(first, end - first).cumsum(dtype=float)
        return np.interp(places, np.arange(first + 1.0, end + 1), sums) / self.rate

    def means(self, edges_s: np.ndarray) -> np.ndarray:
        """The mean between each two neighbouring times along the last axis."""
        sums = self.integrals(edges_s)
        return (sums[..., 1:] - sums[..., :-1]) / (edges_s[..., 1:] - edges_s[..., :-1])

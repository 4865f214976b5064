"""A signal's recent past, read by time."""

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
        self._ring[(self._count + np.arange(len(values))) & (len(self._ring) - 1)] = values
        self._count += len(values)

    def take(self, indices: np.ndarray) -> np.ndarray:
        """Beyond either end, the value at that end."""
        held = np.minimum(
            np.maximum(indices, max(0, self._count - len(self._ring))), self._count - 1
        )
        return self._ring[held & (len(self._ring) - 1)]

    def means(self, edges_s: np.ndarray) -> np.ndarray:
        """The mean between each two neighbouring times along the last axis."""
        edges = (edges_s - self.origin_s) * self.rate
        indices = np.arange(int(np.floor(edges.min())) - 1, int(edges.max()) + 2)
        sums = np.interp(edges, indices + 1, np.cumsum(self.take(indices), dtype=float))
        return (sums[..., 1:] - sums[..., :-1]) / (edges[..., 1:] - edges[..., :-1])

"""Makes a stage's result independent of how its input is cut."""

from collections.abc import Iterator

import numpy as np


class Blocks:
    """Cuts a stream into blocks of one size."""

    def __init__(self, size: int, dtype: type) -> None:
        self.size = size
        self._block: np.ndarray = np.zeros(size, dtype)
        self._filled = 0

    def cut(self, samples: np.ndarray) -> Iterator[np.ndarray]:
        """Each block is valid until the next. Samples that are not finite become zeros."""
        while len(samples):
            count = min(len(samples), self.size - self._filled)
            self._block[self._filled : self._filled + count] = samples[:count]
            self._filled = (self._filled + count) % self.size
            samples = samples[count:]
            if self._filled == 0:
                self._block[~np.isfinite(self._block)] = 0
                yield self._block

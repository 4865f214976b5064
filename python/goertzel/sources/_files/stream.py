"""An opened recording: its chunks, and what its format says about them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .._encodings import Encoding


@dataclass
class Stream:
    """Chunks are stored values as [frames, channels]. An empty one means "nothing yet"."""

    chunks: Iterator[np.ndarray]
    encoding: Encoding
    channels: int
    samp_rate: float | None = None
    iq: bool | None = None  # None if the file does not say
    center_hz: float | None = None
    total_frames: int | None = None
    live: bool = False
    unsigned_adc: bool = False  # mid-scale is wherever the ADC's bias puts it
    progress: Callable[[], float | None] = lambda: None

    def peek(self, frames: int) -> np.ndarray:
        """Up to so many of the first frames, which stay in the stream."""
        held = [np.empty((0, self.channels), self.encoding.dtype)]
        count = 0
        while count < frames and (chunk := next(self.chunks, None)) is not None:
            if len(chunk):
                held.append(chunk)
                count += len(chunk)
        self.chunks = chain(held[1:], self.chunks)
        return np.concatenate(held)[:frames]

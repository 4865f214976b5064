"""An opened recording: its chunks, and what its format says about them."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .._encodings import Encoding
from .._stream import Chunk, Gap

# Zeros stand in for a loss up to these lengths. A longer one is only marked.
_LONGEST_FILL_S = 600
_LONGEST_FILL_SAMPLES = 1 << 28


@dataclass
class Stream:
    """Arrays are stored values as [frames, channels]. An empty one means "nothing yet"."""

    kind: str  # for the user
    chunks: Iterator[Chunk]
    encoding: Encoding
    channels: int
    samp_rate: float | None = None
    iq: bool | None = None  # None if the file does not say
    center_hz: float | None = None
    total_frames: int | None = None
    live: bool = False
    unsigned_adc: bool = False  # mid-scale is wherever the ADC's bias puts it
    progress: Callable[[], float | None] | None = None
    logic: bool = False  # the channels are logic levels
    channel_word: str = "channel"
    channel_names: Sequence[str] = ()
    why_no_rate: str = ""

    def wait_for(self, frames: int) -> Generator[Chunk, None, np.ndarray]:
        """Yields "nothing yet" until it can return `peek(frames)`."""
        held: list[Chunk] = []
        arrays = [np.empty((0, self.channels), self.encoding.dtype)]
        count = 0
        while count < frames and (chunk := next(self.chunks, None)) is not None:
            if not isinstance(chunk, np.ndarray):
                held.append(chunk)
            elif len(chunk):
                held.append(chunk)
                arrays.append(chunk)
                count += len(chunk)
            else:
                yield chunk
        self.chunks = chain(held, self.chunks)
        return np.concatenate(arrays)[:frames]

    def peek(self, frames: int) -> np.ndarray:
        """Up to so many of the first frames, which stay in the stream."""
        waiting = self.wait_for(frames)
        try:
            while True:
                next(waiting)
        except StopIteration as end:
            return end.value

    def convert(self, change: Callable[[np.ndarray], np.ndarray]) -> None:
        """Applies `change` to each array of samples."""
        self.chunks = (
            change(chunk) if isinstance(chunk, np.ndarray) and len(chunk) else chunk
            for chunk in self.chunks
        )

    def keep_channels(self, channels: Sequence[int]) -> None:
        self.convert(lambda frames: frames[:, channels])
        self.channels = len(channels)


def gap_of(lost: int, samp_rate: float | None) -> Gap:
    """For a count of lost samples that a file states, which may be absurd."""
    longest = min(_LONGEST_FILL_S * (samp_rate or np.inf), _LONGEST_FILL_SAMPLES)
    return Gap(lost if 0 < lost <= longest else 0)

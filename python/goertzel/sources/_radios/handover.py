"""Takes samples from a driver's thread to the source block's."""

import threading
from collections import deque
from collections.abc import Iterator

import numpy as np

from ..._errors import DeviceError
from .._stream import NOTHING_YET, STALL_S, WAIT_S, Arrival, Chunk, Gap, Stamp

_QUEUE_BYTES = 1 << 25


class Handover:
    """A bounded queue that notices when the device `what` stalls."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._queue: deque[Chunk] = deque()
        self._bytes = 0
        self._changed = threading.Condition()
        self._failure: DeviceError | None = None
        self._has_run = False
        self.running = False
        self.lost_samples = 0  # since the last that were queued

    def start(self) -> None:
        if self._has_run:
            self.mark(Gap())
        self._has_run = self.running = True

    def stop(self) -> None:
        with self._changed:
            self.running = False
            self._changed.notify_all()

    def fail(self, message: str) -> None:
        """Ends the stream after what is queued. A driver that was told to stop has not failed."""
        if self.running and not self._failure:
            self._failure = DeviceError(message)

    def mark(self, marker: Gap | Stamp) -> None:
        with self._changed:
            self._queue.append(marker)

    def offer(self, frames: np.ndarray, arrival_s: float) -> None:
        """For a thread that must never wait. What does not fit becomes a gap of known length."""
        with self._changed:
            # After a loss, wait for half the queue: one long gap does less harm than many.
            if self._bytes >= _QUEUE_BYTES // (2 if self.lost_samples else 1):
                self.lost_samples += len(frames)
                return
            if self.lost_samples:
                self._queue.append(Gap(self.lost_samples))
                self.lost_samples = 0
            self._append(frames, arrival_s)

    def put(self, frames: np.ndarray, arrival_s: float) -> None:
        """Waits for room."""
        with self._changed:
            self._changed.wait_for(lambda: self._bytes < _QUEUE_BYTES or not self.running)
            self._append(frames, arrival_s)

    def await_samples(self, timeout_s: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._bytes or self._failure, timeout_s)

    def chunks(self) -> Iterator[Chunk]:
        # Counted, not read from a clock, so that a suspended process does not blame the device.
        empty_waits = 0
        while True:
            with self._changed:
                ready = self._changed.wait_for(lambda: bool(self._queue), WAIT_S)
                chunk = self._queue.popleft() if ready else NOTHING_YET
                if isinstance(chunk, np.ndarray):
                    self._bytes -= chunk.nbytes
                    self._changed.notify_all()
            empty_waits = 0 if ready else empty_waits + 1
            if empty_waits * WAIT_S > STALL_S:
                self.fail(
                    f"{self._what} has sent nothing for {STALL_S:g} s:"
                    " plug it in again, and check its cable and power"
                )
            if empty_waits and self._failure and not self._queue:
                raise self._failure
            yield chunk

    def _append(self, frames: np.ndarray, arrival_s: float) -> None:
        self._queue += Arrival(arrival_s, len(frames)), frames
        self._bytes += frames.nbytes
        self._changed.notify_all()

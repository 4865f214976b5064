"""When an rtl_tcp server's samples were taken, from the rhythm of its bytes."""

from collections import Counter, deque

_ALIGNMENT_BYTES = 1 << 14  # every server's block is a multiple of this
_LARGEST_BLOCK_BYTES = 1 << 18  # osmocom's: 0.55 s at 240 kS/s
_PAUSE_SHARE = 1 / 8  # of a burst's length in samples; a link with less to spare shows no pauses
_BURSTS_KEPT = 16
_LEAST_BURSTS = 3


class BurstTimer:
    """A server sends a block only when it is full, so its first byte dates its last sample.

    That byte is spared the time that the link needs for the block: 0.2 s at 10 Mbit/s. Servers
    differ in the size of a block, and too large a guess would give an early time. So it is
    learnt from the pauses in the stream.
    """

    def __init__(self, bytes_per_s: float) -> None:
        self._bytes_per_s = bytes_per_s
        self.received_bytes = 0
        self._lengths: deque[int] = deque(maxlen=_BURSTS_KEPT)
        self._block_bytes = 0  # not known yet
        self._burst_start = 0
        self._burst_arrival_s = 0.0

    def most_to_read(self) -> int:
        """So that a read ends with its block."""
        block_bytes = self._block_bytes or _LARGEST_BLOCK_BYTES
        return block_bytes - self.received_bytes % block_bytes

    def note(self, count: int, waited_s: float, arrival_s: float) -> float | None:
        """If these `count` bytes end a block that followed a pause, when that block began."""
        length = self.received_bytes - self._burst_start
        pause_s = _PAUSE_SHARE * min(length, _LARGEST_BLOCK_BYTES) / self._bytes_per_s
        if self.received_bytes % _ALIGNMENT_BYTES == 0 and waited_s >= pause_s:
            self._learn(length)
            self._burst_start, self._burst_arrival_s = self.received_bytes, arrival_s
        self.received_bytes += count
        is_whole = self.received_bytes - self._burst_start == self._block_bytes
        if is_whole and self._burst_start % self._block_bytes == 0:
            return self._burst_arrival_s
        return None

    def _learn(self, length: int) -> None:
        """A late reader joins blocks, and a hiccup splits one: take the least that recurs."""
        if 0 < length <= _LARGEST_BLOCK_BYTES:
            self._lengths.append(length)
        often = max(_LEAST_BURSTS, len(self._lengths) / 3)
        recurring = (each for each, times in Counter(self._lengths).items() if times >= often)
        self._block_bytes = min(recurring, default=0)

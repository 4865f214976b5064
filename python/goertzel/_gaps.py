"""Stream tags that tell the time, and the losses of samples that they declare."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pmt

OVERRUN_TAG = "overrun"  # how many zeros stand in for lost samples from here; 0 if not known
RX_TIME_TAG = "rx_time"  # UHD's: (whole seconds, fraction)
HOST_TIME_TAG = "host_time"  # (whole seconds, fraction, id of the clock of this computer)
# (time on CLOCK_MONOTONIC_RAW, seconds): so much of the stream from here had been taken by then
ARRIVAL_TAG = "arrival"

_STAMP_ERROR_S = 0.002
_RATE_ERROR = 1e-3  # between the stated rate and the stamps' clock
_MAX_DRIFT_S = 0.01  # so that stamps which are hours apart cannot hide a loss


@dataclass(frozen=True)
class DeclaredGap:
    """Samples are missing just before the input item `offset`."""

    offset: int
    lost_s: float | None  # None if not known; negative if the time went back
    filled: bool  # zeros stand in from `offset` on, so later samples keep their place in time


class GapDetector:
    """Finds `overrun` tags and jumps in `rx_time`. `samp_rate` is that of the block's input."""

    def __init__(self, samp_rate: float) -> None:
        self._samp_rate = samp_rate
        self._last_time: tuple[int, int, float] | None = None  # offset, seconds, fraction

    def in_input(self, block: Any, count: int) -> list[DeclaredGap]:
        """For work(): the gaps in the `count` items that the block is about to consume."""
        return self.in_tags(block.get_tags_in_window(0, 0, count))

    def in_tags(self, tags: Iterable[Any]) -> list[DeclaredGap]:
        """Give each tag once. The gaps are in order, and at most one is on an item."""
        gaps: dict[int, DeclaredGap] = {}
        for tag in sorted(tags, key=lambda tag: tag.offset):
            key = pmt.symbol_to_string(tag.key) if pmt.is_symbol(tag.key) else None
            if key == OVERRUN_TAG:
                gap = self._overrun(tag)
                if tag.offset not in gaps or gaps[tag.offset].filled:
                    gaps[tag.offset] = gap
            elif key == RX_TIME_TAG and (jump_s := self._jump_s(tag)):
                gaps[tag.offset] = DeclaredGap(tag.offset, jump_s, filled=False)
        return list(gaps.values())

    def _overrun(self, tag: Any) -> DeclaredGap:
        zeros = pmt.to_long(tag.value) if pmt.is_integer(tag.value) else 0
        return DeclaredGap(tag.offset, zeros / self._samp_rate if zeros > 0 else None, zeros > 0)

    def _jump_s(self, tag: Any) -> float:
        """0 if the time fits the count of samples since the last one."""
        if (time := tagged_time(tag.value)) is None:
            return 0
        last, self._last_time = self._last_time, (tag.offset, *time)
        if last is None:
            return 0
        counted_s = (tag.offset - last[0]) / self._samp_rate
        jump_s = (time[0] - last[1]) + (time[1] - last[2]) - counted_s
        drift_s = min(_RATE_ERROR * counted_s, _MAX_DRIFT_S)
        return jump_s if abs(jump_s) > _STAMP_ERROR_S + 1 / self._samp_rate + drift_s else 0


def tagged_time(value: Any) -> tuple[int, float] | None:
    """The whole seconds and the fraction. None if the value has another form."""
    if not pmt.is_tuple(value) or pmt.length(value) < 2:
        return None
    seconds, fraction = pmt.tuple_ref(value, 0), pmt.tuple_ref(value, 1)
    if not (pmt.is_uint64(seconds) or pmt.is_integer(seconds)) or not pmt.is_real(fraction):
        return None
    fraction = pmt.to_double(fraction)
    return (pmt.to_python(seconds), fraction) if math.isfinite(fraction) else None

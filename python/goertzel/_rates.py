"""Holds a block's `samp_rate` against the `rx_rate` tag on its first sample."""

import logging
import math
from typing import Any

import pmt

_SAME_RATE = 1e-3  # the receivers allow for this much error in the sample clock

_log = logging.getLogger("gnuradio.goertzel")


def tagged_rate(block: Any) -> float | None:
    """For the first call of work() that has input."""
    for tag in block.get_tags_in_window(0, 0, 1):
        if str(tag.key) == "rx_rate" and (pmt.is_real(tag.value) or pmt.is_integer(tag.value)):
            rate = pmt.to_double(tag.value)
            return rate if 0 < rate < math.inf else None
    return None


def may_be_decimated(rate: float, samp_rate: float) -> bool:
    """Decimators pass the tag on as it is, so a whole multiple proves nothing."""
    return abs(rate / samp_rate / max(1, round(rate / samp_rate)) - 1) <= _SAME_RATE


def check_rate(block: Any, samp_rate: float) -> float | None:
    """For work(), with input: at the first sample, the tag's rate if it is another."""
    return None if block.nitems_read(0) else other_rate(tagged_rate(block), samp_rate)


def other_rate(rate: float | None, samp_rate: float) -> float | None:
    """The tag's `rate` if it is not `samp_rate`, with a warning unless a decimator explains it."""
    if rate is None or abs(rate / samp_rate - 1) <= _SAME_RATE:
        return None
    if not may_be_decimated(rate, samp_rate):
        _log.warning("samp_rate is %g, but the input's rx_rate tag says %g", samp_rate, rate)
    return rate

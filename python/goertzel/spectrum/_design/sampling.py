"""Where a tone lands after band-pass sampling or pre-decimation."""

import math
from typing import Any, NamedTuple

from ..._checks import require_finite, require_positive
from ..._native import ALTERNATING_SUM, MOVING_AVERAGE
from .._bins import MAX_LENGTH, require_whole

_MAX_RANGES = 1_000_000
_ROUNDING = 1e-12


class Alias(NamedTuple):
    freq_hz: float
    mirrored: bool


class RateRange(NamedTuple):
    """Rates that put the band into Nyquist zone `m`, counted from 0."""

    m: int
    lowest_hz: float
    highest_hz: float
    mirrored: bool


class PredecimatedTone(NamedTuple):
    freq_hz: float
    gain: float
    mirrored: bool


def alias(samp_rate: float, freq: float) -> Alias:
    """Where a real tone appears, from 0 Hz to Nyquist, and whether its sidebands change places."""
    signed = math.remainder(require_finite("freq", freq), require_positive("samp_rate", samp_rate))
    return Alias(abs(signed), signed < 0)


def band_is_clear(samp_rate: float, carrier_hz: float, bandwidth_hz: float) -> bool:
    """Whether the band misses its mirror image, as it still does at the very end of a range."""
    alias_hz = alias(samp_rate, carrier_hz).freq_hz
    return min(alias_hz, samp_rate / 2 - alias_hz) >= bandwidth_hz / 2 - _ROUNDING * carrier_hz


def bandpass_rates(carrier_hz: float, bandwidth_hz: float) -> list[RateRange]:
    """The ranges of rates below twice the band's top at which it does not overlap its mirror."""
    bottom_hz = require_positive("carrier_hz", carrier_hz) - bandwidth_hz / 2
    top_hz = bottom_hz + require_positive("bandwidth_hz", bandwidth_hz)
    if not 0 <= bottom_hz / bandwidth_hz <= _MAX_RANGES:
        raise ValueError(
            "bandwidth_hz must be from a millionth of carrier_hz to twice carrier_hz, "
            f"not {bandwidth_hz:g}"
        )
    zones = range(1, math.floor(bottom_hz / bandwidth_hz + 1e-9) + 1)
    return [RateRange(m, 2 * top_hz / (m + 1), 2 * bottom_hz / m, m % 2 == 1) for m in zones]


def predecimated_tone(
    samp_rate: float,
    freq: float,
    decimation: int,
    mode: Any = MOVING_AVERAGE,
    *,
    complex_input: bool = False,
) -> PredecimatedTone:
    """A tone's frequency and amplitude gain after the pre-decimator (equations 17 to 22)."""
    decimation = require_whole("decimation", decimation, 1, MAX_LENGTH)
    if mode not in (MOVING_AVERAGE, ALTERNATING_SUM):
        raise ValueError(f"mode must be MOVING_AVERAGE or ALTERNATING_SUM, not {mode!r}")
    new = alias(require_positive("samp_rate", samp_rate) / decimation, freq)
    centre = 0.5 if mode == ALTERNATING_SUM else 0
    angle = math.pi * math.remainder(freq / samp_rate - centre, 1)
    gain = abs(math.sin(decimation * angle) / (decimation * math.sin(angle))) if angle else 1.0
    if complex_input and new.mirrored:
        return PredecimatedTone(-new.freq_hz, gain, False)
    return PredecimatedTone(new.freq_hz, gain, new.mirrored)

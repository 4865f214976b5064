"""The configuration header of the DCF77 receiver in examples/cortex_m3."""

import math
from string import Template

from ..._checks import require_positive, require_within
from .fixed_point import fixed_point_bins
from .paper import MAX_BITS
from .sampling import alias, band_is_clear, bandpass_rates

# Hackmann's choices
PAPER_RATE_HZ = 24_000.0
PAPER_CARRIER_HZ = 77_500.0
PAPER_BANDWIDTH_HZ = 2_400.0

# As in the firmware's headers
_WINDOWS_PER_S = 100
_LEVEL_PER_STEP = 128

_WEIGHT_BITS = 24
_INPUT_BITS = 17  # a 16-bit sample less a 16-bit bias, with its sign
_NARROWEST_HZ = 600  # keeps the bin three of its widths from the bias, and six from its mirror
_HIGHEST_RATE_HZ = 1e6

_HEADER = Template("""\
/* Written by gr-goertzel design --receiver. You may use this file in any way.
 * The carrier, at $carrier_hz Hz, lands on $alias_hz Hz.
 * No 16-bit input takes the bin's state past $state_bits bits. */
#ifndef DCF77_CONFIG_H
#define DCF77_CONFIG_H

/* For your timer; the receiver does not read it. */
#define DCF77_SAMPLE_RATE_HZ $samp_rate

/* Samples in 10 ms, times 2^16. */
#define DCF77_WINDOW_Q16 ${window_q16}U

/* 2 cos(w), times 2^DCF77_C_BITS. */
#define DCF77_C_BITS $c_bits
#define DCF77_C ($c)

/* 1, cos(w) and sin(w), each times 2^DCF77_WEIGHT_BITS and the gain that gives an amplitude. */
#define DCF77_WEIGHT_BITS $weight_bits
#define DCF77_GAIN $gain
#define DCF77_COS ($cos)
#define DCF77_SIN $sin

#endif
""")


def _nearest_valid_rate(samp_rate: float, carrier_hz: float, bandwidth_hz: float) -> int:
    """In whole Hz: the centre of a range of band-pass rates, or the lowest low-pass rate."""
    spans = bandpass_rates(carrier_hz, bandwidth_hz)
    rates = [round((span.lowest_hz + span.highest_hz) / 2) for span in spans]
    rates.append(math.ceil(2 * carrier_hz + bandwidth_hz))
    valid = (rate for rate in rates if band_is_clear(rate, carrier_hz, bandwidth_hz))
    return min(valid, key=lambda rate: abs(rate - samp_rate))


def receiver_config(samp_rate: float, carrier_hz: float, bandwidth_hz: float) -> str:
    """The text of dcf77_config.h. ValueError says why the receiver cannot work at this rate."""
    require_within("--rate", samp_rate, 2 * _NARROWEST_HZ, _HIGHEST_RATE_HZ)
    require_positive("--carrier", carrier_hz)
    require_within("--bandwidth", bandwidth_hz, _NARROWEST_HZ, math.inf)
    if not band_is_clear(samp_rate, carrier_hz, bandwidth_hz):
        nearest_hz = _nearest_valid_rate(samp_rate, carrier_hz, bandwidth_hz)
        raise ValueError(
            f"at --rate {samp_rate:.10g} the band overlaps its own mirror image; try {nearest_hz}"
        )
    window = samp_rate / _WINDOWS_PER_S
    [design] = fixed_point_bins(samp_rate, [carrier_hz], math.ceil(window), MAX_BITS)
    state_bits = design.state_bits(_INPUT_BITS)
    alias_hz = alias(samp_rate, carrier_hz).freq_hz
    if state_bits > 32:
        raise ValueError(
            f"at --rate {samp_rate:.10g} the carrier lands on {alias_hz:.10g} Hz, so near 0 Hz or "
            "half the rate that the bin could overflow"
        )
    omega = math.acos(design.c / 2 ** (MAX_BITS + 1))
    gain = 2**_WEIGHT_BITS * _LEVEL_PER_STEP * 2 / window
    return _HEADER.substitute(
        samp_rate=f"{samp_rate:.10g}",
        carrier_hz=f"{carrier_hz:.10g}",
        alias_hz=f"{alias_hz:.10g}",
        state_bits=state_bits,
        window_q16=round(window * 2**16),
        c_bits=MAX_BITS,
        c=design.c,
        weight_bits=_WEIGHT_BITS,
        gain=round(gain),
        cos=round(gain * math.cos(omega)),
        sin=round(gain * math.sin(omega)),
    )

"""Finds the channel that carries a time signal's pulses, whichever station sends them."""

import numpy as np

from .stream import Stream

_PROBE_S = 60
_LIVE_PROBE_S = 4
_LIVE_LOGIC_PROBE_S = 10
_MAX_PROBE_VALUES = 1 << 22
_LEAST_S = 3
_TRACE_RATE = 100
_BAND_HZ = (0.98, 1.02)  # a microcontroller's RC clock is that far off
_LEAST_SHARE = 0.08  # pulses of 100 ms have a fifth of their power at 1 Hz
_LEAST_WIDTH_SPREAD_S = 0.015
_WITHOUT_DATA = 0.05  # what counts of a PPS or a blinking lamp


def pulsing_channel(stream: Stream, samp_rate: float) -> int | None:
    """None if no channel pulses once a second. A module may take minutes to begin."""
    most = _MAX_PROBE_VALUES // stream.channels
    live_s = _LIVE_LOGIC_PROBE_S if stream.logic else _LIVE_PROBE_S
    wanted = min(most, round((live_s if stream.live else _PROBE_S) * samp_rate))
    if wanted < max(1, _LEAST_S * samp_rate):
        return None
    fallback = None
    for count in range(wanted, most + 1, wanted):
        frames = stream.peek(count)
        if len(frames) < _LEAST_S * samp_rate:
            break
        shares, has_data = _pulses(frames[-wanted:], samp_rate)
        scores = np.where(shares > _LEAST_SHARE, shares * np.where(has_data, 1, _WITHOUT_DATA), 0)
        if scores.any():
            fallback = int(scores.argmax())
            if has_data[fallback] or stream.live:
                break
        if len(frames) < count or (stream.live and not stream.logic):
            break
    return fallback


def _pulses(frames: np.ndarray, samp_rate: float) -> tuple[np.ndarray, np.ndarray]:
    """For each channel, the share of its power that is at 1 Hz, and whether the widths vary."""
    group = max(1, int(samp_rate / _TRACE_RATE))
    rate = samp_rate / group
    with np.errstate(invalid="ignore"):
        values = np.nan_to_num(frames[: len(frames) // group * group].astype(float))
    values = values.clip(-1e30, 1e30)
    values -= values.mean(axis=0)
    # Of the whole signal, so that a fast clock's slow beat counts for little.
    powers = np.square(values).mean(axis=0) + 1e-30
    trace = values.reshape(-1, group, values.shape[1]).mean(axis=1)

    times_s = np.arange(len(trace)) / rate
    frequencies = np.linspace(*_BAND_HZ, 21)
    lines = np.exp(-2j * np.pi * np.outer(frequencies, times_s)) @ trace / len(trace)
    shares = 2 * np.square(abs(lines)).max(axis=0) / powers

    # The mean over any one second is the same for pulses of one width.
    second = max(1, round(rate))
    sums = trace.cumsum(axis=0)
    widths_s = (sums[second:] - sums[:-second]) / second / (np.ptp(trace, axis=0) + 1e-30)
    quartiles = np.quantile(widths_s, [0.15, 0.85], axis=0)
    return shares, quartiles[1] - quartiles[0] > _LEAST_WIDTH_SPREAD_S

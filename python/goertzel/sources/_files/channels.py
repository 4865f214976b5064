"""Chooses the channel to read, and tells I and Q from the two sides of a stereo recording."""

import re

import numpy as np

from ..._checks import require_within
from .._stream import log
from .names import NameHints
from .pulsing import pulsing_channel
from .stream import Stream

_PROBE_S = 4
_MAX_PROBE_VALUES = 1 << 19
_MAX_SILENT_VALUES = 1 << 22  # how far to look past digital silence at the start
_SILENT = 1e-4  # of the other channel's power
_BASEBAND_HZ = 15  # audio has next to nothing below this


def choose_channel(
    stream: Stream,
    samp_rate: float,
    iq: bool | None,
    channel: int | None,
    hints: NameHints,
    pulses: bool,
) -> tuple[int | None, str]:
    """Its index, or None for I and Q; and the choice in words, if there was one."""
    if stream.iq and stream.channels > 2:  # several complex channels: keep one pair
        pairs = stream.channels // 2
        pair = int(require_within("channel", channel or 1, 1, pairs))
        stream.keep_channels([2 * pair - 2, 2 * pair - 1])
        return _choose(stream, samp_rate, iq, None, hints, pulses), f"channel {pair} of {pairs}"
    index = _choose(stream, samp_rate, iq, channel, hints, pulses)
    if index is None:
        return None, ""
    words = f"{stream.channel_word} {index + 1} of {stream.channels}"
    name = stream.channel_names[index] if stream.channel_names else ""
    return index, f"{words} ({name[:40]!r})" if name else words


def _choose(
    stream: Stream,
    samp_rate: float,
    iq: bool | None,
    channel: int | None,
    hints: NameHints,
    pulses: bool,
) -> int | None:
    if channel is not None:
        if iq:
            raise ValueError("iq takes both channels, so choose no channel")
        return _numbered(stream, channel)
    if iq:
        if stream.channels != 2:
            raise ValueError(f"iq needs two channels, and this has {stream.channels}")
        return None
    if stream.channels == 1:
        return 0
    may_be_iq = iq is None and not pulses and stream.channels == 2 and stream.iq is not False
    if may_be_iq and (stream.iq or hints.iq):
        return None
    if (pulses or stream.logic) and (index := pulsing_channel(stream, samp_rate)) is not None:
        return index
    if pulses and stream.logic:
        log.warning("no channel pulses once a second at first: choose one with --channel")
    values = _probe(stream, samp_rate)
    return None if may_be_iq and _looks_like_iq(values, samp_rate) else _loudest(values)


def _numbered(stream: Stream, channel: int) -> int:
    """Beyond the count of channels, it may be the number in a pin's name."""
    if stream.logic and channel > stream.channels:
        for index, name in enumerate(stream.channel_names):
            if str(channel) in re.findall(r"(?<!chip)(?<!\d)\d+", name):
                return index
    return int(require_within("channel", channel, 1, stream.channels)) - 1


def _probe(stream: Stream, samp_rate: float) -> np.ndarray:
    """The first few seconds that are not silent, without their mean."""
    wanted = int(np.clip(_PROBE_S * samp_rate, 16, _MAX_PROBE_VALUES // stream.channels))
    count = wanted
    while True:
        frames = stream.peek(count)
        changes = (frames != frames[:1]).any(axis=1)
        first = int(changes.argmax()) if changes.any() else len(frames)
        exhausted = len(frames) < count or frames.size >= _MAX_SILENT_VALUES
        if exhausted or first <= count - wanted // 2:
            break
        count *= 2
    first = max(0, min(first, len(frames) - wanted))
    with np.errstate(invalid="ignore"):
        values = np.nan_to_num(frames[first : first + wanted].astype(float)).clip(-1e30, 1e30)
    return values - values.mean(axis=0) if len(values) else values


def _loudest(values: np.ndarray) -> int:
    """The first channel that is within 3 dB of the strongest."""
    powers = np.square(values).sum(axis=0)
    return int(np.argmax(powers >= powers.max() / 2))


def _looks_like_iq(values: np.ndarray, samp_rate: float) -> bool:
    """At each frequency, I and Q are equally strong, and in quadrature if related at all."""
    if len(values) < 64:
        return False
    weaker, stronger = np.linalg.eigvalsh(values.T @ values)
    if weaker <= _SILENT * stronger:  # a silent channel, or the same signal in both
        return False

    length = int(np.clip(samp_rate / 4, 8, min(len(values) // 8, 1 << 15)))
    segments = values[: len(values) // length * length].reshape(-1, length, 2)
    spectra = np.fft.rfft(segments * np.hanning(length)[:, None], axis=1)
    left, right = (np.abs(spectra) ** 2).sum(axis=0).T
    in_phase = (spectra[..., 0] * spectra[..., 1].conj()).real.sum(axis=0)
    power = left + right
    imbalance = np.hypot(left - right, 2 * in_phase)

    # A carrier at 0 Hz stands still, so it is not shared equally.
    baseband = np.fft.rfftfreq(length, 1 / samp_rate) < _BASEBAND_HZ
    if power[baseband].sum() > 0.4 * power.sum():
        return True
    return bool(imbalance[~baseband].sum() < 0.5 * power[~baseband].sum())

"""Tells I and Q from the two sides of a stereo recording."""

import numpy as np

from .stream import Stream

_PROBE_S = 4
_MAX_PROBE_VALUES = 1 << 19
_MAX_SILENT_VALUES = 1 << 22  # how far to look past digital silence at the start
_SILENT = 1e-4  # of the other channel's power
_BASEBAND_HZ = 15  # audio has next to nothing below this


def probe(stream: Stream, samp_rate: float) -> np.ndarray:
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


def loudest(values: np.ndarray) -> int:
    """The first channel that is within 3 dB of the strongest."""
    powers = np.square(values).sum(axis=0)
    return int(np.argmax(powers >= powers.max() / 2))


def looks_like_iq(values: np.ndarray, samp_rate: float) -> bool:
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

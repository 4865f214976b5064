"""Asks ALSA what a sound card can do. gr-audio only logs it, and then goes on at another rate."""

import ctypes
import os
import sys
from dataclasses import dataclass

_CAPTURE = _NONBLOCK = 1
# All that gr-audio reads
_FORMATS = [f"S{bits}_{sys.byteorder[0].upper()}E".encode() for bits in (32, 16)]


@dataclass(frozen=True)
class Abilities:
    has_usable_format: bool
    nearest_rate: int
    nearest_hardware_rate: int  # without ALSA's resampler


def abilities(device: str, samp_rate: int) -> Abilities | None:
    """None without ALSA. Raises OSError if the card does not open."""
    try:
        alsa = ctypes.CDLL("libasound.so.2")
    except OSError:
        return None
    alsa.snd_pcm_hw_params_sizeof.restype = ctypes.c_size_t
    card, space = ctypes.c_void_p(), ctypes.create_string_buffer(alsa.snd_pcm_hw_params_sizeof())
    _check(alsa.snd_pcm_open(ctypes.byref(card), os.fsencode(device), _CAPTURE, _NONBLOCK))

    def nearest_rate(resample: bool) -> int:
        rate = ctypes.c_uint(samp_rate)
        _check(alsa.snd_pcm_hw_params_any(card, space))
        alsa.snd_pcm_hw_params_set_rate_resample(card, space, resample)
        alsa.snd_pcm_hw_params_set_rate_near(card, space, ctypes.byref(rate), None)
        return rate.value

    try:
        _check(alsa.snd_pcm_hw_params_any(card, space))
        formats = map(alsa.snd_pcm_format_value, _FORMATS)
        usable = any(alsa.snd_pcm_hw_params_test_format(card, space, f) == 0 for f in formats)
        return Abilities(usable, nearest_rate(resample=True), nearest_rate(resample=False))
    finally:
        alsa.snd_pcm_close(card)


def _check(result: int) -> None:
    if result < 0:
        raise OSError(-result, os.strerror(-result))

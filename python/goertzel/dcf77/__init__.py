"""The DCF77 time code, its simulator and its receivers."""

from .._native import ema_slicer_fb
from ..receiver._decoder_blocks import dcf77_decoder_b
from ..stations._timecode import Dcf77Frame
from ._receiver import dcf77_receiver_c, dcf77_receiver_f
from ._simulator import Dcf77Simulator
from ._source import dcf77_source_c, dcf77_source_f

__all__ = [
    "Dcf77Frame",
    "Dcf77Simulator",
    "dcf77_decoder_b",
    "dcf77_receiver_c",
    "dcf77_receiver_f",
    "dcf77_source_c",
    "dcf77_source_f",
    "ema_slicer_fb",
]

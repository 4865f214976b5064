"""The DCF77 names: thin blocks over `receiver` and `stations`."""

from .._native import ema_slicer_fb
from ._blocks import (
    dcf77_decoder_b,
    dcf77_receiver_c,
    dcf77_receiver_f,
    dcf77_source_c,
    dcf77_source_f,
)
from ._frame import Dcf77Frame
from ._simulator import Dcf77Simulator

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

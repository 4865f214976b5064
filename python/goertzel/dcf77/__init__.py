"""The DCF77 time code, its simulator and its receivers."""

from .._native import ema_slicer_fb

__all__ = ["ema_slicer_fb"]

"""Blocks that show results to people: a clock and spectrum bars for Qt, and a printer."""

from ._bars import spectrum_bars
from ._clock import dcf77_clock
from ._printer import event_printer

__all__ = ["dcf77_clock", "event_printer", "spectrum_bars"]

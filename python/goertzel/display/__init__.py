"""Blocks that show events to people: a clock for Qt flowgraphs, and a printer."""

from ._clock import dcf77_clock
from ._printer import event_printer

__all__ = ["dcf77_clock", "event_printer"]

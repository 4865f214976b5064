"""gr-goertzel dcf77."""

from ._time import command

__all__ = ["command"]

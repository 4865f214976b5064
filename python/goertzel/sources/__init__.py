"""Where samples come from: recordings, radios and sound cards."""

from ._recording import recording_source

__all__ = ["recording_source"]

"""The tuner, which finds a station's carrier and brings it to baseband."""

from ._blocks import dcf77_tuner_c, dcf77_tuner_f

__all__ = ["dcf77_tuner_c", "dcf77_tuner_f"]

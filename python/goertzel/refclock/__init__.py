"""A time signal as a reference clock for chrony and ntpd."""

from ._sink import refclock_sink

__all__ = ["refclock_sink"]

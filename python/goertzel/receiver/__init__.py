"""The receivers, for any station that they are given."""

from ._blocks import time_receiver_c, time_receiver_f

__all__ = ["time_receiver_c", "time_receiver_f"]

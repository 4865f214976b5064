"""Errors beyond ValueError, which stands for bad arguments and bad input."""


class DeviceError(RuntimeError):
    """A radio or sound card is missing or has failed. The message gives the cause and the cure."""

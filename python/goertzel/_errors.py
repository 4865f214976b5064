"""Errors beyond ValueError, which stands for bad arguments and bad input."""

from ._installation import pip


class DeviceError(RuntimeError):
    """A radio or sound card is missing or has failed. The message gives the cause and the cure."""


def pip_cure(package: str) -> str:
    """The command that installs a package for this Python, in a venv or not."""
    return f"{pip('install')} {package}"

"""How a source's failure reaches the user."""

import errno
import os
import sys
from types import TracebackType

from .._errors import DeviceError

_NOT_DEVICES = ("/dev/shm/", "/dev/fd/", "/dev/std")
_UNPLUGGED = (errno.EIO, errno.ENXIO, errno.ENODEV)


def blame_port(error: Exception, live: bool = False) -> Exception:
    """A serial port is read as a recording is, but its absence is no bad input: it may be back.

    Returns a DeviceError if a device's file is the cause of `error`, and otherwise `error` itself.
    """
    cause = error.__cause__
    if not isinstance(cause, OSError) or isinstance(error, DeviceError):
        return error
    path = os.fsdecode(cause.filename) if isinstance(cause.filename, str | bytes) else ""
    is_device = path.startswith("/dev/") and not path.startswith(_NOT_DEVICES)
    if not (is_device or live and cause.errno in _UNPLUGGED):
        return error
    cure = (
        "join the group dialout" if cause.errno == errno.EACCES else "check that it is plugged in"
    )
    blamed = DeviceError(f"{error}: {cure}")
    blamed.__cause__ = cause
    return blamed


def one_line_if_uncaught(error: Exception) -> None:
    """Companion's programs catch nothing, and a traceback would bury the cause and the cure.

    A program's own exception hook is left alone, and `python -X dev` keeps the traceback.
    """
    vars(error)["says_it_all"] = True
    is_ubuntus = getattr(sys.excepthook, "__module__", "") == "apport_python_hook"
    if (sys.excepthook is sys.__excepthook__ or is_ubuntus) and not sys.flags.dev_mode:
        usual_hook = sys.excepthook

        def hook(
            kind: type[BaseException], uncaught: BaseException, trace: TracebackType | None
        ) -> None:
            if getattr(uncaught, "says_it_all", False):
                print(f"gr-goertzel: {uncaught}", file=sys.stderr)
            else:
                usual_hook(kind, uncaught, trace)

        sys.excepthook = hook

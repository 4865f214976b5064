"""Keeps what the drivers' C libraries print off the terminal."""

import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STDOUT, _STDERR = 1, 2
# What librtlsdr and SoapySDR print when a stream begins or ends
_CHATTER = re.compile(
    r"^.*(Allocating \d+ .*buffers|zero-copy|in userspace|Using format|Resetting device).*\n",
    re.MULTILINE,
)
_redirecting = threading.RLock()


@contextmanager
def driver_output(streams: tuple[int, ...] = (_STDOUT, _STDERR)) -> Iterator[Callable[[], str]]:
    """Holds back all that the process prints, and yields a function that returns it."""
    with _redirecting, tempfile.TemporaryFile() as file:
        sys.stdout.flush()
        sys.stderr.flush()
        saved = {fd: os.dup(fd) for fd in streams}
        try:
            for fd in saved:
                os.dup2(file.fileno(), fd)
            yield lambda: os.pread(file.fileno(), 1 << 16, 0).decode(errors="replace")
        finally:
            for fd, copy in saved.items():
                os.dup2(copy, fd)
                os.close(copy)


@contextmanager
def without_chatter() -> Iterator[None]:
    """For when other blocks run too. What they print is only delayed."""
    with _redirecting:
        with driver_output((_STDERR,)):
            captured = os.dup(_STDERR)  # to read it once nothing more can be added
            yield
        with open(captured, errors="replace") as file:
            file.seek(0)
            os.write(_STDERR, _CHATTER.sub("", file.read()).encode())

"""Single keys from the terminal, even when standard input carries the samples."""

import os
import select
import termios
import tty
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_LOCAL_MODES = 3  # in termios's list of attributes


@contextmanager
def typed_keys() -> Iterator[Callable[[], bytes]]:
    """Yields the function that returns what was typed since its last call, without waiting."""
    try:
        terminal = os.open("/dev/tty", os.O_RDONLY | os.O_NONBLOCK)
    except OSError:  # the process has no terminal of its own
        yield bytes
        return
    original = None

    def in_foreground() -> bool:
        """A background job is stopped if it reads the terminal or sets its modes."""
        return os.tcgetpgrp(terminal) == os.getpgrp()

    def read() -> bytes:
        nonlocal original
        with suppress(OSError, termios.error):  # the terminal has hung up
            if in_foreground():
                modes = termios.tcgetattr(terminal)
                if modes[_LOCAL_MODES] & termios.ICANON:  # at first, and again after Ctrl-Z and fg
                    original = modes
                    tty.setcbreak(terminal, termios.TCSANOW)
                if select.select([terminal], [], [], 0)[0]:
                    return os.read(terminal, 64)
        return b""

    try:
        yield read
    finally:
        with suppress(OSError, termios.error):
            if original and in_foreground():
                termios.tcsetattr(terminal, termios.TCSANOW, original)
        os.close(terminal)

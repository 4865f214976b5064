"""Starts gr-goertzel, or says in one line why it cannot.

This lies outside gnuradio.goertzel and needs only the standard library, so that it still runs
when GNU Radio does not import.
"""

import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import redirect_stderr
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from types import ModuleType
from typing import NoReturn

_OWN_GNURADIO = os.path.join(os.path.dirname(__file__), "gnuradio")


def main() -> NoReturn:
    printed = io.StringIO()  # NumPy 2 prints pages before it refuses a module
    try:
        with redirect_stderr(printed):
            command = _import_command()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except Exception as error:  # mismatched binaries raise all kinds
        if sys.argv[1:2] != ["doctor"]:
            print(f"gr-goertzel: {_diagnosis(error)}", file=sys.stderr)
            sys.exit(2)
        print(f"FAIL  {'Python':<12}{_diagnosis(error)}")
        print(f"note  {'Cause':<12}{type(error).__name__}:", *str(error).split())
        print(f"note  {'The rest':<12}cannot be checked until this is mended")
        sys.exit(1)
    if printed.getvalue():
        sys.stderr.write(printed.getvalue())
    command()


def _import_command() -> Callable[[], NoReturn]:
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
    # Run the copy that came with this file, even if another lies in GNU Radio's own folder.
    gnuradio = import_module("gnuradio")
    gnuradio.__path__ = [_OWN_GNURADIO, *gnuradio.__path__]
    import_module("gnuradio.gr")
    return import_module("gnuradio.goertzel.cli").main


def _load_installation() -> ModuleType:
    """By its path, as the package around it does not import."""
    path = os.path.join(_OWN_GNURADIO, "goertzel", "_installation.py")
    spec = spec_from_file_location("_installation", path)
    assert spec and spec.loader
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _diagnosis(error: Exception) -> str:
    try:
        installation = _load_installation()
    except OSError:
        return f"its files in {_OWN_GNURADIO} are missing: install it again"
    return installation.diagnosis(error)

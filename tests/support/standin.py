"""Compiles the stand-in hardware's libraries."""

import atexit
import functools
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest


@functools.cache
def library(name, header, *flags):
    """The path of `standin_NAME.c`, compiled. Skips the test if `header` is not installed."""
    probe = subprocess.run(["cc", "-E", "-include", header, "-"], input=b"", capture_output=True)
    if probe.returncode:
        pytest.skip(f"the stand-in {name} needs {header}")
    folder = Path(tempfile.mkdtemp(prefix="standin-"))
    atexit.register(shutil.rmtree, folder)
    source, built = Path(__file__).with_name(f"standin_{name}.c"), folder / f"{name}.so"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", built, *flags], check=True)
    return built

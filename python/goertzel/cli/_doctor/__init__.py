"""gr-goertzel doctor: what usually goes wrong, and the cure.

If GNU Radio does not import, this is never reached: the launcher, _gr_goertzel, reports that.
"""

import platform
import shlex
import shutil
import sys
from collections.abc import Iterator
from importlib import import_module
from itertools import chain
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import click
import numpy as np
from gnuradio import gr

from ... import __version__, simd_target
from ..._installation import can_import, install_cure, system_cure
from ...sources._files.sigmf import import_sigmf
from . import companion as _doctor_companion
from . import usb as _doctor_usb
from .finding import Finding

_LIBRARIES = {
    "scipy.signal": "DCF77",
    "rich": "the display at a terminal",
    "matplotlib": "--plot",
    "soundfile": "FLAC, Ogg and MP3",
}


@click.command("doctor")
@click.option(
    "--env",
    is_flag=True,
    help='Only print the shell line that shows this copy to Companion, for eval "$(...)".',
)
def command(env: bool) -> int:
    """Check the installation, and say how to mend it.

    Changes nothing, and opens no radio. The exit status is 1 if a check fails.
    """
    if env:
        click.echo(_doctor_companion.export_line())
        return 0
    failed = False
    for finding in chain(
        _versions(), _libraries(), _path_python(), _doctor_companion.check(), _doctor_usb.check()
    ):
        click.echo(finding)
        failed |= finding.verdict == "FAIL"
    return int(failed)


def _versions() -> Iterator[Finding]:
    yield Finding("ok", "Module", f"gr-goertzel {__version__} in {_doctor_companion.MODULES}")
    yield Finding("ok", "Python", f"{platform.python_version()} at {sys.executable}")
    yield Finding("ok", "GNU Radio", f"{gr.version()}, with NumPy {np.__version__}")
    yield Finding("ok", "SIMD", simd_target())


def _libraries() -> Iterator[Finding]:
    problems = list(_library_problems())
    yield from problems or [Finding("ok", "Libraries", "all are there")]


def _library_problems() -> Iterator[Finding]:
    for module, use in _LIBRARIES.items():
        package = module.partition(".")[0]
        try:
            import_module(module)
        except Exception as error:  # one that was built for another NumPy raises all kinds
            missing = isinstance(error, ModuleNotFoundError)
            state = "is missing" if missing else f"is broken ({' '.join(str(error).split())})"
            yield Finding(
                "FAIL", "Libraries", f"{package}, for {use}, {state}: {install_cure(package)}"
            )
    try:
        ZoneInfo("Europe/Berlin")
    except ZoneInfoNotFoundError:
        yield Finding("FAIL", "Libraries", f"the time zones are missing: {system_cure('tzdata')}")
    try:
        import_sigmf()
    except ValueError as error:
        yield Finding("note", "Libraries", str(error))


def _path_python() -> Iterator[Finding]:
    """A flowgraph that Companion generates starts with whichever python3 is first on PATH."""
    python = shutil.which("python3")
    if python and not can_import(python, "gnuradio.gr"):
        yield Finding(
            "note",
            "PATH",
            f"{python} comes first, and cannot import GNU Radio:"
            f" run your scripts with {shlex.quote(sys.executable)}",
        )

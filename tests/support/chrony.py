"""A real chronyd that leaves the clock alone, and listens to nothing but one reference clock."""

import ctypes
import getpass
import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

_UNPACKED = Path(__file__).resolve().parents[2] / "build/chrony/usr/sbin"
_SHM_KEY = 0x4E545030
_libc = ctypes.CDLL(None)


class Chronyd:
    def __init__(self, folder, driver):
        program = shutil.which("chronyd", path=_UNPACKED)
        if not program:
            (pytest.fail if shutil.which("apt-get") else pytest.skip)("scripts/test has no chronyd")
        folder.mkdir()
        self._folder = folder
        (folder / "chrony.conf").write_text(
            f"refclock {driver} refid DCF poll 1 filter 2\n"
            f"port 0\ncmdport 0\nbindcmdaddress /\npidfile {folder}/pid\n"
            f"logdir {folder}\nlog refclocks\nlogbanner 0\n"
        )
        self._command = [program, "-x", "-d", "-U", "-u", getpass.getuser()]
        self._command += ["-f", folder / "chrony.conf"]

    def __enter__(self):
        with open(self._folder / "output", "w") as output:
            self._process = subprocess.Popen(self._command, stderr=output)
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._process.wait()

    @property
    def output(self):
        return (self._folder / "output").read_text()

    @property
    def samples(self):
        """The leap status, N or +, of each sample that it took."""
        path = self._folder / "refclocks.log"
        rows = map(str.split, path.read_text().splitlines() if path.exists() else [])
        return [row[4] for row in rows if len(row) > 4 and row[3] != "-"]

    @property
    def wrong_by_s(self):
        """What it would have added to the clock on selecting the source, if that is over 1 s."""
        assert self._process.poll() in (None, 0), self.output
        match = re.search(r"System clock wrong by (\S+) seconds", self.output)
        return match and float(match[1])


@contextmanager
def unused_shm_unit():
    """One that no daemon of this machine has. Its segment is removed afterwards."""
    units = [128 + (os.getpid() + step) % 128 for step in range(128)]
    unit = next(unit for unit in units if _libc.shmget(_SHM_KEY + unit, 0, 0) == -1)
    try:
        yield unit
    finally:
        if (identifier := _libc.shmget(_SHM_KEY + unit, 0, 0)) != -1:
            _libc.shmctl(identifier, 0, None)

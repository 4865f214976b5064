"""A new user's shell: a copy of the sources, and nothing of the checkout on any path."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CONDA = sys.base_prefix if Path(sys.base_prefix, "conda-meta").is_dir() else None
GNURADIO_PYTHON = f"{CONDA}/bin/python" if CONDA else "/usr/bin/python3"
_PATH = f"{CONDA}/bin:/usr/bin:/bin" if CONDA else "/usr/bin:/bin"
system_only = pytest.mark.skipif(bool(CONDA), reason="is about the system's GNU Radio")
conda_only = pytest.mark.skipif(not CONDA, reason="needs an active conda environment")
_FROM_SCRIPTS_RUN = "PYTHONPATH", "GRC_BLOCKS_PATH", "VIRTUAL_ENV", "GR_CONF_LOG_LOG_FILE"


class Shell:
    def __init__(self, folder):
        self.folder = folder
        self.env = {k: v for k, v in os.environ.items() if k not in _FROM_SCRIPTS_RUN}
        if not CONDA:
            self.env.pop("CONDA_PREFIX", None)
        self.env.pop("PYTHONDONTWRITEBYTECODE", None)
        self.env |= {"PATH": _PATH, "PYTHONNOUSERSITE": "1", "TMPDIR": str(folder)}
        # Objects come from the checkout's build, if compiled two levels below the sources as there.
        if ccache := shutil.which("ccache"):
            self.env |= {"CMAKE_CXX_COMPILER_LAUNCHER": ccache, "CCACHE_BASEDIR": str(folder)}
            self.env.setdefault("CXX", "c++")  # pip would call the same compiler by another name

    def __call__(self, script, status=0):
        """Both outputs of a bash script, which must end with `status` unless that is None."""
        result = subprocess.run(
            ["bash", "-ec", script],
            cwd=self.folder,
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert status in (None, result.returncode), f"{script}\n{result.stdout}"
        return result.stdout

    def copy_sources(self):
        listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
            if (ROOT / name).is_file():
                copy = self.folder / "source" / name
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(ROOT / name, copy)

    def remove_sources(self):
        shutil.rmtree(self.folder / "source")


def check_installed(shell, prefix):
    """The command decodes a recording, and so does an example that grcc compiles."""
    shell.env["PATH"] = f"{prefix}/bin:{_PATH}"
    shell(
        "gr-goertzel simulate air.wav --rate 4000 --carrier 1000 --duration 75"
        " --start 2025-10-07T14:20:50+02:00"
    )
    _check_minute(shell("gr-goertzel dcf77 air.wav --json"))

    show = 'eval "$(gr-goertzel doctor --env)"'
    shell(f"{show}; grcc '{prefix}/share/gnuradio/examples/goertzel/dcf77_recording.grc'")
    _check_minute(shell(f"{show}; {GNURADIO_PYTHON} dcf77_recording.py --path air.wav --json 1"))

    report = shell(f"{show}; gr-goertzel doctor", status=None)  # a real dongle may be at fault
    blocks = len(list(ROOT.glob("grc/*.block.yml")))
    assert re.search(rf"^ok +Module .* in {re.escape(str(prefix))}/lib", report, re.M), report
    assert f"finds the {blocks} blocks in {prefix}/share/gnuradio/grc/blocks" in report
    assert not re.search("^FAIL +(?!RTL-SDR|librtlsdr)\\w", report, re.M), report
    return report


def _check_minute(output):
    events = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    offsets_s = {e["time"]: e["offset"] for e in events if e["event"] == "minute"}
    assert abs(offsets_s["2025-10-07T14:22:00+02:00"] - 70) < 0.01

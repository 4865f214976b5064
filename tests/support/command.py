"""Run gr-goertzel as a user does."""

import json
import subprocess
import sys

COMMAND = [sys.executable, "-m", "gnuradio.goertzel"]


def run(*arguments, **options):
    options = {"capture_output": True, "text": True, "timeout": 240, **options}
    return subprocess.run([*COMMAND, *map(str, arguments)], **options)


def events(result, kind="minute"):
    """The events of one kind in the output of a run with --json."""
    return [e for e in map(json.loads, result.stdout.splitlines()) if e["event"] == kind]

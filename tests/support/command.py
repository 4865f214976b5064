"""Run gr-goertzel as a user does."""

import json
import re
import subprocess
import sys

COMMAND = [sys.executable, "-m", "gnuradio.goertzel"]


def run(*arguments, **options):
    """The line that says what is being read is left out of a `stderr` that is text."""
    options = {"capture_output": True, "text": True, "timeout": 240, **options}
    result = subprocess.run([*COMMAND, *map(str, arguments)], **options)
    if isinstance(result.stderr, str):
        result.stderr = re.sub(r"(?m)^gr-goertzel: reading .*\n", "", result.stderr, count=1)
    return result


def events(result, kind="minute"):
    """The events of one kind in the output of a run with --json."""
    return [e for e in map(json.loads, result.stdout.splitlines()) if e["event"] == kind]

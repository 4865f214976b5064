"""Reads every off-air recording whole with `gr-goertzel time`, and counts its minutes.

GOERTZEL_RECORDINGS names their folder, as for the tests.
"""

import json
import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

_TOLERANCE_S = {"pulses": 0.15, "samples": 0.025}
_WRONG_S = 0.4


def error_s(minute: dict[str, Any], clock: dict[str, Any]) -> float:
    elapsed = datetime.fromisoformat(minute["time"]) - datetime.fromisoformat(clock["time"])
    true_s = clock["offset"] + elapsed.total_seconds() * (1 + clock["ppm"] / 1e6)
    return abs(minute["offset"] - true_s)


def wrong_minutes(path: Path, truth: dict[str, Any]) -> int:
    flags = ["--pulses"] if truth["kind"] == "pulses" else []
    command = [sys.executable, "-m", "gnuradio.goertzel", "time", path, "--json", *flags]
    lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    minutes = [event for event in map(json.loads, lines) if event["event"] == "minute"]
    errors_s = [error_s(minute, truth["clock"]) for minute in minutes]
    judged = list(zip(minutes, errors_s, strict=True))
    right = {minute["time"] for minute, error in judged if error < _TOLERANCE_S[truth["kind"]]}
    wrong = sum(minute["confirmed"] and error > _WRONG_S for minute, error in judged)
    listed = {minute["time"] for minute in truth["minutes"]}
    print(
        f"{path.name:40} {len(listed & right):3} of {len(listed):3} listed, {len(right):3} right,"
        f" {wrong} wrong, within {1e3 * max(errors_s, default=0):.0f} ms",
        flush=True,
    )
    return wrong


def main() -> int:
    if not (folder := os.environ.get("GOERTZEL_RECORDINGS")):
        print("skipped: set GOERTZEL_RECORDINGS to a folder with a truth.json", file=sys.stderr)
        return 0
    wrong = 0
    for index in sorted(Path(folder).rglob("truth.json")):
        for name, truth in json.loads(index.read_text()).items():
            if truth["kind"] in _TOLERANCE_S and truth["clock"]:
                wrong += wrong_minutes(index.parent / name, truth)
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())

"""Off-air recordings with their true times. They are other people's, so not in the project."""

import json
import os
from datetime import datetime
from pathlib import Path

import pytest
from gnuradio.goertzel.stations._events import event_time

ROOT = Path(__file__).resolve().parents[2]
FOLDER = Path(os.environ.get("GOERTZEL_RECORDINGS", ROOT.parent / "shared" / "recordings"))
_INDEX = FOLDER / "truth.json"
TRUTH = json.loads(_INDEX.read_text()) if _INDEX.exists() else {}
_ABSENT = "no off-air recordings: set GOERTZEL_RECORDINGS to a folder with a truth.json"


def recording(name):
    """The recording's path and truth, or skip the test."""
    if name not in TRUTH:
        pytest.skip(_ABSENT)
    return FOLDER / name, TRUTH[name]


def names(kind):
    """Parameters for a test of every recording of one kind."""
    found = [name for name, truth in TRUTH.items() if truth["kind"] == kind]
    return found or [pytest.param(None, marks=pytest.mark.skip(reason=_ABSENT))]


def offset_error_s(event, truth):
    """How far an event's offset is from where its time truly lies in the recording."""
    clock = truth["clock"]
    elapsed = event_time(event) - datetime.fromisoformat(clock["time"])
    return event["offset"] - clock["offset"] - elapsed.total_seconds() * (1 + clock["ppm"] / 1e6)

"""Off-air recordings with their true times. They are other people's, so not in the project."""

import json
import os
from datetime import datetime
from pathlib import Path

import pytest
from gnuradio.goertzel.stations._events import event_time

ROOT = Path(__file__).resolve().parents[2]
FOLDER = Path(os.environ.get("GOERTZEL_RECORDINGS", ROOT.parent / "shared" / "recordings"))
_ABSENT = "no off-air recordings: set GOERTZEL_RECORDINGS to a folder with a truth.json"


class _Index:
    def __init__(self, folder):
        self._folder = folder
        index = folder / "truth.json"
        self.truth = json.loads(index.read_text()) if index.exists() else {}

    def recording(self, name):
        """The recording's path and truth, or skip the test."""
        if name not in self.truth:
            pytest.skip(_ABSENT)
        return self._folder / name, self.truth[name]

    def names(self, *kinds):
        """Parameters for a test of every recording of some kinds."""
        found = [name for name, truth in self.truth.items() if truth["kind"] in kinds]
        return found or [pytest.param(None, marks=pytest.mark.skip(reason=_ABSENT))]


_DCF77, _OTHERS = _Index(FOLDER), _Index(FOLDER / "stations")
TRUTH, recording, names = _DCF77.truth, _DCF77.recording, _DCF77.names
station_recording, station_names = _OTHERS.recording, _OTHERS.names


def offset_error_s(event, truth):
    """How far an event's offset is from where its time truly lies in the recording."""
    clock = truth["clock"]
    elapsed = event_time(event) - datetime.fromisoformat(clock["time"])
    return event["offset"] - clock["offset"] - elapsed.total_seconds() * (1 + clock["ppm"] / 1e6)

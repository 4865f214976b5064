"""Off-air recordings of the other stations, with no station named."""

from datetime import datetime

import numpy as np
import pytest
from gnuradio.goertzel.receiver._listener import PulseListener
from gnuradio.goertzel.stations import STATIONS, station_of
from support.command import events, run
from support.pulses import confirmed
from support.recordings import offset_error_s, station_names, station_recording

_LONGEST_S = 1500  # of a log, to keep the suite short; `scripts/benchmark recordings` reads all


@pytest.mark.parametrize("name", station_names("samples", "pulses"))
def test_a_recording_gives_its_minutes_and_no_wrong_time(name):
    path, truth = station_recording(name)
    pulses = truth["kind"] == "pulses"
    result = run("time", path, "--json", "--duration", _LONGEST_S, *["--pulses"] * pulses)
    minutes = events(result)
    assert {minute["station"] for minute in minutes} <= {truth["station"]}
    right = [m for m in minutes if abs(offset_error_s(m, truth)) < (0.15 if pulses else 0.025)]
    assert confirmed(minutes) == confirmed(right)
    listed = {m["time"] for m in truth["minutes"] if m["offset"] < _LONGEST_S - 60}
    assert len(listed & {minute["time"] for minute in right}) >= 0.9 * len(listed)
    assert confirmed(right) or truth["seconds"] < _LONGEST_S


@pytest.mark.parametrize("name", station_names("frames"))
def test_logged_frames_decode(name):
    path, truth = station_recording(name)
    station = station_of(truth["station"])
    lines = [line.split() for line in path.read_text().splitlines()]
    if word := station.code.phase_word:
        for bits, time in lines:
            assert bits.startswith("".join(map(str, word.sync)))
            heard = word.decode(np.array([int(bits[second]) for second in word.seconds]))
            assert heard == datetime.fromisoformat(time)
        return
    symbols = "M" + "".join(frame for frame, _ in lines) + "M0"
    levels = np.concatenate([station.keying.shape(symbol, 100).real for symbol in symbols])
    listener = PulseListener(100, [*STATIONS.values()])
    minutes = [e for e in listener.feed(levels) + listener.finish() if e["event"] == "minute"]
    assert [(m["bits"], m["time"]) for m in minutes] == [tuple(line) for line in lines]

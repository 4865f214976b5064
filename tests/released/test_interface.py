"""What was written against release 1.0.0 keeps working.

interface.json and files/ were made by that release, and are never edited.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, goertzel, gr
from support import interface

FILES = Path(__file__).with_name("files")
RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text())


@pytest.mark.parametrize("part", RELEASED)
def test_nothing_is_removed_or_changed(part):
    found = list(interface.breaks(RELEASED[part], interface.PARTS[part]()))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (lambda rate, hop=1, *, db=False: 0, False),
        (lambda rate=8000, hop=1, new=0, db=False, newer=0: 0, False),
        (lambda rate, hop=2, *, db=False: 0, True),
        (lambda rate, hop, *, db=False: 0, True),
        (lambda rate, hop=1: 0, True),
        (lambda samp_rate, hop=1, *, db=False: 0, True),
        (lambda rate, new=0, hop=1, *, db=False: 0, True),
        (lambda rate, *, hop=1, db=False: 0, True),
        (lambda rate, hop=1, *, db=False, new: 0, True),
    ],
)
def test_the_comparison_tells_additions_from_breaks(later, broken):
    released = interface._arguments(lambda rate, hop=1, *, db=False: 0)
    assert any(interface.breaks(released, interface._arguments(later))) == broken


@pytest.mark.parametrize("name", ["pair.sigmf-meta", "archive.sigmf", "iq.wav", "real.wav"])
def test_recordings_open(name):
    """Each is what recording_sink made of 200 samples of a 100 Hz tone, at 4 kHz."""
    tone = 0.5 * np.exp(2j * np.pi * 100 * np.arange(200) / 4000)
    iq = name != "real.wav"
    source = goertzel.recording_source(FILES / name)
    top, sink = gr.top_block(), blocks.vector_sink_c() if iq else blocks.vector_sink_f()
    top.connect(source, sink)
    top.run()
    assert (source.samp_rate, source.center_hz) == (4000, 77500 if iq else None)
    np.testing.assert_allclose(sink.data(), tone if iq else tone.real, rtol=0, atol=2**-15)


def test_a_saved_flowgraph_gives_the_time(tmp_path):
    def run(*command):
        env = os.environ | {"HOME": str(tmp_path)}
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True, timeout=240)

    top = gr.top_block()
    source = goertzel.dcf77_source_f(4000, 1000, start="2025-10-07T14:20:50", duration_s=75)
    sink = goertzel.recording_sink(tmp_path / "recording.wav", 4000, iq=False)
    top.connect(source, sink)
    top.run()

    run("grcc", "-o", tmp_path, FILES / "dcf77_recording.grc")
    lines = run(sys.executable, "dcf77_recording.py", "--json", "1").splitlines()
    offsets_s = {e["time"]: e["offset"] for e in map(json.loads, lines) if e["event"] == "minute"}
    assert offsets_s["2025-10-07T14:22:00+02:00"] == pytest.approx(70, abs=0.01)

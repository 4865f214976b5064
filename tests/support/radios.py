"""Shared by the tests of radios and sound cards."""

import subprocess
import sys

import pytest

from .command import events
from .dongle import START
from .sources import seconds_since

HAM_IT_UP = ("--upconverter", "ham-it-up")
_PRELUDE = """
import time, numpy, pmt
from gnuradio import blocks, goertzel, gr

def play(source):
    global top
    top = gr.top_block()
    sink = blocks.vector_sink_c() if source.is_complex else blocks.vector_sink_f()
    top.connect(source, sink)
    top.run()
    return numpy.array(sink.data())

def refusal(make, *arguments, **options):
    try:
        make(*arguments, **options)
    except (ValueError, goertzel.DeviceError) as error:
        return f"{type(error).__name__}: {error}"
"""


def run_program(code, environment=None):
    """A user's own flowgraph, in a process that has the stand-in hardware."""
    command = [sys.executable, "-c", _PRELUDE + code]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=90)


def printed_lines(code, environment):
    result = run_program(code, environment)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


def assert_right_time(result, error_ppm=0, skipped_s=0):
    minutes = events(result)
    assert (result.returncode, result.stderr) == (0, "")
    assert any(minute["confirmed"] for minute in minutes)
    for minute in minutes:
        true_s = seconds_since(START, minute) * (1 + error_ppm / 1e6)
        assert minute["offset"] + skipped_s == pytest.approx(true_s, abs=0.002)

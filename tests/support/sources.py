"""Shared by the tests of sources."""

import os
import struct
import subprocess
from datetime import datetime

import numpy as np
from gnuradio import blocks, goertzel, gr

from .command import COMMAND


def play(source):
    """All that a source block gives, and its tags."""
    sink = blocks.vector_sink_c() if source.is_complex else blocks.vector_sink_f()
    top = gr.top_block()
    top.connect(source, sink)
    top.run()
    if source.error:
        raise source.error
    return np.array(sink.data()), sink.tags()


def read(path, **options):
    source = goertzel.recording_source(path, **options)
    return play(source)[0], source


def chunk(name, body):
    return struct.pack("<4sI", name, len(body)) + body + bytes(len(body) % 2)


def wav_format(channels, rate):
    return chunk(b"fmt ", struct.pack("<HHIIHH", 1, channels, rate, 0, 2 * channels, 16))


def wav(values, rate=8000, before=b"", after=b""):
    """A WAV of 16 bits, with other chunks around the samples."""
    channels = values.shape[1] if values.ndim > 1 else 1
    data = chunk(b"data", values.astype("<i2").tobytes())
    return chunk(b"RIFF", b"WAVE" + wav_format(channels, rate) + before + data + after)


def kiwi_wav(values, rate=12000):
    parts = np.array_split(values.astype("<i2"), range(512, len(values), 512))
    chunks = (chunk(b"kiwi", bytes(10)) + chunk(b"data", part.tobytes()) for part in parts)
    return chunk(b"RIFF", b"WAVE" + wav_format(2, rate) + b"".join(chunks))


def start(*arguments, **options):
    """The command, running."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)


def assert_one_line(result, status, *words):
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1), result
    assert all(word in result.stderr for word in words), result.stderr


def seconds_since(start_time, event):
    elapsed = datetime.fromisoformat(event["time"]) - datetime.fromisoformat(start_time)
    return elapsed.total_seconds()


def environment_without(folder, module, error="ModuleNotFoundError"):
    """For a process in which importing `module` fails."""
    (folder / f"{module}.py").write_text(f"raise {error}({module!r})\n")
    return {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), os.environ["PYTHONPATH"]])}

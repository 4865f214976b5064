"""Shared by the tests of sources."""

import io
import os
import shutil
import struct
import subprocess
import zipfile
import zlib
from datetime import datetime

import numpy as np
import pmt
import pytest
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


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def sdriq(values, rate=8000, bits=16, start=1_700_000_000_250):
    header = struct.pack("<IQQII", rate, 77000, start, bits, 0)
    samples = values.astype("<i2" if bits == 16 else "<i4").tobytes()
    return header + struct.pack("<I", zlib.crc32(header)) + samples


def file_meta(path, samples, rate=8000, tags=(), detached=False, segment=1000):
    """By GNU Radio's own sink. A tag is an offset, a key and a value."""
    iq = np.iscomplexobj(samples)
    tags = [
        gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F)) for offset, key, value in tags
    ]
    source = (blocks.vector_source_c if iq else blocks.vector_source_f)(samples, tags=tags)
    sink = blocks.file_meta_sink(
        8 if iq else 4,
        str(path),
        rate,
        1,
        blocks.GR_FILE_FLOAT,
        iq,
        segment,
        pmt.make_dict(),
        detached,
    )
    top = gr.top_block()
    top.connect(source, sink)
    top.run()
    sink.close()


def ffmpeg(*arguments):
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", *map(str, arguments)], check=True)


def tagged(tags, key):
    """The offsets and values of one key's tags."""
    return [(tag.offset, pmt.to_python(tag.value)) for tag in tags if str(tag.key) == key]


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

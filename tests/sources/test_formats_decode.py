"""One off-air recording gives the same minutes in every format."""

import functools
import struct

import numpy as np
import pytest
import sigmf
import soundfile
from scipy.signal import hilbert
from support import edges
from support.command import events, run
from support.recordings import recording
from support.sources import ffmpeg, kiwi_wav, wav

NAME = "websdr_2023.wav"
RATE = 7119


@functools.cache
def real():
    return soundfile.read(recording(NAME)[0])[0] * 0.9


@functools.cache
def iq():
    analytic = hilbert(real(), 1 << 21)[: len(real())]
    return np.column_stack([analytic.real, analytic.imag])


def audio(samples, subtype=None):
    def write(path):
        values = samples().reshape(len(real()), -1)
        with soundfile.SoundFile(path, "w", RATE, values.shape[1], subtype) as file:
            for part in np.array_split(values, 100):  # libvorbis cannot take it all at once
                file.write(part)

    return write


def unfinished_wav(path):
    content = bytearray(wav(real() * 32767, RATE))
    content[4:8] = content[40:44] = struct.pack("<I", 0)
    path.write_bytes(content)


def as_sigmf(path):
    data = path.with_name("a.sigmf-data")
    iq().astype("<f4").tofile(data)
    fields = {"core:datatype": "cf32_le", "core:sample_rate": RATE}
    sigmf.SigMFFile(data_file=data, global_info=fields).tofile(path)


def adc_counts():
    return np.rint(real() * 2000 + 2048).astype(int)


def spreadsheet(path):
    rows = "".join(f"{i / RATE:.7f};{value:.4f}\r\n" for i, value in enumerate(real().tolist()))
    path.write_text("Messung\r\n\r\nZeit [s];Spannung\r\n" + rows.replace(".", ","), "utf-16")


def through_ffmpeg(path):
    ffmpeg("-i", recording(NAME)[0], "-ar", 8000, "-compression_level", 0, path)


WRITERS = {
    "8-bit.wav": audio(real, "PCM_U8"),
    "24-bit.wav": audio(real, "PCM_24"),
    "two-channels.wav": audio(iq, "FLOAT"),
    "silent-left.wav": audio(lambda: np.outer(real(), [0, 1])),
    "a.rf64": audio(real),
    "a.flac": audio(real),
    "a.ogg": audio(real),
    "kiwi.wav": lambda path: path.write_bytes(kiwi_wav(iq() * 32767, RATE)),
    "unfinished.wav": unfinished_wav,
    "a.sigmf-meta": as_sigmf,
    "b.sigmf": as_sigmf,
    "7119sps.cu8": lambda path: np.rint(iq() * 127 + 127.5).astype("u1").tofile(path),
    "7119sps.cs16": lambda path: (iq() * 32767).astype("<i2").tofile(path),
    "7119sps.u16": lambda path: adc_counts().astype("<u2").tofile(path),
    "7119sps.txt": lambda path: path.write_text("\n".join(map(str, adc_counts().tolist()))),
    "spreadsheet.csv": spreadsheet,
    "a.m4a": through_ffmpeg,
    "a.webm": through_ffmpeg,
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_same_three_minutes(tmp_path, name):
    listed = {minute["time"]: minute["offset"] for minute in recording(NAME)[1]["minutes"]}
    WRITERS[name](tmp_path / name)
    result = run("dcf77", tmp_path / name, "--json")
    found = {minute["time"]: minute["offset"] for minute in events(result)}
    assert {time: found.get(time) for time in listed} == pytest.approx(listed, abs=0.005)
    for path in tmp_path.iterdir():
        path.unlink()


@pytest.mark.parametrize("name", ["saleae.csv", "gpiomon1.txt", "vcd", "sr"])
def test_a_modules_minutes_from_each_list_of_edges(tmp_path, name):
    path, truth = recording("module_midnight.wav")
    samples, rate = soundfile.read(path)
    high = samples > (samples.min() + samples.max()) / 2
    log = edges.Log([(np.flatnonzero(np.diff(high, prepend=False)) - 0.5).clip(0) / rate])
    (tmp_path / name).write_bytes(edges.WRITERS[name](log))
    result = run("dcf77", tmp_path / name, "--pulses", "--json", "--duration", 160)
    found = {minute["time"]: minute["offset"] for minute in events(result)}
    listed = {minute["time"]: minute["offset"] for minute in truth["minutes"][:2]}
    assert {time: found.get(time) for time in listed} == pytest.approx(listed, abs=0.015)

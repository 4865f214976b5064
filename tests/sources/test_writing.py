"""recording_sink and the simulate command, against libsndfile and the sigmf library."""

import os
import subprocess
import time

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel.sources._encodings import RAW_FORMATS
from gnuradio.goertzel.sources._recorder.writer import _SigmfArchive, _Wav
from support.command import events, run
from support.sources import assert_one_line, environment_without, read, seconds_since, start

SAMPLES = np.random.default_rng(0).uniform(-0.9, 0.9, (20001, 2)) @ [1, 1j]
START = "2025-10-07T14:20:41.5+02:00"


def record(path, iq=True, **options):
    sink = goertzel.recording_sink(path, 4000, 77500, iq, **options)
    top = gr.top_block()
    top.connect(
        blocks.vector_source_c(SAMPLES) if iq else blocks.vector_source_f(SAMPLES.real), sink
    )
    top.run()
    return sink


@pytest.mark.parametrize("name", ["a", "a.sigmf-meta", "a.sigmf-data", "a.sigmf"])
def test_the_sigmf_library_reads_it_and_so_does_the_source(tmp_path, name):
    text = 'A "loop"\non the roof, für 5 €'
    record(tmp_path / name, description=text)
    theirs = sigmf.fromfile(tmp_path / name)
    theirs.validate()
    assert theirs.get_global_field("core:description") == text
    assert np.allclose(theirs.read_samples(), SAMPLES)
    samples, source = read(tmp_path / name)
    assert np.allclose(samples, SAMPLES)
    assert (source.samp_rate, source.expected_carrier_hz) == (4000, 0)


@pytest.mark.parametrize("iq", [False, True])
@pytest.mark.parametrize(("format", "step"), [("u8", 2**-7), (None, 2**-15), ("f32", 1e-7)])
def test_libsndfile_reads_the_wav(tmp_path, iq, format, step):
    record(tmp_path / "a.wav", iq, format=format)
    values, rate = soundfile.read(tmp_path / "a.wav")
    expected = np.column_stack([SAMPLES.real, SAMPLES.imag]) if iq else SAMPLES.real
    assert np.abs(values - expected).max() <= step / 2 + 1e-7
    assert (rate, read(tmp_path / "a.wav")[1].center_hz) == (4000, 77500 if iq else None)


def test_a_wav_past_4_gib_becomes_rf64(tmp_path):
    header = _Wav(RAW_FORMATS["s16"], True, 4000, None).header(5 << 30)
    (tmp_path / "a.wav").write_bytes(header)
    os.truncate(tmp_path / "a.wav", len(header) + (5 << 30))  # sparse
    assert soundfile.info(tmp_path / "a.wav").frames == 5 << 28
    assert goertzel.recording_source(tmp_path / "a.wav").total_samples == 5 << 28
    (tmp_path / "a.wav").unlink()


@pytest.mark.parametrize("name", ["a", "für " + "long" * 53])
@pytest.mark.parametrize("size", [1000, 9 << 30])
def test_the_archive_is_posix_tar_at_any_size(tmp_path, name, size):
    archive = _SigmfArchive(name, b"{}")
    header, path = archive.header(size), tmp_path / "a.sigmf"
    assert len(header) == len(archive.header(0))
    assert header[257:265] == b"ustar\x0000"
    path.write_bytes(header)
    os.truncate(path, len(header) + size + len(archive.trailer(size)))  # sparse
    listing = subprocess.run(["tar", "tvf", path], capture_output=True, text=True)
    path.unlink()
    assert (listing.returncode, listing.stderr) == (0, "")
    assert [int(line.split()[2]) for line in listing.stdout.splitlines()] == [2, size]


def test_an_archive_in_gnu_tar_still_opens(tmp_path):
    record(tmp_path / "a")
    members = ["a.sigmf-meta", "a.sigmf-data"]
    subprocess.run(["tar", "--format=gnu", "-cf", "b.sigmf", *members], cwd=tmp_path, check=True)
    assert np.allclose(read(tmp_path / "b.sigmf")[0], SAMPLES)


@pytest.mark.parametrize("existing", ["a.sigmf-meta", "a.sigmf-data"])
def test_nothing_is_overwritten_unasked(tmp_path, existing):
    (tmp_path / existing).write_text("precious")
    with pytest.raises(ValueError, match=f"{existing} exists.*--overwrite"):
        record(tmp_path / "a")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {existing: "precious"}
    record(tmp_path / "a", overwrite=True)
    assert np.allclose(read(tmp_path / "a")[0], SAMPLES)


@pytest.mark.parametrize("name", ["a.sigmf-data", "a.wav"])
def test_a_killed_recording_is_readable(tmp_path, name):
    path = tmp_path / name
    with start("simulate", path, "--real-time", "--start", START) as process:
        while not (path.exists() and path.stat().st_size > 10000):
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    samples, _ = read(path)
    assert len(samples) > 2000
    expected = goertzel.Dcf77Simulator(24000, start=START).read(len(samples))
    assert np.allclose(samples, expected, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "flags"),
    [("a.wav", []), ("a.sigmf", ["--iq", "--carrier", -700]), ("a_4ksps.cu8", ["--carrier", 900])],
)
def test_what_simulate_writes_decodes_without_flags(tmp_path, name, flags):
    signal = ["--rate", 4000, "--start", START, "--cn0", 35, "--duration", 100, *flags]
    assert run("simulate", tmp_path / name, *signal).returncode == 0
    assert read(tmp_path / name)[1].clipping < 1e-4
    minute = events(run("dcf77", tmp_path / name, "--json"))[-1]
    assert minute["offset"] == pytest.approx(seconds_since(START, minute), abs=0.002)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.flac"], "WAV, SigMF or raw"),
        (["a.wav", "--rate", 8000.5], "use SigMF"),
        (["a.cu8", "--format", "s16"], "contradicts"),
        (["a.wav", "--rate", 0], ": --rate must be"),
        (["a.wav", "--duration", "nan"], "'--duration': 'nan' is not a number of seconds"),
        (["a.cf32", "--rate", "1G", "--duration", 1e7], "80,000,000.00 GB, and the disk has"),
        (["absent/a.wav"], "absent/a.wav: No such"),
        (["/dev/full"], "No space left"),
    ],
)
def test_simulate_refuses_in_one_line(tmp_path, arguments, words):
    assert_one_line(run("simulate", *arguments, cwd=tmp_path), 2, words)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["simulate", "dcf77"])
def test_a_missing_sigmf_library_gets_the_cure(tmp_path, command):
    result = run(command, tmp_path / "a.sigmf", env=environment_without(tmp_path, "sigmf"))
    assert_one_line(result, 2, "pip install sigmf")

"""Packed and wrapped recordings give the samples of the plain one, or are refused by name."""

import bz2
import gzip
import io
import json
import lzma
import os
import tarfile
import threading

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import goertzel
from gnuradio.goertzel.sources._files import packed
from support.sources import ffmpeg, file_meta, npy, play, read, sdriq, start, tagged, wav, zipped

VALUES = np.random.default_rng(0).integers(-30000, 30000, (3000, 2)).astype("<i2")
MONO = VALUES[:, 0] / 32768
IQ = VALUES @ [1, 1j] / 32768
RAW = VALUES.tobytes()
PACKERS = {
    "gzip": gzip.compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "bzip2": bz2.compress,
    "gzip in parts": lambda data: gzip.compress(data[:99]) + gzip.compress(data[99:]) + bytes(9),
    "xz in gzip": lambda content: gzip.compress(lzma.compress(content, preset=0)),
    "zip": lambda content: zipped({"a/": "", "a/b": content, "__MACOSX/a/._b": "x"}),
}


def load(folder, content, name="a", **options):
    (folder / name).write_bytes(content)
    return read(folder / name, **options)


def flac():
    file = io.BytesIO()
    soundfile.write(file, VALUES, 8000, format="FLAC")
    return file.getvalue()


INSIDE = {
    "raw": (RAW, {"format": "cs16"}),
    "WAV": (wav(VALUES), {}),
    "unfinished WAV": (wav(VALUES[:500]) + VALUES[500:].tobytes(), {}),
    "FLAC": (flac(), {}),
    "npy": (npy(np.ascontiguousarray(VALUES.T)), {}),
    "table": ("".join(f"{z.real};{z.imag}\n" for z in IQ).encode(), {}),
}


@pytest.mark.parametrize("inside", INSIDE)
@pytest.mark.parametrize("packer", PACKERS)
def test_a_packed_file_is_the_plain_one_whatever_its_name(tmp_path, packer, inside):
    content, options = INSIDE[inside]
    content = PACKERS[packer](content)
    samples, _ = load(tmp_path, content, "a.u8", samp_rate=8000, iq=True, **options)
    assert np.array_equal(samples, IQ)


@pytest.mark.parametrize(
    ("name", "content"),
    [("a_77kHz_8ksps.cs16.gz", gzip.compress(RAW)), ("a_8ksps.zip", zipped({"77kHz.cs16": RAW}))],
    ids=["gzip", "zip"],
)
def test_the_name_inside_counts(tmp_path, name, content):
    summary = load(tmp_path, content, name)[1].summary
    assert summary.replace("gzip", "zip") == "raw cs16 in zip, 8000 Hz, IQ, centre 77000 Hz"


def test_the_command_says_what_it_reads(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(sdriq(VALUES)))
    with start("spectrum", "a", "--freqs", 1000, cwd=tmp_path, text=True) as process:
        said = process.communicate()[1]
    assert said == "gr-goertzel: reading a: SDRangel sdriq in gzip, 8000 Hz, IQ, centre 77000 Hz\n"


def through_a_pipe(folder, content, **options):
    os.mkfifo(folder / "fifo")
    threading.Thread(target=(folder / "fifo").write_bytes, args=[content], daemon=True).start()
    return read(folder / "fifo", samp_rate=8000, **options)[0]


@pytest.mark.parametrize(
    "wrap", [gzip.compress, bz2.compress, lambda _: npy(VALUES), lambda _: wav(VALUES)]
)
def test_a_pipe_in_a_stated_format_is_looked_into(tmp_path, wrap):
    assert np.array_equal(through_a_pipe(tmp_path, wrap(RAW), format="cs16"), IQ)


def test_a_pipe_that_contradicts_its_stated_format(tmp_path):
    with pytest.raises(ValueError, match="is WAV, and not cu8"):
        through_a_pipe(tmp_path, wav(VALUES), format="cu8")


ARRAYS = {
    "floats": (MONO, MONO, {}),
    "big-endian": (VALUES[:, 0].astype(">i2"), MONO, {}),
    "Python's integers": (VALUES[:, 0].astype(int), VALUES[:, 0], {}),
    "halves": (MONO.astype("f2"), MONO.astype("f2"), {}),
    "truth values": (MONO > 0, MONO > 0, {}),
    "complex": (IQ.astype("c8"), IQ, {}),
    "a row": (IQ[None], IQ, {}),
    "columns": (VALUES, IQ, {"iq": True}),
    "columns in Fortran's order": (np.asfortranarray(VALUES), IQ, {"iq": True}),
    "rows": (np.array([IQ * 0, IQ]), IQ, {"channel": 2}),
    "rows in Fortran's order": (VALUES.T, IQ, {"iq": True}),
    "interleaved": (VALUES.ravel(), IQ, {"format": "cs16"}),
    "beside times": (np.column_stack([np.arange(3000) / 8, MONO]), MONO, {}),
}


@pytest.mark.parametrize("kind", ARRAYS)
def test_numpy_arrays(tmp_path, kind):
    array, expected, options = ARRAYS[kind]
    assert np.array_equal(load(tmp_path, npy(array), samp_rate=1, **options)[0], expected)


@pytest.mark.parametrize(("bits", "time"), [(16, 1_700_000_000), (24, 1_700_000_000_250)])
def test_sdriq(tmp_path, bits, time):
    (tmp_path / "a").write_bytes(sdriq(VALUES.astype(int) << (bits - 16), 8000, bits, time))
    source = goertzel.recording_source(tmp_path / "a")
    samples, tags = play(source)
    assert np.array_equal(samples, IQ)
    assert (source.samp_rate, source.center_hz) == (8000, 77000)
    assert tagged(tags, "rx_time") == [(0, (1_700_000_000, 0.25 * (bits == 24)))]


def time_tag(offset, seconds):
    return offset, "rx_time", pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0.5))


@pytest.mark.parametrize("name", ["inline", "detached", "detached.hdr"])
def test_file_meta_sink_with_only_the_times_that_it_was_given(tmp_path, name):
    tags = [time_tag(0, 100), (0, "rx_freq", pmt.from_double(77e3))]
    tags += [(1500, "note", pmt.PMT_T), time_tag(2600, 200)]
    file_meta(tmp_path / name.removesuffix(".hdr"), IQ, tags=tags, detached=name != "inline")
    source = goertzel.recording_source(tmp_path / name)
    samples, tags = play(source)
    assert np.array_equal(samples, IQ)
    assert (source.samp_rate, source.center_hz) == (8000, 77000)
    assert tagged(tags, "rx_time") == [(0, (100, 0.5)), (2600, (200, 0.5))]


def test_file_meta_sink_that_was_killed_before_it_wrote_the_length(tmp_path):
    file_meta(tmp_path / "a", MONO[:2000])
    content = (tmp_path / "a").read_bytes() + MONO[2000:].astype("f4").tobytes()
    assert np.array_equal(load(tmp_path, content)[0], MONO)


def test_file_meta_sink_whose_rate_changes(tmp_path):
    file_meta(tmp_path / "a", MONO, tags=[(1500, "rx_rate", pmt.from_double(9000))])
    with pytest.raises(ValueError, match="sample rate or type changes"):
        read(tmp_path / "a")


@pytest.mark.parametrize(("lost", "zeros"), [(500, 500), (10**12, 0), (-5, 0)])
def test_sigmf_declares_its_gaps_and_its_time(tmp_path, lost, zeros):
    captures = [
        {
            "core:sample_start": 0,
            "core:global_index": 70,
            "core:datetime": "1970-01-02T00:00:00.5Z",
        },
        {"core:sample_start": 900, "core:global_index": 970},
        {"core:sample_start": 1000, "core:global_index": 1070 + lost},
    ]
    fields = {"core:datatype": "ci16_le", "core:sample_rate": 8000}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}))
    (tmp_path / "a.sigmf-data").write_bytes(RAW)
    source = goertzel.recording_source(tmp_path / "a")
    samples, tags = play(source)
    assert np.array_equal(samples, np.insert(IQ, 1000, np.zeros(zeros)))
    assert source.total_samples == len(samples)
    assert tagged(tags, "overrun") == [(1000, zeros)]
    assert tagged(tags, "rx_time") == [(0, (86400, 0.5))]


@pytest.mark.parametrize(
    ("name", "codec"), [("a.m4a", "alac"), ("a.mka", "flac"), ("a.aac", "aac"), ("a.mp3", "mp3")]
)
def test_audio_containers_by_their_content(tmp_path, name, codec):
    tone = np.rint(9000 * np.sin(np.arange(16000)))
    (tmp_path / "in.wav").write_bytes(wav(tone))
    bare = ["-id3v2_version", 0] if codec == "mp3" else []
    ffmpeg("-i", tmp_path / "in.wav", "-c:a", codec, *bare, tmp_path / name)
    samples, source = load(tmp_path, (tmp_path / name).read_bytes(), "-i concat:a.s16")
    assert source.samp_rate == 8000
    if codec in ("alac", "flac"):
        assert np.array_equal(samples, tone / 32768)
    else:
        assert samples[4000:12000].std() == pytest.approx(tone.std() / 32768, rel=0.1)


def test_without_ffmpeg_it_is_named_as_the_cure(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ValueError, match="is MP4, .* apt install ffmpeg"):
        load(tmp_path, b"\0\0\0\x20ftypM4A " + RAW)


def tar():
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.wav"))
    return file.getvalue()


def flipped(content):
    return content[:5000] + bytes([content[5000] ^ 1]) + content[5001:]


REFUSED = {
    "zstd": b"\x28\xb5\x2f\xfd" + RAW,
    "7-Zip": b"7z\xbc\xaf\x27\x1c" + RAW,
    "is a tar archive": gzip.compress(tar()),
    "MATLAB": b"MATLAB 5.0 MAT-file" + RAW,
    "HDF5": b"\x89HDF\r\n\x1a\n" + RAW,
    "PNG": b"\x89PNG\r\n\x1a\n" + RAW,
    "web page": b"\n<!DOCTYPE html><title>404</title>",
    "Git LFS": b"version https://git-lfs.github.com/spec/v1\nsize 12\n",
    "Excel workbook": zipped({"xl/workbook.xml": "", "[Content_Types].xml": ""}),
    "zip archive of 2 files": zipped({"a": RAW, "b": RAW}),
    "more than 3 times": gzip.compress(gzip.compress(gzip.compress(gzip.compress(RAW)))),
    "gzip data is damaged": flipped(gzip.compress(RAW, 0)),
    "is text, and not s16": b"571\n672\n" * 100,
    "array of float64, not s16": npy(MONO),
    "array of object": npy(np.array([None, 1])),
    "shape": npy(np.zeros((3, 4, 5), "i2")),
    "header is over 10000 bytes": b"\x93NUMPY\2\0\xff\xff\xff\xff" + RAW,
    "is SDRangel sdriq, whose header": sdriq(VALUES),
}


@pytest.mark.parametrize("message", REFUSED)
def test_nothing_that_is_recognised_is_read_as_raw_samples(tmp_path, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, REFUSED[message], samp_rate=8000, format="s16")


def test_a_damaged_packed_wav_is_read_to_its_checksum(tmp_path):
    with pytest.raises(ValueError, match="gzip data is damaged"):
        load(tmp_path, flipped(gzip.compress(wav(VALUES, after=b"LIST" + bytes(9000)), 0)))


def test_raw_samples_are_not_taken_for_anything_else(tmp_path):
    for value in [0, -1, 10, 49, -1025, -3585]:
        values = np.full(3000, value, "<i2")
        assert len(load(tmp_path, values.tobytes(), samp_rate=1, format="s16")[0]) == 3000


def test_the_expansion_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(packed, "_FREE_BYTES", 1000)
    with pytest.raises(ValueError, match="over 10000 times its size"):
        load(tmp_path, bz2.compress(bytes(4 << 20)), samp_rate=1, format="cf64")

"""Cut and damaged files give a result or a ValueError that names them."""

import bz2
import gzip
import lzma

import numpy as np
import pytest
import soundfile
from gnuradio import goertzel
from support import edges
from support.sources import ffmpeg, file_meta, kiwi_wav, npy, play, sdriq, wav, zipped

VALUES = np.random.default_rng(0).integers(-30000, 30000, (6000, 2))
LOG = edges.Log([edges.module("2024-02-29T12:00", 1)[:40]])
CONTENTS = {
    "a.wav.gz": gzip.compress(wav(VALUES), mtime=0),
    "a.wav.xz": lzma.compress(wav(VALUES), preset=0),
    "a.wav.bz2": bz2.compress(wav(VALUES)),
    "a.zip": zipped({"a.wav": wav(VALUES)}),
    "a.npy": npy(VALUES.astype("<i2")),
    "rows.npy": npy(np.ascontiguousarray(VALUES.T / 32768)),
    "a.sdriq": sdriq(VALUES),
    "scope.csv": "".join(
        ["t,I,Q\n", *(f"{n / 8000},I:{i},Q:{q}\n" for n, (i, q) in enumerate(VALUES[:300]))]
    ).encode(),
    **{f"edges.{name}": write(LOG) for name, write in edges.WRITERS.items()},
}
KEEP_WHAT_THEY_HAVE = ("a.wav", "kiwi.wav", "a.rf64", "a.cf32", "a.wav.gz", "a.npy", "a.sdriq")
NAMES = [
    "a.wav",
    "kiwi.wav",
    "a.rf64",
    "a.flac",
    "a.ogg",
    "a.aiff",
    "a.cf32",
    "a.csv",
    "a.sigmf",
    "a.sigmf-meta",
    "a.dat",
    "a.m4a",
    *CONTENTS,
]


@pytest.fixture(scope="module", params=NAMES)
def whole(request, tmp_path_factory):
    """A file's path, its bytes and its samples."""
    path = tmp_path_factory.mktemp("damage") / request.param
    if path.name in CONTENTS:
        path.write_bytes(CONTENTS[path.name])
    elif path.suffix == ".dat":
        file_meta(path, VALUES @ [1, 1j])
    elif path.suffix == ".m4a":
        path.with_suffix(".wav").write_bytes(wav(VALUES))
        ffmpeg("-i", path.with_suffix(".wav"), "-c:a", "alac", "-movflags", "faststart", path)
    elif path.suffix == ".wav":
        path.write_bytes((kiwi_wav if path.stem == "kiwi" else wav)(VALUES))
    elif path.suffix == ".csv":
        path.write_text("Dump\nI;Q\n" + "".join(f"{i},0;{q},0\n" for i, q in VALUES[:600]))
    elif path.suffix in (".cf32", ".sigmf", ".sigmf-meta"):
        sink = goertzel.recording_sink(path, 8000, 77500)
        sink.work([VALUES.astype(np.float32).view(np.complex64)], [])
    else:
        soundfile.write(path, VALUES / 32768, 8000)
    samples = outcome(path, path.read_bytes(), iq=True)
    assert len(samples) >= 300
    return path, path.read_bytes(), samples


def outcome(path, content, **options):
    path.write_bytes(content)
    if path.name.startswith("edges"):  # a damaged time may make one hours long
        options = {"samp_rate": 100, "duration_s": 100}
    try:
        return play(goertzel.recording_source(path, **{"samp_rate": 8000, **options}))[0]
    except ValueError as error:
        assert path.stem + "." in str(error)
        return None


def cases(path, count):
    """Seeded. ffmpeg is slow to start."""
    return [np.random.default_rng(seed) for seed in range(4 if path.suffix == ".m4a" else count)]


def place(random, content):
    """Half of them in the header."""
    return random.integers(random.choice([min(200, len(content)), len(content)]))


def test_a_cut_file_gives_its_first_samples(whole):
    path, content, samples = whole
    for length in [0, 1, *(place(random, content) for random in cases(path, 25))]:
        result = outcome(path, content[:length], iq=True)
        if result is not None:
            # A last number may have lost digits, and a last level is held for two samples.
            kept = max(
                0, len(result) - (3 if path.name.startswith("edges") else path.suffix == ".csv")
            )
            assert np.array_equal(result[:kept], samples[:kept]), length
        if path.name in KEEP_WHAT_THEY_HAVE and length > 200:
            assert len(result) >= len(samples) * length / len(content) - 50


def test_a_damaged_file_gives_no_other_error(whole, caplog):
    path, content, samples = whole
    for random in cases(path, 40):
        caplog.clear()
        damaged = bytearray(content)
        for _ in range(random.integers(1, 5)):
            first, (removed, added) = place(random, content), random.integers(5, size=2)
            damaged[first : first + removed] = random.bytes(added)
        result = outcome(path, damaged, iq=True if path.name in CONTENTS else None)
        assert result is None or 0 < len(result) <= 8 * len(samples)
        if result is not None and path.suffix in (".gz", ".xz", ".bz2", ".zip"):  # have checksums
            assert "or damaged" in caplog.text or np.array_equal(result, samples)


def test_a_cut_flac_keeps_what_it_has(tmp_path, caplog):
    values = np.tile(VALUES[:, 0], 10) / 32768
    soundfile.write(tmp_path / "a.flac", values, 8000)
    content = (tmp_path / "a.flac").read_bytes()
    result = outcome(tmp_path / "a.flac", content[: len(content) // 2])
    assert len(result) > 0.4 * len(values)
    assert np.array_equal(result, values[: len(result)])
    assert "cut short" in caplog.text

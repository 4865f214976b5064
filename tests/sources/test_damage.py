"""Cut and damaged files give a result or a ValueError that names them."""

import numpy as np
import pytest
import soundfile
from gnuradio import goertzel
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sources import kiwi_wav, play, read, wav

VALUES = np.random.default_rng(0).integers(-30000, 30000, (6000, 2))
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
]


@pytest.fixture(scope="module", params=NAMES)
def whole(request, tmp_path_factory):
    """A file's path, its bytes and its samples."""
    path = tmp_path_factory.mktemp("damage") / request.param
    if path.suffix == ".wav":
        path.write_bytes((kiwi_wav if path.stem == "kiwi" else wav)(VALUES))
    elif path.suffix == ".csv":
        path.write_text("Dump\nI;Q\n" + "".join(f"{i},0;{q},0\n" for i, q in VALUES[:600]))
    elif path.suffix in (".cf32", ".sigmf", ".sigmf-meta"):
        sink = goertzel.recording_sink(path, 8000, 77500)
        sink.work([VALUES.astype(np.float32).view(np.complex64)], [])
    else:
        soundfile.write(path, VALUES / 32768, 8000)
    return path, path.read_bytes(), read(path, samp_rate=8000, iq=True)[0]


def outcome(path, content, **options):
    path.write_bytes(content)
    try:
        return play(goertzel.recording_source(path, 8000, **options))[0]
    except ValueError as error:
        assert path.stem + "." in str(error)
        return None


def places(content):
    """Half of them in the header."""
    return st.integers(0, min(200, len(content) - 1)) | st.integers(0, len(content) - 1)


@given(st.data())
def test_a_cut_file_gives_its_first_samples(whole, data):
    path, content, samples = whole
    length = data.draw(places(content))
    result = outcome(path, content[:length], iq=True)
    if result is not None:
        kept = len(result) - (path.suffix == ".csv")  # its last number may have lost digits
        assert np.array_equal(result[:kept], samples[:kept])
    if path.suffix in (".wav", ".rf64", ".cf32") and length > 200:
        assert len(result) >= len(samples) * length / len(content) - 50


@settings(max_examples=40)
@given(st.data())
def test_a_damaged_file_gives_no_other_error(whole, data):
    path, content, samples = whole
    damaged = bytearray(content)
    for _ in range(data.draw(st.integers(1, 4))):
        place = data.draw(places(content))
        damaged[place : place + data.draw(st.integers(0, 4))] = data.draw(st.binary(max_size=4))
    result = outcome(path, damaged)
    assert result is None or 0 < len(result) <= 8 * len(samples)


def test_a_cut_flac_keeps_what_it_has(tmp_path, caplog):
    values = np.tile(VALUES[:, 0], 10) / 32768
    soundfile.write(tmp_path / "a.flac", values, 8000)
    content = (tmp_path / "a.flac").read_bytes()
    result = outcome(tmp_path / "a.flac", content[: len(content) // 2])
    assert len(result) > 0.4 * len(values)
    assert np.array_equal(result, values[: len(result)])
    assert "cut short" in caplog.text

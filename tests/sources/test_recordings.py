"""The readers against files that sox, libsndfile and the sigmf library wrote."""

import json
import struct
import subprocess

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio import goertzel
from support.sources import chunk, kiwi_wav, read, wav

RANDOM = np.random.default_rng(0)
VALUES = RANDOM.integers(-30000, 30000, (3000, 2))
MONO = VALUES[:, 0] / 32768
IQ = MONO + 1j * VALUES[:, 1] / 32768


@pytest.mark.parametrize(
    "kind",
    [
        "WAV:PCM_U8",
        "WAV:PCM_16",
        "WAV:PCM_24",
        "WAV:PCM_32",
        "WAV:FLOAT",
        "WAV:DOUBLE",
        "WAV:PCM_24:BIG",
        "WAV:ULAW",
        "WAV:IMA_ADPCM",
        "WAVEX:PCM_24",
        "WAVEX:FLOAT",
        "RF64:PCM_16",
        "W64:PCM_16",
        "FLAC:PCM_16",
        "FLAC:PCM_24",
        "OGG:VORBIS",
        "OGG:OPUS",
        "AIFF:PCM_16",
        "AU:PCM_16",
        "CAF:FLOAT",
    ],
)
def test_audio_reads_as_libsndfile_does(tmp_path, kind):
    container, subtype, *endian = kind.split(":")
    path = tmp_path / "without-extension"
    soundfile.write(path, VALUES / 32768, 8000, subtype, *endian, format=container)
    expected = soundfile.read(path)[0] @ [1, 1j]
    samples, source = read(path, iq=True)
    assert samples == pytest.approx(expected, abs=1e-6)
    assert (source.samp_rate, source.total_samples, source.progress) == (8000, len(expected), 1)


@pytest.mark.parametrize("format", ["s8", "s16", "s24", "s32", "f32", "f64", "s16be", "s24be"])
def test_raw_reads_as_sox_wrote_it(tmp_path, format):
    (tmp_path / "in.wav").write_bytes(wav(VALUES))
    layout = ["-t", format.removesuffix("be"), "-B" if format.endswith("be") else "-L"]
    subprocess.run(["sox", "-D", "in.wav", *layout, "out"], cwd=tmp_path, check=True)
    samples, _ = read(tmp_path / "out", samp_rate=8000, format="c" + format)
    assert samples == pytest.approx(IQ, abs=0.006 if format == "s8" else 1e-7)


def test_cu8_has_its_zero_at_127_5_and_counts_clipping(tmp_path):
    (tmp_path / "a.cu8").write_bytes(bytes([0, 255, 127, 128, 127, 128, 127, 128] * 100 + [9]))
    samples, source = read(tmp_path / "a.cu8", samp_rate=1e6)
    assert samples[:2] == pytest.approx([-1 + 1j, (-1 + 1j) / 255])
    assert (len(samples), source.clipping) == (400, 0.25)


@pytest.mark.parametrize(("format", "bits"), [("u8", 8), ("u16", 16), ("u32", 32)])
def test_an_unsigned_adcs_bias_is_removed(tmp_path, format, bits):
    swing = np.tile([3, 0, -3, 0], 1000)
    (swing + 100).astype(f"<u{bits // 8}").tofile(tmp_path / "adc")
    samples, _ = read(tmp_path / "adc", samp_rate=4000, format=format)
    assert samples * 2 ** (bits - 1) == pytest.approx(swing)


@pytest.mark.parametrize("length", [0, 4000, 0x7FFFF000, 0xFFFFFFFF, 100000])
def test_a_wav_whose_lengths_were_never_written_is_read_whole(tmp_path, length):
    data = bytearray(wav(VALUES[:, 0]))
    struct.pack_into("<I", data, 4, min(length + 36, 0xFFFFFFFF))
    struct.pack_into("<I", data, 40, length)
    (tmp_path / "killed.wav").write_bytes(data)
    assert read(tmp_path / "killed.wav")[0] == pytest.approx(MONO)


@pytest.mark.parametrize(
    "content",
    [
        wav(VALUES[:, 0], before=chunk(b"LIST", b"odd"), after=chunk(b"LIST", bytes(100))),
        wav(VALUES[:, 0]) + b"ID3\3\0" + bytes(100),
    ],
    ids=["chunks", "appended tag"],
)
def test_metadata_is_not_taken_for_samples(tmp_path, content):
    (tmp_path / "a.wav").write_bytes(content)
    assert read(tmp_path / "a.wav")[0] == pytest.approx(MONO)


def test_a_kiwisdr_wav_is_read_past_its_first_chunk(tmp_path):
    path = tmp_path / "20200813T065220Z_77000_HB9ODP_iq.wav"
    path.write_bytes(kiwi_wav(VALUES))
    samples, source = read(path)
    assert samples == pytest.approx(IQ)
    assert (source.center_hz, source.expected_carrier_hz) == (77000, 500)


@pytest.mark.parametrize(
    ("name", "rate", "carrier_hz"),
    [
        ("gqrx_20240101_120000_125100000_250000_fc.raw", 250000, -22500),
        ("SDRSharp_20240101_120000Z_75000Hz_IQ.wav", 8000, 2500),
        ("HDSDR_20240101_120000Z_78kHz_RF.wav", 8000, -500),
        ("baseband_120077000Hz_12-00-00_01-01-2024.wav", 8000, 500),
        ("SDRSharp_20240101_120000Z_96500000Hz_IQ.wav", 8000, None),
        ("loop_0.1MHz_2.4Msps.cs16", 2.4e6, -22500),
        ("g001_125.05M_250k.cu8", 250000, 27500),
    ],
)
def test_the_usual_names_give_the_rate_and_centre(tmp_path, name, rate, carrier_hz):
    (tmp_path / name).write_bytes(wav(VALUES[:, [0, 0]]) if name.endswith("wav") else bytes(800))
    source = goertzel.recording_source(tmp_path / name)
    assert source.is_complex
    assert (source.samp_rate, source.expected_carrier_hz) == (rate, carrier_hz)


def test_metadata_goes_before_the_name_and_arguments_before_both(tmp_path):
    path = tmp_path / "HDSDR_70kHz_RF.wav"
    path.write_bytes(wav(VALUES, before=chunk(b"auxi", struct.pack("<H30xI128x", 2024, 76000))))
    assert goertzel.recording_source(path).center_hz == 76000
    source = goertzel.recording_source(path, 9000, center_hz=40.08e6, upconverter=40e6)
    assert (source.samp_rate, source.expected_carrier_hz) == (9000, -2500)


def two_channels(kind, rate):
    def dcf77(carrier_hz, **options):
        options = {"cn0_db_hz": 60, "amplitude": 0.1, "start": "2025-01-01T00:00:00", **options}
        return goertzel.Dcf77Simulator(rate, True, carrier_hz, **options).read(5 * rate)

    tone = dcf77(800)
    noise = 0.001 * np.random.default_rng(1).standard_normal(len(tone))
    hum = 0.5 * np.sin(2 * np.pi * 50 * np.arange(len(tone)) / rate)
    return {
        "iq": tone,
        "weak iq": dcf77(800, cn0_db_hz=20, amplitude=0.003),
        "unbalanced iq": tone.real + 0.2 + 0.8j * tone.imag,
        "iq at 0 Hz": dcf77(0, phase_rad=0.7),
        "iq after silence": np.concatenate([np.zeros(6 * rate), tone]),
        "left": tone.real + 0j,
        "right": 1j * tone.real,
        "right beside noise": noise + 1j * tone.real,
        "left with hum in both": tone.real + hum + 1j * (hum + noise),
        "left and right": tone.real * (1 + 1j),
        "left and right inverted": tone.real * (1 - 1j) + noise,
    }[kind]


@pytest.mark.parametrize("rate", [8000, 192000])
@pytest.mark.parametrize(
    "kind",
    [
        "iq",
        "weak iq",
        "unbalanced iq",
        "iq at 0 Hz",
        "iq after silence",
        "left",
        "right",
        "right beside noise",
        "left with hum in both",
        "left and right",
        "left and right inverted",
    ],
)
def test_iq_is_told_from_stereo(tmp_path, kind, rate):
    pair = two_channels(kind, rate)
    (tmp_path / "a.wav").write_bytes(wav(np.column_stack([pair.real, pair.imag]) * 32768, rate))
    samples, source = read(tmp_path / "a.wav", duration_s=0.01)
    expected = pair if "iq" in kind else pair.real if kind.startswith("left") else pair.imag
    assert source.is_complex == ("iq" in kind)
    assert samples == pytest.approx(expected[: rate // 100], abs=1e-4)


def test_the_channel_can_be_forced(tmp_path):
    (tmp_path / "a_IQ.wav").write_bytes(wav(VALUES))
    assert read(tmp_path / "a_IQ.wav", iq=False)[0] == pytest.approx(IQ.real)
    assert read(tmp_path / "a_IQ.wav", channel=2)[0] == pytest.approx(IQ.imag)


def write_sigmf(folder, datatype, data, **fields):
    (folder / "a.sigmf-data").write_bytes(data)
    fields = {"datatype": datatype, "sample_rate": 8000.5, **fields}
    recording = sigmf.SigMFFile(
        data_file=folder / "a.sigmf-data", global_info={f"core:{k}": v for k, v in fields.items()}
    )
    recording.add_capture(0, {"core:frequency": 77000})
    recording.tofile(folder / "a")
    return recording


@pytest.mark.parametrize(
    "name", ["a", "a.sigmf-meta", "a.sigmf-data", "b.sigmf", "b.sigmf.gz", "b.sigmf.zip"]
)
def test_sigmf_by_any_of_its_names(tmp_path, name):
    recording = write_sigmf(tmp_path, "ci16_be", VALUES.astype(">i2").tobytes())
    if name.startswith("b"):
        recording.tofile(tmp_path / name)
    samples, source = read(tmp_path / name)
    assert samples == pytest.approx(IQ)
    assert (source.samp_rate, source.expected_carrier_hz) == (8000.5, 500)


def test_sigmf_with_several_complex_channels(tmp_path):
    write_sigmf(tmp_path, "cf32_le", IQ.astype("<c8").tobytes(), num_channels=3)
    assert read(tmp_path / "a", channel=2)[0] == pytest.approx(IQ[1::3])


def test_sigmf_that_describes_another_file(tmp_path):
    values = VALUES[:, 0].astype("<i2")
    (tmp_path / "x.bin").write_bytes(
        b"hea" + values[:9].tobytes() + b"d" + values[9:].tobytes() + b"tail"
    )
    fields = {"datatype": "ri16_le", "sample_rate": 1, "dataset": "x.bin", "trailing_bytes": 4}
    metadata = {
        "global": {f"core:{key}": value for key, value in fields.items()},
        "captures": [{"core:sample_start": s, "core:header_bytes": n} for s, n in [(0, 3), (9, 1)]],
    }
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(metadata))
    assert read(tmp_path / "a.sigmf-meta")[0] == pytest.approx(MONO)


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("a.wav", None, {}, "a.wav: No such file"),
        ("a.wav", b"", {}, "empty"),
        ("a.wav", wav(np.zeros(0)), {}, "no samples"),
        ("a.wav", wav(VALUES)[:30], {}, "header is cut short"),
        ("a.wav", wav(VALUES, rate=0), {}, "--rate"),
        ("a.wav", wav(VALUES), {"format": "cu8"}, "leave out --format"),
        ("a.wav", wav(VALUES), {"channel": 3}, "channel must be from 1 to 2"),
        ("a.wav", wav(VALUES[:, 0]), {"iq": True}, "two channels"),
        ("a.wav", wav(VALUES), {"samp_rate": -1}, "samp_rate"),
        ("a.wav", wav(VALUES), {"center_hz": np.nan}, "center_hz"),
        ("a.bin", bytes(100), {}, "give --format and --rate$"),
        ("a.bin", bytes(100), {"samp_rate": 1}, "give --format$"),
        ("a.bin", bytes(100), {"format": "cu8"}, "give it with --rate"),
        ("a.bin", bytes(100), {"format": "cu7"}, "format must be"),
        ("a.sigmf-data", bytes(100), {}, "a.sigmf-meta: No such file"),
        ("a.sigmf-meta", b'{"global": {"core:datatype": "ri8"}}', {}, "a.sigmf-data: No such"),
        ("a.sigmf-meta", b"{", {}, "not valid JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(tmp_path, name, content, options, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=message):
        goertzel.recording_source(tmp_path / name, **options)

import numpy as np
import pytest
import soundfile
from _dtmf_audio import KEYS, RATE, dial
from gnuradio import goertzel
from support import command
from support.recordings import recording
from support.sound_card import sound_card_environment


def keys(*arguments, **options):
    result = command.run("dtmf", *arguments, "--json", **options)
    assert result.returncode == 0, result.stderr
    found = command.events(result, "digit")
    assert len(found) == len(result.stdout.splitlines())
    return "".join(event["digit"] for event in found)


def saved(folder, x, rate=RATE):
    soundfile.write(folder / "keys.wav", x, rate)
    return folder / "keys.wav"


def test_the_recording_needs_no_flag():
    path, truth = recording("dtmf_dial.wav")
    assert keys(path) == truth["digits"]


def test_text_tells_each_key_and_how_long_it_was_held(tmp_path):
    x = dial("#0", on_s=0.25, off_s=0.1, twist_db=3)[:-800]
    assert command.run("dtmf", saved(tmp_path, x), "--held").stdout.splitlines() == [
        "key #  at 0.100 s  level -18.2 dB  twist +3.0 dB",
        "held #  for 0.250 s",
        "key 0  at 0.450 s  level -18.2 dB  twist +3.0 dB",
        "held 0  for 0.250 s",
    ]


def test_twist_of_12_db_passes_either_way_and_14_does_not(tmp_path):
    x = np.concatenate([dial(off_s=0.0403, twist_db=db) for db in (12, 14, -6, -12, -14)])
    assert keys(saved(tmp_path, x)) == 3 * KEYS


def test_two_microphones_are_not_taken_for_iq(tmp_path):
    left = dial("1111", on_s=0.2, off_s=0.1)
    right = np.roll(left, 2)  # about a quarter of a cycle later
    both = np.column_stack([left, right]) + np.random.default_rng(0).normal(0, 0.01, (len(left), 2))
    path = saved(tmp_path, both)
    assert goertzel.recording_source(path).is_complex  # the samples alone would mislead
    assert keys(path) == "1111"


def test_raw_samples_on_standard_input(tmp_path):
    (dial(rate=22050) * 32767).astype("<i2").tofile(tmp_path / "raw")
    with open(tmp_path / "raw") as raw:
        assert keys("-", "--format", "s16", "--rate", 22050, stdin=raw) == KEYS


def test_a_sound_card(tmp_path):
    card = sound_card_environment(tmp_path, np.append(dial(rate=48000), np.zeros(480000)))
    assert keys("audio", "--duration", 2, env=card) == KEYS


def test_fm_beside_a_stronger_station(tmp_path):
    rate = 240000
    voice = dial(rate=rate, on_s=0.05)
    t = np.arange(len(voice)) / rate
    hertz = 50e3 + 15e3 * voice + 500 * np.sin(2 * np.pi * 88.5 * t)
    iq = np.exp(2j * np.pi * np.cumsum(hertz) / rate) + 10 * np.exp(2j * np.pi * 75e3 * t)
    iq.astype("c8").tofile(tmp_path / "fm.cf32")
    assert keys(tmp_path / "fm.cf32", "--rate", rate, "--carrier", "50k") == KEYS


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--min-level", -10], 1, "no key in 1.4 s of audio"),
        (["--max-twist", "nan"], 2, "--max-twist must be"),
        (["--carrier", "1k"], 2, "--carrier does not apply"),
        (["--rate", 3000], 2, "4000"),
    ],
)
def test_one_line_says_why_there_is_no_key(tmp_path, flags, status, words):
    result = command.run("dtmf", saved(tmp_path, dial()), *flags)
    assert (result.returncode, result.stdout) == (status, "")
    [line] = result.stderr.splitlines()
    assert words in line


def test_a_radio_needs_its_frequency():
    result = command.run("dtmf", "rtlsdr")
    assert result.returncode == 2
    assert "--center" in result.stderr

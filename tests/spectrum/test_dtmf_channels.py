"""Keys through radios, lines and rooms, and voices that must give none."""

import itertools
import shutil
import subprocess

import _dtmf_audio as audio
import numpy as np
import pytest
import soundfile
from _dtmf_audio import COMMAND_TWIST, KEYS, RATE, dial, digits, events
from scipy.signal import resample_poly

TWICE = "".join(2 * key for key in KEYS)


@pytest.mark.parametrize(
    ("on_s", "snr_db", "detune"), [(0.04, 6, 0.015), (0.04, 3, 0), (0.1, 6, 0), (0.1, -2, 0)]
)
def test_every_key_in_white_noise(on_s, snr_db, detune):
    x = dial(TWICE, on_s=on_s, off_s=0.0503, detune=(detune, -detune))
    assert digits(audio.with_noise(x, snr_db)) == TWICE


def test_noise_does_not_break_a_long_press():
    releases = events(audio.with_noise(dial("11", on_s=4, off_s=0.05), 0), port="release")
    assert [event["duration_s"] for event in releases] == pytest.approx([4, 4], abs=0.01)


@pytest.mark.parametrize("wrong", [{"on_s": 0.02}, {"on_s": 0.1, "detune": (0.035, 0)}])
def test_noise_does_not_make_a_key_of_what_is_none(wrong):
    assert digits(audio.with_noise(dial(TWICE, off_s=0.0503, **wrong), 6)) == ""


@pytest.mark.parametrize("freq_hz", [50, 60, 67, 100, 120, 136.5, 162.2, 203.5, 233.6, 254.1])
def test_every_key_over_ctcss_or_hum(freq_hz):
    x = dial(off_s=0.0403)
    assert digits(audio.with_tone(x, freq_hz)) == KEYS
    only_with_keys = x + (x != 0) * audio.with_tone(np.zeros_like(x), freq_hz)
    assert digits(only_with_keys) == KEYS


@pytest.mark.parametrize("name", audio.CHANNELS)
def test_every_key_through_a_channel(name):
    x = audio.CHANNELS[name](dial(TWICE, on_s=0.06, off_s=0.1003))
    assert digits(x, **COMMAND_TWIST) == TWICE


def test_a_limiter_alone_and_between_the_emphases():
    x = dial(on_s=0.05, off_s=0.0503)
    assert digits(np.sign(x)) == KEYS
    assert digits(audio.clipped(audio.with_noise(x, 6))) == KEYS
    radio = audio.de_emphasised(audio.clipped(audio.pre_emphasised(x)))
    assert digits(radio, **COMMAND_TWIST) == KEYS


@pytest.mark.parametrize("echo_db", [-20, -30])
@pytest.mark.parametrize("delay_s", [0.01, 0.05, 0.06, 0.1, 0.2, 0.95])
@pytest.mark.parametrize(("on_s", "off_s"), [(0.1, 0.05), (0.1, 0.1), (0.1, 0.4), (1.2, 0.1)])
def test_an_echo_neither_repeats_nor_joins_nor_lengthens_keys(on_s, off_s, delay_s, echo_db):
    x = audio.with_echo(dial("11552", on_s=on_s, off_s=off_s), delay_s, echo_db)
    releases = events(x, port="release")
    assert "".join(event["digit"] for event in releases) == "11552"
    assert [event["duration_s"] for event in releases] == pytest.approx([on_s] * 5, abs=0.005)


@pytest.mark.parametrize(
    ("key", "weaker_db", "pause_s"), [("5", 12, 0), ("6", 25, 0), ("5", 25, 1)]
)
def test_a_weaker_key_need_not_be_an_echo(key, weaker_db, pause_s):
    second = dial(key, level_db=audio.LEVEL_DB - weaker_db)
    assert digits(np.append(dial("5", off_s=pause_s), second)) == "5" + key


def test_a_tail_that_lingers_is_no_second_press():
    x = dial("4", on_s=1.5)
    x[2400:] *= 10 ** (-10 / 20)
    assert digits(x) == "4"


@pytest.mark.parametrize("other", "249")
def test_two_keys_at_once_are_none(other):
    assert digits(dial("1", on_s=1) + np.roll(dial(other, on_s=1), 1)) == ""


def test_noise_alone_gives_no_key():
    hiss = audio.with_noise(np.zeros(60 * RATE), 0)
    assert digits(np.append(hiss, audio.de_emphasised(hiss)), **COMMAND_TWIST) == ""


def test_real_voices_give_no_key():
    folder = audio.ASTERISK / "sounds/en_US_f_Allison"
    if not folder.is_dir():
        pytest.skip("asterisk-core-sounds-en-wav is not installed")
    speech = audio.recorded(folder)
    assert len(speech) > 20 * 60 * RATE
    for part in np.array_split(speech, 5):
        assert digits(part, **COMMAND_TWIST) == ""
    thin = audio.pre_emphasised(speech[: 5 * 60 * RATE])
    assert digits(audio.with_noise(thin, 10, thin.std()), **COMMAND_TWIST) == ""


def babble(rng, words):
    onsets = ["", *"bdfghjklmnprstvwz", "sh", "ch", "th", "br", "pl", "st"]
    vowels = ["a", "e", "i", "o", "u", "ee", "oo", "ah", "aw", "ay", "oy", "ow", "ar", "or", "er"]
    endings = [" "] * 3 + [""] * 3 + ["n ", "l ", "t, ", "m. ", "? "]
    return "".join(
        rng.choice(onsets) + rng.choice(vowels) + rng.choice(endings) for _ in range(words)
    )


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed")
def test_ten_minutes_of_speech_give_no_digit(tmp_path):
    rng, path, seconds = np.random.default_rng(2), tmp_path / "speech.wav", 0
    for voice, pitch in itertools.product(["en", "en-us+f2", "de+f4", "es+m3"], [20, 55, 90]):
        options = ["-v", voice, "-p", str(pitch), "-s", "140", "-w", path]
        subprocess.run(["espeak-ng", *options, babble(rng, 170)], check=True)
        speech, rate = soundfile.read(path)
        seconds += len(speech) / rate
        assert digits(resample_poly(speech, 8000, rate)) == ""
    assert seconds >= 600

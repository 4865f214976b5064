import itertools
import shutil
import subprocess

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, goertzel, gr
from gnuradio.fft import window
from gnuradio.goertzel.spectrum._dtmf.judge import DtmfJudge
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly
from support.recordings import recording

KEYS = "123A456B789C*0#D"
PAIRS = itertools.product((697, 770, 852, 941), (1209, 1336, 1477, 1633))
TONES = dict(zip(KEYS, PAIRS, strict=True))


def dial(keys=KEYS, rate=8000, on_s=0.04, off_s=0.04, detune=(0, 0), level_db=-12, twist_db=0):
    rng = np.random.default_rng(0)
    t = np.arange(round(on_s * rate)) / rate
    gains = 10 ** (np.array([level_db, level_db - twist_db]) / 20)
    parts = [np.zeros(round(0.1 * rate))]
    for key in keys:
        freqs = np.array(TONES[key]) * (1 + np.array(detune))
        parts.append(gains @ np.sin(2 * np.pi * (np.outer(freqs, t) + rng.random((2, 1)))))
        parts.append(np.zeros(round(off_s * rate)))
    return np.concatenate(parts)


def events(x, rate=8000, **options):
    graph, sink = gr.top_block(), blocks.message_debug()
    decoder = goertzel.dtmf_decoder(rate, **options)
    graph.connect(blocks.vector_source_f(x.astype("f4")), decoder)
    graph.msg_connect(decoder, "digit", sink, "store")
    graph.run()
    return [pmt.to_python(sink.get_message(i)) for i in range(sink.num_messages())]


def digits(x, rate=8000, **options):
    return "".join(event["digit"] for event in events(x, rate, **options))


def test_the_recording_gives_its_digits():
    path, truth = recording("dtmf_dial.wav")
    channels, rate = soundfile.read(path)
    assert digits(channels.mean(axis=1), rate) == truth["digits"]


@pytest.mark.parametrize("rate", [4000, 8000, 44100])
@pytest.mark.parametrize("detune", list(itertools.product((-0.015, 0, 0.015), repeat=2)))
def test_every_key_decodes_at_40_ms_and_off_frequency(rate, detune):
    assert digits(dial(rate=rate, detune=detune, off_s=0.0403), rate) == KEYS


@pytest.mark.parametrize("on_s", [0.04, 0.3])
@pytest.mark.parametrize("detune", list(itertools.product((-0.035, 0, 0.035), repeat=2)))
def test_no_key_decodes_far_off_frequency(detune, on_s):
    assert digits(dial(detune=detune, on_s=on_s, off_s=0.0403)) == ("" if any(detune) else KEYS)


@pytest.mark.parametrize(
    ("signal", "options", "decodes"),
    [
        ({"twist_db": 8, "detune": (0, 0.015)}, {}, True),
        ({"twist_db": -4, "detune": (0.015, 0)}, {}, True),
        ({"twist_db": 10}, {}, False),
        ({"twist_db": -6}, {}, False),
        ({"twist_db": 10}, {"max_twist_db": 12}, True),
        ({"twist_db": -6}, {"max_reverse_twist_db": 8}, True),
        ({"level_db": -49}, {}, True),
        ({"level_db": -51}, {}, False),
        ({"level_db": -70}, {"min_level_db": -80}, True),
        ({"on_s": 0.025, "off_s": 0.0403}, {}, False),
        ({"on_s": 0.03}, {"min_duration_s": 0.03}, True),
        ({"on_s": 0.085, "off_s": 0.0403}, {"min_duration_s": 0.1}, False),
    ],
)
def test_level_twist_and_duration(signal, options, decodes):
    assert digits(dial(**signal), **options) == (KEYS if decodes else "")


def test_two_harmonics_of_one_voice_are_no_key():
    assert digits(dial("6", on_s=0.2, detune=(754 / 770 - 1, 2 * 754 / 1477 - 1))) == ""


def test_a_pause_repeats_a_key_and_a_dropout_does_not():
    assert digits(dial("5" * 20, off_s=0.0403)) == "5" * 20
    assert digits(dial("5" * 20, on_s=0.06, off_s=0.0101)) == "5"


def test_noise_dial_tone_and_nan():
    x = dial(off_s=0.0403)
    hiss = np.random.default_rng(1).standard_normal(len(x)) * 10 ** ((-12 - 15) / 20)
    t = np.arange(len(x)) / 8000
    dial_tone = 0.25 * (np.sin(2 * np.pi * 350 * t) + np.sin(2 * np.pi * 440 * t))
    assert digits(x + hiss) == KEYS
    assert digits(x + dial_tone) == KEYS
    x[100], x[300] = np.nan, np.inf
    assert digits(x) == KEYS


def test_a_message_describes_the_key_press():
    [event] = events(dial("#", level_db=-20, twist_db=3, off_s=0))
    assert event == {
        "event": "digit",
        "digit": "#",
        "offset": pytest.approx(0.1, abs=0.005),
        "level_db": pytest.approx(-18.2, abs=0.2),
        "twist_db": pytest.approx(3, abs=0.2),
    }


@given(st.lists(st.integers(0, 500)))
def test_chunks_do_not_matter(cuts):
    whole, cut = (DtmfJudge(8000, -50, 9, 5, 0.04) for _ in range(2))
    vectors = goertzel.analyze(
        dial(), 8000, whole.framing.freqs, whole.framing.length, hop=whole.framing.hop, window=window.WIN_HANN
    )
    expected = whole.feed(vectors)
    assert len(expected) == 32
    assert [e for part in np.split(vectors, sorted(cuts)) for e in cut.feed(part)] == expected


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


@pytest.mark.parametrize(
    "bad",
    [{"samp_rate": 3000}, {"min_level_db": np.nan}, {"min_duration_s": 0}, {"max_twist_db": -1}],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        goertzel.dtmf_decoder(**{"samp_rate": 8000, **bad})

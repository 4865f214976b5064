import itertools

import numpy as np
import pytest
import soundfile
from _dtmf_audio import KEYS, dial, digits, events, with_noise, with_tone
from gnuradio import goertzel
from gnuradio.fft import window
from gnuradio.goertzel.spectrum._dtmf.judge import DtmfJudge
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.recordings import recording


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
    assert digits(with_noise(x, 15)) == KEYS
    assert digits(with_tone(with_tone(x, 350), 440)) == KEYS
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


@pytest.mark.parametrize("rate", [8000, 11025])
@pytest.mark.parametrize("on_s", [0.04, 0.0731, 2.5])
def test_a_release_tells_how_long_the_key_was_held(rate, on_s):
    x = dial("7D7", rate, on_s, off_s=0.0512)
    releases = events(x, rate, "release")
    assert [event.pop("duration_s") for event in releases] == pytest.approx([on_s] * 3, abs=0.002)
    assert releases == [{**event, "event": "release"} for event in events(x, rate)]
    onsets = 0.1 + np.arange(3) * (on_s + 0.0512)
    assert [event["offset"] for event in releases] == pytest.approx(onsets, abs=0.002)


def test_a_key_may_fill_the_whole_stream():
    [event] = events(dial("9", off_s=0)[800:], port="release")
    assert (event["digit"], event["offset"]) == ("9", 0)
    assert event["duration_s"] == pytest.approx(0.04, abs=0.005)


@pytest.mark.parametrize("samples", [1, 160, 200, 280])
def test_a_stream_too_short_for_a_key_ends_quietly(samples):
    assert digits(dial("9", on_s=0.025)[800:][:samples]) == ""


def test_keys_without_a_pause_between_them():
    releases = events(dial("1245780#", on_s=0.06, off_s=0), port="release")
    assert "".join(event["digit"] for event in releases) == "1245780#"
    assert [event["duration_s"] for event in releases] == pytest.approx([0.06] * 8, abs=0.008)


def test_a_key_that_fades_or_has_a_bad_sample_is_one_press():
    x = dial("3", on_s=2)
    x *= np.logspace(0, -1, len(x))
    x[4000] = np.nan
    [event] = events(x, port="release")
    assert event["duration_s"] == pytest.approx(2, abs=0.005)


def judge_and_frames(x):
    judge = DtmfJudge(8000, -50, 9, 5, 0.04)
    bank = judge.framing
    return judge, goertzel.analyze(
        x, 8000, bank.freqs, bank.length, hop=bank.hop, window=window.WIN_HANN
    )


def test_a_key_is_told_while_it_is_still_down():
    judge, frames = judge_and_frames(dial("8", on_s=0.05, off_s=0))
    assert [event["event"] for event in judge.feed(frames)] == ["digit"]


@settings(max_examples=25)
@given(st.lists(st.integers(0, 300)))
@example([0, 1, 2, 3])
def test_chunks_do_not_matter(cuts):
    x = with_noise(dial(off_s=0.0403), 3)[:-320]
    (whole, frames), (cut, _) = judge_and_frames(x), judge_and_frames(x)
    expected = whole.feed(frames) + whole.finish()
    assert len(expected) == 2 * len(KEYS)
    parts = np.split(frames, sorted(cuts))
    assert [event for part in parts for event in cut.feed(part)] + cut.finish() == expected


@pytest.mark.parametrize(
    "bad",
    [{"samp_rate": 3000}, {"min_level_db": np.nan}, {"min_duration_s": 0}, {"max_twist_db": -1}],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        goertzel.dtmf_decoder(**{"samp_rate": 8000, **bad})

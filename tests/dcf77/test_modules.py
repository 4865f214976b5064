"""Receiver modules as they really are: pulses of the wrong length, and a sound card's input."""

import numpy as np
import pytest
from gnuradio import goertzel
from gnuradio.goertzel.receiver._listener import PulseListener
from gnuradio.goertzel.stations import DCF77
from scipy import signal
from support.pulses import ClassicDecoder, CoherentDecoder, only, run_decoder, symbols

FOUR = symbols("2026-02-03T04:05:00+01:00", 4)
DECODERS = {"classic": ClassicDecoder, "coherent": lambda rate: CoherentDecoder(rate, pulses=True)}


def module(seconds, rate, stretch_s=0.0):
    widths_s = np.array([{"-": -1, "0": 0.1, "1": 0.2}[symbol] for symbol in f"-{seconds}0"])
    times_s = np.arange(round((len(seconds) + 1.6) * rate)) / rate + 0.3021
    return 1.0 * (times_s % 1 < widths_s[times_s.astype(int)] + stretch_s)


def assert_every_minute(decoder, levels):
    minutes = only(decoder.feed(levels) + decoder.finish())
    assert [*dict.fromkeys(m["time"][11:16] for m in minutes)] == [
        "04:05",
        "04:06",
        "04:07",
        "04:08",
    ]
    assert minutes[-1]["confirmed"]
    np.testing.assert_allclose([(m["offset"] + 0.3021) % 60 for m in minutes], 1, atol=0.01)


@pytest.mark.parametrize("receiver", DECODERS)
@pytest.mark.parametrize("stretch_s", [-0.06, -0.03, 0.06])
def test_pulses_that_are_too_short_or_too_long(receiver, stretch_s):
    assert_every_minute(DECODERS[receiver](1000), -module(FOUR, 1000, stretch_s))


@pytest.mark.parametrize("receiver", DECODERS)
@pytest.mark.parametrize("corner_hz", [0.3, 1, 3, 20, 100])
def test_pulses_behind_a_coupling_capacitor(receiver, corner_hz):
    coupled = signal.lfilter(*signal.butter(1, corner_hz, "high", fs=4000), module(FOUR, 4000))
    hiss = np.random.default_rng(0).normal(0.003, 0.002, len(coupled))
    assert_every_minute(DECODERS[receiver](4000), coupled + hiss)


def reason(levels, receiver):
    block = goertzel.dcf77_receiver_f(100, pulses=True, receiver=receiver, seconds=False)
    last = run_decoder(block, levels.astype(np.float32))[-1]
    assert last["event"] == "no_time"
    return f"{last['reason']}: {last['detail']}"


@pytest.mark.parametrize("receiver", DECODERS)
def test_the_reason_is_a_message_that_says_what_was_seen(receiver):
    wrong_weekday = "".join(FOUR[m : m + 42] + "100" + FOUR[m + 45 : m + 60] for m in (0, 60, 120))
    assert reason(module(wrong_weekday, 100), receiver) == (
        "no valid time code: a frame was clear, but the weekday does not fit the date"
    )
    assert "form no frame of DCF77" in reason(module("0100" * 40, 100), receiver)
    assert reason(np.zeros(2000), receiver).startswith("no pulses")
    noisy = module(FOUR[:130], 100) + np.random.default_rng(0).normal(0, 2, 13160)
    assert reason(noisy, receiver).startswith("too weak")


def ragged_module(seconds, stretch_s, jitter_s, bursts_per_s, seed):
    """At 100 Hz. Each edge jitters, and noise comes as false pulses of 20 to 120 ms."""
    random = np.random.default_rng(seed)
    marks = [(n + 0.7, {"0": 0.1, "1": 0.2}[s]) for n, s in enumerate(seconds) if s != "-"]
    spans_s = np.array([(start, start + width + stretch_s) for start, width in marks])
    spans_s += random.normal(0, jitter_s, spans_s.shape)
    bursts_s = random.uniform(0, len(seconds), round(bursts_per_s * len(seconds)))
    ends_s = bursts_s + random.uniform(0.02, 0.12, len(bursts_s))
    levels = np.zeros(100 * (len(seconds) + 2))
    for first, end in np.rint(100 * np.r_[spans_s, np.c_[bursts_s, ends_s]]).astype(int):
        levels[first:end] = 1
    return levels


def stretches_s(levels):
    listener, seen = PulseListener(100, [DCF77]), []
    for part in np.array_split(levels, 16):
        listener.feed(part)
        seen.append(listener.decoders[0].finder.reader.stretch_s)
    return np.array(seen)


@pytest.mark.parametrize("stretch_s", [-0.06, 0.06])
def test_the_stretch_is_found_in_ragged_pulses(stretch_s):
    for seed in range(3):
        levels = ragged_module(FOUR, stretch_s, jitter_s=0.01, bursts_per_s=0.5, seed=seed)
        np.testing.assert_allclose(stretches_s(levels)[4:], stretch_s, atol=0.021)


def test_noise_does_not_pass_for_a_stretch():
    for seed in range(3):
        levels = ragged_module(3 * FOUR, 0, jitter_s=0.04, bursts_per_s=4, seed=seed)
        assert not stretches_s(levels).any()


@pytest.mark.parametrize("ones", [4, 8])
def test_a_start_among_ones_leaves_no_stretch(ones):
    levels = module("1" * ones + "0010100100", 100)
    assert stretches_s(levels)[-1] == 0

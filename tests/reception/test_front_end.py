"""The front end on every station and on interference, against the carrier that was sent."""

from types import SimpleNamespace

import numpy as np
import pytest
from _channels import CHANNELS, ChannelTrial
from _cold_start import RATE
from gnuradio.goertzel._dsp.cleaner import BLOCK, Cleaner
from gnuradio.goertzel._native import _blanker
from gnuradio.goertzel.receiver._front_end import FrontEnd
from gnuradio.goertzel.stations import ALS162, DCF77, JJY40, MSF, WWVB
from support.tuning import noise, sent, tone


def received(samples, rate=2048, reverses_phase=False, cuts=()):
    front_end = FrontEnd(rate, reverses_phase)
    blocks = [block for part in np.split(samples, cuts) for block in front_end.feed(part)]
    return SimpleNamespace(
        samples=np.concatenate([block.samples for block in blocks]),
        levels=np.array([block.level for block in blocks]),
        jumps=np.flatnonzero([block.jumped for block in blocks]),
        interference={block.interference for block in blocks} - {""},
        rate=front_end.rate,
    )


def phase_errors(result, samples, carrier):
    """Of each block, by what the front end did to the samples."""
    turns = (result.samples / (samples / carrier)[: len(result.samples)]).reshape(-1, BLOCK)
    return np.angle(np.median(turns.real, axis=1) + 1j * np.median(turns.imag, axis=1))


def cleaned(samples, rate):
    cleaner = Cleaner(rate)
    blocks = samples[: len(samples) // cleaner.block_size * cleaner.block_size]
    outputs = [cleaner.process(block) for block in blocks.reshape(-1, cleaner.block_size)]
    return np.concatenate(outputs[1:]), cleaner.rate


@pytest.mark.parametrize("dtype", [complex, np.complex64, np.float32])
def test_the_blanker_takes_impulses_and_leaves_noise(dtype):
    hiss = noise(1000, 1, 30)
    block = (hiss.real if dtype is np.float32 else hiss).astype(dtype)
    hit = block.copy()
    hit[[10, 500, 700]] = 300, np.nan, np.inf
    _blanker(1).process(hit)
    assert not hit[[10, 500, 700]].any()
    assert np.count_nonzero(hit != block) <= 6


@pytest.mark.parametrize("rate", [500, 4000, 7119])
def test_the_cleaner_keeps_the_carrier_without_delay(rate):
    output, output_rate = cleaned(tone(rate, 5, 3.3), rate)
    expected = tone(output_rate, len(output) / output_rate, 3.3)
    np.testing.assert_allclose(output[BLOCK:], expected[BLOCK:], atol=2e-3)


@pytest.mark.parametrize("frequency_hz", [50.4, -180.3, 1500])
def test_the_cleaner_takes_out_a_tone(frequency_hz):
    signal = tone(4000, 10, 0) + noise(4000, 10, 25)
    clean, _ = cleaned(signal, 4000)
    output, _ = cleaned(signal + tone(4000, 10, frequency_hz, 30), 4000)
    assert np.mean(np.abs(output - clean)[4096:] ** 2) < 1  # of 1000


@pytest.mark.parametrize(
    ("station", "cn0_db_hz", "walk_hz", "options"),
    [
        (DCF77, 7, 0, {}),
        (DCF77, 14, 0.07, {}),
        (DCF77, 18, 0.2, {}),
        (MSF, 19, 0, {}),
        (JJY40, 19, 0, {}),
        (ALS162, 23, 0, {}),
        (WWVB, 14, 0, {}),
        (WWVB, 14, 0, {"phase_code": False}),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_a_weak_carrier_is_turned_to_phase_0(station, cn0_db_hz, walk_hz, options):
    """`walk_hz` is how far its frequency wanders in a second."""
    steps_hz = walk_hz / 2048**0.5 * np.random.default_rng(1).standard_normal(2048 * 70)
    carrier = np.exp(2j * np.pi * np.cumsum(np.cumsum(steps_hz) - 2.9) / 2048 + 2j)
    samples = 1e-5 * (sent(station, 2048, 70, **options) * carrier + noise(2048, 70, cn0_db_hz))
    result = received(samples, reverses_phase=station is WWVB)
    errors = phase_errors(result, samples, carrier)[80:]
    if station is WWVB:  # either sign will do, but always the same
        errors = np.angle(np.exp(1j * errors) * np.sign(np.cos(errors[0])))
    assert np.sqrt(np.mean(errors**2)) < 0.3
    full_db = 20 * np.log10(result.levels[80:].mean() / station.mean_level)
    assert full_db == pytest.approx(cn0_db_hz, abs=1.5)
    assert not result.jumps.size and not result.interference


@pytest.mark.parametrize("station", [DCF77, MSF, JJY40, ALS162, WWVB], ids=lambda s: s.name)
def test_strong_keying_comes_through_whole_and_without_lag(station):
    samples = sent(station, 2048, 65) * tone(2048, 65, 4.1) + noise(2048, 65, 55)
    result = received(samples, reverses_phase=station is WWVB)
    assert len(samples) - len(result.samples) == BLOCK
    assert not result.jumps.size and not result.interference
    expected = sent(station, 2048, 65)[: len(result.samples)]
    heard, expected = (x[20480:].reshape(-1, 32).mean(axis=1) for x in (result.samples, expected))
    assert abs(np.vdot(heard, expected).real) > 0.99 * np.linalg.norm(heard) * np.linalg.norm(
        expected
    )


def test_there_is_no_carrier_in_noise():
    assert np.mean(received(noise(2048, 60, 20)).levels > 0) < 0.05


@pytest.mark.parametrize("jump_rad", [0.7, -1.5, 3.0])
def test_a_jump_is_noticed_and_followed_at_once(jump_rad):
    carrier = np.exp(1j * jump_rad * (np.arange(2048 * 20) > 10.1 * 2048))
    samples = sent(DCF77, 2048, 20, start="2026-05-04T10:20:00.5") * carrier + noise(2048, 20, 35)
    result = received(samples)
    assert list(result.jumps) == [40]
    assert np.max(abs(phase_errors(result, samples, carrier)[41:])) < 0.15


NAMED = {"line 20": None, "line": "from the carrier", "charger": "wanders", "comb": "every 50 Hz"}


@pytest.mark.parametrize("name", [name for name in CHANNELS if any(word in name for word in NAMED)])
def test_interference_is_cancelled_and_named(name):
    trial = ChannelTrial(name, seed=2, duration_s=40)
    to_baseband = tone(RATE, 40, -round(trial.heard.carrier_hz))
    result = received(trial.samples * to_baseband, RATE)
    heard = result.samples.real.reshape(-1, 128).mean(axis=1)[320:]
    levels = abs(trial.heard.signal).reshape(-1, 250).mean(axis=1)[320:][: len(heard)]
    assert np.corrcoef(heard, levels)[0, 1] > 0.7  # noise alone leaves 0.85 at 25 dB-Hz
    if words := next(words for key, words in NAMED.items() if key in name):
        assert any(words in text for text in result.interference)


def test_the_result_does_not_depend_on_the_chunks():
    samples = sent(DCF77, 1000, 30) + tone(1000, 30, 3, 10) + noise(1000, 30, 35)
    cuts = np.sort(np.random.default_rng(0).integers(len(samples), size=40))
    whole, cut = received(samples, 1000), received(samples, 1000, cuts=cuts)
    assert whole.samples.any() and np.array_equal(whole.samples, cut.samples)

import numpy as np
import pytest
from gnuradio import blocks, goertzel, gr
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from support.pulses import pulses, symbols

BITS = pulses(symbols("2026-02-03T04:05+01:00", 2))
LEVELS = 0.15 + 0.85 * BITS


def slice_(magnitudes, largest_chunk=10**6, **options):
    slicer = goertzel.ema_slicer_fb(100, **options)
    source = blocks.vector_source_f(np.asarray(magnitudes, np.float32).tolist())
    bits, thresholds, graph = blocks.vector_sink_b(), blocks.vector_sink_f(), gr.top_block()
    graph.connect(source, slicer, bits)
    graph.connect((slicer, 1), thresholds)
    graph.run(largest_chunk)
    return np.array(bits.data()), np.array(thresholds.data())


def test_the_settled_threshold_is_the_papers():
    alpha = 2 / 1001
    expected = 0.575 / 0.8725 * lfilter([alpha], [1, alpha - 1], LEVELS)
    np.testing.assert_allclose(slice_(LEVELS)[1][-3000:], expected[-3000:], rtol=1e-5)


def test_the_levels_and_the_time_constant_set_the_threshold():
    step = np.repeat([1, 1.2], 1000)
    thresholds = slice_(step, time_constant_s=1, low_level=0.5, mean_level=0.6)[1]
    assert thresholds[999] == pytest.approx(0.75 / 0.6)
    assert thresholds[1099] == pytest.approx(0.75 / 0.6 * (1.2 - 0.2 / np.e), rel=1e-3)


@pytest.mark.parametrize("scale", [1e-30, 1e-4, 1, 1e30])
@pytest.mark.parametrize("skipped", [0, 50, 58])
def test_it_is_right_from_the_first_second_at_any_scale(scale, skipped):
    assert np.array_equal(slice_(scale * LEVELS[skipped:])[0][100:], BITS[skipped + 100 :])


@pytest.mark.parametrize("gain", [1e-6, 0.1, 0.4, 3, 10, 1e6])
def test_it_recovers_within_two_seconds_of_a_change_in_level(gain):
    bits = slice_(LEVELS * np.where(np.arange(len(LEVELS)) < 3000, 1, gain))[0]
    assert np.array_equal(bits[3200:], BITS[3200:])


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e35, 0])
@pytest.mark.parametrize("count", [1, 500])
def test_it_recovers_from_bad_samples(bad, count):
    levels = LEVELS.copy()
    levels[3000 - count : 3000] = bad
    bits, thresholds = slice_(levels)
    assert np.array_equal(bits[3200:], BITS[3200:])
    assert np.isfinite(thresholds).all()


def test_hysteresis_holds_the_output_near_the_threshold():
    wobble = np.concatenate([np.ones(3000), np.tile([0.62, 0.7], 5)])
    assert slice_(wobble)[0][-10:].tolist() == [0, 1] * 5
    assert slice_(wobble, hysteresis=0.3)[0][-10:].all()


@given(st.integers(1, 700))
def test_chunks_do_not_matter(largest_chunk):
    noisy = LEVELS[:1500] + np.random.default_rng(1).normal(0, 0.2, 1500)
    np.testing.assert_array_equal(slice_(noisy, largest_chunk), slice_(noisy))


@pytest.mark.parametrize(
    "name", ["samp_rate", "time_constant_s", "low_level", "mean_level", "hysteresis"]
)
@pytest.mark.parametrize("value", [-1, np.nan, np.inf])
def test_bad_parameters_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        goertzel.ema_slicer_fb(**{"samp_rate": 100, name: value})

"""The tuner as a down-converter: response, delay, length and chunking."""

import numpy as np
import pytest
from gnuradio.goertzel.stations import DCF77
from gnuradio.goertzel.tuning._band import Band
from gnuradio.goertzel.tuning._converter import Converter, low_pass_stages
from gnuradio.goertzel.tuning._tuner import Tuner
from hypothesis import given, settings
from hypothesis import strategies as st
from support.tuning import dcf77, noise, tone, tune

# Rate, IQ or not, hint, search range: one to four filter stages, and none.
PLANS = [
    (2.4e6, True, -30e3, 20e3),
    (2.048e6, True, None, None),
    (240e3, True, 30e3, 20e3),
    (192e3, False, 77500, None),
    (44100, False, 77500, None),
    (24000, False, None, None),
    (12001, True, 0, None),
    (7119, False, 1800, None),
    (4000, True, 0, None),
]


def response(plan, offset_hz):
    """The baseband of a unit tone this far from the carrier, over what it should be."""
    rate, iq, hint_hz, search_hz = plan
    centre_hz = hint_hz if hint_hz is not None else 0 if iq else 77500
    samples = tone(rate, 0.15, centre_hz + offset_hz)
    result = tune(samples if iq else samples.real, rate, hint_hz, search_hz)
    ideal = np.exp(2j * np.pi * offset_hz * np.arange(len(result.baseband)) / result.rate)
    edge = round(0.03 * result.rate)
    return (result.baseband / ideal)[edge:-edge]


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("offset_hz", [-1000, 0, 333, 1000])
def test_passband_is_flat_and_has_no_delay(plan, offset_hz):
    # At 1 kHz, an error of 1e-4 is a delay of 16 ns.
    assert np.max(abs(response(plan, offset_hz) - 1)) < 1e-4


@pytest.mark.parametrize("plan", [plan for plan in PLANS if plan[1] and plan[0] > 10e3])
def test_signals_5_khz_away_or_more_are_95_db_down(plan):
    rate, baseband_rate = plan[0], Tuner(*plan, (DCF77,)).baseband_rate
    # The worst places are those that a stage folds onto the carrier.
    multiples = [*range(2, 21), 30, 45, 60, 100, 150, 200, 250]
    offsets_hz = [5000, -5000, *(m * baseband_rate * (-1) ** m + 40 for m in multiples)]
    for offset_hz in offsets_hz:
        if abs(offset_hz) <= rate / 2:
            assert np.max(abs(response(plan, offset_hz))) < 10 ** (-95 / 20), offset_hz


def test_a_near_image_is_suppressed():
    assert np.max(abs(response((7119, False, 750, None), 0) - 1)) < 1e-4


def test_the_kernel_matches_a_float64_convolution():
    samples = noise(48000, 0.2, 40).astype(np.complex64)
    stages = low_pass_stages(48000, 12, 1000, 2000)
    converter = Converter(48000, stages, 1234.5)
    expected = samples * tone(48000, 0.2, -1234.5)
    for decimation, taps in stages:
        expected = np.convolve(expected, taps, "same")[::decimation]
    actual = np.concatenate([converter.process(samples), converter.flush()])
    assert len(actual) == len(expected)
    np.testing.assert_allclose(actual[:-20], expected[:-20], atol=2e-6)


def test_the_oscillator_keeps_its_phase_across_a_change():
    converter = Converter(4000, (), 100)
    ones = np.ones(777, np.complex64)
    first = converter.process(ones)
    converter.tune(-31.5)
    turns = np.concatenate([[0], np.cumsum(np.repeat([100, -31.5], 777))[:-1]]) / 4000
    actual = np.concatenate([first, converter.process(ones)])
    np.testing.assert_allclose(actual, np.exp(-2j * np.pi * turns), atol=1e-6)


@pytest.mark.parametrize("count", [0, 1, 11, 12, 13, 4800, 100001, 170003])
def test_every_input_sample_is_accounted_for(count):
    result = tune(dcf77(48000, 4, carrier_hz=5100)[:count], 48000, 5000)
    assert len(result.baseband) == -(-count // 12)


@pytest.fixture(scope="module", params=[(True, 3000, None), (False, None, None)])
def drifting(request):
    iq, *search = request.param
    samples = dcf77(24000, 9, iq, carrier_hz=3100, drift_hz_per_s=1, cn0_db_hz=45)
    return samples, search, tune(samples, 24000, *search)


@settings(max_examples=8)
@given(cuts=st.lists(st.integers(0, 9 * 24000), max_size=60))
def test_the_result_does_not_depend_on_the_chunks(drifting, cuts):
    samples, search, whole = drifting
    result = tune(samples, 24000, *search, cuts=cuts)
    assert whole.locked
    assert np.array_equal(result.baseband, whole.baseband)
    assert (result.statuses, result.tags) == (whole.statuses, whole.tags)


@pytest.mark.filterwarnings("error")
def test_samples_that_are_not_finite_spoil_only_their_neighbourhood():
    samples = dcf77(48000, 20, carrier_hz=5100, cn0_db_hz=45)
    samples[[30000, 500000]] = np.nan, np.inf
    result = tune(samples, 48000, 5000)
    spoilt_s = np.flatnonzero(~np.isfinite(result.baseband)) / result.rate
    assert np.all(np.minimum(abs(spoilt_s - 0.625), abs(spoilt_s - 10.417)) < 0.02)
    assert len(result.locked) >= 17


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, 1, np.nan, 3e38])
@pytest.mark.parametrize("rate", [200, 4000])
def test_constant_input_passes_without_a_lock(value, rate):
    result = tune(np.full(8 * rate, value, np.float32), rate)
    assert len(result.baseband) == 8 * rate
    assert not result.locked


@pytest.mark.parametrize("plan", [plan for plan in PLANS if 20e3 < plan[0] < 1e6])
def test_the_end_of_the_hold_leaves_no_seam(plan):
    rate, iq, hint_hz, search_hz = plan
    carrier_hz = (hint_hz or 77500) + 123.4
    samples = dcf77(rate, 5, iq, carrier_hz=carrier_hz, cn0_db_hz=60)
    result = tune(samples, rate, hint_hz, search_hz)
    band = Band(*plan, (DCF77,))
    direct = Converter(rate, band.direct_stages, result.tuner.oscillator_hz)
    expected = np.concatenate([direct.process(samples), direct.flush()])
    assert result.statuses[3]["locked"] and len(result.baseband) == len(expected)
    np.testing.assert_allclose(result.baseband[100:-100], expected[100:-100], atol=0.02)

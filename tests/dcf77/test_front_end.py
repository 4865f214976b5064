"""Each stage of the front end alone, against closed forms."""

import numpy as np
import pytest
from gnuradio.goertzel.receiver._front_end.band import BLOCK, BandFilter
from gnuradio.goertzel.receiver._front_end.blanker import Blanker
from gnuradio.goertzel.receiver._front_end.carrier import MEAN_LEVEL, CarrierTracker
from support.tuning import noise, tone


def filtered(samples, rate):
    band = BandFilter(rate)
    blocks = samples[: len(samples) // band.block_size * band.block_size].reshape(
        -1, band.block_size
    )
    return np.concatenate([band.process(block) for block in blocks][1:]), band.rate


def tracked(samples):
    tracker = CarrierTracker(2048)
    results = [(*tracker.process(block), tracker.jumped) for block in samples.reshape(-1, BLOCK)]
    return tracker, *map(np.array, zip(*results, strict=True))


def test_the_blanker_takes_impulses_and_leaves_noise():
    block = noise(1000, 1, 30)
    hit = block.copy()
    hit[[10, 500]] = 300
    blanked = Blanker().process(hit)
    assert not blanked[[10, 500]].any()
    assert np.count_nonzero(blanked != block) <= 4


def test_the_blanker_leaves_the_carrier_beside_a_long_drop():
    blanker, block = Blanker(), np.repeat([0.15 + 0j, 1], [800, 200])
    blanker.process(np.ones(1000, complex))
    np.testing.assert_array_equal(blanker.process(block), block)


@pytest.mark.parametrize("rate", [500, 4000, 7119])
def test_the_band_filter_keeps_the_carrier_without_delay(rate):
    output, output_rate = filtered(tone(rate, 5, 3.3), rate)
    expected = tone(output_rate, len(output) / output_rate, 3.3)
    np.testing.assert_allclose(output[BLOCK:], expected[BLOCK:], atol=2e-3)


@pytest.mark.parametrize("frequency_hz", [50.4, -180.3, 1500])
def test_the_band_filter_takes_out_a_tone(frequency_hz):
    signal = tone(4000, 10, 0) + noise(4000, 10, 25)
    clean, _ = filtered(signal, 4000)
    output, _ = filtered(signal + tone(4000, 10, frequency_hz, 30), 4000)
    assert np.mean(np.abs(output - clean)[4096:] ** 2) < 1  # of 1000


@pytest.mark.parametrize(("cn0_db_hz", "frequency_hz"), [(5, -2.9), (20, 0.13), (40, 6.5)])
def test_the_tracker_finds_the_phase_and_the_level(cn0_db_hz, frequency_hz):
    carrier = MEAN_LEVEL * tone(2048, 100, frequency_hz) * np.exp(2j)
    samples = 1e-5 * (carrier + noise(2048, 100, cn0_db_hz))
    tracker, blocks, levels, jumps = tracked(samples)
    phases = np.angle(blocks.ravel() / samples * carrier)[-2048 * 40 :]
    assert np.sqrt(np.mean(phases**2)) < 0.25
    assert 20 * np.log10(levels[-160:].mean()) == pytest.approx(cn0_db_hz, abs=1.5)
    assert tracker.frequency_hz == pytest.approx(frequency_hz, abs=0.3)
    assert not jumps.any()


def test_the_tracker_sees_no_carrier_in_noise_and_notices_a_jump():
    assert np.mean(tracked(noise(2048, 60, 20))[2] > 0) < 0.05
    jumps = tracked(np.exp(1j * np.repeat([0, 1.5], 2048 * 10)) + noise(2048, 20, 35))[3]
    assert np.flatnonzero(jumps)[0] == 40

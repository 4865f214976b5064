"""Figures from Zaplata and Kasal, and from Hackmann."""

import math

import numpy as np
import pytest
from gnuradio import goertzel
from support.spectrum import fit, noise, run_block, tone


@pytest.mark.parametrize(
    ("length", "k", "lowest", "highest"),
    [(10, 2.3, 0.8175, 1.2009), (10, 0.8, 0.6442, 1.4338), (64, 3.37, 0.9311, 1.0714)],
)
def test_the_ripple_with_and_without_compensation(length, k, lowest, highest):
    x = np.concatenate([tone(length, k / length, phase) for phase in np.linspace(0, np.pi, 720)])

    def bank(*arguments, **options):
        return goertzel.analyze(*arguments, output=goertzel.POWER, **options)

    for power in bank, goertzel.reference_power:
        plain = power(x, length, k, length, compensate=False)
        assert (plain.min(), plain.max()) == pytest.approx((lowest, highest), abs=1e-4)
        np.testing.assert_allclose(power(x, length, k, length), 1, atol=2e-6)


@pytest.mark.parametrize(
    ("length", "k"), [(6, 0.6), (10, 2.5), (64, 3.37), (205, 101.9), (99, 120.3)]
)
def test_the_reference_is_the_least_squares_fit(length, k):
    x = noise(length).astype(float)
    [power] = goertzel.reference_power(x, length, k, length)
    assert power == pytest.approx(abs(fit(x, 0, k / length)) ** 2, rel=1e-9)


def test_coefficients_at_special_bins():
    assert goertzel.coefficients(6, 1, 6) == pytest.approx((1, 1 / 9, 1 / 9, 1 / 9))
    assert goertzel.coefficients(6, 1, 6).q_m3 == pytest.approx(1 / 9)
    assert goertzel.coefficients(10, 2.5, 10).q_m3 is None
    assert goertzel.reference_power([3] * 9, 1, 0, 9) == pytest.approx(9)
    assert goertzel.reference_power([3, -3] * 4, 2, 1, 8) == pytest.approx(9)


def test_the_base_2_scale():
    scale = goertzel.base2_scale(64)
    assert scale == ([2, 4, 8, 16], [64, 32, 16, 8])
    for index, freq in enumerate(scale.freqs):
        [bins] = abs(goertzel.analyze(tone(64, freq / 64), 64, *scale))
        assert bins[index] == pytest.approx(1, abs=1e-6)
        assert bins[: index + 2].sum() == pytest.approx(1, abs=1e-5)  # the others have nulls here


@pytest.mark.parametrize(
    ("bins", "counts", "savings"),
    [
        (4, (346, 572, 512, 832), (32.4, 31.3)),
        (8, (9722, 17404, 12288, 21504), (20.9, 19.1)),
        (16, (4587514, 8650748, 5242880, 9699328), (12.5, 10.8)),
        (32, (5.76e11, 1.12e12, 6.18e11, 1.19e12), (6.9, 5.8)),
        (64, (4.83e21, 9.52e21, 5.02e21, 9.81e21), (3.7, 3.0)),
    ],
)
def test_table_1(bins, counts, savings):
    ours = goertzel.operation_counts([8 << octave for octave in range(bins)])
    assert ours == (counts if bins <= 16 else pytest.approx(counts, rel=5e-3))
    saved = [100 * (1 - ours[i] / ours[i + 2]) for i in (0, 1)]
    assert saved == pytest.approx(savings, abs=0.051)


def test_equation_15():
    for f in np.linspace(0.001, 0.499, 500):
        bound = goertzel.tuning_error_bound(1, f, 4)
        assert abs(goertzel.tuning_error(1, f, 4)) <= bound + 1e-12
        # The equation takes half a step off cos(omega), which is C/2: a whole step of a 4-bit C.
        if 0.26 < f < 0.45:
            printed = math.acos(math.cos(2 * math.pi * f) - 0.5 / 16) / (2 * math.pi)
            assert goertzel.tuning_error_bound(1, f, 3) == pytest.approx(printed - f)
    assert goertzel.tuning_error_bound(1, 0.03, 4) > 5 * goertzel.tuning_error_bound(1, 0.25, 4)
    assert goertzel.tuning_error(1, 0.01, 4) == pytest.approx(-0.01)  # C rounds to 2


@pytest.mark.parametrize("complex_input", [False, True])
@pytest.mark.parametrize("decimation", [4, 5])
@pytest.mark.parametrize("f", [0.02, 0.17, 0.33, 0.47])
@pytest.mark.parametrize(
    ("mode", "centre"), [(goertzel.MOVING_AVERAGE, 0), (goertzel.ALTERNATING_SUM, 0.5)]
)
def test_equations_17_and_21(mode, centre, f, decimation, complex_input):
    printed = math.sin(math.pi * decimation * (f - centre)) / (
        decimation * math.sin(math.pi * (f - centre))
    )
    moved = goertzel.predecimated_tone(1, f, decimation, mode, complex_input=complex_input)
    assert moved.gain == pytest.approx(abs(printed))
    make = goertzel.predecimator_cc if complex_input else goertzel.predecimator_ff
    y, _ = run_block(make(decimation, mode), tone(2000, f, 0.4, complex_input))
    assert abs(fit(y[:, 0], 0, moved.freq_hz * decimation)) == pytest.approx(moved.gain, abs=1e-6)


def test_the_band_pass_table():
    ranges = goertzel.bandpass_rates(77500, 2400)
    whole = [(math.ceil(r.lowest_hz), math.floor(r.highest_hz)) for r in ranges]
    assert whole[:7] == [
        (78700, 152600),
        (52467, 76300),
        (39350, 50866),
        (31480, 38150),
        (26234, 30520),
        (22486, 25433),
        (19675, 21800),
    ]
    assert (ranges[-1].m, whole[-1]) == (31, (4919, 4922))
    assert goertzel.alias(24000, 77500) == (5500, False)
    for r in ranges:
        rate = (r.lowest_hz + r.highest_hz) / 2
        landed = goertzel.alias(rate, 77500)
        assert 1200 <= landed.freq_hz <= rate / 2 - 1200
        assert (
            r.mirrored == landed.mirrored == (goertzel.alias(rate, 77501).freq_hz < landed.freq_hz)
        )

"""The bank's methods for overlapping windows and for bins with lengths of their own."""

import numpy as np
import pytest
from gnuradio import goertzel
from gnuradio.fft import window
from gnuradio.goertzel import analyze
from support.spectrum import fit, fits, noise, tone

RECTANGULAR, HANN = window.WIN_RECTANGULAR, window.WIN_HANN


@pytest.mark.parametrize("complex_input", [False, True])
@pytest.mark.parametrize(
    ("lengths", "hop", "kind"),
    [
        ([4096] * 8, 64, RECTANGULAR),
        ([1023], 1, RECTANGULAR),
        ([1000] * 3, 7, HANN),
        ([3001] * 5, 201, window.WIN_BLACKMAN_HARRIS),
        ([9000] * 21, 500, window.WIN_HAMMING),
        ([5000, 5000, 2047, 1024, 700, 257, 256, 255, 30], 256, HANN),
        ([70000, 31000], 5000, HANN),
        ([2000] * 2, 50, window.WIN_FLATTOP),
        ([2000] * 2, 50, window.WIN_BARTLETT),
    ],
)
def test_overlapping_windows_match_the_fit(on_every_target, lengths, hop, kind, complex_input):
    x = noise(max(lengths) + min(300, 40000 // hop) * hop, hop, complex_input)
    cycles = np.random.default_rng(hop).uniform(0.05, 0.45, len(lengths))
    cycles[::2] *= -1
    exact = fits(x, cycles, lengths, 7 * hop, kind)
    for result in on_every_target(lambda: analyze(x, 1, cycles, lengths, hop=hop, window=kind)):
        assert (abs(result[::7] - exact) < 1e-5 / np.sqrt(lengths)).all()


@pytest.mark.parametrize("kind", [RECTANGULAR, HANN])
@pytest.mark.parametrize(("length", "hop"), [(2**20, 1000), (2**17 - 1, 1), (4096, 64)])
def test_an_overlapped_tone_is_within_1e_5_and_never_drifts(length, hop, kind):
    for k in 0.5, length / 7.3, length / 2 - 0.5:
        x = tone(length + min(2**21, 10**5 * hop), k / length, 1)
        result = analyze(x, length, k, length, hop=hop, window=kind)
        assert abs(result - np.exp(1j)).max() < 1e-5


@pytest.mark.parametrize("kind", [RECTANGULAR, HANN])
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_a_sample_leaves_no_trace_outside_its_overlapping_windows(bad, kind):
    lengths, hop = np.array([2048, 2048, 1500, 999, 37]), 32
    x, cycles = noise(9000).copy(), np.linspace(0.1, 0.4, 5)
    clean = analyze(x, 1, cycles, lengths, hop=hop, window=kind)
    ends = lengths.max() + hop * np.arange(len(clean))[:, None]
    for place in 0, 4095, 4096, 4096 - 1500, 4095 - 1500:
        spoilt = np.where(np.arange(len(x)) == place, bad, x)
        result = analyze(spoilt, 1, cycles, lengths, hop=hop, window=kind)
        inside = (ends - lengths <= place) & (place < ends)
        np.testing.assert_array_equal(result[~inside], clean[~inside])
        assert np.isfinite(bad) or not np.isfinite(result[inside]).any()


@pytest.mark.parametrize("complex_input", [False, True])
@pytest.mark.parametrize("kind", [RECTANGULAR, window.WIN_HAMMING])
@pytest.mark.parametrize("copies", [1, 6, 30])
def test_every_way_for_a_window_to_end_in_a_vector(on_every_target, copies, kind, complex_input):
    distinct = [*range(4, 36), *range(126, 131), *range(190, 209), 256, 257, 513, 1025, 1041, 2049]
    lengths = np.repeat(distinct, copies)
    cycles = np.repeat(np.random.default_rng(copies).uniform(0.2, 0.3, len(distinct)), copies)
    x = noise(2049 + 8 * 3000, 5, complex_input)
    exact = np.repeat(fits(x, cycles[::copies], distinct, 3000, kind), copies, axis=1)
    for result in on_every_target(lambda: analyze(x, 1, cycles, lengths, hop=3000, window=kind)):
        assert (abs(result - exact) < 1e-5 / np.sqrt(lengths)).all()


def mean_powers(x, cycles, lengths, hop, kind=RECTANGULAR):
    def mean_power(end, length, cycle):
        count = max(1, min(hop, end) // length)
        windows = x[end - count * length : end].reshape(count, length)
        weights = window.build(kind, length)
        return np.mean([abs(fit(samples, 0, cycle, weights)) ** 2 for samples in windows])

    ends = range(max(lengths), len(x) + 1, hop)
    return np.array([list(map(mean_power, [end] * len(cycles), lengths, cycles)) for end in ends])


@pytest.mark.parametrize("complex_input", [False, True])
@pytest.mark.parametrize(
    ("scale", "hop", "kind"),
    [
        (goertzel.base2_scale(48000, 8), 1024, RECTANGULAR),
        (goertzel.log_scale(48000, 60, 19200, 16), 2506, RECTANGULAR),
        (goertzel.log_scale(48000, 60, 12000, 9, sharpness=2), 300, HANN),
        (goertzel.Scale([1000, 9000, 11000, 12000], [100, 7, 7, 5]), 3000, RECTANGULAR),
    ],
)
def test_a_scale_averages_each_bins_own_windows(on_every_target, scale, hop, kind, complex_input):
    x = noise(max(scale.lengths) + 5 * hop, 6, complex_input)
    exact = mean_powers(x, np.divide(scale.freqs, 48000), scale.lengths, hop, kind)
    options = {"hop": hop, "window": kind, "average": True, "output": goertzel.MAGNITUDE}
    for result in on_every_target(lambda: analyze(x, 48000, *scale, **options)):
        assert (abs(result - np.sqrt(exact)) < 1e-5 / np.sqrt(scale.lengths)).all()


@pytest.mark.parametrize("level", [0, 1e-30, 1e-20, 1e20, 1e30])
def test_an_average_neither_overflows_nor_vanishes(level):
    x = level * tone(1000, 0.123)
    result = analyze(x, 1, [0.123] * 2, [10, 100], average=True, output=goertzel.MAGNITUDE)
    np.testing.assert_allclose(result, level, rtol=1e-5)


def test_a_nan_spoils_only_the_averages_that_hold_it():
    x, bins = noise(1000).copy(), ([0.1, 0.2, 0.3], [100, 13, 5])
    clean = analyze(x, 1, *bins, average=True, output=goertzel.POWER)
    x[[308, 699]] = np.nan  # seven windows of 13 begin at 309
    clean[3, [0, 2]] = clean[6] = np.nan
    np.testing.assert_array_equal(analyze(x, 1, *bins, average=True, output=goertzel.POWER), clean)

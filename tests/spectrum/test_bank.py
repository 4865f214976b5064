import numpy as np
import pytest
from gnuradio import goertzel
from gnuradio.fft import window
from gnuradio.goertzel import analyze
from hypothesis import given
from hypothesis import strategies as st
from support.spectrum import fit, fits, noise, tone

WINDOWS = sorted(set(window.win_type.__members__.values()), key=int)
SHAPES = {
    window.WIN_KAISER: 5,
    window.WIN_EXPONENTIAL: 9,
    window.WIN_GAUSSIAN: 9,
    window.WIN_TUKEY: 0.3,
}


@pytest.mark.parametrize("complex_input", [False, True])
@pytest.mark.parametrize("length", [8, 9, 31, 64, 205, 1000, 1024, 2049, 5000, 65537, 2**20])
def test_a_unit_tone_is_within_1e_5_of_the_fit(on_every_target, length, complex_input):
    rng = np.random.default_rng(length)
    edges = [0.5, length / 2 - 0.5]
    more = [0.71, length / 4, length / 8, *rng.uniform(*edges, 6)]
    for k in edges + more[: 1 if length > 10**5 else None]:
        x = tone(length, k / length, rng.uniform(0, 7), complex_input)
        exact = fit(x, 0, k / length)
        for bins in 1, 40:  # few bins are summed directly, and many on a grid
            for result in on_every_target(lambda: analyze(x, length, [k] * bins, length)):  # noqa: B023
                assert np.abs(result - exact).max() < 1e-5


@pytest.mark.parametrize("complex_input", [False, True])
@pytest.mark.parametrize("bins", [1, 3, 15, 70])
@pytest.mark.parametrize("length", [5, 40, 333, 1024, 2900])
def test_noise_matches_the_fit(on_every_target, length, bins, complex_input):
    x = noise(3 * length + 2, length, complex_input)
    cycles = np.random.default_rng(bins).uniform(0.5 / length, 0.5 - 0.5 / length, bins)
    cycles[::2] *= -1
    exact = fits(x, cycles, length, length // 2, window.WIN_HAMMING if bins % 5 == 0 else None)
    options = {
        "hop": length // 2,
        "window": window.WIN_HAMMING if bins % 5 == 0 else window.WIN_RECTANGULAR,
    }
    for result in on_every_target(lambda: analyze(x, 1, cycles, length, **options)):
        np.testing.assert_allclose(result, exact, rtol=0, atol=1e-5 / np.sqrt(length))


@pytest.mark.parametrize("length", [256, 1024, 4096])
def test_whole_bins_are_the_fft(length):
    x = noise(length)
    spectrum = np.fft.rfft(x.astype(float)) * 2 / length
    spectrum[[0, -1]] /= 2
    result = analyze(x, length, np.arange(len(spectrum)), length)
    np.testing.assert_allclose(result[0], spectrum, rtol=0, atol=5e-7)


def test_check_values():
    x = [3, 2, 1, -1, 1, -2, -3, -2]
    assert analyze(x, 8, [1], 8)[0, 0] == pytest.approx((4.1213 - 7.5355j) / 4, abs=2e-5)
    bins = analyze(tone(64, 30 / 128), 128e3, np.arange(33) * 2000, 64)[0]
    np.testing.assert_allclose(abs(bins), np.arange(33) == 15, atol=1e-6)


@pytest.mark.parametrize("kind", WINDOWS, ids=lambda kind: kind.name)
def test_every_window_is_compensated_exactly(kind):
    x = 3 * tone(500, 1.3 / 50, 0.7)
    options = {"window": kind, "window_param": SHAPES.get(kind), "hop": 33}
    np.testing.assert_allclose(analyze(x, 50, 1.3, 50, **options), 3 * np.exp(0.7j), atol=1e-5)
    np.testing.assert_allclose(analyze(x, 50, 1.3, 50, window=kind), 3 * np.exp(0.7j), atol=1e-5)
    x = noise(500)
    exact = fits(x, [0.11], 50, 33, kind, SHAPES.get(kind, -1))
    np.testing.assert_allclose(analyze(x, 1, 0.11, 50, **options), exact, atol=1e-6)


@pytest.mark.parametrize("freq", [5500, 77500, 18500, 1e9 + 250.5])
def test_a_steady_tone_keeps_its_phase_at_any_alias(freq):
    x = 0.5 * tone(2_000_000, freq % 24000 / 24000, -2)
    np.testing.assert_allclose(analyze(x, 24000, [freq], 241), 0.5 * np.exp(-2j), atol=1e-6)


@given(
    lengths=st.lists(st.integers(8, 300), min_size=1, max_size=5),
    hop=st.none() | st.integers(5, 700),
    complex_input=st.booleans(),
)
def test_all_windows_end_at_each_hop(lengths, hop, complex_input):
    x, cycles = noise(1500, 1, complex_input), np.linspace(0.1, 0.4, len(lengths))
    result = analyze(x, 1, cycles, lengths, hop=hop)
    np.testing.assert_allclose(result, fits(x, cycles, lengths, hop), atol=2e-6)


@pytest.mark.parametrize("hop", [7, 60, 100, 250, 1000])
def test_average_takes_each_window_in_the_hop(hop):
    x, lengths, cycles = noise(2500), [100, 30, 8, 8], [0.1, 0.2, 0.3, 0.15]

    def mean_power(end, length, cycle):
        starts = end - length * np.arange(1, max(1, min(hop, end) // length) + 1)
        return np.mean([abs(fit(x[s : s + length], int(s), cycle)) ** 2 for s in starts])

    exact = [list(map(mean_power, [end] * 4, lengths, cycles)) for end in range(100, 2501, hop)]
    result = analyze(x, 1, cycles, lengths, hop=hop, average=True, output=goertzel.POWER)
    np.testing.assert_allclose(result, exact, rtol=1e-4, atol=1e-7)


@pytest.mark.parametrize("level", [1e-12, 0.25, 1e12])
def test_float_outputs(level):
    x = level * tone(100, 0.123)
    expected = {
        goertzel.POWER: level**2,
        goertzel.MAGNITUDE: level,
        goertzel.DB: 20 * np.log10(level),
    }
    for output, value in expected.items():
        np.testing.assert_allclose(analyze(x, 1, 0.123, 50, output=output), value, rtol=1e-5)
    assert analyze(np.zeros(8), 1, 0.1, 8, output=goertzel.DB) == -300


@pytest.mark.parametrize("kind", [window.WIN_RECTANGULAR, window.WIN_HANN])
def test_the_band_edges_are_finite(kind):
    x = 2 + 3 * (-1) ** np.arange(1000)
    np.testing.assert_allclose(analyze(x, 2, [0, 1, 2], 1000, window=kind), [[2, 3, 2]], atol=1e-5)
    near = np.geomspace(1e-18, 1e-2, 100)
    result = analyze(noise(1000), 1, [*near, *(0.5 - near)], 1000, window=kind)
    assert np.abs(result).max() < 100


@pytest.mark.parametrize("bins", [1, 40])
@pytest.mark.parametrize("length", [5, 205, 1030])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_bad_sample_spoils_only_its_own_window(bad, length, bins):
    x, cycles = noise(7 * length).copy(), np.linspace(0.2, 0.3, bins)
    clean = analyze(x, 1, cycles, length)
    x[2 * length] = x[5 * length - 1] = bad
    result = analyze(x, 1, cycles, length)
    assert not np.isfinite(result[[2, 4]]).any()
    np.testing.assert_array_equal(result[[0, 1, 3, 5, 6]], clean[[0, 1, 3, 5, 6]])


@pytest.mark.parametrize("complex_input", [False, True])
@pytest.mark.parametrize("kind", [window.WIN_RECTANGULAR, window.WIN_HANN])
@pytest.mark.parametrize("k", [2.3, 17, -9.5, 301.1, 461, 469.2, 947.5])
def test_predecimation_keeps_amplitude_and_phase(k, kind, complex_input):
    x = tone(5000, k / 945, 1, complex_input)
    result = analyze(x, 945, [k, 100], [945, 64], hop=301, window=kind, predecimate=True)
    np.testing.assert_allclose(result[:, 0], np.exp(1j), atol=1e-5)


def test_predecimation_lets_an_alias_in():
    x = tone(1024, 126 / 1024)  # 8 samples are left, so bin 126 falls on bin 2
    assert abs(analyze(x, 1024, 2, 1024)) < 1e-6
    gains = [goertzel.predecimated_tone(1024, k, 128).gain for k in (126, 2)]
    assert abs(analyze(x, 1024, 2, 1024, predecimate=True)) == pytest.approx(
        gains[0] / gains[1], 1e-4
    )


def test_any_array_of_numbers_will_do():
    x = np.arange(64) % 5
    expected = analyze(x.astype("f4"), 1, 0.2, 16)
    for same in x.tolist(), x.astype(">i2"), x.astype(float), np.repeat(x, 2).astype("f4")[::2]:
        np.testing.assert_array_equal(analyze(same, 1, np.array([0.2]), 16.0), expected)
    assert analyze([], 1, [0.1, 0.2], 16).shape == (0, 2)


BAD = [
    ("samp_rate", [0, -1, np.nan, np.inf]),
    ("freqs", [[], [np.nan], [np.inf], "1", [[1]], [1j], [None], np.zeros(2**16 + 1)]),
    ("length", [0, -8, 2**26 + 1, 2**70, 8.5, np.nan, [], [8, 8]]),
    ("hop", [0, -1, 1.5, 2**41]),
    ("window", [99, "hann"]),
    ("output", [7, "power"]),
]


@pytest.mark.parametrize(
    "make", [goertzel.bank_ff, goertzel.bank_cc, lambda **a: analyze([1], **a)]
)
@pytest.mark.parametrize(("name", "values"), BAD, ids=[name for name, _ in BAD])
def test_bad_parameters_are_named(make, name, values):
    for value in values:
        with pytest.raises(ValueError, match=name):
            make(**{"samp_rate": 8, "freqs": [1], "length": 8, name: value})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("x must", {"x": np.zeros((8, 2))}),
        ("x must", {"x": ["a"]}),
        ("average", {"average": True}),
        ("length", {"length": 2, "window": window.WIN_HANN}),
        ("window_param", {"window": window.WIN_TUKEY, "window_param": 2}),
    ],
)
def test_bad_combinations_are_named(name, options):
    with pytest.raises(ValueError, match=name):
        analyze(**{"x": [1], "samp_rate": 8, "freqs": [1], "length": 8, **options})

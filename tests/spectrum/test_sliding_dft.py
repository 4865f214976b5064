import numpy as np
import pytest
from gnuradio import blocks, goertzel, gr
from gnuradio.fft import window
from hypothesis import given
from hypothesis import strategies as st
from support.spectrum import fit, fits, noise, run_block

BLOCKS = [goertzel.sliding_dft_fc, goertzel.sliding_dft_cc]
WINDOWS = [window.WIN_RECTANGULAR, window.WIN_HANN, window.WIN_HAMMING]


@pytest.mark.parametrize("make", BLOCKS)
@pytest.mark.parametrize("kind", WINDOWS)
@pytest.mark.parametrize("length", [8, 301])
def test_each_vector_is_the_fit(make, kind, length):
    x, cycles = noise(700, 5, make is goertzel.sliding_dft_cc), [0.1234, -0.3, 1.25]
    result, _ = run_block(make(1, cycles, length, window=kind), x)
    np.testing.assert_allclose(result[length - 1 :], fits(x, cycles, length, 1, kind), atol=2e-6)


@pytest.mark.parametrize("compensate", [False, True])
def test_it_is_the_bank_with_zeros_before_the_start(compensate):
    x, bins = noise(300), (50, [0, 1.5, 25], 50)
    result, _ = run_block(goertzel.sliding_dft_fc(*bins, compensate=compensate), x)
    padded = np.concatenate([np.zeros(100), x])
    expected = goertzel.analyze(padded, *bins, hop=1, compensate=compensate)[51:]
    np.testing.assert_allclose(result, expected, atol=1e-6)


@pytest.mark.parametrize("make", BLOCKS)
@given(
    chunks=st.lists(st.integers(1, 600), max_size=4),
    length=st.integers(4, 1000),
    kind=st.sampled_from(WINDOWS),
)
def test_chunks_do_not_matter(make, chunks, length, kind):
    x = noise(2500, 6, make is goertzel.sliding_dft_cc)
    whole, cut = (
        run_block(make(1, [0.1, 0.27], length, window=kind), x, sizes)[0]
        for sizes in (None, [*chunks, 97])
    )
    np.testing.assert_array_equal(cut, whole)


def test_no_drift_after_2e8_samples():
    total, length, cycles = 200_000_000, 1000, 0.123456789
    period = 10 * noise(100_003, 7)
    sink, graph = blocks.vector_sink_c(), gr.top_block()
    graph.connect(
        blocks.vector_source_f(period, True),
        goertzel.sliding_dft_fc(1, [cycles], length),
        blocks.skiphead(8, total + 498),
        blocks.head(8, 1),
        sink,
    )
    graph.run(1 << 16)
    start = total + 499 - length
    exact = fit(period.take(range(start, start + length), mode="wrap"), start, cycles)
    assert abs(sink.data()[0] - exact) < 1e-6


def test_bad_samples_spoil_only_their_own_windows():
    x = noise(1000).copy()
    clean, _ = run_block(goertzel.sliding_dft_fc(1, [0.1], 64), x)
    x[100], x[500] = np.nan, np.inf
    result, _ = run_block(goertzel.sliding_dft_fc(1, [0.1], 64), x)
    clean[100:164] = clean[500:564] = np.nan
    np.testing.assert_allclose(result, clean, atol=1e-6)


@pytest.mark.parametrize(
    "bad",
    [
        {"samp_rate": 0},
        {"freqs": []},
        {"length": 0},
        {"length": [8, 9]},
        {"window": window.WIN_KAISER},
    ],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        goertzel.sliding_dft_fc(**{"samp_rate": 8, "freqs": [1], "length": 8, **bad})

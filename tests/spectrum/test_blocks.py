"""The bank and the pre-decimator in flowgraphs."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, goertzel, gr
from gnuradio.fft import window
from hypothesis import given
from hypothesis import strategies as st
from support.spectrum import Chopper, noise, run_block, tone

CHUNKS = st.lists(st.integers(1, 900), max_size=5).map(lambda sizes: [*sizes, 257])
MODES = [goertzel.MOVING_AVERAGE, goertzel.ALTERNATING_SUM]


@pytest.mark.parametrize("suffix", ["ff", "fc", "cf", "cc"])
@given(
    chunks=CHUNKS,
    lengths=st.lists(st.integers(4, 2500), min_size=1, max_size=3),
    copies=st.sampled_from([1, 3, 37]),
    hop=st.none() | st.integers(20, 3000),
    tapered=st.booleans(),
    average=st.booleans(),
    predecimate=st.booleans(),
)
def test_the_bank_gives_the_same_bits_however_it_is_fed(
    suffix, chunks, lengths, copies, hop, tapered, average, predecimate
):
    x = noise(7000, 3, suffix[0] == "c")
    bins = 1, np.linspace(0.003, 0.49, copies * len(lengths)), lengths * copies
    options = {"hop": hop, "predecimate": predecimate}
    if tapered:
        options["window"] = window.WIN_HAMMING
    if suffix[1] == "f":
        options |= {"output": goertzel.POWER, "average": average}
    result, _ = run_block(getattr(goertzel, f"bank_{suffix}")(*bins, **options), x, chunks)
    np.testing.assert_array_equal(result, goertzel.analyze(x, *bins, **options))


@pytest.mark.parametrize("kind", [window.WIN_RECTANGULAR, window.WIN_HANN])
@pytest.mark.parametrize("lengths", [[2048] * 8, [3000, 3000, 1111, 500, 20]])
def test_overlapping_windows_give_the_same_bits_however_they_are_fed(lengths, kind):
    x, bins = noise(12000, 3), (1, np.linspace(0.1, 0.4, len(lengths)), lengths)
    result, _ = run_block(goertzel.bank_fc(*bins, hop=32, window=kind), x, [1, 31, 700, 97, 2500])
    np.testing.assert_array_equal(result, goertzel.analyze(x, *bins, hop=32, window=kind))


def test_the_first_overlapping_window_after_retuning_is_whole():
    x, options = noise(9000), {"length": [3000, 1111], "hop": 32, "window": window.WIN_HANN}
    bank = goertzel.bank_fc(1, [0.1, 0.2], **options)

    class Retuner(Chopper):
        def work(self, inputs, outputs):
            count = super().work(inputs, outputs)
            if self.nitems_written(0) == 5000:  # the bank has taken all of these, and no more
                bank.set_freqs([0.3, 0.4])
            return count

    source, sink, graph = Retuner(x, [1000], bank), blocks.vector_sink_c(2), gr.top_block()
    graph.connect(source, bank, sink)
    graph.run()
    before = goertzel.analyze(x[:5000], 1, [0.1, 0.2], **options)
    after = goertzel.analyze(x, 1, [0.3, 0.4], **options)[len(before) :]
    np.testing.assert_array_equal(np.reshape(sink.data(), (-1, 2)), [*before, *after])


def test_a_window_may_outgrow_the_buffer():
    length = 3_000_000
    source = analog.sig_source_c(2.4e6, analog.GR_CONST_WAVE, 0, 2)
    sink, graph = blocks.vector_sink_f(), gr.top_block()
    bank = goertzel.bank_cf(2.4e6, [0], length)
    graph.connect(source, blocks.head(8, 2 * length + 5), bank, sink)
    graph.run()
    assert sink.data() == pytest.approx([4, 4], abs=1e-5)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: goertzel.bank_ff(1, [0.1], 100), [0, 0, 1, 2, 9]),
        (lambda: goertzel.bank_ff(1, [0.1, 0.2], [100, 10], hop=25), [0, 0, 1, 7, 36]),
        (lambda: goertzel.bank_fc(1, [0.1], 100, hop=300), [0, 0, 1, 1, 3]),
        (lambda: goertzel.predecimator_ff(50), [0, 1, 2, 5, 19]),
        (lambda: goertzel.sliding_dft_fc(1, [0.1], 100), [0, 99, 100, 250, 999]),
    ],
)
def test_a_tag_lands_on_the_first_output_that_ends_after_it(make, expected):
    offsets = [0, 99, 100, 250, 999]
    tags = [gr.python_to_tag((n, pmt.intern("key"), pmt.from_long(n))) for n in offsets]
    _, moved = run_block(make(), noise(1000), tags=tags)
    assert [(t.offset, pmt.to_long(t.value)) for t in moved] == list(
        zip(expected, offsets, strict=True)
    )


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.parametrize("make", [goertzel.bank_fc, goertzel.sliding_dft_fc])
def test_retuning_while_running(make):
    block, probe, graph = make(100, [10], 50), blocks.probe_signal_c(), gr.top_block()
    source = blocks.vector_source_f(tone(100, 0.23, 1), True)
    graph.connect(source, blocks.throttle(4, 1e6), block, probe)

    def post(message):
        block.to_basic_block()._post(pmt.intern("freqs"), message)

    def tuned():
        return abs(probe.level() - np.exp(1j)) < 1e-5

    graph.start()
    try:
        for message in [
            pmt.from_double(23),
            pmt.init_f32vector(1, [23]),
            pmt.init_f64vector(1, [23]),
            pmt.to_pmt([23]),
            pmt.to_pmt((23.0,)),
            pmt.cons(pmt.intern("freq"), pmt.from_long(23)),
            pmt.to_pmt({"freqs": [23.0], "other": 1}),
        ]:
            post(message)
            wait_until(tuned)
            block.set_freqs([10])
            wait_until(lambda: not tuned())
        for bad in "text", [1.0, 2.0], np.nan, {"other": 1}, None, 1j:
            post(pmt.to_pmt(bad))
        post(pmt.from_double(46))
        block.set_samp_rate(200)
        wait_until(tuned)
    finally:
        graph.stop()
        graph.wait()
    with pytest.raises(ValueError, match="freqs"):
        block.set_freqs([1, 2])
    assert (block.freqs(), block.samp_rate()) == ([46], 200)


@pytest.mark.parametrize("make", [goertzel.predecimator_ff, goertzel.predecimator_cc])
@given(
    chunks=CHUNKS, decimation=st.integers(1, 20) | st.integers(1, 2000), mode=st.sampled_from(MODES)
)
def test_the_predecimator_is_its_definition_however_it_is_fed(make, chunks, decimation, mode):
    x = noise(5000, 4, make is goertzel.predecimator_cc)
    signs = (-1.0 if mode == goertzel.ALTERNATING_SUM else 1.0) ** np.arange(decimation)
    exact = x[: len(x) // decimation * decimation].reshape(-1, decimation) @ signs / decimation
    whole, _ = run_block(make(decimation, mode), x)
    np.testing.assert_allclose(whole[:, 0], exact, atol=1e-6)
    np.testing.assert_array_equal(run_block(make(decimation, mode), x, chunks)[0], whole)


def test_the_predecimator_stays_exact_and_confines_nan():
    means, _ = run_block(goertzel.predecimator_ff(2**21), np.full(2**21, 0.1, "f4"))
    assert means == pytest.approx(0.1, rel=3e-7)
    x = np.ones(30, "f4")
    x[15] = np.nan
    means, _ = run_block(goertzel.predecimator_ff(3), x)
    assert np.flatnonzero(np.isnan(means)) == [5]


@pytest.mark.parametrize("bad", [{"decimation": 0}, {"decimation": 2**26 + 1}, {"mode": 2}])
def test_bad_predecimators_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        goertzel.predecimator_ff(**{"decimation": 2, **bad})

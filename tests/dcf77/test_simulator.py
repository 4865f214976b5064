"""The simulator against the signal's published shape, measured without our receivers."""

import numpy as np
import pytest
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel import Dcf77Simulator
from hypothesis import given
from hypothesis import strategies as st

START = "2023-06-25T22:28:00+02:00"
CHIP_RATE = 77500 / 120


def seconds_of(rate, count, **options):
    options = {"start": START, "amplitude": 1, **options}
    return Dcf77Simulator(rate, True, **options).read(rate * count).reshape(count, rate)


def amplitude_symbols(seconds):
    low = np.abs(seconds[:, [50, 150]]) < 0.5
    return "".join("-01"[count] for count in low.sum(axis=1))


def chips(second):
    middles = 1000 * (0.2 + (np.arange(512) + 0.5) / CHIP_RATE)
    return np.degrees(np.angle(second[np.rint(10 * middles).astype(int)]))


def test_the_drops_spell_the_next_minute():
    seconds = seconds_of(1000, 60)
    assert amplitude_symbols(seconds)[15:] == "00100110010101010001010100111101100110001001-"
    np.testing.assert_allclose(np.abs(seconds[0, [1, 99, 101, 999]]), [0.15, 0.15, 1, 1], 1e-6)


def test_a_leap_minute_has_61_seconds():
    seconds = seconds_of(1000, 64, start="2016-12-31T23:59:00Z", leap_second="2016-12-31")
    heard = amplitude_symbols(seconds)
    assert (heard[19], heard[59:62], heard.count("-")) == ("1", "0-0", 1)


def test_the_phase_code():
    seconds = seconds_of(10000, 22)
    sent = "".join("01"[int(angle > 0)] for angle in chips(seconds[10]))
    assert sent.startswith("00000100011000010011100101010110")
    assert sent.endswith("0010001000000001")
    np.testing.assert_allclose(np.abs(chips(seconds[10])), 15.6, atol=1e-3)
    inverted = [int(chips(second)[0] > 0) for second in seconds]
    assert inverted == [1] * 10 + [0] * 5 + [0, 0, 1, 0, 0, 1, 1]
    np.testing.assert_allclose(seconds_of(10000, 22, mirrored=True), seconds.conj(), atol=1e-6)
    assert not seconds_of(10000, 2, phase_code=False).imag.any()


def test_band_pass_sampling_with_frequency_clock_error_and_drift():
    errors = {"frequency_error_hz": 7, "clock_error_ppm": 300, "drift_hz_per_s": 2, "phase_rad": 1}
    samples = Dcf77Simulator(24000, start=START, phase_code=False, **errors).read(24000 * 10)
    times_s = np.arange(len(samples)) / 24000 / 1.0003
    expected = 0.5 * np.cos(1 + 2 * np.pi * (77507 * times_s + times_s**2))
    full, low = (times_s % 1 > 0.2001) & (times_s % 1 < 0.9999), np.abs(times_s % 1 - 0.05) < 0.0499
    np.testing.assert_allclose(samples[full], expected[full], atol=1e-6)
    np.testing.assert_allclose(samples[low], 0.15 * expected[low], atol=1e-6)


@pytest.mark.parametrize(("iq", "power", "band_hz"), [(True, 4, 8000), (False, 2, 4000)])
def test_the_noise_density(iq, power, band_hz):
    clean, noisy = (
        Dcf77Simulator(8000, iq, 1000, START, amplitude=2, cn0_db_hz=cn0).read(80000)
        for cn0 in (np.inf, 30)
    )
    assert power / (np.var(noisy - clean) / band_hz) == pytest.approx(1000, rel=0.02)


@given(st.lists(st.integers(0, 5000), max_size=6), st.booleans())
def test_chunks_do_not_matter(counts, iq):
    whole, cut = (Dcf77Simulator(3000, iq, 440, START, cn0_db_hz=40, seed=5) for _ in range(2))
    pieces = [cut.read(count) for count in [*counts, 1]]
    np.testing.assert_array_equal(np.concatenate(pieces), whole.read(sum(counts) + 1))


@pytest.mark.parametrize("iq", [False, True])
def test_the_block_gives_the_same_samples_and_ends(iq):
    options = {"start": START, "duration_s": 2.5, "cn0_db_hz": 40, "seed": 3}
    source = (goertzel.dcf77_source_c if iq else goertzel.dcf77_source_f)(8000, **options)
    sink, graph = (blocks.vector_sink_c if iq else blocks.vector_sink_f)(), gr.top_block()
    graph.connect(source, sink)
    graph.run()
    assert len(sink.data()) == 20000
    np.testing.assert_array_equal(sink.data(), Dcf77Simulator(8000, iq, **options).read(10**6))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("samp_rate", 0),
        ("carrier_hz", np.nan),
        ("start", "noon"),
        ("start", "1950-01-01"),
        ("duration_s", -1),
        ("amplitude", 0),
        ("cn0_db_hz", np.nan),
        ("clock_error_ppm", 1e7),
        ("leap_second", "2016-12-30"),
        ("seed", -1),
    ],
)
def test_bad_parameters_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        goertzel.dcf77_source_f(**{"samp_rate": 8000, name: value})

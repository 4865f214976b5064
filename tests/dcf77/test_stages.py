"""Each stage of the coherent receiver alone, against closed forms."""

import numpy as np
import pytest
from gnuradio.goertzel import Dcf77Simulator
from gnuradio.goertzel.receiver._coherent.chips import ChipTimer
from gnuradio.goertzel.receiver._coherent.soft_bits import PULSES, UNKNOWN, Levels
from gnuradio.goertzel.receiver._seconds.reading import blank_readings
from gnuradio.goertzel.receiver._seconds.rhythm import RhythmFinder
from gnuradio.goertzel.receiver._seconds.trace import Trace
from gnuradio.goertzel.stations import DCF77
from support.pulses import pulses, symbols


def trace_of(values, rate):
    trace = Trace(rate, len(values) / rate, -0.5 / rate)
    trace.append(values)
    return trace


@pytest.mark.parametrize("ppm", [-1000, 0, 550])
def test_the_rhythm_is_found_deep_in_noise(ppm):
    levels = pulses(symbols("2026-02-03T04:05+01:00", 5), 200, ppm, lead_s=0.3)
    hiss = np.random.default_rng(1).normal(0, 3, len(levels))
    rhythm = RhythmFinder(trace_of(hiss - levels, 200), DCF77).find(290, (1, -1))
    true_s = 0.3 + 299 * (1 + ppm / 1e6)
    assert rhythm.polarity == -1
    assert rhythm.grid.nearest(true_s) == pytest.approx(true_s, abs=0.02)
    assert rhythm.grid.period_s == pytest.approx(1 + ppm / 1e6, abs=100e-6)
    assert RhythmFinder(trace_of(hiss, 200), DCF77).find(290, (1, -1)) is None


@pytest.mark.parametrize("phase_code", [True, False])
def test_the_code_is_timed_between_samples(phase_code):
    simulator = Dcf77Simulator(
        2048, True, start="2026-01-01T00:00:00", amplitude=1, cn0_db_hz=60, phase_code=phase_code
    )
    timer = ChipTimer(trace_of(simulator.read(2048 * 16).imag, 2048), DCF77.keying.chips)
    errors_s = np.linspace(0.0031, 0.0042, 12)
    shifts_s = timer.fit(timer.correlate(np.arange(2, 14) - errors_s, 1, np.ones(12)), search=True)
    if phase_code:
        np.testing.assert_allclose(shifts_s, errors_s, atol=10e-6)
        correlation = timer.correlate(np.arange(2.0, 14), 1, np.ones(12))
        np.testing.assert_allclose(correlation.at(0), [-1] * 8 + [1] * 4, atol=0.15)
    else:
        assert shifts_s is None


def test_learnt_levels_give_true_odds_where_the_pulses_shape_misleads():
    random = np.random.default_rng(1)
    bits, readings = random.integers(2, size=40000), blank_readings(DCF77, np.zeros(40000))
    readings["keyed"][:, 1], readings["variance"] = random.normal(0.6 + 0.8 * bits, 0.7), 0.25
    known = np.full((len(bits), 3), [1, UNKNOWN, UNKNOWN])
    known[::3, 1] = bits[::3]
    levels = Levels.nominal(2, PULSES).learn(readings, known)
    assert (levels.zero[1], levels.one[1]) == pytest.approx((0.6, 1.4), abs=0.03)
    odds = levels.soften(readings).odds[:, 1]
    near_one = np.abs(odds - 1) < 0.2
    assert bits[near_one].mean() == pytest.approx(np.e / (1 + np.e), abs=0.03)

"""The tuner finds DCF77, follows it, and takes nothing else for it."""

import numpy as np
import pytest
from gnuradio.goertzel.stations import DCF77
from gnuradio.goertzel.tuning._tuner import Tuner
from support.tuning import dcf77, impulses, msf, noise, tone, tune

RATE = 4000


def assert_holds(result, carrier_hz, by_s, drift_hz_per_s=0):
    """Locked on the carrier from `by_s` to the end, and never on anything else."""
    assert all(status["locked"] for status in result.statuses if status["offset"] >= by_s)
    assert result.locked
    for status in result.locked:
        truth_hz = carrier_hz + drift_hz_per_s * status["offset"]
        assert status["carrier_hz"] == pytest.approx(truth_hz, abs=1)


def residuals_hz(result):
    """The carrier's frequency in the baseband, for each half second."""
    tenths = result.baseband[: len(result.baseband) // 2000 * 2000].reshape(-1, 5, 400).mean(axis=2)
    return np.angle(np.sum(tenths[:, 1:] * tenths[:, :-1].conj(), axis=1)) / (2 * np.pi * 0.1)


@pytest.mark.parametrize(
    ("rate", "iq", "true_hz", "hint_hz", "search_hz", "seen_hz"),
    [
        (240e3, True, -42345.6, -30e3, 20e3, -42345.6),
        (1.024e6, True, 412345.6, None, None, 412345.6),
        (192e3, False, 77500, None, None, 77500),
        (48e3, False, 77542, 77500, None, 18458),
        (4920, False, 77500, None, None, 1220),
        (8000, False, 803, 750, None, 803),
        (1000, True, -123.4, None, None, -123.4),
        (200, True, 11, 0, None, 11),
    ],
)
def test_a_strong_carrier_is_found_and_no_sample_is_lost(
    rate, iq, true_hz, hint_hz, search_hz, seen_hz
):
    samples = dcf77(rate, 5, iq, carrier_hz=true_hz, cn0_db_hz=45, start="2026-05-04T10:20:10")
    result = tune(samples, rate, hint_hz, search_hz)
    assert_holds(result, seen_hz, by_s=4)
    assert result.locked[-1]["cn0_db_hz"] == pytest.approx(45, abs=3)
    first_second = result.baseband[round(0.25 * result.rate) : round(0.95 * result.rate)]
    assert abs(first_second.mean()) == pytest.approx(np.cos(np.radians(15.6)), abs=0.03)


def test_a_mirrored_alias_is_turned_back():
    straight, aliased = dcf77(RATE, 6), dcf77(20000, 6, iq=False)  # 77.5 kHz lands on -2.5 kHz
    baseband = tune(aliased, 20000, 77500).baseband
    quadrature = (baseband * np.exp(-1j * np.angle(baseband.mean()))).imag
    assert np.corrcoef(quadrature, straight.imag)[0, 1] > 0.8


@pytest.mark.parametrize("search", [(None, None), (-30e3, 20e3)])
def test_keying_counts_and_strength_does_not(search):
    rate, carrier_hz = 240e3, -19e3
    samples = dcf77(rate, 5, carrier_hz=carrier_hz, cn0_db_hz=35) + 100
    samples += tone(rate, 5, carrier_hz + 2000, 26) + msf(rate, 5, carrier_hz - 17500, 20)
    comb = sum(tone(rate, 0.1, -49e3 + 910 * index, 10) for index in range(40))
    samples += np.tile(comb, 50)  # one of its lines is 30 Hz from the carrier
    assert_holds(tune(samples, rate, *search), carrier_hz, by_s=4)


@pytest.mark.parametrize("seed", range(3))
def test_a_weak_carrier_is_found(seed):
    result = tune(dcf77(RATE, 50, seed=seed, carrier_hz=213, cn0_db_hz=18), RATE)
    assert_holds(result, 213, by_s=30)
    assert result.locked[-1]["cn0_db_hz"] == pytest.approx(18, abs=1.5)


def fades(seconds):
    return 10 ** (0.5 * np.cos(2 * np.pi * np.arange(RATE * seconds) / RATE / 60) - 0.5)


IMPAIRED = {
    "impulses": lambda **o: dcf77(**o) + impulses(RATE, 80, 20, 50),
    "tone": lambda **o: dcf77(**o) + tone(RATE, 80, 213 + 180, 30),
    "msf": lambda **o: dcf77(**o) + msf(RATE, 80, -300, 30),
    "fades": lambda **o: dcf77(**o) * fades(80),
    "drift": lambda **o: dcf77(**o, drift_hz_per_s=0.05),
    "clock": lambda **o: dcf77(**o, clock_error_ppm=550),
    "mirrored": lambda **o: dcf77(**o, mirrored=True),
}


@pytest.mark.parametrize("name", IMPAIRED)
def test_the_carrier_is_kept_at_25_db_hz(name):
    samples = IMPAIRED[name](rate=RATE, seconds=80, carrier_hz=213) + noise(RATE, 80, 25)
    assert_holds(tune(samples, RATE), 213, by_s=10, drift_hz_per_s=0.05 * (name == "drift"))


NOT_DCF77 = {
    "noise": lambda: noise(RATE, 70, 25),
    "tone and spike": lambda: noise(RATE, 70, 25) + tone(RATE, 70, 180, 30) + 10,
    "impulses": lambda: noise(RATE, 70, 25) + tone(RATE, 70, 180) + impulses(RATE, 70, 20, 50),
    "weak msf": lambda: noise(RATE, 70, 24) + msf(RATE, 70, 300),
    "strong msf": lambda: noise(RATE, 70, 70) + msf(RATE, 70, 300),
}


@pytest.mark.parametrize("name", NOT_DCF77)
def test_anything_else_passes_through_at_the_hint(name):
    samples = NOT_DCF77[name]()
    result = tune(samples, RATE, 20)
    assert not result.locked
    expected = samples * tone(RATE, 70, -20)
    np.testing.assert_allclose(result.baseband, expected, rtol=1e-5)


def test_the_hold_ends_without_a_lock():
    given = Tuner(RATE, True, None, None, (DCF77,)).process(noise(RATE, 31, 25)).baseband
    assert sum(map(len, given)) == 31 * RATE


def test_an_unkeyed_carrier_is_reported():
    status = tune(noise(RATE, 6, 40) + tone(RATE, 6, 300), RATE, 280).statuses[-1]
    assert status["line_hz"] == pytest.approx(300, abs=6)
    assert status["line_cn0_db_hz"] == pytest.approx(40, abs=2)
    assert not status["line_keyed"]


def test_a_carrier_without_the_code_is_found():
    samples = dcf77(RATE, 10, carrier_hz=213, cn0_db_hz=45, phase_code=False)
    assert_holds(tune(samples, RATE), 213, by_s=7)


def test_a_fast_agc_does_not_hide_the_carrier():
    samples = dcf77(RATE, 30, carrier_hz=213, cn0_db_hz=55)
    level = np.convolve(abs(samples), np.exp(-np.arange(800) / 80) / 80)[: len(samples)]
    assert_holds(tune(samples / (level + 0.05), RATE), 213, by_s=4)


def test_an_emulator_that_switches_off_is_found_by_its_minute_mark():
    keyed = dcf77(RATE, 64, carrier_hz=213, phase_code=False, start="2026-05-04T10:20:01")
    result = tune(keyed * (abs(keyed) > 0.5) + noise(RATE, 64, 50), RATE)
    assert_holds(result, 213, by_s=64)
    assert abs(result.baseband[RATE // 2 : RATE].mean()) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("drift_hz_per_s", [1, -1])
def test_a_fast_drift_is_followed_from_the_first_sample(drift_hz_per_s):
    samples = dcf77(RATE, 60, carrier_hz=213, cn0_db_hz=40, drift_hz_per_s=drift_hz_per_s)
    result = tune(samples, RATE)
    assert_holds(result, 213, by_s=4, drift_hz_per_s=drift_hz_per_s)
    assert np.max(abs(residuals_hz(result))) < 2

    turn = result.baseband * samples.conj()
    oscillator_hz = np.angle(turn[1:] * turn[:-1].conj()) * RATE / (2 * np.pi)
    assert np.max(abs(np.diff(oscillator_hz))) <= 0.2


def test_a_drift_that_sets_in_suddenly_is_followed():
    times_s = np.arange(40 * RATE) / RATE
    samples = dcf77(RATE, 40, cn0_db_hz=40) * np.exp(1j * np.pi * np.maximum(times_s - 15, 0) ** 2)
    assert np.max(abs(residuals_hz(tune(samples, RATE)))) < 3


def test_a_drift_is_followed_out_of_the_searched_band():
    samples = dcf77(16000, 700, carrier_hz=0, cn0_db_hz=40, drift_hz_per_s=1)
    result = tune(samples, 16000, 0, 20)
    assert_holds(result, 0, by_s=4, drift_hz_per_s=1)
    assert np.max(abs(residuals_hz(result))) < 2


def test_the_oscillator_stands_still_for_a_steady_carrier():
    samples = dcf77(RATE, 60, carrier_hz=213, cn0_db_hz=25)
    result = tune(samples, RATE)
    expected = samples * tone(RATE, 60, -result.tuner.oscillator_hz)
    np.testing.assert_allclose(result.baseband, expected, rtol=1e-5)


@pytest.mark.parametrize("left_behind", [0, 1], ids=["nothing", "a spur"])
def test_a_lost_carrier_is_searched_for_again(left_behind):
    before = dcf77(RATE, 20, carrier_hz=213)
    after = dcf77(RATE, 40, carrier_hz=-700) + left_behind * tone(RATE, 40, 213)
    result = tune(np.concatenate([before, after]) + noise(RATE, 60, 45), RATE)
    assert result.statuses[18]["carrier_hz"] == pytest.approx(213, abs=0.1)
    assert result.statuses[40]["carrier_hz"] == pytest.approx(-700, abs=0.1)
    assert not all(status["locked"] for status in result.statuses[20:40])
    assert len(result.baseband) == 60 * RATE


def test_a_strong_spur_near_a_weak_carrier_is_not_taken_for_its_drift():
    samples = dcf77(1000, 70, carrier_hz=213, cn0_db_hz=10) + tone(1000, 70, 153, 35)
    assert_holds(tune(samples, 1000), 213, by_s=70)

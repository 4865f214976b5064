"""The tuner takes the stations that it is given, and names the others."""

import numpy as np
import pytest
from gnuradio.goertzel.stations import ALS162, DCF77, JJY40, MSF, STATIONS, WWVB
from support.tuning import dcf77, noise, sent, tone, tune

RATE = 2000
ALL = tuple(STATIONS.values())
EACH = pytest.mark.parametrize("station", [DCF77, MSF, WWVB, JJY40, ALS162], ids=lambda s: s.name)
WITH_MINUTE_MARK = "2026-05-04T10:20:53"


@EACH
def test_each_station_is_found_and_named(station):
    samples = sent(station, RATE, 16, carrier_hz=213, cn0_db_hz=40, start=WITH_MINUTE_MARK)
    result = tune(samples, RATE, stations=ALL)
    assert result.tags[0][2] == pytest.approx(213, abs=0.3)
    assert {status.get("station") for status in result.locked} - {None} == {station.name}
    assert result.statuses[-1]["cn0_db_hz"] == pytest.approx(40, abs=2.5)


@EACH
def test_a_station_that_was_not_asked_for_is_only_named(station):
    others = tuple(other for other in ALL if other.name != station.name)
    samples = sent(station, RATE, 16, carrier_hz=213, cn0_db_hz=40, start=WITH_MINUTE_MARK)
    result = tune(samples, RATE, stations=others)
    assert not result.locked
    assert result.statuses[-1]["line_station"] == station.name
    assert result.statuses[-1]["line_hz"] == pytest.approx(213, abs=0.5)


@pytest.mark.parametrize(
    ("station", "cn0_db_hz"),
    [(MSF, 19), (WWVB, 14), (JJY40, 19), (ALS162, 23)],
    ids=lambda v: getattr(v, "name", v),
)
def test_the_baseband_stays_on_a_weak_carrier(station, cn0_db_hz):
    samples = sent(station, 500, 90, carrier_hz=102.5, cn0_db_hz=cn0_db_hz)
    result = tune(samples, 500, 100, stations=ALL)
    turn = result.baseband * samples.conj()
    oscillator_hz = -np.angle(turn[1:] * turn[:-1].conj()) * 500 / (2 * np.pi)
    assert np.max(abs(oscillator_hz - 102.5)) < 3 and np.ptp(oscillator_hz) < 0.01
    assert result.statuses[-1]["locked"]


def test_of_two_stations_the_one_that_gives_the_time_sooner_is_taken():
    weak = dcf77(RATE, 12, carrier_hz=-400) * 10 ** (-3 / 20)
    samples = weak + sent(ALS162, RATE, 12, carrier_hz=500) + noise(RATE, 12, 33)
    assert tune(samples, RATE, stations=ALL).statuses[-1]["station"] == "dcf77"


@pytest.mark.parametrize("rate", [20000, 33000])  # each mirrors one of the two
@pytest.mark.parametrize("station", [DCF77, ALS162], ids=lambda s: s.name)
def test_each_stations_own_alias_decides_the_mirroring(station, rate):
    result = tune(sent(station, rate, 8, iq=False, cn0_db_hz=55), rate, stations=ALL)
    quadrature = (result.baseband * np.exp(-1j * np.angle(result.baseband.mean()))).imag
    assert np.corrcoef(quadrature, sent(station, result.rate, 8).imag)[0, 1] > 0.6


def test_a_strong_carriers_sidebands_are_never_taken():
    """They are 44 dB down, with the drops and the code, and nearer to the hint."""
    rate = 12000
    clean = dcf77(rate, 10)
    samples = clean * (1 + tone(rate, 10, -1937.5, -44) + tone(rate, 10, 1291.7, -44))
    result = tune(samples + noise(rate, 10, 75), rate, -1900, 4000)
    assert [round(status["carrier_hz"]) for status in result.locked] == [0] * len(result.locked)
    assert len(result.locked) > 6


def test_a_lock_yields_to_a_far_stronger_carrier_that_comes_later():
    clean = dcf77(RATE, 75)
    late = np.arange(len(clean)) > 20 * RATE
    samples = clean * (tone(RATE, 75, -646, -30) + late) + noise(RATE, 75, 65)
    statuses = tune(samples, RATE).statuses
    assert [round(statuses[second]["carrier_hz"]) for second in (15, -1)] == [-646, 0]


def test_a_gain_control_that_leaves_only_a_notch_does_not_hide_the_carrier():
    levels = abs(dcf77(RATE, 12, phase_code=False))
    peaks = levels.copy()
    for index in range(1, len(peaks)):  # instant attack, 20 ms decay
        peaks[index] = max(levels[index], peaks[index - 1] * np.exp(-1 / (0.02 * RATE)))
    result = tune(levels / peaks * tone(RATE, 12, 213) + noise(RATE, 12, 50), RATE)
    assert result.statuses[-1]["locked"]
    assert result.tags[0][2] == pytest.approx(213, abs=0.3)

"""The stations' descriptions, against frames that were received off air and published shapes."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from gnuradio.goertzel.stations import STATIONS
from gnuradio.goertzel.stations._simulator import Simulator
from gnuradio.goertzel.stations._time_code import ONE_MINUTE, Bulletin
from hypothesis import given
from hypothesis import strategies as st

MSF_A = "M00000000000000000001010101000000100010000000010011101111110"
MSF_B = "M11100000000000000000000000000000000000000000000000000010110"
# The time that a frame names, and its symbols.
OFF_AIR = {
    "msf": (
        "2015-08-04T00:27:00+01:00",
        "M" + "".join(str(int(a) + 2 * int(b)) for a, b in zip(MSF_A[1:], MSF_B[1:], strict=True)),
    ),
    "wwvb": (
        "2015-08-16T06:03:00+00:00",
        "M00000011M000000110M001000010M100000101M001100001M010100011M",
    ),
    "jjy40": (
        "2026-09-17T12:17:00+09:00",
        "M00100111M000100010M001000110M000000000M000100110M100000000M",
    ),
    "als162": (
        "2022-01-01T00:00:00+01:00",
        "00011000000000100010100000000000000010000001110000010001000-",
    ),
}
WWVB_PHASE = "001110110100010010010011111011011000011101010110000110110110"


def sent(name, named, **bulletin):
    code = STATIONS[name].code
    minute = datetime.fromisoformat(named) - code.names_next_minute * ONE_MINUTE
    seconds = code.transmit(minute, Bulletin(**bulletin), np.random.default_rng(0))
    return ["".join(map(str, part)) for part in zip(*seconds, strict=True)]


def decoded(name, symbols):
    code = STATIONS[name].code
    return code.decode(code.bits_of(symbols))


def envelope(name, start, seconds, **options):
    simulator = Simulator(STATIONS[name], 1000, True, start=start, amplitude=1, **options)
    return simulator.read(1000 * seconds).reshape(seconds, 1000)


@pytest.mark.parametrize("name", OFF_AIR)
def test_a_frame_from_the_air_decodes_and_is_what_would_be_sent(name):
    time, symbols = OFF_AIR[name]
    frame = decoded(name, symbols)
    assert frame.time.isoformat() == time
    assert frame.flags.get("dut1_s") == (0.3 if name in ("msf", "wwvb") else None)
    assert frame.flags["summer_time"] == (name in ("msf", "wwvb"))
    if name == "als162":  # the simulator knows no holidays
        assert frame.flags["holiday"]
        symbols = symbols[:14] + "0" + symbols[15:]
    assert sent(name, time, dut1_s=0.3)[0] == symbols


def test_wwvbs_phase_word_is_the_one_from_the_air_and_corrects_a_bit():
    time, word = OFF_AIR["wwvb"][0], STATIONS["wwvb"].code.phase_word
    ours = sent("wwvb", time)[1]
    assert {s for s in range(60) if ours[s] != WWVB_PHASE[s]} <= {29, 39}  # those are reserved
    for wrong in (None, *word.seconds):
        bits = np.array([int(WWVB_PHASE[s]) ^ (s == wrong) for s in word.seconds])
        assert word.decode(bits).isoformat() == time


@given(st.sampled_from([*STATIONS]), st.integers(1500, 72 * 525000), st.integers(-8, 8))
def test_every_frame_reads_back(name, minutes, tenths):
    code = STATIONS[name].code
    named = code.zone.legal_time(
        datetime.fromisoformat("2000-01-01T00:00+00:00") + minutes * ONE_MINUTE
    )
    if not code.absent(named.minute):
        frame = decoded(name, sent(name, named.isoformat(), dut1_s=tenths / 10)[0])
        assert frame.time.isoformat() == named.isoformat()
        assert frame.flags.get("dut1_s", tenths / 10) == tenths / 10


@pytest.mark.parametrize(
    ("name", "places", "cause"),
    [
        ("msf", [47], "parity"),
        ("msf", [36, 38], "weekday"),
        ("wwvb", [55], "leap year"),
        ("wwvb", [37], "DUT1"),
        ("wwvb", [5, 6], "digit"),
        ("jjy40", [52], "weekday"),
        ("jjy40", [18], "parity"),
        ("als162", [21, 22], "count of ones"),
    ],
)
def test_a_damaged_frame_is_refused_with_its_fault(name, places, cause):
    code = STATIONS[name].code
    bits = code.bits_of(OFF_AIR[name][1])
    bits[places] ^= 1
    with pytest.raises(ValueError, match=cause):
        code.decode(bits)


@pytest.mark.parametrize(
    ("day", "bits"), [("03-07", "00"), ("03-08", "10"), ("07-01", "11"), ("11-01", "01")]
)
def test_wwvbs_summer_time_changes_at_midnight_utc(day, bits):
    for time in ("00:00", "23:59"):
        assert sent("wwvb", f"2026-{day}T{time}+00:00")[0][57:59] == bits


@pytest.mark.parametrize(("name", "end"), [("wwvb", "MM"), ("jjy40", "0M"), ("msf", "0")])
def test_a_leap_minute_has_61_seconds(name, end):
    named = datetime.fromisoformat("2016-12-31T23:59+00:00") + timedelta(minutes=name == "msf")
    symbols = sent(name, named.isoformat(), leap_second_day=date(2016, 12, 31))[0]
    assert len(symbols) == 61 and symbols.endswith(end)


def test_the_pulses_have_their_published_lengths_and_depths():
    start = "2015-08-03T23:26:00+00:00"
    msf = np.abs(envelope("msf", start, 5, dut1_s=0.3))
    np.testing.assert_allclose((1 - msf).sum(axis=1), [500, 200, 200, 200, 100], atol=1)
    np.testing.assert_allclose(msf[1, [50, 150, 250, 350]], [0, 1, 0, 1], atol=1e-6)
    wwvb = np.abs(envelope("wwvb", start, 3, phase_code=False))  # M, 0, 1
    np.testing.assert_allclose((wwvb < 0.5).sum(axis=1), [800, 200, 500], atol=1)
    assert 20 * np.log10(wwvb[0, 400]) == pytest.approx(-17, abs=0.01)
    jjy = np.abs(envelope("jjy60", start, 3))
    np.testing.assert_allclose((jjy > 0.5).sum(axis=1), [200, 800, 500], atol=1)
    np.testing.assert_allclose(jjy[0, [100, 900]], [1, 0.1], atol=1e-6)


def test_wwvb_reverses_its_carrier_100_ms_into_the_second():
    signs = envelope("wwvb", OFF_AIR["wwvb"][0], 14).real < 0
    assert "".join(map(str, signs[:13, 110].astype(int))) == WWVB_PHASE[:13]
    np.testing.assert_array_equal(signs[1:, 90], signs[:-1, 110])


def test_als162s_second_is_the_first_triangles_falling_zero_crossing():
    seconds = envelope("als162", "2021-12-31T22:59:00+00:00", 60)
    np.testing.assert_allclose(np.abs(seconds), 1, atol=1e-3)
    phases = np.angle(seconds).ravel()
    np.testing.assert_allclose(
        phases[3000 - 50 : 3151 : 25], [0, 1, 0, -1, 0, 1, 0, -1, 0], atol=0.02
    )
    np.testing.assert_allclose(phases[58_175:58_276:25], [1, 1, -1, -1, 1], atol=0.02)
    assert not phases[58_860:59_940].any()

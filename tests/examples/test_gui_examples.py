"""The examples with a window. Each `check_` runs in the flowgraph's own process."""

import numpy as np
import pytest
from gnuradio import goertzel
from support.dongle import Dongle, DongleServer
from support.gui import run_gui
from support.sound_card import sound_card_environment

START = "2025-10-07T14:20:10+02:00"


def confirmed(window, clock):
    """What the clock shows once it is sure, which must be a few minutes after START."""
    window.wait_until(lambda: window.shown(clock)["state"] == "Confirmed")
    shown = window.shown(clock)
    assert not window.scrolls()
    assert shown["heading"].startswith("DCF77")
    assert shown["date"] == "Tue 2025-10-07 CEST"
    assert "14:20:40" < shown["time"] < "14:26:00"
    return shown


def check_simulator(window):
    top = window.flowgraph
    magnitude, threshold = window.tap(top.bank), window.tap(top.slicer, 1)
    pulses = window.tap(top.pulses)
    top.set_speed(40)
    window.start()
    assert confirmed(window, top.clock)["detail"].startswith("C/N0 4")
    confirmed(window, top.classic_clock)
    assert np.median(magnitude()) == pytest.approx(1, abs=0.05)
    assert np.median(threshold()) == pytest.approx(0.575, abs=0.03)
    assert np.mean(pulses() == 0) == pytest.approx(0.14, abs=0.02)

    top.set_mistuning_hz(100)  # the first null of a bin of 10 ms
    top.set_cn0_db_hz(50)
    window.wait_until(lambda: window.shown(top.classic_clock)["state"] == "Holdover")
    assert np.median(magnitude()[-100:]) < 0.1
    window.wait_until(lambda: "C/N0 50 dB-Hz at 5600.0 Hz" in window.shown(top.clock)["detail"])


def test_simulator(compiled, home):
    run_gui(compiled / "dcf77_simulator.py", check_simulator, home, start_time=START)


def check_stations(window):
    top = window.flowgraph
    top.set_speed(40)
    window.start()
    confirmed(window, top.clock)
    top.set_station("wwvb")
    window.wait_until(lambda: window.shown(top.clock)["date"] == "Tue 2025-10-07 UTC")
    shown = window.shown(top.clock)
    assert (shown["heading"], shown["time"][:3]) == ("WWVB", "12:")


def test_stations(compiled, home):
    run_gui(compiled / "time_stations.py", check_stations, home, start_time=START)


def check_receiver(window):
    top = window.flowgraph
    assert top.baseband_rate == top.receiver.tuner.baseband_rate
    magnitude = window.tap(top.bank)
    window.start()
    confirmed(window, top.clock)
    carrier = magnitude()[:3000]
    assert np.mean(carrier < 0.575 * np.median(carrier)) == pytest.approx(0.14, abs=0.03)


def check_rtlsdr(window):
    window.flowgraph.set_gain_db(49.6)
    check_receiver(window)


def test_rtlsdr(compiled, home):
    with DongleServer(Dongle(error_ppm=50, start=START), speed=15) as server:
        run_gui(compiled / "dcf77_rtlsdr.py", check_rtlsdr, server.usb_environment() | home)
    assert server.connections[-1]["gain"] == 496  # in tenths of a dB


def test_sound_card(compiled, home, tmp_path):
    simulator = goertzel.Dcf77Simulator(192000, start=START, amplitude=0.1, cn0_db_hz=50)
    card = sound_card_environment(tmp_path, simulator.read(192000 * 90))
    run_gui(compiled / "dcf77_sound_card.py", check_receiver, card | home, device="standin")


def check_audio_spectrum(window):
    top = window.flowgraph
    top.display.set_peak_hold_s(np.inf)
    vectors = window.tap(top.bank)
    window.start()
    window.wait_until(lambda: vectors().size > 5 * 16 and top.display.levels().peaks_db[8] > -99)
    assert top.display.levels().peaks_db[[2, 8, 14]] == pytest.approx([-12, -20, -32], abs=0.5)
    assert vectors()[3, [0, 5, 11]].max() < -46


def test_audio_spectrum(compiled, home, tmp_path):
    t = np.arange(48000 * 5) / 48000
    levels_db = {125: -12, 1000: -20, 8000: -32}
    chord = sum(10 ** (db / 20) * np.sin(2 * np.pi * hz * t) for hz, db in levels_db.items())
    card = sound_card_environment(tmp_path, chord)
    run_gui(compiled / "audio_spectrum.py", check_audio_spectrum, card | home)


def check_compensation(window):
    top = window.flowgraph
    plain, plain_low = window.tap(top.plain), window.tap(top.plain_low)
    compensated = window.tap(top.compensated), window.tap(top.compensated_low)
    window.start()
    for k, swing in (0.8, (0.6442, 1.4338)), (2.3, (0.8175, 1.2009)), (2, (1, 1)):
        top.set_k(k)
        settled = plain_low().size + 9000
        window.wait_until(lambda settled=settled: plain_low().size > settled)
        assert (min(plain_low()[-500:]), max(plain_low()[-500:])) == pytest.approx(swing, abs=0.005)
        assert (np.ptp(plain()[-500:]) > 0.2) == (k != 2)
        for power in compensated:
            assert power()[-500:] == pytest.approx(1, abs=1e-3)


def test_compensation(compiled, home):
    run_gui(compiled / "compensation.py", check_compensation, home)

"""The real pyrtlsdr, SoapySDR and gr-audio on stand-in hardware, and the rtl_tcp client."""

import ctypes.util
import os
import socket
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel.sources import _block
from gnuradio.goertzel.sources._radios import drivers as _drivers
from support.command import events, run
from support.dongle import START, Dongle, DongleServer, usb_environment
from support.sound_card import sound_card_environment
from support.sources import assert_one_line, environment_without, play, seconds_since

HAM_IT_UP = ("--upconverter", "ham-it-up")
SKIPPED_S = 2**19 / 2 / 240000  # what rtl_tcp may have sampled before it was set


def listen(server, link, *flags, **standin):
    name = server.url if link == "rtl_tcp" else link
    return run("dcf77", name, "--json", *flags, env=server.usb_environment(**standin))


def assert_right_time(result, error_ppm=0, skipped_s=0):
    minutes = events(result)
    assert (result.returncode, result.stderr) == (0, "")
    assert any(minute["confirmed"] for minute in minutes)
    for minute in minutes:
        true_s = seconds_since(START, minute) * (1 + error_ppm / 1e6)
        assert minute["offset"] + skipped_s == pytest.approx(true_s, abs=0.002)


@pytest.mark.parametrize("link", ["rtlsdr", "rtl_tcp"])
@pytest.mark.parametrize("error_ppm", [100, -100])
def test_a_cheap_drifting_dongle_gives_the_time_within_3_minutes(link, error_ppm):
    dongle = Dongle(error_ppm=error_ppm, drift_hz_per_s=error_ppm / 100, cn0_db_hz=40)
    with DongleServer(dongle) as server:
        result = listen(server, link, *HAM_IT_UP, "--duration", 180)
    assert_right_time(result, error_ppm, SKIPPED_S * (link == "rtl_tcp"))


@pytest.mark.parametrize(
    ("dongle", "flags"),
    [
        (Dongle(upconverter_hz=0), ["--direct-sampling"]),
        (Dongle(upconverter_hz=0, is_v4=True), []),
        (Dongle(120e6, error_ppm=300), ["--upconverter", "120M", "--ppm", 300, "--rate", "288k"]),
    ],
)
def test_other_set_ups_lock_to_the_second(dongle, flags):
    with DongleServer(dongle) as server:
        result = listen(server, "rtlsdr", *flags, "--seconds", "--duration", 25)
    offsets = [event["offset"] % 1 for event in events(result, "second")]
    assert len(offsets) > 5, result.stderr
    assert offsets == pytest.approx([0.5] * len(offsets), abs=0.005)


def test_the_wrong_upconverter_gives_no_time():
    with DongleServer() as server:
        result = listen(server, "rtlsdr", "--upconverter", "spyverter", "--duration", 25)
    assert_one_line(result, 1, "no carrier")


@pytest.mark.parametrize("link", ["rtlsdr", "rtl_tcp"])
def test_the_settings_reach_the_dongle(link):
    flags = "--gain 29.7 --ppm -12.2 --bias-tee --rate 1.024M --center 50k --duration 0.1"
    with DongleServer() as server:
        listen(server, link, *HAM_IT_UP, *flags.split())
    wanted = {"frequency": 125_050_000, "rate": 1_024_000, "manual_gain": 1, "gain": 297}
    assert server.connections[0].items() >= {**wanted, "ppm": -12, "bias_tee": 1}.items()


@pytest.mark.parametrize(("device", "index"), [("1", 1), ("00000001", 0), ("00000003", 2)])
def test_a_dongle_is_chosen_by_index_or_serial(device, index):
    with DongleServer() as server:
        listen(server, f"rtlsdr:{device}", *HAM_IT_UP, "--duration", 0.1, count=3)
    assert server.connections[0]["index"] == index


@pytest.mark.parametrize(
    ("name", "standin", "words"),
    [
        ("rtlsdr", {"count": 0}, ["no RTL-SDR", "plug"]),
        ("rtlsdr:7", {}, ["'7'", "0 (serial 00000001)"]),
        ("rtlsdr", {"open_error": -3}, ["permission", "udev"]),
        ("rtlsdr", {"open_error": -6}, ["busy", "close"]),
        ("rtlsdr", {"open_error": -6, "open_message": "Kernel driver is active"}, ["DVB", "rmmod"]),
        ("soapy:driver=rtlsdr", {"count": 0}, ["cannot open", "SoapySDRUtil"]),
    ],
)
def test_a_dongle_that_does_not_open_gets_the_cause_and_the_cure(name, standin, words):
    assert_one_line(run("dcf77", name, *HAM_IT_UP, env=usb_environment(**standin)), 3, *words)


def test_a_missing_pyrtlsdr_gets_the_cure(tmp_path):
    result = run("dcf77", "rtlsdr", env=environment_without(tmp_path, "rtlsdr"))
    assert_one_line(result, 3, "needs the package pyrtlsdr", "pip install")


def test_debians_librtlsdr_gets_the_cure(tmp_path):
    system = ctypes.util.find_library("rtlsdr")
    # In another process, as this one may hold the bundled library under the same name.
    probe = f"import ctypes; assert not hasattr(ctypes.CDLL({system!r}), 'rtlsdr_set_dithering')"
    if not system or subprocess.run([sys.executable, "-c", probe]).returncode:
        pytest.skip("the system has no librtlsdr that is too old")
    result = run("dcf77", "rtlsdr", env=environment_without(tmp_path, "pyrtlsdrlib"))
    assert_one_line(result, 3, "too old", "pyrtlsdr[lib]")


def test_a_library_from_before_the_v4_is_named():
    with DongleServer(Dongle(is_v4=True)) as server:
        assert_one_line(listen(server, "rtlsdr", tuner_crystal=16_000_000), 3, "V4", "pyrtlsdr")


@pytest.mark.parametrize(
    ("flags", "words"),
    [([], ["--upconverter", "--direct-sampling"]), (["--rate", "500k"], ["225001", "240000"])],
)
def test_settings_that_cannot_work_are_refused(flags, words):
    with DongleServer() as server:
        assert_one_line(listen(server, "rtlsdr", *flags), 2, *words)


@pytest.mark.parametrize(
    ("link", "faults", "word"),
    [
        ("rtlsdr", [("close", 2)], "unplugged"),
        ("rtlsdr", [("stall", 2)], "sent nothing"),
        ("rtl_tcp", [("stall", 2), ("stall", 0)], "sends no samples"),
        ("soapy:driver=rtlsdr", [("stall", 2)], "sent nothing"),
    ],
)
def test_a_failed_dongle_ends_the_run_within_5_s(link, faults, word):
    with DongleServer(faults=faults, speed=4) as server:
        result = listen(server, link, *HAM_IT_UP)
        assert time.monotonic() - server.fault_time < 5
    assert result.returncode == 3
    assert word in result.stderr.splitlines()[-1]


def test_soapy_finds_the_carrier():
    with DongleServer(speed=25) as server:
        result = listen(server, "soapy:driver=rtlsdr", *HAM_IT_UP, "--seconds", "--duration", 20)
    carriers = [event["carrier_hz"] for event in events(result, "second")]
    assert carriers[-1] == pytest.approx(-40000, abs=1)


OVERRUN = """
import time, numpy, pmt
from gnuradio import goertzel, gr

class Sleeper(gr.sync_block):
    def work(self, inputs, _):
        while not source._transfers._lost_samples:
            time.sleep(0.01)
        self.work = self.report
        return 0

    def report(self, inputs, _):
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("overrun")):
            first = inputs[0][tag.offset - self.nitems_read(0)]
            print(tag.key, tag.offset, pmt.to_long(tag.value), abs(first), source.overruns)
            source.finish()
        return len(inputs[0])

source = goertzel.rtlsdr_source(upconverter="ham-it-up")
sleeper = Sleeper("sleeper", [numpy.complex64], None)
top = gr.top_block()
top.connect(source, sleeper)
top.run()
"""


def test_an_overrun_is_bounded_counted_reported_and_tagged():
    with DongleServer() as server:
        command, environment = [sys.executable, "-c", OVERRUN], server.usb_environment()
        result = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=60
        )
    key, offset, lost, first, overruns = result.stdout.split()[:5]
    assert (key, float(first), overruns) == ("overrun", 0, "1")
    assert int(offset) == pytest.approx(2**24, rel=0.02)
    assert f"overrun 1: {int(lost) / 240000:.2f} s" in result.stderr


@pytest.mark.parametrize(("late_until_s", "overruns"), [(np.inf, 1), (6.5, 0)])
def test_a_drivers_loss_shows_as_a_lag_that_stays(monkeypatch, late_until_s, overruns):
    status = _block.SourceStatus(1000, False, None, True, 0)

    def clock():
        stream_s = status.samples_read / 1000
        return stream_s + 0.3 * (5 < stream_s < late_until_s)

    monkeypatch.setattr(_drivers, "time", SimpleNamespace(monotonic=clock))
    top, monitor, sink = gr.top_block(), _drivers._Monitor(status), blocks.vector_sink_f()
    top.connect(blocks.vector_source_f([0.0] * 20000), monitor, sink)
    monitor.set_max_noutput_items(10)
    top.run()
    assert [str(tag.key) for tag in sink.tags()] == ["overrun"] * overruns
    assert status.overruns == overruns


def test_rtl_tcp_connects_again_and_tags_the_gap():
    with DongleServer(faults=[("close", 2)]) as server:
        source = goertzel.rtl_tcp_source(server.url, upconverter=125e6, duration_s=2)
        source.set_gain_db(20)
        samples, tags = play(source)
    assert server.connections[0] == server.connections[1]
    assert [(str(tag.key), tag.offset) for tag in tags[2:]] == [("overrun", 15 * 2**15 - 2**18)]
    assert (len(samples), source.overruns) == (480000, 1)


def test_rtl_tcp_gives_up_when_the_server_stays_away():
    with DongleServer(faults=[("quit", 2)]) as server:
        source = goertzel.rtl_tcp_source(server.url, upconverter=125e6, reconnect_s=0.3)
        with pytest.raises(goertzel.DeviceError, match="lost the link.*refused"):
            play(source)


def test_rtl_tcp_without_a_server():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = run("dcf77", f"rtl_tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert_one_line(result, 3, "refused", "check the address")


def test_rtl_tcp_knows_another_service():
    with socket.create_server(("127.0.0.1", 0)) as other:
        threading.Thread(target=lambda: other.accept()[0].send(b"SSH-2.0-Other\r\n")).start()
        with pytest.raises(goertzel.DeviceError, match="not rtl_tcp"):
            goertzel.rtl_tcp_source(f"127.0.0.1:{other.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", ":1234", "host:port", "host:70000", "[::1"])
def test_rtl_tcp_refuses_a_malformed_address(address):
    with pytest.raises(ValueError, match="address"):
        goertzel.rtl_tcp_source(address)


def test_a_sound_card_at_192_khz_gives_the_time(tmp_path):
    samples = goertzel.Dcf77Simulator(192000, start=START, cn0_db_hz=55, amplitude=0.1)
    environment = sound_card_environment(tmp_path, samples.read(192000 * 90))
    assert_right_time(run("dcf77", "audio", "--json", "--duration", 83, env=environment))
    (tmp_path / "card.raw").unlink()


@pytest.mark.parametrize(("flags", "carrier_hz"), [(["--channel", 2], 3000), (["--iq"], -3000)])
def test_a_sound_cards_second_channel(tmp_path, flags, carrier_hz):
    iq = goertzel.Dcf77Simulator(16000, True, -3000, cn0_db_hz=55).read(16000 * 25)
    frames = np.column_stack([iq.real * ("--iq" in flags), iq.imag])
    flags = [*flags, "--rate", 16000, "--json", "--seconds", "--duration", 20]
    result = run("dcf77", "audio:standin", *flags, env=sound_card_environment(tmp_path, frames))
    assert events(result, "second")[-1]["carrier_hz"] == pytest.approx(carrier_hz, abs=1)


def test_a_missing_sound_card(tmp_path):
    result = run("dcf77", "audio:absent", env=sound_card_environment(tmp_path, np.zeros(1)))
    assert_one_line(result, 3, "'absent'", "arecord -l")


def test_a_sound_card_that_hangs_in_its_driver_ends_the_run(tmp_path):
    os.mkfifo(tmp_path / "card.raw")
    with open(tmp_path / "card.raw", "r+b", buffering=0):
        result = run("dcf77", "audio", env=sound_card_environment(tmp_path), timeout=20)
    assert_one_line(result, 3, "sent nothing")

"""The real pyrtlsdr, SoapyRTLSDR and their two librtlsdr, over a stand-in libusb."""

import ctypes.util
import subprocess
import sys
import time

import pytest
from support.command import events, run
from support.dongle import Dongle, DongleServer, usb_environment
from support.radios import HAM_IT_UP, assert_right_time, printed_lines, run_program
from support.sources import assert_one_line, environment_without

SOAPY = "soapy:driver=rtlsdr"
MAKERS = {"rtlsdr": "goertzel.rtlsdr_source, ''", SOAPY: "goertzel.soapy_source, 'driver=rtlsdr'"}
FIXED_IF_GAIN_STEP = 8
NARROW_IF_FILTERS = (0xE6, 0xE7)  # register 0x0b, from Debian's library and from the bundled one


def listen(server, link, *flags, **standin):
    return run("dcf77", link, "--json", *flags, env=server.usb_environment(**standin))


def program(link, code):
    """In `code`, radio(...) opens the dongle behind an upconverter for 0.5 s."""
    maker = f"functools.partial({MAKERS[link]}, upconverter=125e6, duration_s=0.5)"
    return f"import functools\nradio = {maker}\n{code}"


@pytest.mark.parametrize("error_ppm", [100, -100])
def test_a_cheap_drifting_dongle_gives_the_time_within_3_minutes(error_ppm):
    dongle = Dongle(error_ppm=error_ppm, drift_hz_per_s=error_ppm / 100, cn0_db_hz=40)
    with DongleServer(dongle) as server:
        result = listen(server, "rtlsdr", *HAM_IT_UP, "--duration", 180)
    assert_right_time(result, error_ppm)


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


@pytest.mark.parametrize("link", MAKERS)
def test_the_settings_reach_the_registers(link):
    flags = "--gain 29.7 --ppm -12.2 --rate 1.024M --center 50k --duration 0.5"
    with DongleServer(speed=4) as server:
        result = listen(server, link, *HAM_IT_UP, *flags.split(), *["--bias-tee"] * (link != SOAPY))
    assert_one_line(result, 1, "no time")  # and none of the libraries' chatter
    [settings] = server.connections
    wanted = {"rate": 1_024_000, "ppm": -12, "bias_tee": link != SOAPY, "manual_gain": True}
    assert settings.items() >= {**wanted, "gain": 297, "if_gain_step": FIXED_IF_GAIN_STEP}.items()
    assert settings["frequency"] == 125_050_000


@pytest.mark.parametrize("link", MAKERS)
def test_a_gain_works_or_is_refused_with_the_range(link):
    code = """
print(refusal(radio, gain_db=60))
for later_db in 50, -3, None:
    source = radio(gain_db=14.4)
    source.set_gain_db(later_db)
    play(source)
    source.close()
"""
    with DongleServer(speed=4) as server:
        result = run_program(program(link, code), server.usb_environment())
    assert "ValueError" in result.stdout and "from 0 to 49.6, not 60" in result.stdout
    assert "from 0 to 49.6, not -3" in result.stderr
    highest, kept, automatic = server.connections
    assert (highest["gain"], kept["gain"], automatic["manual_gain"]) == (496, 144, False)
    assert link == SOAPY or automatic["if_gain_step"] is None


@pytest.mark.parametrize("link", ["rtlsdr", f"{SOAPY},direct_samp=2"])
def test_direct_sampling_has_automatic_gain_or_none(link):
    flags = ["--duration", 0.5, *["--direct-sampling"] * (link == "rtlsdr")]
    with DongleServer(speed=4) as server:
        listen(server, link, *flags)
        assert_one_line(listen(server, link, *flags, "--gain", 20), 2, "0 or automatic")
    [settings] = server.connections
    assert (settings["direct_sampling"], settings["agc"]) == (2, True)
    assert settings["frequency"] == 117500


@pytest.mark.parametrize("link", MAKERS)
def test_a_radio_is_closed_and_opened_again_with_another_centre(link):
    code = """
kept = []
for center_hz in 100e3, 202e3:
    kept.append(source := radio(center_hz=center_hz))
    print(len(play(source)), source.error)
    kept.append(top)
    source.close()
"""
    with DongleServer(speed=4) as server:
        assert printed_lines(program(link, code), server.usb_environment()) == ["120000 None"] * 2
    frequencies = [settings["frequency"] for settings in server.connections]
    assert frequencies == [125_100_000, 125_202_000]
    assert all(settings["if_filter"] in NARROW_IF_FILTERS for settings in server.connections)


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
        ("rtlsdr", {"no_access": 1}, ["permission", "udev"]),
        ("rtlsdr", {"busy": 1}, ["busy", "close"]),
        ("rtlsdr", {"dvb_driver": 1}, ["DVB", "rmmod"]),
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


def test_a_v4l_is_not_taken_for_a_v4():
    with DongleServer() as server:
        result = listen(server, "rtlsdr", "--duration", 1, product="Blog V4L")
    assert_one_line(result, 3, "V4L", "rtl_tcp")


def test_a_library_from_before_the_v4_is_named():
    """The bundled one knows a V4 by its name, so it is made to see another while it opens it."""
    code = """
import os, rtlsdr
usual_open = rtlsdr.RtlSdr.open
def open_as_a_stranger(*arguments):
    os.environ["STANDIN_PRODUCT"] = "RTL2838UHIDIR"
    usual_open(*arguments)
rtlsdr.RtlSdr.open = open_as_a_stranger
goertzel.rtlsdr_source()
"""
    with DongleServer(Dongle(is_v4=True)) as server:
        assert_one_line(run_program(code, server.usb_environment()), 1, "V4", "pyrtlsdr")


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
        ("rtlsdr", [("unplug", 2)], "unplugged"),
        ("rtlsdr", [("stall", 2)], "sent nothing"),
        (SOAPY, [("stall", 2)], "sent nothing"),
    ],
)
def test_a_failed_dongle_ends_the_run(link, faults, word):
    with DongleServer(faults=faults, speed=4) as server:
        result = listen(server, link, *HAM_IT_UP)
        assert time.monotonic() - server.fault_time < 15  # 4 s on an idle machine
    assert result.returncode == 3
    assert word in result.stderr.splitlines()[-1]


@pytest.mark.parametrize("link", MAKERS)
def test_a_stalled_radio_ends_a_users_flowgraph_with_one_line(link):
    with DongleServer(faults=[("stall", 1)], speed=4) as server:
        result = run_program(program(link, "play(radio(duration_s=0))"), server.usb_environment())
    assert_one_line(result, 0, "sent nothing")


def test_soapy_finds_the_carrier_in_transfers_that_are_shorter_than_its_time_out():
    with DongleServer(speed=25) as server:
        result = listen(server, SOAPY, *HAM_IT_UP, "--seconds", "--duration", 20)
    carriers = [event["carrier_hz"] for event in events(result, "second")]
    [settings] = server.connections
    assert carriers[-1] == pytest.approx(-40000, abs=1)
    assert settings["transfer_bytes"] == 16384


OVERRUN = """
class Sleeper(gr.sync_block):
    def work(self, inputs, _):
        while not source._transfers.handover.lost_samples:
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
        result = run_program(OVERRUN, server.usb_environment())
    key, offset, lost, first, overruns = result.stdout.split()[:5]
    assert (key, float(first), overruns) == ("overrun", 0, "1")
    assert int(offset) == pytest.approx(2**24, rel=0.02)
    assert f"overrun 1: {int(lost) / 240000:.2f} s" in result.stderr

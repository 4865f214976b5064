"""The time command, as a user runs it."""

import json
import re
import select
import socket
import struct
import subprocess
import tempfile
import time
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from _stations import NAMES, PULSE_RATE, Truth, module_output
from gnuradio.goertzel.stations import STATIONS
from gnuradio.goertzel.stations._simulator import Simulator
from support.command import events, run
from support.dongle import Dongle, DongleServer
from support.sources import start

START = datetime.fromisoformat("2026-05-04T08:20:47+00:00")
SIM = ["sim", "--iq", "--rate", 1000, "--sim-start", START.isoformat(), "--sim-cn0", 40]
LAST_LINES = {
    "msf": "2026-05-04 09:23:00 BST   confirmed    at 133.0.. s  MSF .* DUT1 \\+0.0 s",
    "wwvb": "2026-05-04 08:23:00 UTC   confirmed    at 133.0.. s  WWVB .* DUT1 \\+0.0 s",
    "jjy40": "2026-05-04 17:23:00 JST   confirmed    at 133.0.. s  JJY .*",
    "als162": "2026-05-04 10:23:00 CEST  confirmed    at 133.0.. s  ALS162 .*",
}


def samples(name, rate, seconds, **options):
    simulator = Simulator(STATIONS[name], rate, True, start=START + timedelta(0, -0.01), **options)
    return simulator.read(rate * seconds)


@pytest.mark.parametrize("name", NAMES)
def test_the_station_is_recognised_named_drawn_and_recorded(tmp_path, name):
    flags = ["--plot", tmp_path / "a.svg", "--record", tmp_path / "kept", "--duration", 140]
    early = ["--sim-start", (START - timedelta(0, 0.01)).isoformat()]
    result = run("time", *SIM, *early, "--sim-station", name, *flags)
    assert (result.returncode, result.stderr) == (0, "")
    assert re.fullmatch(LAST_LINES[name], result.stdout.splitlines()[-1])
    picture = (tmp_path / "a.svg").read_text()
    assert f"{STATIONS[name].label} at" in picture and "Seconds: level" in picture
    assert ("Seconds: phase" in picture) == (name in ("wwvb", "als162"))
    again = events(run("time", tmp_path / "kept.sigmf-meta", "--station", name, "--json"))
    assert Truth(STATIONS[name], START).is_right(again[-1])


def test_a_simulated_file_is_at_its_stations_frequency(tmp_path):
    flags = ["--start", "2026-05-04T17:20:47", "--duration", 140]
    assert run("simulate", tmp_path / "a.wav", "--station", "jjy60", *flags).returncode == 0
    last = events(run("time", tmp_path / "a.wav", "--json"))[-1]
    assert Truth(STATIONS["jjy60"], START).is_right(last)
    assert last["carrier_hz"] == pytest.approx(10000, abs=0.5)


def test_of_two_stations_the_stronger_gives_the_time(tmp_path):
    both = samples("dcf77", 8000, 140, carrier_hz=2000, amplitude=0.05, cn0_db_hz=28)
    both += samples("msf", 8000, 140, carrier_hz=-1500, amplitude=0.5)
    both.tofile(tmp_path / "both.cf32")
    for station, flags in (("msf", []), ("dcf77", ["--station", "dcf77"])):
        result = run("time", tmp_path / "both.cf32", "--rate", 8000, "--json", *flags)
        assert {minute["station"] for minute in events(result)} == {station}


@pytest.mark.parametrize("name", NAMES)
def test_dcf77_gives_no_other_time_but_names_the_station(name):
    result = run("dcf77", *SIM, "--carrier", 200, "--sim-station", name, "--duration", 100)
    assert result.returncode == 1 and "2026" not in result.stdout
    assert re.search(f"no time: not DCF77: .* keyed like {STATIONS[name].label};", result.stderr)


@pytest.mark.parametrize(("name", "receiver"), [("wwvb", "coherent"), ("jjy40", "classic")])
def test_another_stations_module_is_named(tmp_path, name, receiver):
    truth = Truth(STATIONS[name], START)
    module_output(truth, 200, np.random.default_rng(0)).tofile(tmp_path / "log.f32")
    flags = ["--rate", PULSE_RATE, "--pulses", "--receiver", receiver]
    result = run("dcf77", tmp_path / "log.f32", *flags)
    assert f"not DCF77: the pulses are keyed like {truth.station.label}" in result.stderr


class AmericanDongle(Dongle):
    def samples(self, settings):
        carrier_hz = 60e3 + self.upconverter_hz - settings["frequency"]
        rate, heard = settings["rate"], abs(carrier_hz + 40e3) < 10e3
        wwvb = Simulator(STATIONS["wwvb"], rate, True, carrier_hz, START, amplitude=0.02)
        random = np.random.default_rng(0)
        noise = 0.05 * random.standard_normal(1 << 21, np.float32)
        while True:
            values = wwvb.read(1 << 15).view(np.float32) * heard
            values += noise[random.integers(len(noise) - len(values)) :][: len(values)]
            yield (values * 127.5 + 128).clip(0, 255).astype(np.uint8).tobytes()


def test_a_radio_tries_each_frequency_until_it_hears_a_station():
    with (
        DongleServer(AmericanDongle()) as server,
        start(
            "time", "rtlsdr", "--upconverter", "ham-it-up", "--json", env=server.usb_environment()
        ) as child,
    ):
        first = json.loads(child.stdout.readline())
        child.terminate()
        assert "no time on 77.5 kHz (DCF77)" in child.communicate()[1].decode()
    assert (first["station"], first["confirmed"]) == ("wwvb", True)
    assert [each["frequency"] for each in server.connections] == pytest.approx(
        [125_117_500, 125_100_000], abs=100
    )


@pytest.mark.parametrize("name", NAMES)
def test_chrony_gets_each_stations_time(name):
    rate, backlog_s = 1000, 170
    began = time.time()
    ahead = datetime.fromtimestamp(began + 1000, timezone.utc)
    simulator = Simulator(STATIONS[name], rate, True, 100, ahead, cn0_db_hz=45)
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as daemon,
    ):
        daemon.bind(f"{folder}/sock")
        daemon.setblocking(False)
        flags = [
            "--format",
            "cf32",
            "--rate",
            rate,
            "--station",
            name,
            "--chrony",
            f"{folder}/sock",
        ]
        with start("time", "-", *flags, stdin=subprocess.PIPE) as child:
            child.stdin.write(simulator.read(backlog_s * rate).tobytes())
            child.stdin.flush()
            live, sample = time.time(), None
            for piece in range(1, 4000):
                data = simulator.read(rate // 50).tobytes()
                time.sleep(max(0, live + piece / 50 - time.time()))
                child.stdin.write(data)
                child.stdin.flush()
                if select.select([daemon], [], [], 0)[0]:
                    sample = daemon.recv(256)
                    break
            child.communicate()
    offset_s = struct.unpack_from("lld", sample)[2]
    assert offset_s == pytest.approx(began + 1000 + backlog_s - live, abs=0.03)

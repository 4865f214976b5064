"""The simulator in real time, through the command, into two real chronyd."""

import subprocess
import tempfile
import time
from datetime import datetime, timezone
from pathlib import Path

import pytest
from gnuradio import goertzel
from support.chrony import Chronyd, unused_shm_unit
from support.command import run
from support.sources import assert_one_line, start

RATE = 4000
BACKLOG_S = 130  # sent at once, so that the test need not wait for the first time
START = datetime(2025, 6, 30, 23, 30, tzinfo=timezone.utc)  # a leap second is announced


@pytest.fixture
def folder():
    with tempfile.TemporaryDirectory() as short_enough_for_a_socket:
        yield Path(short_enough_for_a_socket)


class Antenna:
    """Writes each 20 ms when it is over."""

    def __init__(self, pipe):
        self._pipe = pipe
        self._model = goertzel.Dcf77Simulator(
            RATE, True, 500, START, cn0_db_hz=50, clock_error_ppm=80, leap_second="2025-06-30"
        )
        self._sent = BACKLOG_S * RATE
        pipe.write(self._model.read(self._sent).tobytes())
        self._began = time.time() - BACKLOG_S
        self.offset_s = START.timestamp() - self._began

    def send_until(self, done):
        deadline = time.monotonic() + 90
        while not done():
            assert time.monotonic() < deadline
            data = self._model.read(RATE // 50).tobytes()
            self._sent += RATE // 50
            time.sleep(max(0, self._began + self._sent / RATE / (1 + 80e-6) - time.time()))
            self._pipe.write(data)
            self._pipe.flush()


def test_chronyd_selects_the_source_at_the_simulated_offset(folder):
    socket = folder / "dcf77.sock"
    flags = ["--format", "cf32", "--rate", RATE, "--calibration", 0.02, "--distance", 3000]
    with (
        unused_shm_unit() as unit,
        start("dcf77", "-", *flags, "--chrony", socket, "--shm", unit, stdin=subprocess.PIPE) as rx,
    ):
        missing = [rx.stderr.readline().decode() for _ in range(2)]
        antenna = Antenna(rx.stdin)
        with Chronyd(folder / "shm", f"SHM {unit}") as by_memory:
            with Chronyd(folder / "first", f"SOCK {socket}") as stopped:
                antenna.send_until(lambda: stopped.samples)
            until = time.monotonic() + 1.5
            antenna.send_until(lambda: time.monotonic() > until)
            with Chronyd(folder / "second", f"SOCK {socket}") as by_socket:
                daemons = by_socket, by_memory
                antenna.send_until(lambda: all(each.wrong_by_s for each in daemons))
                assert all("Selected source DCF" in each.output for each in daemons)
        reports = rx.communicate()[1].decode()

    expected_s = antenna.offset_s + 0.02 + 3000 / 299792
    for daemon in daemons:
        assert daemon.samples[0] == "+"
        assert daemon.wrong_by_s == pytest.approx(expected_s, abs=0.005)
    assert "refclock SOCK" in missing[0] and "refclock SHM" in missing[1]
    assert (reports.count("feeding chrony"), reports.count("cannot feed chrony")) == (2, 1)
    assert rx.returncode == 0


def test_a_recording_may_not_feed_a_daemon(folder):
    assert_one_line(run("dcf77", "sim", "--chrony", folder / "sock"), 2, "live input")


def test_a_pipe_that_is_not_in_real_time_feeds_nothing(folder):
    samples = goertzel.Dcf77Simulator(RATE, True, 500, cn0_db_hz=50).read(200 * RATE)
    flags = ["--format", "cf32", "--rate", RATE, "--chrony", folder / "sock"]
    with Chronyd(folder / "log", f"SOCK {folder / 'sock'}") as daemon:
        result = run("dcf77", "-", *flags, input=samples.tobytes(), text=False)
    assert (result.returncode, daemon.samples) == (0, [])
    assert b"real time" in result.stderr and b"feeding" not in result.stderr

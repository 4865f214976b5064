"""A simulated RTL-SDR behind a stand-in libusb, which honours what reaches its registers.

with DongleServer(Dongle(error_ppm=100)) as server:
    run("dcf77", server.url, ...)  # through the real rtl_tcp
    run("dcf77", "rtlsdr", ..., env=server.usb_environment())  # through pyrtlsdr or SoapySDR
"""

import itertools
import math
import os
import select
import shutil
import socket
import struct
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest
from gnuradio import goertzel

from .registers import CRYSTAL_HZ, Registers, settings_of
from .standin import library

START = "2025-10-07T14:20:41.500+02:00"
_CHUNK = 1 << 15
_LEVEL = 0.01  # DCF77's amplitude: 1.3 steps of the ADC
_R828D_ADDRESS = 0x74
_POLL_S = 0.02
_SETTLED_S = 0.2


@dataclass
class Dongle:
    upconverter_hz: float = 125e6
    is_v4: bool = False
    error_ppm: float = 0  # of the one crystal behind the tuning and the sample clock
    drift_hz_per_s: float = 0
    cn0_db_hz: float = 45
    start: str | datetime | None = START  # None is this computer's time

    def clock_error_ppm(self, settings):
        return self.error_ppm - settings["ppm"]

    def samples(self, settings):
        """Endless cu8, with a DC spike, a spur 26 dB up at +2 kHz, and MSF at -17.5 kHz."""
        rate, error_ppm = settings["rate"], self.clock_error_ppm(settings)
        tuned_hz = settings["frequency"]
        if settings["direct_sampling"]:
            heard = settings["direct_sampling"] == 2 and not self.is_v4
        else:
            heard = tuned_hz > 24e6
            tuned_hz -= CRYSTAL_HZ * (self.is_v4 and settings["v4_upconverter"])
        carrier_hz = 77500 + self.upconverter_hz - tuned_hz * (1 + error_ppm / 1e6)
        heard = heard and abs(carrier_hz) < rate / 2

        dcf77 = goertzel.Dcf77Simulator(
            rate, True, start=self.start, amplitude=_LEVEL, clock_error_ppm=error_ppm
        )
        second = np.arange(rate + _CHUNK) % rate / rate
        msf = 2 * np.exp(-2j * np.pi * 17500 * second) * ((second - 0.5) % 1 > 0.1)
        others = (_LEVEL * (20 * np.exp(2j * np.pi * 2000 * second) + msf)).astype(np.complex64)
        random = np.random.default_rng(1)
        sigma = _LEVEL * math.sqrt(rate / 2 * 10 ** (-self.cn0_db_hz / 10))
        noise = sigma * random.standard_normal(1 << 21, np.float32)
        turn = np.empty(_CHUNK, np.complex64)
        for first in itertools.count(0, _CHUNK):
            t = (first + np.arange(_CHUNK)) / rate
            cycles = t * (carrier_hz + self.drift_hz_per_s / 2 * t)
            phase = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
            turn.real, turn.imag = np.cos(phase), np.sin(phase)
            air = (dcf77.read(_CHUNK) + others[first % rate :][:_CHUNK]) * turn * np.float32(heard)
            values = (air + np.complex64(0.05 - 0.03j)).view(np.float32)
            if heard:
                values += noise[random.integers(len(noise) - len(values)) :][: len(values)]
            else:  # noise that is used again has lines, which the search would find
                values += sigma * random.standard_normal(len(values), np.float32)
            yield (values * 127.5 + 128).clip(0, 255).astype(np.uint8).tobytes()


class DongleServer:
    """The dongle. `speed` is in times real time. Asking for `url` or `port` starts rtl_tcp on it.

    Each stream takes the next of `faults`: ("unplug" or "stall", after so many seconds of samples).
    """

    def __init__(self, dongle=None, faults=(), speed=math.inf, rtl_tcp_flags=()):
        self.dongle = dongle or Dongle()
        self.connections = []  # the settings of each stream, as they last were
        self.began_s = self.fault_time = None  # on the monotonic clock
        self._faults = iter(faults)
        self._speed = speed
        self._rtl_tcp_flags = rtl_tcp_flags
        self._rtl_tcp = self._port = None
        self._writes_before = 0  # to the registers, before rtl_tcp's client came
        self._done = threading.Event()
        self._folder = Path(tempfile.mkdtemp(prefix="dongle-"))
        self._registers = Registers(self._folder / "registers")
        self._listener = socket.create_server(str(self._folder / "samples"), family=socket.AF_UNIX)
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.stop_rtl_tcp()
        self._done.set()
        self._thread.join()
        shutil.rmtree(self._folder)

    def usb_environment(self, **standin):
        v4 = {"product": "Blog V4", "tuner_address": _R828D_ADDRESS} if self.dongle.is_v4 else {}
        return usb_environment(folder=self._folder, **v4 | standin)

    @property
    def url(self):
        return f"rtl_tcp://127.0.0.1:{self.port}"

    @property
    def port(self):
        if not self._port:
            self.start_rtl_tcp()
        return self._port

    def start_rtl_tcp(self):
        if not shutil.which("rtl_tcp"):
            pytest.skip("rtl_tcp is not installed")
        if not self._port:
            with socket.create_server(("127.0.0.1", 0)) as unused:
                self._port = unused.getsockname()[1]
        command = ["stdbuf", "-oL", "rtl_tcp", "-a", "127.0.0.1", "-p", str(self._port)]
        self._writes_before = 0
        log = self._folder / "rtl_tcp.log"
        with open(log, "w") as output:
            self._rtl_tcp = subprocess.Popen(
                [*command, *self._rtl_tcp_flags],
                env=self.usb_environment(),
                stdout=output,
                stderr=output,
            )
        while "listening" not in log.read_text():
            assert self._rtl_tcp.poll() is None, log.read_text()
            time.sleep(_POLL_S)
        time.sleep(_POLL_S)  # it says so just before it does

    def stop_rtl_tcp(self):
        if self._rtl_tcp:
            self._rtl_tcp.kill()
            self._rtl_tcp.wait()

    def _serve(self):
        with self._listener:
            while not self._done.is_set():
                if not select.select([self._listener], [], [], _POLL_S)[0]:
                    continue
                with self._listener.accept()[0] as usb:
                    usb.setblocking(False)
                    try:
                        self._stream(usb)
                    except ConnectionError:
                        continue

    def _stream(self, usb):
        if self._rtl_tcp:
            self._await_settings(usb)
        settings = settings_of(self._registers.read())
        self.connections.append(settings)
        fault, after_s = next(self._faults, (None, math.inf))
        self.began_s, now = time.monotonic(), datetime.now(timezone.utc)
        dongle = replace(self.dongle, start=self.dongle.start or now)
        true_rate = settings["rate"] * (1 + dongle.clock_error_ppm(settings) / 1e6)
        usb.send(struct.pack("2d", self.began_s, 2 * true_rate * self._speed))
        sent_s, chunks = 0, dongle.samples(dict(settings))
        while sent_s < after_s:
            left = memoryview(next(chunks))
            sent_s += _CHUNK / settings["rate"]
            while left:
                self._follow_registers(usb, 0)
                if select.select([], [usb], [], _POLL_S)[1]:
                    left = left[usb.send(left) :]
        self.fault_time = self.fault_time or max(
            time.monotonic(), self.began_s + sent_s / self._speed
        )
        while fault == "stall":
            self._follow_registers(usb, _POLL_S)

    def _await_settings(self, usb):
        """rtl_tcp streams at once. Holding back until it is set gives the samples a known start."""
        writes = self._writes_before
        while True:
            self._check_open(usb, _SETTLED_S)
            previous, writes = writes, self._registers.read().writes
            if writes == previous != self._writes_before:
                self._writes_before = writes
                return

    def _follow_registers(self, usb, wait_s):
        self._check_open(usb, wait_s)
        chip = self._registers.read()
        if self._registers.read().streaming:  # closing the dongle changes them
            self.connections[-1].update(settings_of(chip))

    def _check_open(self, usb, wait_s):
        if select.select([usb], [], [], wait_s)[0] or self._done.is_set():
            raise ConnectionError


def usb_environment(**standin):
    """For a process in which the stand-in is libusb. Its C file lists the settings."""
    environment = {f"STANDIN_{name.upper()}": str(value) for name, value in standin.items()}
    preload = str(library("libusb", "libusb-1.0/libusb.h"))
    return {**os.environ, **environment, "LD_PRELOAD": preload}

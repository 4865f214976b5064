"""A simulated RTL-SDR that honours the frequency and rate which it is set to.

with DongleServer(Dongle(error_ppm=100)) as server:
    run("dcf77", server.url, ...)  # through rtl_tcp
    run("dcf77", "rtlsdr", ..., env=server.usb_environment())  # through pyrtlsdr or SoapySDR
"""

import atexit
import functools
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
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import goertzel

START = "2025-10-07T14:20:41.5+02:00"
_NAMES = {1: "frequency", 2: "rate", 3: "manual_gain", 4: "gain", 5: "ppm", 8: "agc"}
_NAMES |= {9: "direct_sampling", 14: "bias_tee", 100: "index", 101: "started"}
_CHUNK = 1 << 15
_LEVEL = 0.01  # DCF77's amplitude: 1.3 steps of the ADC


@dataclass
class Dongle:
    upconverter_hz: float = 125e6
    is_v4: bool = False
    error_ppm: float = 0  # of the one crystal behind the tuning and the sample clock
    drift_hz_per_s: float = 0
    cn0_db_hz: float = 45
    start: str = START

    def samples(self, settings):
        """Endless cu8, with a DC spike, a spur 26 dB up at +2 kHz, and MSF at -17.5 kHz."""
        rate, error_ppm = settings["rate"], self.error_ppm - settings.get("ppm", 0)
        carrier_hz = 77500 + self.upconverter_hz - settings["frequency"] * (1 + error_ppm / 1e6)
        if settings.get("direct_sampling"):
            heard = settings["direct_sampling"] == 2 and not self.is_v4
        else:
            heard = self.is_v4 or settings["frequency"] > 24e6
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
            values += noise[random.integers(len(noise) - len(values)) :][: len(values)]
            yield (values * 127.5 + 128).clip(0, 255).astype(np.uint8).tobytes()


class DongleServer:
    """rtl_tcp on loopback. `speed` is in times real time.

    Each connection that streams takes the next of `faults`: ("close" or "stall", after so many
    seconds of samples). "quit" closes, and takes no more connections.
    """

    def __init__(self, dongle=None, faults=(), speed=math.inf):
        self.dongle = dongle or Dongle()
        self.connections = []  # the settings of each
        self.fault_time = None
        self._faults = iter(faults)
        self._speed = speed
        self._done = threading.Event()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.url = f"rtl_tcp://127.0.0.1:{self.port}"
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()

    def usb_environment(self, **standin):
        product = "Blog V4" if self.dongle.is_v4 else "RTL2838UHIDIR"
        return usb_environment(port=self.port, product=product, **standin)

    def _serve(self):
        with self._listener:
            while not self._done.is_set():
                if not select.select([self._listener], [], [], 0.05)[0]:
                    continue
                with self._listener.accept()[0] as client:
                    try:
                        fault = self._stream(client)
                    except ConnectionError:
                        continue
                if fault == "quit":
                    return

    def _stream(self, client):
        client.sendall(struct.pack(">4sII", b"RTL0", 6 if self.dongle.is_v4 else 5, 29))
        settings = {}
        self.connections.append(settings)
        # The stand-in library says when to start. Any other client has settled once it is quiet.
        while "started" not in settings:
            if not self._obey(client, settings, 0.1) and "index" not in settings and settings:
                break
        client.setblocking(False)
        fault, after_s = next(self._faults, (None, math.inf))
        began, sent_s, chunks = time.monotonic(), 0, self.dongle.samples(settings)
        while sent_s < after_s:
            left = memoryview(next(chunks))
            sent_s += _CHUNK / settings["rate"]
            time.sleep(max(0, began + sent_s / self._speed - time.monotonic()))
            while left:
                self._obey(client, settings, 0)
                if select.select([], [client], [], 0.05)[1]:
                    left = left[client.send(left) :]
        self.fault_time = self.fault_time or time.monotonic()
        while fault == "stall":
            self._obey(client, settings, 0.05)
        return fault

    def _obey(self, client, settings, wait_s):
        if self._done.is_set():
            raise ConnectionError
        if not select.select([client], [], [], wait_s)[0]:
            return False
        if len(command := client.recv(5, socket.MSG_WAITALL)) < 5:
            raise ConnectionError
        code, value = struct.unpack(">Bi", command)
        settings[_NAMES[code]] = value
        return True


@functools.cache
def _standin_folder():
    folder = Path(tempfile.mkdtemp(prefix="standin-librtlsdr-"))
    atexit.register(shutil.rmtree, folder)
    source = Path(__file__).with_name("standin_librtlsdr.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", folder / "librtlsdr.so"], check=True)
    (folder / "librtlsdr.so.0").symlink_to("librtlsdr.so")
    (folder / "pyrtlsdrlib.py").write_text("raise ImportError('pyrtlsdr would prefer this one')\n")
    return folder


def usb_environment(**standin):
    """For a process in which the stand-in is librtlsdr. Its C file lists the settings."""
    environment = {f"STANDIN_{name.upper()}": str(value) for name, value in standin.items()}
    for name in "LD_LIBRARY_PATH", "PYTHONPATH":
        folders = [str(_standin_folder()), os.environ.get(name)]
        environment[name] = os.pathsep.join(filter(None, folders))
    return {**os.environ, **environment}

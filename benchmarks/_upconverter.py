"""An RTL-SDR behind an upconverter: two drifting crystals, a spike, spurs, and 8-bit samples."""

import json
import socket
import struct
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from _cold_start import RATE, TOLERANCE_S, Trial
from gnuradio import goertzel
from gnuradio.goertzel.receiver._listener import BasebandListener
from gnuradio.goertzel.stations import DCF77
from gnuradio.goertzel.tuning._tuner import Tuner

# As the command sets them.
DONGLE_RATE = 240_000
NOMINAL_HZ = -40e3
SEARCH_HZ = 20e3

_UPCONVERTER_HZ = 125e6
_FIXED_ERROR_HZ = 12e3
_WARM_UP_S, _ROOM_CYCLE_S = 200, 1800
_NOISE_STEPS = 16  # of the ADC, rms in each of I and Q
_SPIKE_STEPS = 6 - 4j
_SPURS, _SPUR_DB_HZ = 40, (10, 50)
_MEMORY_MINUTES = (5, 20, 40, 59)
_STALE_BYTES = 1 << 19  # which the client throws away


@dataclass(frozen=True)
class Crystals:
    warm_up_hz: float = 0
    room_hz: float = 0
    walk_hz: float = 0  # in a second


CRYSTALS = {"ideal": Crystals(), "TCXO": Crystals(60, 5, 0.07), "plain": Crystals(600, 60, 0.2)}


class DongleTrial:
    """A cold start with no hint. It ends at the first confirmed time."""

    def __init__(self, seed: int, crystals: str, cn0_db_hz: float, duration_s: int) -> None:
        self._random = random = np.random.default_rng([seed, 4])
        fixed_hz = random.uniform(-_FIXED_ERROR_HZ, _FIXED_ERROR_HZ)
        signal = {
            "carrier_hz": 0,
            "frequency_error_hz": 0,
            "clock_error_ppm": -1e6 * fixed_hz / _UPCONVERTER_HZ,
            "amplitude": _amplitude(cn0_db_hz),
        }
        self.trial = Trial(seed, cn0_db_hz, duration_s, signal=signal)
        self.peak_memory_mb: dict[int, float] = {}  # the command's, by the minute
        model, self._times_s = CRYSTALS[crystals], np.arange(20 * duration_s + 1) / 20
        self._errors_hz = (
            fixed_hz
            + random.choice([-1, 1]) * model.warm_up_hz * np.exp(-self._times_s / _WARM_UP_S)
            + model.room_hz * np.sin(2 * np.pi * (self._times_s / _ROOM_CYCLE_S + random.random()))
            + model.walk_hz * np.cumsum(random.normal(0, 20**-0.5, len(self._times_s)))
        )

    def carrier_hz(self, times_s: Any) -> Any:
        return NOMINAL_HZ + np.interp(times_s, self._times_s, self._errors_hz)

    def seconds(self) -> Iterator[np.ndarray]:
        """Each as unsigned bytes of I and Q."""
        random, factor = self._random, DONGLE_RATE // RATE
        spectrum = np.zeros(DONGLE_RATE, complex)
        spurs_hz = np.rint(NOMINAL_HZ + random.uniform(-SEARCH_HZ, SEARCH_HZ, _SPURS)).astype(int)
        spectrum[spurs_hz] = _amplitude(random.uniform(*_SPUR_DB_HZ, _SPURS))
        spectrum *= np.exp(2j * np.pi * random.random(DONGLE_RATE))
        spectrum[0] = _SPIKE_STEPS + 128 + 128j
        steady = (np.fft.ifft(spectrum) * DONGLE_RATE).astype(np.complex64)
        # Fresh noise would cost more than the receiver. A stored piece with new signs is as white.
        noise = _NOISE_STEPS * random.standard_normal(8 * DONGLE_RATE, np.float32)
        signs = random.choice(np.float32([-1, 1]), len(noise))

        simulator, turns = goertzel.Dcf77Simulator(RATE, iq=True, **self.trial.signal), 0.0
        for second in range(self.trial.duration_s):
            frequencies_hz = self.carrier_hz(second + np.arange(RATE) / RATE)
            each_turns = turns + np.cumsum(frequencies_hz) / RATE
            turns = each_turns[-1] % 1
            slow = (simulator.read(RATE) * np.exp(2j * np.pi * each_turns)).astype(np.complex64)
            fast = np.exp(2j * np.pi * frequencies_hz.mean() * np.arange(factor) / DONGLE_RATE)
            values = (np.outer(slow, fast.astype(np.complex64)).ravel() + steady).view(np.float32)
            first, other = random.integers(len(noise) - len(values), size=2)
            values += noise[first:][: len(values)] * signs[other:][: len(values)]
            yield np.clip(values, 0, 255, out=values).astype(np.uint8)

    def run(self) -> tuple[str, float]:
        """Right, wrong or none, and after how many seconds, from the tuner and the decoder."""
        tuner = Tuner(DONGLE_RATE, True, NOMINAL_HZ, SEARCH_HZ, (DCF77,))
        listener = BasebandListener(tuner.baseband_rate, [DCF77])
        self.statuses: list[dict[str, Any]] = []
        for second, raw in enumerate(self.seconds()):
            tuned = tuner.process(np.subtract(raw, 127.5, dtype=np.float32).view(np.complex64))
            self.statuses += tuned.statuses
            for event in listener.feed(np.concatenate([np.zeros(0), *tuned.baseband])):
                if outcome := self._judge(event):
                    return outcome, second + 1
        return "none", self.trial.duration_s

    def run_command(self) -> tuple[str, float]:
        """The same through `gr-goertzel dcf77` and rtl_tcp; the seconds are the minute's offset."""
        with socket.create_server(("127.0.0.1", 0)) as server:
            url = f"rtl_tcp://127.0.0.1:{server.getsockname()[1]}"
            flags = [
                "--upconverter",
                "ham-it-up",
                "--json",
                "--duration",
                str(self.trial.duration_s),
            ]
            command = [sys.executable, "-m", "gnuradio.goertzel", "dcf77", url, *flags]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
                threading.Thread(target=self._serve, args=(server, child.pid), daemon=True).start()
                for event in map(json.loads, child.stdout):
                    if outcome := self._judge(event):
                        child.kill()
                        return outcome, event["offset"]
        return "none", self.trial.duration_s

    def _serve(self, server: socket.socket, client_pid: int) -> None:
        with suppress(OSError), server.accept()[0] as client:
            client.sendall(struct.pack(">4sII", b"RTL0", 5, 29))
            settings: dict[int, int] = {}
            while not {1, 2} <= set(settings):  # the frequency and the rate
                settings.update([struct.unpack(">BI", client.recv(5, socket.MSG_WAITALL))])
            wanted = {1: _UPCONVERTER_HZ + DCF77.carrier_hz - NOMINAL_HZ, 2: DONGLE_RATE}
            assert wanted.items() <= settings.items(), f"the command now sets {settings}"
            client.sendall(bytes(_STALE_BYTES))
            for second, raw in enumerate(self.seconds()):
                if second // 60 in _MEMORY_MINUTES and second % 60 == 0:
                    status = Path(f"/proc/{client_pid}/status").read_text()
                    kib = int(status.partition("VmHWM:")[2].split()[0])
                    self.peak_memory_mb[second // 60] = kib * 1024 / 1e6
                client.sendall(raw)
            while client.recv(4096):
                pass

    def _judge(self, event: dict[str, Any]) -> str | None:
        if event["event"] != "minute" or not event["confirmed"]:
            return None
        return "right" if abs(self.trial.error_s(event)) < TOLERANCE_S else "wrong"


def _amplitude(cn0_db_hz: Any) -> Any:
    return np.sqrt(10 ** (cn0_db_hz / 10) * 2 * _NOISE_STEPS**2 / DONGLE_RATE)

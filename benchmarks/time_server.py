"""How late the time is that chrony gets, by each path: scripts/benchmark time_server [SECONDS]

The real drivers run over the tests' stand-in hardware, which sends this computer's own time and
hands over each buffer when its last sample is due. So every offset that the command sends to its
chrony socket is an error. All paths run at once, in real time.
"""

import math
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta, timezone
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import goertzel

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.command import COMMAND
from support.dongle import Dongle, DongleServer
from support.slow_link import slow_link
from support.sound_card import sound_card_environment

DEFAULT_S = 300
CN0_DB_HZ = 50
CRYSTAL_PPM = 30
CARD_RATE = 192000
CARD_LEAD_S = 20  # to make its samples before it starts
SOCK_SAMPLE = struct.Struct("@2ld4i")

Input = tuple[list[str], Any]  # the command's arguments, and its environment


@contextmanager
def dongle(name: str, bits_per_s: float, folder: Path, seconds: float) -> Iterator[Input]:
    air = Dongle(error_ppm=CRYSTAL_PPM, cn0_db_hz=CN0_DB_HZ, start=None)
    with ExitStack() as stack:
        server = stack.enter_context(DongleServer(air, speed=1))
        if name == "rtl_tcp":
            name = server.url
            if math.isfinite(bits_per_s):
                name = stack.enter_context(slow_link(server.port, bits_per_s))
        yield [name, "--upconverter", "ham-it-up"], server.usb_environment()


@contextmanager
def sound_card(folder: Path, seconds: float) -> Iterator[Input]:
    began_s, now = time.monotonic() + CARD_LEAD_S, datetime.now(timezone.utc)
    start = now + timedelta(seconds=CARD_LEAD_S)
    air = goertzel.Dcf77Simulator(CARD_RATE, start=start, amplitude=0.05, cn0_db_hz=CN0_DB_HZ + 5)
    samples = air.read(round(CARD_RATE * (seconds + 1)))[:, np.newaxis]
    environment = sound_card_environment(folder, samples, "S16_LE", began_s=began_s)
    time.sleep(max(0, began_s - time.monotonic()))
    yield ["audio"], environment


# Each with its target in ms, if it has one
PATHS: dict[str, tuple[Callable[..., Any], float | None]] = {
    "sound card": (sound_card, None),
    "USB": (partial(dongle, "rtlsdr", math.inf), 1),
    "Soapy, RTL-SDR": (partial(dongle, "soapy:driver=rtlsdr", math.inf), 4),
    "rtl_tcp, loopback": (partial(dongle, "rtl_tcp", math.inf), 3),
    "rtl_tcp, 100 Mbit/s": (partial(dongle, "rtl_tcp", 100e6), 3),
    "rtl_tcp, 10 Mbit/s": (partial(dongle, "rtl_tcp", 10e6), 3),
}


def collect(chrony: socket.socket, delays_ms: list[float]) -> None:
    try:
        while True:
            delays_ms.append(-1e3 * SOCK_SAMPLE.unpack(chrony.recv(SOCK_SAMPLE.size))[2])
    except BlockingIOError:
        pass


def measure(seconds: float) -> dict[str, tuple[list[float], int]]:
    """By path: the delay of each second sent, and how many overruns were reported."""
    with ExitStack() as stack:
        runs = {}
        for name, (open_input, _) in PATHS.items():
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            chrony = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
            chrony.bind(str(folder / "sock"))
            chrony.setblocking(False)
            arguments, environment = stack.enter_context(open_input(folder, seconds))
            flags = ["--duration", str(seconds), "--chrony", str(folder / "sock")]
            with open(folder / "log", "w") as log:
                command = [*COMMAND, "dcf77", *arguments, *flags]
                process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
            stack.callback(process.kill)
            runs[name] = process, chrony, folder / "log"
        delays_ms: dict[str, list[float]] = {name: [] for name in runs}
        while any(process.poll() is None for process, _, _ in runs.values()):
            time.sleep(1)
            for name, (_, chrony, _) in runs.items():
                collect(chrony, delays_ms[name])
        return {
            name: (delays_ms[name], log.read_text().count("overrun"))
            for name, (_, _, log) in runs.items()
        }


def main() -> int:
    results = measure(float(sys.argv[1]) if sys.argv[1:] else DEFAULT_S)
    print(
        "| path | seconds sent | median delay, ms | least | most | rms jitter | overruns | target |"
    )
    print("|---" * 8 + "|")
    missed = False
    for name, (delays_ms, overruns) in results.items():
        target_ms = PATHS[name][1]
        kinds = statistics.median, min, max, statistics.pstdev
        figures = " | ".join(f"{kind(delays_ms):.2f}" if delays_ms else "" for kind in kinds)
        worst_ms = max(map(abs, delays_ms), default=math.inf)
        met = not overruns and worst_ms < (target_ms or math.inf)
        verdict = f"{target_ms or 'none'}{'' if met else ', MISSED'}"
        print(f"| {name} | {len(delays_ms)} | {figures} | {overruns} | {verdict} |")
        missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

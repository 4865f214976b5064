"""Speed and memory of `gr-goertzel dcf77`, and the tuner beside GNU Radio's own filters.

scripts/benchmark receiver [tuner] [file] [stream] [hour] [day] [against]

`day` takes about ten minutes, and runs only when named. `file` needs 1 GB of temporary space.
`against` compares with the checkout that GOERTZEL_OTHER names, and runs only when named too.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import blocks, filter, goertzel, gr
from gnuradio.goertzel.stations import DCF77
from gnuradio.goertzel.tuning._band import Band

COMMAND = [sys.executable, "-m", "gnuradio.goertzel", "dcf77", "--json"]
START = "2026-05-04T10:20:05"
CARRIER_HZ = -31234.0
TUNED = ["--center", 77500 + 30000]  # so the carrier is 1234 Hz from where it should be


@dataclass
class Run:
    wall_s: float
    cpu_s: float
    memory_mb: float
    minutes: int


def decode(*arguments: object, checkout: str | None = None) -> Run:
    # A child's peak memory starts from its parent's, so a small process stands between.
    measure = (
        "import os, subprocess, sys; child = subprocess.Popen(sys.argv[1:]);"
        "use = os.wait4(child.pid, 0)[2]; print(use.ru_utime + use.ru_stime, use.ru_maxrss)"
    )
    began = time.perf_counter()
    python = [f"{checkout}/scripts/run", "python3"] if checkout else [sys.executable]
    command = [*python, "-c", measure, "python3", *COMMAND[1:], *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    wall_s = time.perf_counter() - began
    *lines, usage = result.stdout.splitlines()
    cpu_s, memory_kib = map(float, usage.split())
    minutes = sum(json.loads(line)["event"] == "minute" for line in lines)
    return Run(wall_s, cpu_s, memory_kib * 1024 / 1e6, minutes)


def dongle_bytes(rate: float, seconds: float, chunk_s: float) -> Iterator[bytes]:
    simulator = goertzel.Dcf77Simulator(rate, True, CARRIER_HZ, START, seconds, 0.01, 45)
    while len(samples := simulator.read(round(rate * chunk_s))):
        yield np.clip(samples.view(np.float32) * 127.5 + 128, 0, 255).astype(np.uint8).tobytes()


def tuner() -> None:
    rate, seconds = 2.4e6, 120
    samples = goertzel.Dcf77Simulator(rate, True, CARRIER_HZ, START, cn0_db_hz=45).read(int(rate))

    def stock_filters() -> list[gr.basic_block]:
        band = Band(rate, True, -30e3, 20e3, (DCF77,))
        (decimation, taps), *later = band.direct_stages
        first = filter.freq_xlating_fir_filter_ccf(decimation, taps, CARRIER_HZ, rate)
        return [first, *(filter.fir_filter_ccf(*stage) for stage in later)]

    def cpu_s(chain: list[gr.basic_block]) -> float:
        graph = gr.top_block()
        head = blocks.head(gr.sizeof_gr_complex, int(rate * seconds))
        sink = blocks.null_sink(gr.sizeof_gr_complex)
        source = blocks.vector_source_c(samples, True)
        for block in (source, head):
            block.set_min_output_buffer(1 << 18)
        graph.connect(source, head, *chain, sink)
        began = time.process_time()
        graph.run()
        return time.process_time() - began

    idle_s = min(cpu_s([]) for _ in range(3))
    ours_s = min(cpu_s([goertzel.dcf77_tuner_c(rate, -30e3, 20e3)]) for _ in range(3)) - idle_s
    stock_s = min(cpu_s(stock_filters()) for _ in range(3)) - idle_s
    print(
        f"Tuner at 2.4 MS/s, with its search: {ours_s / seconds / rate * 1e9:.2f} ns a sample, "
        f"{stock_s / ours_s:.1f} times as fast as gr-filter with the same taps"
    )


def file() -> None:
    searches = {"20 kHz each way": TUNED, "the whole band": []}
    with tempfile.TemporaryDirectory() as folder:
        for rate, seconds in [(2.4e6, 180), (240e3, 180), (240e3, 1800)]:
            path = Path(folder, "dongle.cu8")
            with path.open("wb") as output:
                output.writelines(dongle_bytes(rate, seconds, 0.1))
            for search, flags in list(searches.items())[: 2 if rate > 1e6 else 1]:
                tries = 3 if rate > 1e6 else 1  # the slow files are for the memory
                runs = [decode(path, "--rate", rate, *flags) for _ in range(tries)]
                best = min(runs, key=lambda run: run.cpu_s)
                print(
                    f"{seconds} s of cu8 at {rate / 1e3:.0f} kS/s, searching {search}: "
                    f"{seconds / best.cpu_s:.0f} times real time by CPU, "
                    f"{seconds / min(run.wall_s for run in runs):.0f} by the clock, "
                    f"{best.memory_mb:.0f} MB, {best.minutes} minutes decoded"
                )


def against() -> None:
    other = os.environ.get("GOERTZEL_OTHER") or sys.exit("set GOERTZEL_OTHER to another checkout")
    rate, seconds = 240e3, 900
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "dongle.cu8")
        with path.open("wb") as output:
            output.writelines(dongle_bytes(rate, seconds, 0.1))
        for _ in range(3):
            ours, theirs = (decode(path, "--rate", rate, *TUNED, checkout=c) for c in (None, other))
            print(
                f"{seconds} s at 240 kS/s: {ours.cpu_s:.1f} s of CPU against {theirs.cpu_s:.1f}, "
                f"a ratio of {ours.cpu_s / theirs.cpu_s:.2f}; "
                f"{ours.minutes} and {theirs.minutes} minutes decoded",
                flush=True,
            )


def stream() -> None:
    rate, chunk_s, settle_s, seconds = 240e3, 0.05, 10, 70
    flags = ["-", "--format", "cu8", "--rate", rate, *TUNED]
    command = [*COMMAND, *map(str, flags)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:

        def cpu_s() -> float:
            fields = Path(f"/proc/{child.pid}/stat").read_text().rsplit(")", 1)[1].split()
            return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

        began = time.monotonic()
        for index, chunk in enumerate(dongle_bytes(rate, seconds, chunk_s)):
            if index == round(settle_s / chunk_s):
                settled_s = cpu_s()
            time.sleep(max(0, began + index * chunk_s - time.monotonic()))
            child.stdin.write(chunk)
            child.stdin.flush()
        share = (cpu_s() - settled_s) / (seconds - settle_s)
        minutes = child.communicate()[0].count(b'"minute"')
    print(f"240 kS/s on a pipe in real time: {share:.1%} of a core, {minutes} minutes decoded")


def baseband(seconds: int, cn0_db_hz: float, receiver: str) -> None:
    signal = ["--sim-start", START, "--sim-cn0", cn0_db_hz, "--duration", seconds]
    run = decode("sim", "--iq", "--rate", 4000, "--carrier", 0, "--receiver", receiver, *signal)
    print(
        f"{seconds // 3600} h at 4 kS/s and {cn0_db_hz} dB-Hz, {receiver}, simulator included: "
        f"{run.cpu_s:.1f} s of CPU, {run.memory_mb:.0f} MB, {run.minutes} minutes decoded"
    )


def hour() -> None:
    baseband(3600, 40, "classic")
    for cn0_db_hz in (40, 14, 5):
        baseband(3600, cn0_db_hz, "coherent")


def day() -> None:
    for seconds in (3 * 3600, 86400):  # the soft bits fill their memory in two hours
        baseband(seconds, 40, "coherent")


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.warn)
    parts = {part.__name__: part for part in (tuner, file, stream, hour, day, against)}
    names = sys.argv[1:] or list(parts)[:-2]
    if not set(names) <= set(parts):
        sys.exit(__doc__)
    for name in names:
        parts[name]()

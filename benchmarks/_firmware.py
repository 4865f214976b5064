"""Builds the receiver in examples/cortex_m3, runs it, and measures its size and its work."""

import itertools
import re
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gnuradio import goertzel

SOURCE = Path(__file__).resolve().parents[1] / "examples" / "cortex_m3"
LIBRARY = ["dcf77.o", "dcf77_frame.o"]
_QEMU = "qemu-system-arm -machine stm32vldiscovery -display none -serial none -monitor none"
_NO_TIME_STATUS = 10
_ZONES = {"CET": "+01:00", "CEST": "+02:00"}


class Minute(NamedTuple):
    time: str  # ISO 8601, so that a wrong zone differs too
    offset_s: float


def build(folder: Path, target: str, rate: float | None = None, cflags: str = "") -> Path:
    """Makes `host` or `firmware` in a copy of the example, and returns its build folder."""
    shutil.copytree(SOURCE, folder, ignore=shutil.ignore_patterns("build"), dirs_exist_ok=True)
    if rate is not None:
        flags = ["--rate", str(rate), "--receiver", "dcf77_config.h", "--overwrite"]
        subprocess.run(["gr-goertzel", "design", *flags], cwd=folder, check=True)
    cflags += " -Werror -fstack-usage"
    subprocess.run(["make", "-s", target, f"CFLAGS={cflags}"], cwd=folder, check=True)
    return folder / "build"


def as_adc(steps: np.ndarray, bias: float = 2048, top: int = 4095) -> bytes:
    return np.rint(steps + bias).clip(0, top).astype("<u2").tobytes()


def simulated(rate: float, duration_s: float, bias: float = 2048, **signal: Any) -> Iterator[bytes]:
    """A 12-bit ADC's samples. The simulator's `amplitude` is in steps of the ADC."""
    simulator = goertzel.Dcf77Simulator(rate, duration_s=duration_s, **signal)
    while len(chunk := simulator.read(1 << 18)):
        yield as_adc(chunk, bias)


def run_host(built: Path, chunks: Iterable[bytes]) -> str:
    """The output, which must fit a pipe's buffer: a day of minutes does."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([built / "host"], **pipes) as process:
        process.stdin.writelines(chunks)
        output, _ = process.communicate()
    if process.returncode != (0 if output else _NO_TIME_STATUS):
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return output.decode()


def minutes(output: str) -> list[Minute]:
    return [
        Minute(f"{day}T{clock}:00{_ZONES[zone]}", float(offset))
        for day, clock, zone, _, offset, _ in map(str.split, output.splitlines())
    ]


def offset_error_s(minute: Minute, start: str, ppm: float = 0) -> float:
    """How far a minute is from its true place in a signal that began at `start`."""
    elapsed = datetime.fromisoformat(minute.time) - datetime.fromisoformat(start)
    return minute.offset_s - elapsed.total_seconds() * (1 + ppm / 1e6)


def binutil(built: Path, tool: str, *arguments: str) -> str:
    return subprocess.check_output([f"arm-none-eabi-{tool}", *arguments], cwd=built, text=True)


def flash_and_ram_bytes(built: Path, *files: str) -> tuple[int, int]:
    text, data, bss = map(int, binutil(built, "size", "-t", *files).splitlines()[-1].split()[:3])
    return text + data, data + bss


def state_bytes(built: Path) -> int:
    return int(re.search(r"(\w+) b receiver\n", binutil(built, "nm", "-S", "main.o"))[1], 16)


def _stack_frames(built: Path) -> dict[str, int]:
    """Each of the library's functions, with the compiler's count of its own stack."""
    usage = "".join((built / name).with_suffix(".su").read_text() for name in LIBRARY)
    return {name: int(size) for name, size in re.findall(r":(\w+)[\w.]*\t(\d+)\tstatic", usage)}


def stack_bytes(built: Path, function: str) -> int:
    """The deepest stack on any path. A jump to another function first gives up its own frame."""
    frames = _stack_frames(built)
    code = binutil(built, "objdump", "-d", "firmware.elf")
    bodies = dict(re.findall(r"<(\w+)[\w.]*>:\n(.*?)(?:\n\n|\Z)", code, re.DOTALL))

    def depth(name: str) -> int:
        branches = set(re.findall(r"\t(b[\w.]*)\t\w+ <(\w+)[\w.]*>", bodies[name]))
        below = (depth(callee) + frames[name] * (kind == "bl") for kind, callee in branches)
        return max([frames[name], *below])

    return depth(function)


def instructions_in_calls(built: Path, samples: bytes) -> list[int]:
    """For each call into the library, the instructions that QEMU runs, one at a time, inside it."""
    library = {name.encode() for name in _stack_frames(built)}
    (built / "samples").write_bytes(samples)
    flags = "-semihosting -kernel firmware.elf -singlestep -d exec,nochain"
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with (
        open(built / "samples", "rb") as file,
        subprocess.Popen(f"{_QEMU} {flags}".split(), cwd=built, stdin=file, **pipes) as qemu,
    ):
        functions = (line.rpartition(b" ")[2].strip().partition(b".")[0] for line in qemu.stderr)
        runs = itertools.groupby(functions, library.__contains__)
        return [sum(1 for _ in run) for inside, run in runs if inside]

"""A pytest plugin with which `analyze()` takes its results from bank_driver.cc.

GOERTZEL_BANK_DRIVER is the command that runs it, such as an emulator and the program.
"""

import os
import shlex
import subprocess

import numpy as np
from gnuradio import goertzel
from gnuradio.fft import window as windows
from gnuradio.goertzel import _native


class Driver:
    def __init__(self, command):
        self._command, self._host_analyze = command, _native._analyze
        self.targets = subprocess.check_output(command, text=True).split()
        self.target = self.targets[0]

    def force_target(self, name):
        self.target = name or self.targets[0]

    def analyze(self, x, samp_rate, freqs, length, *options):
        # The host checks the arguments, and gives the result's type and width.
        empty = self._host_analyze(x[:0], samp_rate, freqs, length, *options)
        hop, output, average, compensate, window, window_param, predecimate = options
        bins = empty.shape[1]
        kind = "c" if np.iscomplexobj(x) else "f"
        words = [
            kind + empty.dtype.kind,
            bins,
            len(x),
            float(samp_rate),
            int(hop or np.max(length)),
        ]
        words += [int(each or 0) for each in (output, average, compensate, predecimate, window)]
        job = [
            " ".join(map(str, [*words, window_param])).encode() + b"\n",
            np.broadcast_to(freqs, bins).astype("<f8").tobytes(),
            np.broadcast_to(length, bins).astype("<i8").tobytes(),
            x.astype({"f": "<f4", "c": "<c8"}[kind]).tobytes(),
        ]
        return np.frombuffer(self._run(b"".join(job)), empty.dtype).reshape(-1, bins).copy()

    def _run(self, job):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([*self._command, self.target], **pipes) as process:
            process.stdin.write(job)
            process.stdin.flush()
            while (line := process.stdout.readline()).startswith(b"window"):
                kind, count, param = line.split()[1:]
                taps = windows.build(windows.win_type(int(kind)), int(count), float(param))
                process.stdin.write(np.array(taps, "<f4").tobytes())
                process.stdin.flush()
            vectors = process.stdout.read()
        assert process.returncode == 0
        return vectors


def pytest_configure():
    driver = Driver(shlex.split(os.environ["GOERTZEL_BANK_DRIVER"]))
    _native._analyze = driver.analyze
    _native._simd_targets = lambda: driver.targets
    _native._force_simd_target = driver.force_target
    goertzel.simd_target = lambda: driver.target


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"SIMD targets: {' '.join(_native._simd_targets())}")

"""GNU Radio's Goertzel class and FFTW, each as a function that makes one pass over the samples."""

import ctypes
import subprocess
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

_BUILD = Path(__file__).resolve().parents[1] / "build"


@cache
def _library() -> ctypes.CDLL:
    build = ["flock", _BUILD / "lock", "ninja", "-C", _BUILD / "cmake", "benchmark-peers"]
    result = subprocess.run(build, capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(f"could not build the peers:\n{result.stdout}{result.stderr}")
    library = ctypes.CDLL(str(_BUILD / "cmake" / "benchmarks" / "libbenchmark-peers.so"))
    library.plan_fft.restype = ctypes.c_void_p
    return library


def _aligned(x: np.ndarray) -> np.ndarray:
    storage = np.empty(x.nbytes + 64, np.uint8)
    start = -storage.ctypes.data % 64
    copy = storage[start : start + x.nbytes].view(x.dtype)
    copy[:] = x
    return copy


def goertzel(
    x: np.ndarray, rate: int, freqs: np.ndarray, lengths: int | list[int]
) -> Callable[[], np.ndarray]:
    """The function returns each bin's windows in turn."""
    each = np.broadcast_to(lengths, len(freqs)).astype(np.intc)
    out = np.ones(np.sum(len(x) // each), np.complex64)
    tuning = np.array(freqs, float)
    size = ctypes.c_size_t
    arguments = x.ctypes, size(len(x)), rate, tuning.ctypes, each.ctypes, size(len(each))

    def run() -> np.ndarray:
        _library().run_goertzel(*arguments, out.ctypes)
        return out

    return run


def fftw(x: np.ndarray, length: int) -> Callable[[], np.ndarray]:
    """The function returns the last window's spectrum."""
    width = x.itemsize // 4
    samples, out = _aligned(x), _aligned(np.zeros(length, np.complex64))
    stays_aligned = length * x.itemsize % 32 == 0
    plan = _library().plan_fft(samples.ctypes, out.ctypes, length, width, stays_aligned)
    samples[:] = x  # planning overwrites the input
    arguments = ctypes.c_void_p(plan), samples.ctypes, ctypes.c_size_t(len(x)), out.ctypes

    def run() -> np.ndarray:
        _library().run_fft(*arguments, length, width)
        return out

    return run

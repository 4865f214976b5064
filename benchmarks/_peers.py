"""GNU Radio's Goertzel class and FFTW, each as a function that makes one pass over the samples."""

import ctypes
import subprocess
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from gnuradio import goertzel

_CMAKE = Path(goertzel.__file__).parents[3]  # scripts/run imports it from the build's stage/
_FFT_PLANS = 5
_FFT_TRIALS = 30


@cache
def _library() -> ctypes.CDLL:
    lock = _CMAKE.with_name(_CMAKE.name.replace("cmake", "lock"))
    build = ["flock", lock, "ninja", "-C", _CMAKE, "benchmark-peers"]
    result = subprocess.run(build, capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(f"could not build the peers:\n{result.stdout}{result.stderr}")
    library = ctypes.CDLL(str(_CMAKE / "benchmarks" / "libbenchmark-peers.so"))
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


def _fft_pass(plan: int, samples: np.ndarray, out: np.ndarray) -> None:
    arguments = samples.ctypes, ctypes.c_size_t(len(samples)), out.ctypes
    _library().run_fft(ctypes.c_void_p(plan), *arguments, len(out), samples.itemsize // 4)


@cache
def _fastest_plan(length: int, dtype: np.dtype) -> int:
    """FFTW plans by timing, so on a busy machine one plan may be far slower than the next."""
    samples, out = _aligned(np.zeros(2**19, dtype)), _aligned(np.zeros(length, np.complex64))
    stays_aligned = length * dtype.itemsize % 32 == 0
    arguments = samples.ctypes, out.ctypes, length, dtype.itemsize // 4, stays_aligned
    seconds = {_library().plan_fft(*arguments): np.inf for _ in range(_FFT_PLANS)}
    for _ in range(_FFT_TRIALS):
        for plan in seconds:
            start = time.process_time()
            _fft_pass(plan, samples, out)
            seconds[plan] = min(seconds[plan], time.process_time() - start)
    return int(min(seconds, key=lambda plan: seconds[plan]))


def fftw(x: np.ndarray, length: int) -> Callable[[], np.ndarray]:
    """The function returns the last window's spectrum."""
    plan = _fastest_plan(length, x.dtype)
    samples, out = _aligned(x), _aligned(np.zeros(length, np.complex64))

    def run() -> np.ndarray:
        _fft_pass(plan, samples, out)
        return out

    return run

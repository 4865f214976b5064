"""The bank's speed and memory, beside its peers in the same run. Times are CPU times."""

import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads would count as CPU time

import _peers
import numpy as np
from gnuradio import blocks, fft, goertzel, gr

RATE = 48000
LENGTH = 1024
SAMPLES = 2**21
ROUNDS = 60
ENOUGH_S = 0.5  # a contender gets no more rounds once it has used this much
FLOATS = np.random.default_rng(0).standard_normal(2 * SAMPLES).astype(np.float32)
REAL, COMPLEX = FLOATS[:SAMPLES], FLOATS.view(np.complex64)


def freqs(bins: int) -> np.ndarray:
    """Anywhere in the band, off the FFT's grid."""
    return np.sort(np.random.default_rng(bins).uniform(0.01, 0.49, bins)) * RATE


def speeds(*runs: Callable[[], Any], samples: int = SAMPLES) -> list[float]:
    """Million samples a second, at best. They take turns, so that all meet the same load."""
    seconds: list[list[float]] = [[] for _ in runs]
    for _ in range(ROUNDS):
        for run, spent in zip(runs, seconds, strict=True):
            if len(spent) < 3 or sum(spent) < ENOUGH_S:
                for _ in range(2):  # the second finds its input in the cache
                    start = time.process_time()
                    run()
                    spent.append(time.process_time() - start)
    return [samples / min(spent) / 1e6 for spent in seconds]


def table(title: str, header: list[str], rows: Iterable[list[Any]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{float(f'{c:.3g}'):g}" if isinstance(c, float) else str(c) for c in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def check_peers() -> None:
    """The peers must be doing the same job."""
    ours = abs(goertzel.analyze(REAL, RATE, [RATE / 8], LENGTH)[:, 0]) / 2
    np.testing.assert_allclose(
        abs(_peers.goertzel(REAL, RATE, np.array([RATE / 8]), LENGTH)()), ours, atol=1e-4
    )
    spectrum = _peers.fftw(REAL, LENGTH)()
    np.testing.assert_allclose(abs(spectrum[LENGTH // 8]) / LENGTH, ours[-1], atol=1e-6)


def array_row(length: int, bins: int, **options: Any) -> list[Any]:
    ours, theirs, fftw = speeds(
        partial(goertzel.analyze, REAL, RATE, freqs(bins), length, **options),
        _peers.goertzel(REAL, RATE, freqs(bins), length),
        _peers.fftw(REAL, length),
    )
    return [length, bins, ours, theirs, ours / theirs, fftw, ours / fftw]


def complex_row(bins: int) -> list[Any]:
    bank = partial(goertzel.analyze, COMPLEX, RATE, freqs(bins), LENGTH)
    ours, fftw = speeds(bank, _peers.fftw(COMPLEX, LENGTH))
    return [bins, ours, fftw, ours / fftw]


def scale_row(name: str, scale: goertzel.Scale) -> list[Any]:
    ours, theirs, fftw = speeds(
        partial(goertzel.analyze, REAL, RATE, *scale, average=True, output=goertzel.POWER),
        _peers.goertzel(REAL, RATE, np.array(scale.freqs), scale.lengths),
        _peers.fftw(REAL, LENGTH),
    )
    lengths = f"{min(scale.lengths)} to {max(scale.lengths)}"
    return [name, lengths, ours, theirs, ours / theirs, fftw, ours / fftw]


def overlap_row(length: int, hop: int, kind: Any) -> list[Any]:
    bank = partial(goertzel.analyze, REAL, RATE, freqs(8), length, window=kind)
    ours, apart = speeds(partial(bank, hop=hop), bank)
    return [length, hop, kind.name.removeprefix("WIN_").title(), ours, apart, ours / apart]


def report_constant_q() -> None:
    hop, scale = 512, goertzel.note_scale(RATE, "C1", "B7")
    bank = partial(goertzel.analyze, REAL, RATE, *scale, hop=hop, window=fft.window.WIN_HANN)
    peers = {f"FFTW, {LENGTH} without overlap": _peers.fftw(REAL, LENGTH)}
    try:
        import librosa
    except ImportError:
        print("\nlibrosa is not installed: see docs/speed.md")
    else:
        bins = {"fmin": scale.freqs[0], "n_bins": len(scale.freqs)}
        peers["librosa.cqt"] = partial(librosa.cqt, REAL, sr=RATE, hop_length=hop, **bins)
        peers["librosa.cqt"]()  # its first call compiles it
    ours, *theirs = speeds(bank, *peers.values())
    rows = ([ours, name, speed, ours / speed] for name, speed in zip(peers, theirs, strict=True))
    header = ["analyze()", "peer", "its speed", "ratio"]
    table(f"Constant Q: the notes from C1 to B7, Hann, hop {hop}", header, rows)


def flowgraph(make_blocks: Callable[[], list[Any]], samples: int) -> Callable[[], None]:
    """A source feeds each block, into a null sink. All of the process's CPU time counts."""

    def run() -> None:
        top, head = gr.top_block(), blocks.head(gr.sizeof_float, samples)
        top.connect(blocks.null_source(gr.sizeof_float), head)
        for block in make_blocks():
            top.connect(
                head, block, blocks.null_sink(block.output_signature().sizeof_stream_item(0))
            )
        top.run()

    return run


def flowgraph_row(bins: int) -> list[Any]:
    samples = 4 * SAMPLES
    ours, theirs = speeds(
        flowgraph(lambda: [goertzel.bank_fc(RATE, freqs(bins), LENGTH)], samples),
        flowgraph(lambda: [fft.goertzel_fc(RATE, LENGTH, f) for f in freqs(bins)], samples),
        samples=samples,
    )
    return [bins, ours, theirs, ours / theirs]


def predecimator_row(decimation: int) -> list[Any]:
    samples = 4 * SAMPLES
    ours, theirs = speeds(
        flowgraph(lambda: [goertzel.predecimator_ff(decimation)], samples),
        flowgraph(lambda: [blocks.integrate_ff(decimation)], samples),
        samples=samples,
    )
    return [decimation, ours, theirs, ours / theirs]


def sliding_row(length: int) -> list[Any]:
    def run(kind: Any) -> Callable[[], None]:
        make = partial(goertzel.sliding_dft_fc, RATE, freqs(1), length, window=kind)
        return flowgraph(lambda: [make()], SAMPLES)

    return [length, *speeds(run(fft.window.WIN_RECTANGULAR), run(fft.window.WIN_HANN))]


def growth_row(samples: int) -> list[Any]:
    banks = (partial(goertzel.analyze, FLOATS[:samples], RATE, freqs(n), LENGTH) for n in (8, 64))
    return [samples, *speeds(*banks, samples=samples)]


def memory_row(windows: int) -> list[Any]:
    program = f"""
from gnuradio import blocks, fft, goertzel, gr
def peak_kb():
    return open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
before = peak_kb()
top = gr.top_block()
bank = goertzel.bank_fc(1000, range(1, 65), 2**20, window=fft.window.WIN_HANN)
top.connect(blocks.null_source(4), blocks.head(4, {windows} * 2**20), bank, blocks.null_sink(512))
top.run()
print(before, peak_kb())
"""
    before, after = map(int, subprocess.check_output([sys.executable, "-c", program]).split())
    return [windows, (after - before) / 1000, after / 1000]


def report_fastgoertzel() -> None:
    try:
        import fastgoertzel
    except ImportError:
        print("\nfastgoertzel is not installed: scripts/run pip install --no-deps fastgoertzel")
        return
    theirs_of = partial(fastgoertzel.goertzel_sliding_batch_complex, REAL.astype(float), LENGTH)

    def row(bins: int) -> list[Any]:
        ours, theirs = speeds(
            partial(goertzel.analyze, REAL, RATE, freqs(bins), LENGTH),
            partial(theirs_of, freqs(bins), step=LENGTH, fs=RATE, threads=1),
        )
        return [bins, ours, theirs, ours / theirs]

    header = ["bins", "analyze()", "fastgoertzel", "ratio"]
    table("Against fastgoertzel, which works in float64", header, map(row, (1, 8, 64)))


def main() -> None:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else platform.machine()}, SIMD target {goertzel.simd_target()}")
    print("Speeds are in million samples a second of CPU time.")
    check_peers()

    header = ["length", "bins", "analyze()", "gr::fft::goertzel", "ratio", "FFTW", "ratio"]
    table("Real input", header, (array_row(LENGTH, n) for n in (1, 8, 16, 32, 64, 256)))
    table("Short windows", header, (array_row(n, bins) for n in (16, 205) for bins in (1, 8)))
    hann = (array_row(LENGTH, bins, window=fft.window.WIN_HANN) for bins in (8, 64))
    table("With a Hann window, which the peers go without", header, hann)
    table("Complex input", ["bins", "analyze()", "FFTW", "ratio"], map(complex_row, (1, 8, 64)))
    scales = {
        "base 2, 8 bins": goertzel.base2_scale(RATE, 8),
        "log, 16 bins": goertzel.log_scale(RATE, 60, 19200, 16),
        "notes, 61 bins": goertzel.note_scale(RATE, "C2", "C7"),
    }
    header = ["scale", "lengths", "analyze()", "gr::fft::goertzel", "ratio", "FFTW", "ratio"]
    table("Mixed lengths, averaged", header, (scale_row(*each) for each in scales.items()))
    report_constant_q()
    overlaps = [
        (4096, 64, fft.window.WIN_RECTANGULAR),
        (65536, 64, fft.window.WIN_RECTANGULAR),
        (4096, 64, fft.window.WIN_HANN),
        (4096, 1024, fft.window.WIN_HANN),
        (4096, 1024, fft.window.WIN_KAISER),
    ]
    header = ["length", "hop", "window", "analyze()", "without overlap", "ratio"]
    table("Overlap, 8 bins", header, (overlap_row(*each) for each in overlaps))
    report_fastgoertzel()

    header = ["bins", "bank_fc", "fft.goertzel_fc blocks", "ratio"]
    table("In a flowgraph, with its source and sinks", header, map(flowgraph_row, (1, 8, 64)))
    header = ["decimation", "predecimator_ff", "integrate_ff", "ratio"]
    table("The pre-decimator in a flowgraph", header, map(predecimator_row, (2, 8, 64, 1024)))
    header = ["length", "rectangular", "Hann"]
    table("One sliding bin in a flowgraph", header, map(sliding_row, (64, 1024, 65536)))
    table("Growth with samples", ["samples", "8 bins", "64 bins"], map(growth_row, (2**18, 2**22)))
    header = ["windows", "MB added", "MB with Python and GNU Radio"]
    table("Peak memory, 64 Hann bins of length 2^20", header, map(memory_row, (10, 500)))


if __name__ == "__main__":
    main()

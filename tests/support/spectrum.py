"""Float64 oracles for the bank, and a way to run a block."""

import time
from fractions import Fraction

import numpy as np
from gnuradio import blocks, gr
from gnuradio.fft import window as windows


def tone(count, cycles_per_sample, phase=0.0, complex_input=False):
    angle = 2 * np.pi * cycles_per_sample * np.arange(count) + phase
    return np.exp(1j * angle).astype("c8") if complex_input else np.cos(angle).astype("f4")


def noise(count, seed=0, complex_input=False):
    floats = np.random.default_rng(seed).standard_normal(2 * count).astype("f4")
    return floats.view("c8") if complex_input else floats[:count]


def fit(x, start, cycles_per_sample, weights=None):
    """The least-squares amplitude of one tone in a window that begins at sample `start`."""
    first = float(Fraction(cycles_per_sample) * start % 1)
    angle = 2 * np.pi * (first + cycles_per_sample * np.arange(len(x)))
    weights = np.ones(len(x)) if weights is None else np.asarray(weights, float)
    if np.iscomplexobj(x):
        return np.sum(weights * x * np.exp(-1j * angle)) / weights.sum()
    basis = np.stack([np.cos(angle), -np.sin(angle)])
    weighted = basis * weights
    return complex(*np.linalg.solve(weighted @ basis.T, weighted @ x))


def fits(x, cycles, lengths, hop=None, window=None, param=-1):
    """What the bank should give, at a sample rate of 1."""
    lengths = np.broadcast_to(lengths, len(cycles)).tolist()
    weights = {n: None if window is None else windows.build(window, n, param) for n in set(lengths)}
    ends = range(max(lengths), len(x) + 1, hop or max(lengths))
    bins = list(zip(cycles, lengths, strict=True))
    rows = [[fit(x[end - n : end], end - n, f, weights[n]) for f, n in bins] for end in ends]
    return np.array(rows).reshape(-1, len(cycles))


class Chopper(gr.sync_block):
    """Gives the samples in chunks of the given sizes, each only when the last has been taken."""

    def __init__(self, x, sizes, downstream):
        super().__init__("chopper", None, [x.dtype])
        self._x, self._sizes, self._downstream, self._chunks = x, sizes, downstream, 0

    def work(self, _, outputs):
        position = self.nitems_written(0)
        if position == len(self._x):
            return -1
        while self._downstream.nitems_read(0) < position:
            time.sleep(1e-4)  # returning 0 would make the scheduler wait far longer
        size = min(self._sizes[self._chunks % len(self._sizes)], len(outputs[0]))
        chunk = self._x[position : position + size]
        outputs[0][: len(chunk)] = chunk
        self._chunks += 1
        return len(chunk)


def run_block(block, x, chunks=None, tags=()):
    """The block's output as [items, vector length], and its tags."""
    complex_output = block.name().endswith("c")
    width = block.output_signature().sizeof_stream_item(0) // (8 if complex_output else 4)
    if chunks:
        source = Chopper(x, chunks, block)
    else:
        make = blocks.vector_source_c if np.iscomplexobj(x) else blocks.vector_source_f
        source = make(x, False, 1, list(tags))
    sink = (blocks.vector_sink_c if complex_output else blocks.vector_sink_f)(width)
    graph = gr.top_block()
    graph.connect(source, block, sink)
    graph.run()
    return np.array(sink.data(), "c8" if complex_output else "f4").reshape(-1, width), sink.tags()

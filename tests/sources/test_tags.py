"""What the sources tell in tags, and the gaps that a block finds in them."""

import errno
import time

import numpy as np
import pmt
import pytest
from gnuradio import goertzel, gr
from gnuradio.goertzel._gaps import DeclaredGap, GapDetector
from gnuradio.goertzel.sources._block import ChunkSource
from gnuradio.goertzel.sources._encodings import FLOAT
from gnuradio.goertzel.sources._stream import NOTHING_YET, Gap, Stamp
from support.sources import play

RATE = 1000
SECOND = np.ones((RATE, 1), np.float32)
EPOCH_NS = 1_750_000_000_250_000_000


def source_of(*chunks, center_hz=None):
    status = {"samp_rate": RATE, "center_hz": center_hz, "live": False, "duration_s": 0}
    return ChunkSource("source", iter(chunks), FLOAT, 0, **status)


def at(seconds, kernel_clock=None):
    return Stamp(EPOCH_NS + round(seconds * 1e9), kernel_clock)


class Watcher(gr.sync_block):
    def __init__(self):
        super().__init__("watcher", [np.float32], None)
        self.detector, self.gaps = GapDetector(RATE), []

    def work(self, input_items, output_items):
        count = min(300, len(input_items[0]))
        self.gaps += self.detector.in_input(self, count)
        return count


def test_the_tags_have_uhds_form():
    chunks = NOTHING_YET, at(0), SECOND, Gap(5), at(7, time.CLOCK_REALTIME), SECOND
    samples, tags = play(source_of(*chunks, center_hz=60e3))
    assert len(samples) == 2 * RATE + 5
    assert sorted((tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in tags) == [
        (0, "rx_freq", 60e3),
        (0, "rx_rate", RATE),
        (0, "rx_time", (1_750_000_000, 0.25)),
        (RATE, "overrun", 5),
        (RATE + 5, "host_time", (1_750_000_007, 0.25, time.CLOCK_REALTIME)),
    ]


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ([at(1.0005)], []),
        ([at(9, time.CLOCK_REALTIME), at(5, time.CLOCK_MONOTONIC)], []),
        ([at(1.25)], [(0.25, False)]),
        ([at(-1)], [(-2, False)]),
        ([Gap()], [(None, False)]),
        ([Gap(), at(4)], [(3, False)]),
        ([Gap(), Gap(500)], [(None, False)]),
        ([Gap(500), at(1.5)], [(0.5, True)]),
    ],
)
def test_declared_gaps_are_found_once(between, expected):
    source, watcher, top = source_of(at(0), SECOND, *between, SECOND), Watcher(), gr.top_block()
    top.connect(source, watcher)
    top.run()
    assert watcher.gaps == [DeclaredGap(RATE, *each) for each in expected]


def test_a_port_that_fails_while_it_is_read_is_a_failed_device():
    def unplugged():
        yield SECOND
        raise ValueError("/dev/ttyUSB0: Input/output error") from OSError(errno.EIO, "")

    status = {"samp_rate": RATE, "center_hz": None, "live": True, "duration_s": 0}
    with pytest.raises(goertzel.DeviceError, match="ttyUSB0.*plugged in"):
        play(ChunkSource("source", unplugged(), FLOAT, 0, **status))

"""The block, without a daemon: what it makes of the tags on its stream."""

import time

import pmt
import pytest
from gnuradio import blocks, goertzel, gr

RATE = 1000
UNIX_S = 1_750_000_000


def offset_after(tags, stream_s=20, second=18):
    """Of one locked second, from a stream that has just ended. `tags` are (seconds, key, value)."""
    tags = [gr.python_to_tag((round(s * RATE), pmt.intern(key), value)) for s, key, value in tags]
    sink, top = goertzel.refclock_sink(RATE, iq=False), gr.top_block()
    top.connect(blocks.vector_source_f([0] * (stream_s * RATE), tags=tags), sink)
    top.run()
    event = {"event": "second", "offset": second, "unix_s": UNIX_S, "locked": True}
    sink._handle(pmt.to_pmt(event))
    return sink.offset_s


def uhd_time(seconds, *more):
    return pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(seconds % 1), *more)


def host_times(began_s):
    clock = pmt.from_long(time.CLOCK_REALTIME)
    return [(s, "host_time", uhd_time(began_s + s, clock)) for s in range(20)]


def test_an_idle_sink_measures_by_the_kernels_stamps():
    began_s = time.time() - 18
    assert offset_after(host_times(began_s)) == pytest.approx(UNIX_S - began_s - 18, abs=0.05)


@pytest.mark.parametrize(
    "gap",
    [
        [(18.5, "overrun", pmt.from_long(0))],
        [(17.5, "overrun", pmt.from_long(RATE))],
        [(0, "rx_time", uhd_time(100)), (18.5, "rx_time", uhd_time(119))],
    ],
)
def test_a_second_that_a_declared_gap_touches_is_not_measured(gap):
    assert offset_after(host_times(time.time() - 18) + gap) is None


@pytest.mark.parametrize("key", ["arrival", "host_time", "rx_time"])
def test_other_blocks_tags_of_the_same_name_are_ignored(key):
    strange = [(5, key, pmt.intern("text")), (6, key, pmt.make_tuple(pmt.PMT_T, pmt.PMT_F))]
    assert offset_after(host_times(time.time() - 18) + strange) is not None

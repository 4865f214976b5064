"""Samples that are lost, declared by the source or not."""

from datetime import datetime

import numpy as np
import pmt
import pytest
from _stations import Truth
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel._messages import EventSink
from gnuradio.goertzel.stations import DCF77
from support.pulses import confirmed, only

RATE = 2000
START = datetime.fromisoformat("2026-05-04T10:20:05+02:00")
TRUTH = Truth(DCF77, START)
CUT_S = 120  # in the third-party bits, where a slip shows least


def tag(offset_s, key, value):
    return gr.python_to_tag([round(offset_s * RATE), pmt.intern(key), value, pmt.PMT_F])


def rx_time(offset_s, time_s):
    return tag(offset_s, "rx_time", pmt.make_tuple(pmt.from_uint64(time_s), pmt.from_double(0)))


def receive(samples, tags, receiver):
    events, graph = [], gr.top_block()
    block, sink = goertzel.dcf77_receiver_c(RATE, 0, receiver=receiver), EventSink(events.append)
    graph.connect(blocks.vector_source_c(samples, False, 1, tags), block)
    graph.msg_connect(block, "time", sink, "in")
    graph.run()
    return events


@pytest.mark.parametrize("receiver", ["coherent", "classic"])
@pytest.mark.parametrize(("lost_s", "by_time"), [(2, True), (2, False), (120, True)])
def test_no_second_is_wrong_after_a_declared_gap(receiver, lost_s, by_time):
    """The carrier's phase runs on unbroken, so nothing but the tag shows the gap at once."""
    simulator = goertzel.Dcf77Simulator(RATE, True, start=START, cn0_db_hz=45)
    samples = simulator.read((310 + lost_s) * RATE)
    samples = np.delete(samples, slice(CUT_S * RATE, (CUT_S + lost_s) * RATE))
    tags = [rx_time(0, 1000), rx_time(CUT_S, 1000 + CUT_S + lost_s)]
    events = receive(
        samples, tags if by_time else [tag(CUT_S, "overrun", pmt.from_long(0))], receiver
    )
    claims = confirmed(events) + [event for event in events if event.get("locked")]
    after = [{**e, "offset": e["offset"] + lost_s} for e in claims if e["offset"] > CUT_S - 0.5]
    assert after and all(map(TRUTH.is_right, after))


def test_zeros_for_a_known_loss_keep_the_time():
    samples = goertzel.Dcf77Simulator(RATE, True, start=START, cn0_db_hz=45).read(190 * RATE)
    samples[CUT_S * RATE : (CUT_S + 1) * RATE] = 0
    events = receive(samples, [tag(CUT_S, "overrun", pmt.from_long(RATE))], "coherent")
    assert [m["time"][11:16] for m in confirmed(events)] == ["10:21", "10:22", "10:23"]
    unlocked = [e["offset"] for e in only(events, "second") if e.get("locked") is False]
    assert unlocked and CUT_S - 1.5 < min(unlocked) <= max(unlocked) < CUT_S + 20

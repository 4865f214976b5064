"""A block that is given another rate than its source tags says so."""

import pytest
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel._messages import EventSink

MAKERS = {
    "dtmf": lambda rate, _: goertzel.dtmf_decoder(rate),
    "recorder": lambda rate, folder: goertzel.recording_sink(folder / "a.f32", rate, iq=False),
    "refclock": lambda rate, _: goertzel.refclock_sink(rate, iq=False),
    "pulses": lambda rate, _: goertzel.dcf77_receiver_f(rate, pulses=True),
    "samples": lambda rate, _: goertzel.dcf77_receiver_f(rate),
}


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize(("rate", "warns"), [(32000, True), (24000, False), (8000, False)])
def test_the_right_rate_is_named(tmp_path, caplog, name, rate, warns):
    """A third of the source's rate may come from a decimator."""
    source, block = goertzel.dcf77_source_f(24000, duration_s=1), MAKERS[name](rate, tmp_path)
    graph = gr.top_block()
    graph.connect(source, block)
    graph.run()
    assert ("rx_rate tag says 24000" in caplog.text) == warns


def test_a_drowned_signal_behind_a_decimator_is_not_blamed_on_the_rate():
    source = goertzel.dcf77_source_c(2000, duration_s=10, cn0_db_hz=-20)
    decimator = blocks.keep_one_in_n(gr.sizeof_gr_complex, 2)
    events, graph = [], gr.top_block()
    receiver, sink = goertzel.dcf77_receiver_c(1000), EventSink(events.append)
    graph.connect(source, decimator, receiver)
    graph.msg_connect(receiver, "time", sink, "in")
    graph.run()
    assert events[-1]["reason"] == "no carrier" and "2000 samples" in events[-1]["detail"]

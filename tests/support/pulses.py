"""A receiver module's output, and a way to decode it in a flowgraph."""

from datetime import datetime, timedelta

import numpy as np
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel._messages import EventSink
from gnuradio.goertzel.receiver._listener import BasebandListener, PulseListener
from gnuradio.goertzel.stations import DCF77


def ClassicDecoder(rate):
    return PulseListener(rate, [DCF77], classic=True)


def CoherentDecoder(rate, pulses=False):
    return (PulseListener if pulses else BasebandListener)(rate, [DCF77])


def symbols(first_named, minutes, leap_second_day=None):
    """One character a second, with "-" for the minute mark."""
    named = (datetime.fromisoformat(first_named) + timedelta(minutes=n) for n in range(minutes))
    frames = (goertzel.Dcf77Frame.naming(minute, leap_second_day) for minute in named)
    return "".join("".join(map(str, frame.encode())) + "-" for frame in frames)


def pulses(seconds, rate=100, ppm=0, lead_s=0.5):
    """1 for full carrier. The first symbol begins at `lead_s`, and a 0 follows the last."""
    drops_s = np.array([{"-": 0, "0": 0.1, "1": 0.2}[symbol] for symbol in f"-{seconds}0-"])
    count = round((lead_s + (len(seconds) + 0.5) * (1 + ppm / 1e6)) * rate)
    times_s = (np.arange(count) / rate - lead_s) / (1 + ppm / 1e6) + 1 + 1e-9
    return (times_s % 1 >= drops_s[times_s.astype(int)]).astype(np.uint8)


def run_decoder(block, samples, port="time", largest_chunk=None):
    sources = {
        "u": blocks.vector_source_b,
        "f": blocks.vector_source_f,
        "c": blocks.vector_source_c,
    }
    source = sources[samples.dtype.kind](samples.tolist())
    if largest_chunk:
        source.set_max_noutput_items(largest_chunk)
    events = []
    sink, graph = EventSink(events.append), gr.top_block()
    graph.connect(source, block)
    graph.msg_connect(block, port, sink, "in")
    graph.run()
    return events


def only(events, kind="minute"):
    return [event for event in events if event["event"] == kind]


def confirmed(events):
    return [event for event in only(events) if event["confirmed"]]

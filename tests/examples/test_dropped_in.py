"""A source, a receiver and the clock, dropped into a new flowgraph and joined."""

import numpy as np
import pytest
from gnuradio import goertzel
from support.dongle import Dongle, DongleServer
from support.gui import new_flowgraph, run_gui
from support.sources import wav

START = "2025-10-07T14:20:10+02:00"


def joined(platform, source, receiver, source_values=None, **receiver_values):
    flowgraph, add = new_flowgraph(platform, "dropped_in")
    source = add(source, id="source", **source_values or {})
    receiver = add(receiver, id="receiver", **receiver_values)
    clock = add("goertzel_dcf77_clock", id="clock")
    flowgraph.connect(source.sources[0], receiver.sinks[0])
    flowgraph.connect(receiver.get_source("time"), clock.sinks[0])
    flowgraph.rewrite()
    flowgraph.validate()
    assert flowgraph.get_error_messages() == []
    return flowgraph


def generate(platform, flowgraph, folder):
    platform.Generator(flowgraph, str(folder)).write()
    return folder / "dropped_in.py"


@pytest.mark.parametrize("receiver", ["time_receiver", "dcf77_receiver"])
@pytest.mark.parametrize(
    ("source", "suffix"),
    [("time", "f"), ("dcf77", "f"), ("sound_card", "f"), ("rtl_tcp", "c"), ("soapy", "c")],
)
def test_the_receiver_takes_the_sources_type(platform, tmp_path, source, receiver, suffix):
    flowgraph = joined(platform, f"goertzel_{source}_source", f"goertzel_{receiver}")
    assert f"goertzel.{receiver}_{suffix}(" in generate(platform, flowgraph, tmp_path).read_text()


def test_integers_are_not_taken_for_floats(platform, tmp_path):
    flowgraph = joined(platform, "blocks_null_source", "goertzel_time_receiver", {"type": "int"})
    with pytest.raises(Exception, match="takes float or complex samples, not int"):
        generate(platform, flowgraph, tmp_path)


def check_time(window):
    window.start()
    assert not window.scrolls()
    window.wait_until(lambda: window.shown(window.flowgraph.clock)["date"] == "Tue 2025-10-07 CEST")
    assert window.shown(window.flowgraph.clock)["heading"] == "DCF77"
    assert not window.scrolls()


def test_a_dongle_gives_the_time(platform, home, tmp_path):
    flowgraph = joined(platform, "goertzel_rtlsdr_source", "goertzel_time_receiver")
    with DongleServer(Dongle(start=START), speed=15) as server:
        run_gui(
            generate(platform, flowgraph, tmp_path), check_time, server.usb_environment() | home
        )


@pytest.fixture
def recording(tmp_path):
    simulator = goertzel.Dcf77Simulator(4000, False, 1000, start=START, duration_s=70)
    path = tmp_path / "recording.wav"
    path.write_bytes(wav(np.rint(30000 * simulator.read(10**6))[:, None], 4000))
    return "goertzel_recording_source", "goertzel_dcf77_receiver", {"path": path}


def test_a_recording_gives_the_time(platform, home, tmp_path, recording):
    run_gui(generate(platform, joined(platform, *recording), tmp_path), check_time, home)


def check_wrong_rate(window):
    window.start()
    window.wait_until(lambda: window.shown(window.flowgraph.clock)["reason"])
    reason = window.shown(window.flowgraph.clock)["reason"]
    assert reason.startswith("Wrong rate") and "4000" in reason
    assert not window.scrolls()


def test_a_wrong_rate_is_shown_with_the_right_one(platform, home, tmp_path, recording):
    flowgraph = joined(platform, *recording, samp_rate="samp_rate")
    run_gui(generate(platform, flowgraph, tmp_path), check_wrong_rate, home)


def test_a_given_rate_holds_behind_a_decimator(platform, home, tmp_path, recording):
    """The decimator passes the source's tag on unchanged."""
    flowgraph, add = new_flowgraph(platform, "dropped_in")
    source = add(recording[0], **recording[2])
    decimator = add("blocks_keep_one_in_n", type="float", n=5)
    receiver = add("goertzel_dcf77_receiver", type="float", samp_rate=800)
    clock = add("goertzel_dcf77_clock", id="clock")
    flowgraph.connect(source.sources[0], decimator.sinks[0])
    flowgraph.connect(decimator.sources[0], receiver.sinks[0])
    flowgraph.connect(receiver.get_source("time"), clock.sinks[0])
    flowgraph.rewrite()
    run_gui(generate(platform, flowgraph, tmp_path), check_time, home)

"""The tuner in a flowgraph."""

import math
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel._messages import EventSink
from support.tuning import dcf77, noise, tune


def run(tuner, samples, tags=()):
    source = blocks.vector_source_c if np.iscomplexobj(samples) else blocks.vector_source_f
    statuses = []
    graph, sink, events = gr.top_block(), blocks.vector_sink_c(), EventSink(statuses.append)
    graph.connect(source(samples, tags=list(tags)), tuner, sink)
    graph.msg_connect(tuner, "status", events, "in")
    graph.run()
    graph.msg_disconnect(tuner, "status", events, "in")  # or a later run would look for it
    return sink, statuses


@pytest.mark.parametrize("iq", [False, True])
def test_the_block_gives_baseband_tags_and_status(iq):
    samples = dcf77(24000, 7.3, iq, carrier_hz=5500, cn0_db_hz=45)
    tuner = (goertzel.dcf77_tuner_c if iq else goertzel.dcf77_tuner_f)(samp_rate=24000)
    upstream = gr.tag_utils.python_to_tag((60000, pmt.intern("overrun"), pmt.PMT_T))
    sink, statuses = run(tuner, samples, [upstream])

    assert tuner.baseband_rate == 4000
    assert np.array_equal(sink.data(), tune(samples, 24000).baseband)
    tags = [gr.tag_to_python(tag) for tag in sink.tags()]
    carrier = [tag for tag in tags if tag.key == "carrier_hz"]
    assert [tag.offset for tag in carrier] == list(range(0, 29200, 4000))
    assert [tag.value for tag in carrier] == pytest.approx([5500] * 8, abs=0.2)
    assert [tag.value for tag in tags if tag.key == "cn0_db_hz"] == pytest.approx([45] * 8, abs=3)
    assert [tag.offset for tag in tags if tag.key == "overrun"] == [10000]
    assert [status["offset"] for status in statuses[:7]] == list(range(1, 8))
    assert [status["locked"] for status in statuses[:4]] == [False, False, True, True]
    frequencies_hz, power_db = tuner.spectrum()
    assert frequencies_hz[np.argmax(power_db)] == pytest.approx(5500, abs=6)
    assert np.max(power_db) == pytest.approx(-1, abs=1.5)


@pytest.mark.parametrize("seconds", [0, 0.01, 20])
def test_held_samples_come_out_when_the_input_ends(seconds):
    sink, _ = run(goertzel.dcf77_tuner_c(8000), noise(8000, seconds, 20))
    assert len(sink.data()) == seconds * 4000


def test_a_second_run_starts_afresh():
    tuner, samples = goertzel.dcf77_tuner_c(8000), dcf77(8000, 4, carrier_hz=99)
    first, second = run(tuner, samples)[0], run(tuner, samples)[0]
    assert np.array_equal(first.data(), second.data())
    assert [tag.offset for tag in first.tags()] == [tag.offset for tag in second.tags()]


@pytest.mark.parametrize(
    "bad",
    [
        {"samp_rate": 0},
        {"samp_rate": math.nan},
        {"samp_rate": 1e9},
        {"carrier_hz": math.nan},
        {"search_hz": -1},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        goertzel.dcf77_tuner_f(**{"samp_rate": 24000, **bad})


FLOWGRAPH = """
options:
  parameters: {id: tuned, generate_options: no_gui, run_options: run}
  states: {state: enabled}
blocks:
- {name: samp_rate, id: variable, parameters: {value: '24000'}, states: {state: enabled}}
- name: source
  id: blocks_vector_source_x
  parameters: {type: complex, vector: '[1] * 600', repeat: 'False'}
  states: {state: enabled}
- {name: tuner, id: goertzel_dcf77_tuner, parameters: {}, states: {state: enabled}}
- name: sink
  id: blocks_file_sink
  parameters: {type: complex, file: baseband.cf32, unbuffered: 'True'}
  states: {state: enabled}
connections:
- [source, '0', tuner, '0']
- [tuner, '0', sink, '0']
metadata: {file_format: 1}
"""


def test_the_grc_block_works_with_its_defaults(tmp_path):
    (tmp_path / "tuned.grc").write_text(FLOWGRAPH)
    subprocess.run(["grcc", "tuned.grc"], cwd=tmp_path, check=True)
    subprocess.run([sys.executable, "tuned.py"], cwd=tmp_path, check=True)
    baseband = np.fromfile(tmp_path / "baseband.cf32", np.complex64)
    assert len(baseband) == 100
    assert baseband[50] == pytest.approx(1, abs=1e-4)


def tag(key, value):
    return gr.tag_utils.python_to_tag((0, pmt.intern(key), pmt.from_double(value)))


@pytest.mark.parametrize("samp_rate", [None, 8000])
def test_the_outputs_rate_tag_is_the_basebands(samp_rate):
    tuner = goertzel.dcf77_tuner_c(samp_rate)
    sink, _ = run(tuner, noise(8000, 1, 20), [tag("rx_rate", 8000), tag("rx_freq", 70e3)])
    tags = [gr.tag_to_python(each) for each in sink.tags()]
    assert [(t.offset, t.key, t.value) for t in tags if "rx_" in t.key] == [(0, "rx_rate", 4000)]
    assert (tuner.baseband_rate, len(sink.data()), tuner.tagged_rate) == (4000, 4000, None)


def test_no_rate_and_no_tag_is_one_error(caplog):
    sink, _ = run(goertzel.dcf77_tuner_c(None), noise(8000, 1, 20))
    assert not sink.data()
    assert ["rx_rate" in record.message for record in caplog.records] == [True]


@pytest.mark.parametrize(("tagged", "warnings"), [(12000, 1), (48000, 0)])
def test_a_rate_tag_that_differs_is_kept(tagged, warnings, caplog):
    tuner = goertzel.dcf77_tuner_c(8000)
    run(tuner, noise(8000, 1, 20), [tag("rx_rate", tagged)])
    assert (tuner.tagged_rate, len(caplog.records)) == (tagged, warnings)

"""The blocks as GNU Radio Companion generates them."""

import runpy
import subprocess

import numpy as np
import pmt
import pytest
import yaml

SOURCE = "0.5 * (numpy.cos(2 * numpy.pi * numpy.outer(numpy.arange(4096) / 32000, [941, 1336])))"
BLOCKS = {
    "plain": ("goertzel_bank", {}, "float", 1),
    "scaled": (
        "goertzel_bank",
        {
            "freqs": "scale.freqs",
            "length": "scale.lengths",
            "hop": "samp_rate * 0.01",
            "output": "MAGNITUDE",
            "average": "True",
            "window": "WIN_KAISER",
        },
        "float",
        2,
    ),
    "phased": (
        "goertzel_bank",
        {"output": "COMPLEX", "freqs": "941", "length": "2000"},
        "complex",
        1,
    ),
    "sliding": ("goertzel_sliding_dft", {"freqs": "[941]", "window": "WIN_HANN"}, "complex", 1),
    "decimated": ("goertzel_predecimator", {}, "float", 1),
}


def block(name, kind, **parameters):
    return {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}


def test_generated_code_runs(tmp_path):
    blocks = [
        block("imports", "import", imports="import numpy\nfrom gnuradio import goertzel"),
        block("samp_rate", "variable", value="32000"),
        block(
            "scale", "variable", value="goertzel.log_scale(samp_rate, 941, 1336, 2, sharpness=4)"
        ),
        block(
            "source",
            "blocks_vector_source_x",
            type="float",
            repeat="False",
            vector=f"({SOURCE}).sum(1)",
        ),
        block("dtmf", "goertzel_dtmf_decoder"),
        block("digits", "blocks_message_debug"),
    ]
    connections = [["source", "0", "dtmf", "0"], ["dtmf", "digit", "digits", "store"]]
    for name, (kind, parameters, output, width) in BLOCKS.items():
        blocks.append(block(name, kind, **parameters))
        blocks.append(block(f"{name}_sink", "blocks_vector_sink_x", type=output, vlen=str(width)))
        connections += [["source", "0", name, "0"], [name, "0", f"{name}_sink", "0"]]
    settings = {"id": "graph", "generate_options": "no_gui", "run_options": "run"}
    options = {"parameters": settings, "states": {"state": "enabled"}}
    description = {"options": options, "blocks": blocks, "connections": connections}
    (tmp_path / "graph.grc").write_text(yaml.dump({**description, "metadata": {"file_format": 1}}))
    subprocess.run(["grcc", "-o", tmp_path, tmp_path / "graph.grc"], check=True)

    graph = runpy.run_path(tmp_path / "graph.py")["graph"]()
    graph.run()
    assert len(graph.plain_sink.data()) == 16
    assert len(graph.decimated_sink.data()) == 1024
    for sink in graph.scaled_sink, graph.phased_sink, graph.sliding_sink:
        np.testing.assert_allclose(sink.data()[-2:], 0.5, atol=0.01)
    assert pmt.to_python(graph.digits.get_message(0))["digit"] == "0"
    graph.set_samp_rate(48000)
    assert graph.scaled.samp_rate() == graph.sliding.samp_rate() == 48000
    assert graph.scaled.freqs() == pytest.approx([941, 1336])

"""Each block's YAML, in Companion's own platform, as if a user had dropped the block in."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import goertzel, gr
from support.dongle import DongleServer
from support.gui import new_flowgraph
from support.sound_card import sound_card_environment
from support.sources import wav

ROOT = Path(__file__).resolve().parents[2]
DEFINITIONS = {path.name.split(".")[0]: path for path in sorted(ROOT.glob("grc/*.block.yml"))}
EXAMPLES = sorted(ROOT.glob("examples/*.grc"))
SOAPY = "goertzel_soapy_source"  # it needs the stand-in dongle to itself

# Reads {program: its block's callbacks}, and prints the classes that were made.
CONSTRUCT = """
import importlib, json, sys
from PyQt5.QtWidgets import QApplication
application, kept = QApplication([]), []
for name, callbacks in json.load(sys.stdin).items():
    print(name, file=sys.stderr)
    kept.append(top := getattr(importlib.import_module(name), name)())
    for callback in callbacks:
        eval(callback, {"self": top, "samp_rate": top.samp_rate})
    print(type(getattr(top.tested, "source", top.tested)).__name__)
"""


def variants(key):
    """The defaults, then each type with each other choice in turn."""
    definition = yaml.safe_load(DEFINITIONS[key].read_text())
    parameters = {parameter["id"]: parameter for parameter in definition["parameters"]}
    types = [{"type": kind} for kind in parameters.pop("type", {}).get("options", [])] or [{}]
    choices = [{}]
    for name, parameter in parameters.items():
        if parameter["dtype"] == "enum":
            choices += [{name: option} for option in parameter["options"][1:]]
        elif parameter["dtype"] == "bool" and "throttle" not in definition["flags"]:  # no device
            choices.append({name: str(parameter["default"] != "True")})
    every = [kind | choice for kind in types for choice in choices]
    if key.endswith("_receiver"):  # only the coherent one can wait for the source's rate
        every = [v | {"samp_rate": 8000} if v.get("receiver") == "classic" else v for v in every]
    return [values for values in every if values != {"type": "pulses", "station": "als162"}]


def drop_in(platform, key, name, values):
    """A new flowgraph with the block, and something on each port that needs it."""
    flowgraph, add = new_flowgraph(platform, name)
    block = add(key, id="tested", **values)
    for port in block.active_sinks:
        if port.domain == "stream":
            other = add("blocks_null_source", type=port.dtype or "float", vlen=port.vlen)
            flowgraph.connect(other.sources[0], port)
        else:
            flowgraph.connect(add("blocks_message_strobe").sources[0], port)
    for port in block.active_sources:
        if port.domain == "stream":
            other = add("blocks_null_sink", type=port.dtype, vlen=port.vlen)
            flowgraph.connect(port, other.sinks[0])
        else:
            flowgraph.connect(port, add("blocks_message_debug").sinks[0])
    flowgraph.rewrite()
    flowgraph.validate()
    return flowgraph, block


@pytest.mark.parametrize("key", DEFINITIONS)
def test_a_block_is_listed_and_documented(platform, key):
    _, block = drop_in(platform, key, "listed", {})
    assert block.category == ["Goertzel"]
    headings = re.findall(r"^(\w+):$", block.documentation[""], re.MULTILINE)
    wanted = {"Input": block.sinks, "Output": block.sources, "Parameters": True}
    assert [heading for heading in headings if wanted[heading]] == [h for h in wanted if wanted[h]]


def construct(platform, keys, folder, home):
    """Generates and constructs each variant, calls its callbacks, and returns the classes made."""
    folder.mkdir()
    (folder / "in.wav").write_bytes(wav(np.arange(4000).reshape(-1, 2) % 100, 32000))
    programs = {}
    with DongleServer() as usb, DongleServer() as remote:
        for key in keys:
            for number, values in enumerate(variants(key)):
                name = f"{key}_{number}"
                values |= {  # what no default can know
                    "goertzel_recording_source": {"path": "in.wav"},
                    "goertzel_recording_sink": {"path": name},
                    "goertzel_rtl_tcp_source": {"address": f"127.0.0.1:{remote.port}"},
                    "goertzel_refclock_sink": {"chrony_socket": "absent.sock"},
                }.get(key, {})
                flowgraph, block = drop_in(platform, key, name, values)
                assert flowgraph.is_valid(), (key, values, flowgraph.get_error_messages())
                platform.Generator(flowgraph, str(folder)).write()
                programs[name] = block.get_callbacks()
        card = sound_card_environment(folder, np.zeros(1000))
        result = subprocess.run(
            [sys.executable, "-c", CONSTRUCT],
            input=json.dumps(programs),
            cwd=folder,
            env=card | usb.usb_environment() | home | {"QT_QPA_PLATFORM": "offscreen"},
            capture_output=True,
            text=True,
            timeout=60,
        )
    assert result.returncode == 0, result.stderr
    return set(result.stdout.split())


def test_every_block_is_valid_generates_and_constructs(platform, home, tmp_path):
    made = construct(platform, sorted(DEFINITIONS.keys() - {SOAPY}), tmp_path / "blocks", home)
    public = {name: getattr(goertzel, name) for name in goertzel.__all__}
    blocks = (gr.basic_block, gr.sync_block, gr.hier_block2, gr.gr_python.basic_block)
    ours = {n for n, c in public.items() if isinstance(c, type) and issubclass(c, blocks)}
    assert made == ours - {"soapy_source"} | {"throttle"}


def test_the_soapy_block_constructs(platform, home, tmp_path):
    libraries = Path(gr.prefix(), "lib")
    if not any(any(libraries.glob(f"{arch}SoapySDR/modules*/*rtlsdr*")) for arch in ("", "*/")):
        pytest.skip("this GNU Radio's SoapySDR has no module for the RTL-SDR")
    assert construct(platform, [SOAPY], tmp_path / "blocks", home) == {"soapy_source"}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_opens_without_errors_and_has_a_note(platform, path):
    flowgraph = platform.make_flow_graph(os.fspath(path))
    flowgraph.rewrite()
    flowgraph.validate()
    assert flowgraph.get_error_messages() == []
    assert flowgraph.get_option("id") == path.stem
    assert len(flowgraph.get_block("note").comment) > 100

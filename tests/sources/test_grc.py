"""Each source and sink in a flowgraph that grcc compiles, and that then runs."""

import subprocess
import sys

import numpy as np
import pytest
import yaml
from support.dongle import DongleServer
from support.sound_card import sound_card_environment
from support.sources import read, wav


def block(name, id, **parameters):
    states = {"state": "enabled", "coordinate": [0, 0], "rotation": 0}
    return {"name": name, "id": id, "parameters": parameters, "states": states}


def run_flowgraph(folder, blocks, connections, environment):
    options = {"id": "flow", "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": block("", "")["states"]},
        "blocks": [block("samp_rate", "variable", value="240000"), *blocks],
        "connections": [connection.split() for connection in connections],
        "metadata": {"file_format": 1},
    }
    (folder / "flow.grc").write_text(yaml.safe_dump(flowgraph))
    for command in ["grcc", "flow.grc"], [sys.executable, "flow.py"]:
        result = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, timeout=100
        )
        assert result.returncode == 0, result.stdout + result.stderr
    return result.stderr


def test_every_block_compiles_and_runs(tmp_path):
    (tmp_path / "it's.wav").write_bytes(wav(np.arange(48000) % 100, 240000))
    with DongleServer() as usb, DongleServer() as remote:
        sources = {
            "rtlsdr": ("complex", {}),
            "rtl_tcp": ("complex", {"address": f"127.0.0.1:{remote.port}"}),
            "sound_card": ("float", {}),
            "recording": ("float", {"path": "it's.wav"}),
        }
        blocks = [
            block("receiver", "goertzel_dcf77_receiver", type="complex"),
            block("clock", "goertzel_refclock_sink", chrony_socket="absent.sock"),
            block("idle", "goertzel_refclock_sink", chrony_socket=""),
        ]
        connections = ["rtlsdr_in 0 receiver 0", "rtlsdr_in 0 clock 0", "receiver time clock time"]
        connections += ["rtlsdr_in 0 idle 0", "receiver time idle time"]
        for name, (kind, parameters) in sources.items():
            blocks += [
                block(f"{name}_in", f"goertzel_{name}_source", duration_s="0.1", **parameters),
                block(f"{name}_out", "goertzel_recording_sink", type=kind, path=f"out_{name}"),
            ]
            connections.append(f"{name}_in 0 {name}_out 0")
        card = sound_card_environment(tmp_path, np.full(400000, 0.25))
        warnings = run_flowgraph(tmp_path, blocks, connections, card | usb.usb_environment())
    assert "cannot feed chrony" in warnings
    assert [each.connections[0]["frequency"] for each in (usb, remote)] == [125_117_500] * 2
    lengths = [len(read(tmp_path / f"out_{name}")[0]) for name in sources]
    assert lengths == [24000, 24000, 19200, 24000]


def test_the_soapy_block_compiles_and_runs(tmp_path):
    blocks = [
        block("radio", "goertzel_soapy_source", duration_s="0.1", automatic_gain="False"),
        block("sink", "goertzel_recording_sink"),
    ]
    with DongleServer(speed=10) as server:
        run_flowgraph(tmp_path, blocks, ["radio 0 sink 0"], server.usb_environment())
    assert server.connections[-1]["frequency"] == 125_117_500
    assert np.mean(read(tmp_path / "recording")[0]) == pytest.approx(0.05 - 0.03j, abs=0.01)

"""The examples without a window, run from the command line."""

import os
import subprocess
import sys
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest
from gnuradio import goertzel
from support import command, recordings
from support.dongle import Dongle, DongleServer

START = "2025-10-07T14:20:10+02:00"


@pytest.fixture
def run(compiled, tmp_path):
    def run(example, *arguments, **options):
        result = subprocess.run(
            [sys.executable, compiled / f"{example}.py", *map(str, arguments)],
            **{"cwd": tmp_path, "capture_output": True, "text": True, "timeout": 240, **options},
        )
        assert result.returncode == 0, result.stderr
        return result

    return run


def starts(minutes):
    """When the input began, by each minute's account."""
    return [datetime.fromisoformat(m["time"]) - timedelta(seconds=m["offset"]) for m in minutes]


def test_every_example_is_run_by_a_test(compiled):
    tests = "".join(path.read_text() for path in Path(__file__).parent.glob("test_*_examples.py"))
    programs = {path.stem for path in compiled.glob("*.py")} - {"dtmf_keypad"}
    assert len(programs) >= 9
    assert [name for name in programs if f'"{name}' not in tests] == []


def test_rtlsdr_prints_the_time_and_leaves_chrony_alone(run):
    with DongleServer(Dongle(upconverter_hz=120e6, error_ppm=-50, start=START), speed=15) as server:
        arguments = "--upconverter", "120M", "--duration", 80
        result = run("dcf77_rtlsdr_headless", *arguments, env=server.usb_environment())
    assert "carrier -339" in result.stdout  # 50 ppm of 120 MHz above -40 kHz
    assert "2025-10-07 14:21:00 CEST  confirmed" in result.stdout
    assert "chrony" not in result.stderr


def test_rtlsdr_turns_to_chrony_if_asked(run):
    with DongleServer(speed=15) as server:
        arguments = "--chrony", "absent.sock", "--duration", 1
        result = run("dcf77_rtlsdr_headless", *arguments, env=server.usb_environment())
    assert "cannot feed chrony" in result.stderr
    assert "absent.sock" in result.stderr


def test_adc_decodes_as_shipped(run):
    before = datetime.now(timezone.utc)
    minutes = command.events(run("dcf77_adc", "--json", 1))
    assert len(minutes) >= 3
    assert (minutes[0]["confirmed"], minutes[-1]["confirmed"]) == (False, True)
    for start in starts(minutes):
        assert before < start < datetime.now(timezone.utc)


@pytest.mark.parametrize("clock_error_ppm", [0, 300])
def test_adc_decodes_a_microcontrollers_dump(run, tmp_path, clock_error_ppm):
    simulator = goertzel.Dcf77Simulator(
        24000, start=START, amplitude=200, cn0_db_hz=45, clock_error_ppm=clock_error_ppm
    )
    np.rint(simulator.read(24000 * 175) + 2048).astype("<u2").tofile(tmp_path / "adc.bin")
    minutes = command.events(run("dcf77_adc", "--source", "adc.bin", "--json", 1))
    assert [m["time"][11:16] for m in minutes] == ["14:21", "14:22", "14:23"]
    assert minutes[-1]["confirmed"]
    assert minutes[-1]["offset"] == pytest.approx(170 * (1 + clock_error_ppm / 1e6), abs=0.005)


def test_recording_prints_what_the_command_prints(run, tmp_path):
    options = "--rate", 11025, "--carrier", 800, "--start", START, "--duration", 115
    assert command.run("simulate", tmp_path / "recording.wav", *options).returncode == 0
    printed = run("dcf77_recording").stdout
    assert "2025-10-07 14:22:00 CEST  confirmed    at 110.000 s" in printed
    assert printed == command.run("dcf77", tmp_path / "recording.wav").stdout


def test_recording_takes_iq_once_its_source_is_switched(home, tmp_path):
    options = "--rate", 4000, "--iq", "--start", START, "--duration", 60
    assert command.run("simulate", tmp_path / "recording.wav", *options).returncode == 0
    example = Path(__file__).parents[2] / "examples/dcf77_recording.grc"
    (tmp_path / "iq.grc").write_text(example.read_text().replace("type: float", "type: complex"))
    printed = subprocess.check_output(
        ["grcc", "--run", "iq.grc"], cwd=tmp_path, env=os.environ | home, text=True
    )
    assert "2025-10-07 14:21:00 CEST  confirmed    at 50.000 s" in printed


def test_recording_decodes_a_web_sdr(run):
    path, truth = recordings.recording("websdr_2023.wav")
    minutes = command.events(run("dcf77_recording", "--path", path, "--json", 1))
    assert len(minutes) >= len(truth["minutes"])
    assert max(abs(recordings.offset_error_s(minute, truth)) for minute in minutes) < 0.025


def test_dtmf_decodes_every_key(run):
    lines = run("dtmf").stdout.splitlines()
    for word in "key", "held":
        keys = [line.split()[1] for line in lines if line.startswith(word)]
        assert "".join(keys) == "123A456B789C*0#D"
    held_s = [float(line.split()[3]) for line in lines if line.startswith("held")]
    assert held_s == pytest.approx([0.05] * 16, abs=0.01)


@pytest.mark.parametrize(("detune", "expected"), [(1.5, "112"), (3.5, "")])
def test_dtmf_takes_only_tones_in_tune(run, detune, expected):
    digits = command.events(run("dtmf", "--keys", 112, "--detune", detune, "--json", 1), "digit")
    assert "".join(event["digit"] for event in digits) == expected

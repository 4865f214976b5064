"""The dcf77 command, as a user runs it."""

import json
import os
import pty
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from support.command import COMMAND, events, run
from support.tuning import dcf77, msf, noise, tone

START = "2026-03-29T01:58:10+01:00"  # summer time begins 110 s later
RATE = 2000
SIM = ["sim", "--rate", RATE, "--iq", "--sim-start", START, "--sim-cn0", 45]
RECEIVERS = ["classic", "coherent"]


def decode(tmp_path, samples, *flags):
    path = tmp_path / ("input.cf32" if np.iscomplexobj(samples) else "input.f32")
    samples.astype(np.complex64 if np.iscomplexobj(samples) else np.float32).tofile(path)
    return run("dcf77", path, "--rate", RATE, *flags)


def start(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([*COMMAND, "dcf77", *map(str, arguments)], **options)


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


def test_text_names_the_time_the_zone_and_the_announcement():
    result = run("dcf77", *SIM, "--duration", 175)
    assert (result.returncode, result.stderr) == (0, "")
    *_, before, change, after = result.stdout.splitlines()
    assert re.match(r"2026-03-29 01:59:00 CET +confirmed +at 50\.000 s  carrier 0\.0 Hz", before)
    assert before.endswith("zone change announced")
    assert re.fullmatch(r"2026-03-29 03:00:00 CEST .* zone change announced", change)
    assert after.startswith("2026-03-29 03:01:00 CEST")


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_json_is_strict_and_the_last_minute_is_not_lost(tmp_path, receiver):
    samples = dcf77(RATE, 111.5, start=START, carrier_hz=321, cn0_db_hz=45)
    samples[[5000, 20000]] = np.nan, np.inf
    result = decode(tmp_path, samples, "--json", "--seconds", "--receiver", receiver)
    for line in result.stdout.splitlines():
        json.loads(line, parse_constant=refuse_constant)
    last = events(result)[-1]
    assert last["time"] == "2026-03-29T03:00:00+02:00"
    assert last["offset"] == pytest.approx(110, abs=0.01)
    assert last["carrier_hz"] == pytest.approx(321, abs=0.1)
    assert last["cn0_db_hz"] == pytest.approx(45, abs=2)
    assert len(events(result, "second")) > 100


def test_a_radios_carrier_is_found_far_from_where_it_should_be():
    flags = ["--rate", "96k", "--iq", "--sim-frequency-error", -15e3, "--sim-drift", 1]
    result = run("dcf77", "sim", *flags, "--sim-cn0", 40, "--sim-start", START, "--duration", 112)
    assert "2026-03-29 03:00:00 CEST  confirmed" in result.stdout


def clipped():
    return np.clip(100 * noise(RATE, 20, 20).real, -1, 1) * 32767


REASONS = {
    "no carrier": lambda: noise(RATE, 20, 30) + 5,
    "carrier but no pulses": lambda: noise(RATE, 20, 40) + tone(RATE, 20, 300),
    "not DCF77": lambda: noise(RATE, 20, 40) + msf(RATE, 20, 300),
    "too weak": lambda: dcf77(RATE, 40, cn0_db_hz=20),
    "too short": lambda: dcf77(RATE, 20, cn0_db_hz=45),
}


@pytest.mark.parametrize("reason", REASONS)
def test_the_reason_for_no_time_is_given(tmp_path, reason):
    result = decode(tmp_path, REASONS[reason]())
    assert (result.returncode, result.stdout) == (1, "")
    assert re.fullmatch(f"gr-goertzel: no time: {reason}: .*\n", result.stderr)


def test_clipping_is_a_reason(tmp_path):
    clipped().astype(np.int16).tofile(tmp_path / "input.s16")
    result = run("dcf77", tmp_path / "input.s16", "--rate", RATE)
    assert "no time: clipping" in result.stderr


@pytest.mark.parametrize("duration_s", [20, 100])
def test_pulses_without_the_flag_get_a_hint(tmp_path, duration_s):
    pulses = (abs(dcf77(RATE, duration_s)) < 0.5) + 0.01 * noise(RATE, duration_s, 30).real
    assert "add --pulses" in decode(tmp_path, pulses).stderr


def test_a_dead_module_is_a_reason(tmp_path):
    assert "no time: no pulses" in decode(tmp_path, np.ones(20 * RATE), "--pulses").stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.wav", "missing.wav"),
        ("empty.wav", "empty"),
        ("sim --carrier nan", "--carrier"),
        ("sim --search 0", "--search"),
        ("sim --rate 50", "add --pulses"),
        ("sim --pulses --carrier 5", "--pulses"),
        ("sim --pulses --iq", "--pulses"),
        ("sim --plot picture.doc", ".png"),
        ("sim --plot nowhere/picture.png", "cannot write"),
        ("sim --chrony our.sock --record kept", "live"),
        ("sim --record -", "--record"),
        ("empty.wav --record ./empty.wav --overwrite", "replace the input"),
    ],
)
def test_bad_usage_gets_one_line_and_leaves_nothing(tmp_path, arguments, cause):
    (tmp_path / "empty.wav").touch()
    result = run("dcf77", *arguments.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert len(result.stderr.splitlines()) == 1
    assert cause in result.stderr
    assert os.listdir(tmp_path) == ["empty.wav"]


def test_a_recording_decodes_again_to_the_same_times(tmp_path):
    flags = ["--sim-start", START, "--sim-cn0", 40, "--duration", 115, "--json"]
    first = run("dcf77", "sim", *flags, "--record", tmp_path / "kept")
    again = run("dcf77", tmp_path / "kept.sigmf-meta", "--json")
    assert len(events(first)) >= 2
    for one, other in zip(events(first), events(again), strict=True):
        assert one["time"] == other["time"]
        assert one["offset"] == pytest.approx(other["offset"], abs=20e-6)

    data = tmp_path / "kept.sigmf-data"
    assert run("dcf77", "sim", "--record", tmp_path / "kept").returncode == 2
    assert data.stat().st_size == 115 * 4000 * 8
    run("dcf77", "sim", "--duration", 1, "--record", tmp_path / "kept", "--overwrite")
    assert data.stat().st_size == 4000 * 8


def test_the_plot_shows_what_was_received(tmp_path):
    result = run("dcf77", *SIM, "--carrier", 250, "--duration", 70, "--plot", tmp_path / "a.svg")
    assert (result.returncode, result.stderr) == (0, "")
    picture = (tmp_path / "a.svg").read_text()
    for text in ["DCF77 at 250.0 Hz", "Seconds: level", "<image", "<!-- tuner", "<!-- receiver"]:
        assert text in picture
    assert "only the coherent receiver" not in picture


@pytest.mark.parametrize(
    ("samples", "flags"),
    [(np.zeros(10, complex), []), (np.full(5 * RATE, np.nan), []), (np.ones(9000), ["--pulses"])],
    ids=["short", "nan", "pulses"],
)
def test_the_plot_is_drawn_when_there_is_nothing_to_see(tmp_path, samples, flags):
    result = decode(tmp_path, samples, "--plot", tmp_path / "a.png", *flags)
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1), result.stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_plots_rows_are_merged_to_bound_its_memory():
    from gnuradio.goertzel.cli._time.plot import _Rows

    rows = _Rows(1)
    for second in range(10000):
        rows.add(second, second)
    edges_s, means = rows.means()
    assert len(means) <= 1024
    np.testing.assert_allclose(means[:, 0], (edges_s[:-1] + edges_s[1:] - 1) / 2)


def test_ctrl_c_ends_cleanly_and_still_draws_the_plot(tmp_path):
    with start(*SIM, "--duration", 1e6, "--plot", tmp_path / "a.png", text=True) as child:
        assert "2026-03-29" in child.stdout.readline()
        child.send_signal(signal.SIGINT)
        _, errors = child.communicate(timeout=60)
    assert (child.returncode, errors) == (0, "")
    assert (tmp_path / "a.png").exists()


def test_a_closed_pipe_ends_the_run_quietly():
    with start(*SIM, "--duration", 1e6) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.wait(60), child.stderr.read()) == (0, b"")


def test_a_live_source_has_a_status_line_at_a_terminal():
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with start(*SIM, "--sim-real-time", stderr=theirs, env=environment) as child:
        os.close(theirs)
        seen, deadline = b"", time.monotonic() + 60
        while not re.search(rb"carrier 0.0 Hz  4\d dB-Hz  [01]{2}", seen):
            assert time.monotonic() < deadline, seen[-500:]
            seen += os.read(ours, 4096)
        child.send_signal(signal.SIGINT)
        assert child.wait(20) == 1
        assert b"searching for the carrier" in seen
        assert b"no time: too short" in os.read(ours, 1 << 16)
    os.close(ours)

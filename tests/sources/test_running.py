"""Pipes, signals and the terminal."""

import fcntl
import os
import pty
import signal
import struct
import subprocess
import termios
import threading
import time

import numpy as np
import pytest
from gnuradio import goertzel
from support.command import events, run
from support.radios import run_program
from support.sources import assert_one_line, kiwi_wav, play, seconds_since, start, wav

START = "2025-10-07T14:20:41.500+02:00"
VALUES = np.random.default_rng(0).integers(-30000, 30000, (700, 2))
RAW = ("--format", "s16", "--rate", 8000)


@pytest.fixture
def fifo(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    return tmp_path / "fifo"


PIPED = {
    "raw": (VALUES.astype("<i2").tobytes(), {"format": "cs16"}),
    "wav": (wav(VALUES), {}),
    "kiwi": (kiwi_wav(VALUES), {}),
    "text": ("".join(f"{i / 32768};{q / 32768}\r\n" for i, q in VALUES).encode("utf-16"), {}),
}


@pytest.mark.parametrize("kind", PIPED)
def test_a_pipe_gives_the_same_however_it_is_cut(fifo, kind):
    content, options = PIPED[kind]
    cuts = [0, *sorted(np.random.default_rng(1).integers(len(content), size=60)), len(content)]

    def dribble():
        with open(fifo, "wb", buffering=0) as pipe:
            for first, last in zip(cuts, cuts[1:], strict=False):
                pipe.write(content[first:last])
                time.sleep(0.15 if first == cuts[50] else 0.001)

    threading.Thread(target=dribble).start()
    source = goertzel.recording_source(fifo, 8000, iq=True, **options)
    assert np.array_equal(play(source)[0], VALUES @ [1, 1j] / 32768)
    assert (source.live, source.total_samples) == (True, None)


def test_a_serial_port_is_read_raw():
    controller, port = pty.openpty()
    source = goertzel.recording_source(os.ttyname(port), 256, "s8", duration_s=1)
    every_byte = np.arange(-128, 128, dtype=np.int8)
    os.write(controller, every_byte.tobytes())
    assert np.array_equal(play(source)[0] * 128, every_byte)
    os.close(controller), os.close(port)


def test_an_absent_serial_port_is_a_missing_device():
    assert_one_line(run("dcf77", "/dev/ttyACM-absent", *RAW), 3, "ttyACM-absent", "plugged in")
    assert_one_line(run("dcf77", "/dev/shm/absent.s16", *RAW), 2, "absent.s16")


def test_a_missing_file_ends_a_users_program_with_one_line():
    assert_one_line(run_program("goertzel.recording_source('absent.wav')"), 1, "absent.wav")


def test_a_programs_own_errors_keep_their_traceback():
    result = run_program("refusal(goertzel.recording_source, 'absent.wav'), int('mine')")
    assert "Traceback" in result.stderr and "'mine'" in result.stderr


def test_a_microcontrollers_biased_band_pass_samples_on_standard_input():
    adc = goertzel.Dcf77Simulator(5438, start=START, amplitude=4, cn0_db_hz=40).read(5438 * 100)
    flags = ["--format", "u16", "--rate", 5438, "--json"]
    result = run("dcf77", "-", *flags, input=(adc + 1900).astype("<u2").tobytes(), text=False)
    minute = events(result)[-1]
    assert minute["offset"] == pytest.approx(seconds_since(START, minute), abs=0.002)


def catches_signals(process):
    with open(f"/proc/{process.pid}/status") as status:
        caught = next(line.split()[1] for line in status if line.startswith("SigCgt"))
    return int(caught, 16) >> (signal.SIGTERM - 1) & 1


@pytest.mark.parametrize(("number", "name"), [(signal.SIGINT, "fifo"), (signal.SIGTERM, "-")])
def test_a_signal_ends_a_wait_for_samples(fifo, number, name):
    with start("dcf77", name, *RAW, stdin=subprocess.PIPE, cwd=fifo.parent, text=True) as process:
        while not catches_signals(process):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(10) == 1
        assert process.stderr.read().startswith("gr-goertzel: no time")


@pytest.mark.parametrize(
    "arguments", [("dcf77", "sim", "--duration", 1e8), ("simulate", "-", "--duration", 0)]
)
def test_a_closed_output_ends_the_run_quietly(arguments):
    with start(*arguments) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.wait(20), process.stderr.read()) == (0, b"")


def test_an_error_in_the_sources_thread_is_one_line(tmp_path):
    (tmp_path / "a.txt").write_text("1\n-1\n" * 5000 + "oops\n1\n")
    assert_one_line(run("dcf77", tmp_path / "a.txt", "--rate", 8000), 2, "a.txt: line 10001")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-", *RAW], "standard input: ended before the first sample"),
        (["."], "folder"),
        (["sim", "--gain", 3], "--gain does not apply to sim"),
        (["sim", "--rate", "fast"], "not a number of Hz"),
    ],
)
def test_misuse_is_one_line(arguments, words):
    assert_one_line(run("dcf77", *arguments, input=""), 2, words)


def test_a_terminal_gets_a_progress_bar_and_the_output_only_results():
    controller, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    environment = {**os.environ, "TERM": "xterm"}
    with start("dcf77", "sim", "--json", stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        with pytest.raises(OSError):  # how a terminal ends
            while True:
                shown += os.read(controller, 4096)
        results = process.stdout.read().splitlines()
    os.close(controller)
    assert b"100%" in shown and b"minute" not in shown
    assert results and all(line.startswith(b'{"event"') for line in results)

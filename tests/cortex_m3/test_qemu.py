"""The firmware on QEMU's Cortex-M3, through the script that a user runs."""

import subprocess

import _firmware as firmware
import numpy as np
import pytest
import soundfile
from scipy import signal
from support.recordings import recording

pytestmark = pytest.mark.usefixtures("arm_tools")
START = "2026-05-04T10:20:30+02:00"


def run(*arguments, **options):
    command = [firmware.SOURCE / "run", *arguments]
    result = subprocess.run(command, capture_output=True, timeout=240, **options)
    return result.returncode, result.stdout.decode(), result.stderr.decode()


def test_the_websdr_recording_moved_to_the_papers_alias(host, tmp_path):
    path, truth = recording("websdr_2023.wav")
    audio, rate = soundfile.read(path, dtype="float32")
    analytic = signal.resample_poly(signal.hilbert(audio, 1 << 21)[: len(audio)], 24000, rate)
    turns = (5500 - truth["carrier"]) / 24000 * np.arange(len(analytic))
    moved = (analytic * np.exp(2j * np.pi * turns)).real
    samples = firmware.as_adc(2000 * moved / abs(moved).max())
    (tmp_path / "-a, $b.u16").write_bytes(samples)

    status, output, errors = run("-a, $b.u16", cwd=tmp_path)
    assert (status, errors) == (0, "")
    assert output.startswith("2023-06-25 22:29 CEST at 61.")
    assert firmware.minutes(output) == [
        (minute["time"], pytest.approx(minute["offset"], abs=0.015)) for minute in truth["minutes"]
    ]
    assert firmware.run_host(host, [samples]) == output


@pytest.mark.parametrize(("cn0_db_hz", "ppm", "least"), [(36, 50, 9), (26, -50, 2)])
def test_ten_noisy_minutes_from_a_pipe_as_on_the_host(host, cn0_db_hz, ppm, least):
    """At 26 dB-Hz, any difference in the arithmetic would change which minutes come."""
    settings = {"start": START, "amplitude": 3, "cn0_db_hz": cn0_db_hz, "clock_error_ppm": ppm}
    samples = b"".join(firmware.simulated(24000, 600, bias=1500.5, **settings))
    _, output, _ = run("-", input=samples)
    errors_s = [firmware.offset_error_s(minute, START, ppm) for minute in firmware.minutes(output)]
    assert len(errors_s) >= least
    assert errors_s == pytest.approx([0] * len(errors_s), abs=0.02)
    assert firmware.run_host(host, [samples]) == output


@pytest.mark.parametrize(
    ("call", "cflags"), [("dcf77_push_block", ""), ("dcf77_push", "-DSAMPLE_BY_SAMPLE")]
)
def test_it_fits_a_small_chip(tmp_path, call, cflags):
    built = firmware.build(tmp_path, "firmware", cflags=cflags)
    assert 1000 < firmware.flash_and_ram_bytes(built, "firmware.elf")[0] < 4096
    assert firmware.flash_and_ram_bytes(built, *firmware.LIBRARY)[1] == 0
    assert 100 < firmware.state_bytes(built) + firmware.stack_bytes(built, call) < 256
    samples = b"".join(firmware.simulated(24000, 0.5, start=START, amplitude=2000))
    assert 5 < sum(firmware.instructions_in_calls(built, samples)) / 12000 < 30

    needed = firmware.binutil(built, "nm", "--undefined-only", "-j", *firmware.LIBRARY).split()
    assert needed == ["dcf77_frames_push"]  # no libc, and no floating point from libgcc


@pytest.mark.parametrize(
    ("content", "status", "cause"),
    [(None, 2, "no such file"), (b"RIFF....WAVE", 2, "WAV"), (b"", 1, "24000"), (b"odd", 1, "two")],
)
def test_no_result_gets_one_line(tmp_path, content, status, cause):
    if content is not None:
        (tmp_path / "samples").write_bytes(content)
    result = run(tmp_path / "samples")
    assert (*result[:2], result[2].count("\n")) == (status, "", 1)
    assert cause in result[2]

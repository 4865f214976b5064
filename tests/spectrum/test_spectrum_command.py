import contextlib
import os
import pty
import re
import subprocess
import termios

import numpy as np
import pytest
import soundfile
from gnuradio.goertzel.cli._spectrum.files import LevelRange, Spectrogram
from matplotlib.image import imread
from support.command import COMMAND, run
from support.spectrum import tone

NINTH_BIN_HZ = np.geomspace(50, 3200, 16)[8]


@pytest.fixture
def wav(tmp_path):
    path = tmp_path / "$tone_{$.wav"
    soundfile.write(path, 0.5 * tone(8000, NINTH_BIN_HZ / 8000), 8000, "FLOAT")
    return path


def table(text):
    header, *rows = text.splitlines()
    return np.array(header.split(",")[1:], float), np.loadtxt(rows, delimiter=",", ndmin=2)


def test_a_pipe_gets_16_logarithmic_bins_as_csv(wav):
    freqs, rows = table(run("spectrum", wav).stdout)
    assert freqs == pytest.approx(np.geomspace(50, 3200, 16))
    assert np.diff(rows[:, 0]) == pytest.approx(0.05)
    assert rows[-1, 0] > 0.95
    assert rows[:, 9] == pytest.approx(-6.02)
    assert set(rows[:, 1:].argmax(axis=1)) == {8}


def test_iq_tells_the_sign(tmp_path):
    tone(4000, -0.125, complex_input=True).tofile(tmp_path / "iq.cf32")
    flags = ["--rate", "8k", "--freqs", "-1k,1k", "--unit", "magnitude", "--window", "hann"]
    _, rows = table(run("spectrum", tmp_path / "iq.cf32", *flags).stdout)
    np.testing.assert_allclose(rows[:, 1:], [[1, 0]] * len(rows), atol=1e-4)


def test_picture_and_csv_together(wav, tmp_path):
    files = ["--png", tmp_path / "a.png", "--csv", tmp_path / "a.csv"]
    result = run("spectrum", wav, "--scale", "notes", "--low", "Bb4", "--high", "F#7", *files)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert len(table((tmp_path / "a.csv").read_text())[0]) == 33
    column = imread(tmp_path / "a.png")[50:655, 600, :3].sum(axis=1)
    assert column[-1] > column[:300].max()  # the tone is in the lowest row
    assert "--overwrite" in run("spectrum", wav, *files).stderr


def test_a_long_picture_keeps_its_proportions(tmp_path):
    picture = Spectrogram([100.0], 1, 1)
    for power in [1] * 30 + [1e-9] * 10:
        picture.add(np.full((1001, 1), power))
    picture.save(tmp_path / "a.png", "", LevelRange(None, 64))
    row = imread(tmp_path / "a.png")[300, :1250, :3].sum(axis=1)
    bright, dark = np.sum((row > 2.6) & (row < 2.9)), np.sum(row < 0.05)
    assert bright / (bright + dark) == pytest.approx(0.78, abs=0.05)


def at_a_terminal(*arguments, key=b"", stdin=None):
    """Types `key` once the bars have run for a while. Returns the status and all that was shown."""
    reader, terminal = pty.openpty()
    modes = termios.tcgetattr(reader)
    settings = {**os.environ, "TERM": "xterm", "COLUMNS": "88", "LINES": "30", "PYTHONUTF8": "1"}
    as_its_own_terminal = ["setsid", "--wait", "sh", "-c", 'exec "$@" 3<"$0"', os.ttyname(terminal)]
    command = [*as_its_own_terminal, *COMMAND, "spectrum", *arguments]
    process = subprocess.Popen(command, stdin=stdin or terminal, stdout=terminal, env=settings)
    os.close(terminal)
    output = b""
    with open(reader, "rb", buffering=0) as screen:
        with contextlib.suppress(OSError):
            while chunk := screen.read(65536):
                output += chunk
                if key and re.search(rb"\.[3-9] s", output):
                    os.write(reader, key)
                    key = b""
        assert termios.tcgetattr(reader) == modes
    return process.wait(), output.decode()


def last_bars(output):
    *rows, labels, _ = re.sub(r"\x1b\[[0-9;?]*\w", "", output).rstrip().split("\r\n")[-18:]
    rows[0] = rows[0].rpartition("\r")[2]
    heights = [sum(row[8 + 5 * bar :].startswith("█") for row in rows) for bar in range(16)]
    return heights, labels.split()


def test_a_terminal_gets_bars_of_16_levels(wav):
    status, output = at_a_terminal(wav, "--top", "-6")
    assert status == 0 and output.count("Hz") > 3
    heights, labels = last_bars(output)
    assert heights[8] == 16 > max(heights[:8] + heights[9:])
    assert not any(heights[:7] + heights[11:])
    assert labels[1::5] == ["50", "200", "800", "3.2k"]


def test_the_bars_take_the_window_and_range_that_are_given(wav):
    _, output = at_a_terminal(wav, "--window", "rectangular", "--range", "64", "--top", "0")
    assert "-60 dB" in output and np.count_nonzero(last_bars(output)[0]) > 12


def test_a_tone_between_two_bars_lights_both_and_few_others(tmp_path):
    between_hz = np.geomspace(50, 3200, 16)[8:10].mean()
    soundfile.write(tmp_path / "a.wav", 0.5 * tone(4000, between_hz / 8000), 8000, "FLOAT")
    heights, _ = last_bars(at_a_terminal(tmp_path / "a.wav", "--top", "-6")[1])
    assert min(heights[8:10]) >= 14 and np.count_nonzero(heights) <= 4


@pytest.mark.parametrize("piped", [False, True])
def test_q_ends_the_bars_and_restores_the_terminal(piped):
    """Neither input would end for days."""
    endless = ["-", "--format", "s16", "--rate", "8k"] if piped else ["sim", "--duration", "1e6"]
    with open("/dev/zero", "rb") as zeros:
        status, output = at_a_terminal(*endless, key=b"xq", stdin=zeros if piped else None)
    assert status == 0 and "q quits" in output


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        (["--low", "0.1"], 1, "longest window"),
        (["--interval", "nan"], 2, "--interval"),
        (["--freqs", "100", "--bins", "3"], 2, "--bins"),
        (["--csv", "INPUT", "--overwrite"], 2, "replace the input"),
    ],
)
def test_no_result_gets_one_line(wav, flags, status, cause):
    result = run("spectrum", wav, *(wav if flag == "INPUT" else flag for flag in flags))
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    assert cause in result.stderr

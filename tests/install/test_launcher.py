"""When GNU Radio does not import, each command says why in one line, and so does the doctor."""

import os
import shutil
import subprocess
import sys

import pytest
from gnuradio import goertzel
from support.install import GNURADIO_PYTHON, system_only

LAUNCHER = shutil.which("gr-goertzel")

# What NumPy 2 does to a module that was built for NumPy 1.
NUMPY_2 = {
    "numpy/__init__.py": "__version__ = '2.2.6'",
    "numpy/core/__init__.py": "",
    "numpy/core/multiarray.py": "import sys\nprint('a\\npage', file=sys.stderr)\n"
    "raise ImportError('A module that was compiled using NumPy 1.x cannot be run in NumPy 2')",
}


def launch(*arguments, python=sys.executable, first_on_path=None, **options):
    folders = filter(None, [first_on_path, os.environ["PYTHONPATH"]])
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))}
    command = [python, LAUNCHER, *arguments]
    return subprocess.run(command, env=env, capture_output=True, text=True, **options)


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def assert_diagnosed(*words, **how):
    result = launch("dcf77", "sim", **how)
    assert (result.returncode, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert all(word in line for word in words), line

    result = launch("doctor", **how)
    assert (result.returncode, result.stderr) == (1, "")
    assert result.stdout.startswith("FAIL")
    assert line.removeprefix("gr-goertzel: ") in result.stdout


def test_the_command_is_on_path_and_ignores_the_working_folder(tmp_path):
    write(tmp_path, {"click.py": "raise SystemExit(9)"})
    output = subprocess.check_output(["gr-goertzel", "--version"], cwd=tmp_path, text=True)
    assert output == f"gr-goertzel {goertzel.__version__}\n"


def test_wrong_python(tmp_path):
    subprocess.run([GNURADIO_PYTHON, "-m", "venv", "--without-pip", tmp_path], check=True)
    python = tmp_path / "bin/python"
    assert_diagnosed(f"{python} is the wrong Python", "--system-site-packages", python=python)


@system_only
def test_numpy_2(tmp_path):
    folder = write(tmp_path, NUMPY_2)
    assert_diagnosed(f"NumPy 2.2.6 in {folder}", "pip uninstall numpy", first_on_path=folder)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ("ModuleNotFoundError(name='click')", ["click is missing", "pip install click numpy=="]),
        ("ImportError('libx.so.3: cannot open', path='x.so')", ["libx.so.3", "upgraded"]),
        ("ImportError('unknown base type \"gr::block\"')", ["pybind11"]),
        ("TypeError('numpy.ndarray')", ["TypeError: numpy.ndarray"]),
        ("RuntimeError('two\\nlines')", ["RuntimeError: two lines"]),
    ],
)
def test_other_broken_imports(tmp_path, error, words):
    assert_diagnosed(*words, first_on_path=write(tmp_path, {"click.py": f"raise {error}"}))

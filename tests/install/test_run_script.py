"""scripts/run, in a copy whose PATH has stand-ins for the package manager and the build."""

import os
import pty
import shutil
import subprocess

import pytest
from support.install import ROOT

REAL_TOOLS = "bash cat cmp cp dirname env flock grep mkdir nproc readlink rm sed"
STAND_INS = {
    "apt-get": '[[ $1 == update ]] || { [[ ! $BROKEN ]] && : >"$HOME/missing"; }',
    "dpkg-query": 'for p in "${@:4}"; do grep -qxFe "$p" ~/missing || echo "installed $p"; done',
    "sudo": 'exec "$@"',
    "cmake": 'mkdir -p "$4"; : >"$4/build.ninja"',
    "ninja": 'echo "${NINJA_SAYS-ninja: no work to do.}"; [[ $NINJA_SAYS != *error* ]]',
}


class Machine:
    def __init__(self, folder):
        self.home, self.bin, self.root = folder, folder / "bin", folder / "a checkout"
        shutil.copytree(ROOT / "scripts", self.root / "scripts")
        self.bin.mkdir()
        for tool in REAL_TOOLS.split():
            (self.bin / tool).symlink_to(shutil.which(tool))
        for name, script in STAND_INS.items():
            self.add(self.bin / name, script)
        self.add(self.root / "build/venv/bin/pip", "")
        (self.root / "build/root").write_text(f"{self.root}\n")
        self.lack()

    def add(self, path, script):
        path.parent.mkdir(parents=True, exist_ok=True)
        chatter = "" if path.name in ("dpkg-query", "ninja") else "echo chatter"
        path.write_text(f'#!/bin/bash\necho "{path.name} $*" >>~/calls\n{chatter}\n{script}\n')
        path.chmod(0o755)

    def lack(self, *packages):
        (self.home / "missing").write_text("".join(f"{name}\n" for name in packages))

    def calls(self, start=""):
        """Those since the last look."""
        log = self.home / "calls"
        lines = log.read_text().splitlines() if log.exists() else []
        log.write_text("")
        return [line for line in lines if line.startswith(start)]

    def run(self, *arguments, env=(), wrapper=(), **options):
        env = {"PATH": str(self.bin), "HOME": str(self.home), **dict(env)}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        command = [*wrapper, self.root / "scripts/run", *arguments]
        return subprocess.run(command, env=env, text=True, timeout=60, **options)


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_installs_what_is_missing_and_leaves_the_streams_to_the_command(machine):
    machine.lack("libhwy-dev", "g++", "clang-tidy")
    result = machine.run("bash", "-c", "cat; exit 7", input="samples")
    assert (result.returncode, result.stdout) == (7, "samples")
    assert "Missing system packages: g++ libhwy-dev\n" in result.stderr
    (install,) = machine.calls("apt-get install")
    assert install.endswith("recommends g++ libhwy-dev")


def test_does_and_says_nothing_when_up_to_date(machine):
    machine.run("env")
    machine.calls()
    result = machine.run("env")
    assert (result.returncode, result.stderr) == (0, "")
    assert [call.split()[0] for call in machine.calls()] == ["dpkg-query", "ninja"]
    assert f"GRC_BLOCKS_PATH={machine.root}/grc\n" in result.stdout


def test_a_changed_list_of_python_packages_is_installed_with_numpy_held(machine):
    machine.run("env")
    machine.calls()
    (machine.root / "scripts/requirements-run.txt").write_text("another\n")
    machine.run("env")
    (call,) = machine.calls("pip install")
    constraints = machine.root / "build/venv/constraints.txt"
    assert f"-c {constraints}" in call
    assert constraints.read_text().startswith("numpy==")


@pytest.mark.parametrize(("answer", "agreed"), [("", True), ("Y", True), ("n", False)])
def test_asks_at_a_terminal(machine, answer, agreed):
    machine.lack("libhwy-dev")
    keyboard, terminal = pty.openpty()
    os.write(keyboard, f"{answer}\n".encode())
    own_terminal = [shutil.which("setsid"), "--ctty", "--wait"]
    result = machine.run("env", wrapper=own_terminal, stdin=terminal, stderr=terminal)
    os.close(terminal)
    with open(keyboard, "rb", buffering=0) as screen:
        shown = b""
        while b"[Y/n]" not in shown:  # raises at the end of the output
            shown += screen.read(4096)
    assert b"libhwy-dev" in shown
    assert result.returncode == (0 if agreed else 2)
    assert bool(machine.calls("apt-get")) == agreed


@pytest.fixture
def conda(machine):
    """An environment with tools of its own, but no GNU Radio."""
    prefix = machine.home / "conda"
    for tool in "cmake", "ninja":
        machine.add(prefix / "bin" / tool, f'echo "own {tool}" >>~/calls; {STAND_INS[tool]}')
    make_venv = '[[ $2 != venv ]] || { mkdir -p "$4/bin"; cp "$0" "$4/bin/pip"; }'
    machine.add(prefix / "bin/python", make_venv)
    return prefix


def activated(machine, conda):
    return {"CONDA_PREFIX": str(conda), "PATH": f"{conda}/bin:{machine.bin}"}


def test_an_environment_with_gnuradio_is_used_alone(machine, conda):
    machine.add(conda / "bin/gnuradio-config-info", "")
    machine.lack("g++")
    result = machine.run("env", env=activated(machine, conda))
    assert result.returncode == 2
    assert "conda install -c conda-forge c-compiler cxx-compiler pkg-config" in result.stderr

    packages = "click", "matplotlib", "rich", "scipy", "soundfile.py"
    files = "bin/cc bin/c++ bin/pkg-config include/boost/version.hpp include/pybind11"
    for name in [*files.split(), "lib/pkgconfig/libhwy.pc"]:
        machine.add(conda / name, "")
    for name in packages:
        machine.add(conda / "lib/python3.12/site-packages" / name, "")
    result = machine.run("env", env=activated(machine, conda))
    assert f"PYTHONPATH={machine.root}/build/conda-cmake/stage:" in result.stdout
    calls = machine.calls()
    assert {"own cmake", "own ninja"} <= set(calls)
    assert any(f"-DPYTHON_EXECUTABLE={conda}/bin/python " in call for call in calls)
    assert not [call for call in calls if call.startswith(("apt-get", "dpkg-query"))]


@pytest.mark.parametrize("flags", [[], ["--system"]])
def test_a_build_for_the_system_takes_nothing_from_an_environment(machine, conda, flags):
    if flags:
        machine.add(conda / "bin/gnuradio-config-info", "")
    machine.add(machine.bin / "cmake", f'echo "with $CXX$CFLAGS" >>~/calls; {STAND_INS["cmake"]}')
    env = activated(machine, conda) | {"CXX": "x86_64-conda-linux-gnu-c++", "CFLAGS": "-g"}
    result = machine.run(*flags, "env", env=env)
    assert f"PYTHONPATH={machine.root}/build/cmake/stage:" in result.stdout
    assert machine.calls(("own", "with")) == ["with -g"]


def test_another_distribution_gets_a_list(machine):
    for tool in "apt-get", "dpkg-query":
        (machine.bin / tool).unlink()
    result = machine.run("env")
    assert (result.returncode, result.stdout) == (2, "")
    assert "Not found: c++ pkg-config gnuradio-config-info libhwy\n" in result.stderr
    assert "gnuradio-dev libhwy-dev" in result.stderr

    for tool in "c++", "pkg-config", "gnuradio-config-info":
        machine.add(machine.bin / tool, "")
    assert machine.run("env").returncode == 0


@pytest.mark.parametrize(
    ("command", "env", "message"),
    [
        ([], {}, "usage"),
        (["nonsense"], {}, "no such command: nonsense"),
        (["env"], {"BROKEN": "1"}, "could not install: g++"),
        (["env"], {"NINJA_SAYS": "bank.cc: error"}, "the build failed"),
    ],
)
def test_a_failure_is_named_and_the_command_is_not_run(machine, command, env, message):
    machine.lack("g++")
    result = machine.run(*command, env=env)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr.splitlines()[-1]

"""gr-goertzel doctor, with a made-up sysfs and made-up faults."""

import os
import re
import shutil
import sys

import pytest
from gnuradio import goertzel
from gnuradio.goertzel.cli import _doctor
from gnuradio.goertzel.cli._doctor import companion as _doctor_companion
from gnuradio.goertzel.cli._doctor import usb as _doctor_usb
from gnuradio.goertzel.sources._radios import dongle as _dongle
from support.command import run
from support.install import CONDA, ROOT, system_only


class Usb:
    def __init__(self, folder):
        self.devices, self.nodes, self.driver = folder / "devices", folder / "dev", folder / "dvb"
        self.forbidden = set()

    def plug(self, port, ids="0bda:2838", dvb=False, allowed=True, node=True):
        number = 1 + len(list(self.devices.glob("*")))
        (self.devices / port).mkdir(parents=True)
        (self.devices / f"{port}:1.0").mkdir()
        vendor, product = ids.split(":")
        attributes = {"idVendor": vendor, "idProduct": product, "busnum": 1, "devnum": number}
        for name, value in attributes.items():
            (self.devices / port / name).write_text(f"{value}\n")
        path = self.nodes / f"001/{number:03}"
        if node:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        if not allowed:
            self.forbidden.add(path)
        if dvb:
            (self.driver / f"{port}:1.0").mkdir(parents=True)


@pytest.fixture
def usb(tmp_path, monkeypatch):
    usb, access = Usb(tmp_path), os.access
    monkeypatch.setattr(_doctor_usb, "_DEVICES", usb.devices)
    monkeypatch.setattr(_doctor_usb, "_NODES", usb.nodes)
    monkeypatch.setattr(_dongle, "_DVB_DRIVER", usb.driver)
    # File modes do not stop root, who may be running the tests.
    monkeypatch.setattr(os, "access", lambda p, *a: p not in usb.forbidden and access(p, *a))
    return usb


def assert_report(findings, *patterns):
    lines = list(map(str, findings))
    assert len(lines) == len(patterns), lines
    for line, pattern in zip(lines, patterns, strict=True):
        assert re.match(pattern, line), line


def doctor(**environment):
    """Whatever is installed on this machine stays out of Companion's search path."""
    hidden = {"GR_CONF_GRC_GLOBAL_BLOCKS_PATH": "/nonexistent", "GRC_HIER_PATH": "/nonexistent"}
    return run("doctor", env={**os.environ, **hidden, **environment})


def test_a_checkout_is_healthy(usb, capsys, monkeypatch):
    monkeypatch.setattr(_doctor_companion, "_search_path", lambda: [ROOT / "grc"])
    assert _doctor.command.main([], standalone_mode=False) == 0
    assert re.search(f"^ok +SIMD +{goertzel.simd_target()}$", capsys.readouterr().out, re.M)


def test_other_devices_are_no_dongles(usb):
    usb.plug("1-1", ids="0bda:8153", allowed=False)
    assert_report(_doctor_usb.check(), "ok +librtlsdr", "note .*none is plugged in")


def test_each_dongle_gets_its_own_cure(usb):
    usb.plug("1-1")
    usb.plug("1-1.2", allowed=False)
    usb.plug("1-3", ids="0ccd:00d3", dvb=True)
    usb.plug("1-4", ids="0bda:2832", node=False)
    assert_report(
        _doctor_usb.check(),
        "ok +librtlsdr",
        "ok .*port 1-1:",
        "FAIL .*port 1-1.2: no permission.*plugdev",
        "FAIL .*port 1-3: .*rmmod dvb_usb_rtl28xxu",
        "FAIL .*port 1-4: .*container",
    )


def test_pyrtlsdr_is_needed_only_with_a_dongle(usb, monkeypatch):
    monkeypatch.setitem(sys.modules, "rtlsdr", None)
    cure = re.escape(f"{sys.executable} -m pip install 'pyrtlsdr[lib]'")
    assert_report(_doctor_usb.check(), f"note +librtlsdr .*{cure}", "note")
    usb.plug("1-1")
    assert_report(_doctor_usb.check(), f"FAIL +librtlsdr .*{cure}", "ok")


def test_librtlsdr_too_old(usb, tmp_path, monkeypatch):
    (tmp_path / "rtlsdr.py").write_text("raise AttributeError('undefined symbol')")
    monkeypatch.delitem(sys.modules, "rtlsdr", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    usb.plug("1-1")
    assert_report(_doctor_usb.check(), r"FAIL .*too old.*pyrtlsdr\[lib\]", "ok")


def test_missing_libraries(monkeypatch):
    for name in "soundfile", "sigmf":
        monkeypatch.setitem(sys.modules, name, None)
    assert_report(
        _doctor._libraries(), "FAIL .*soundfile.*is missing", "note .*-m pip install sigmf"
    )


def test_blocks_out_of_sight_and_another_python_on_path(tmp_path):
    (tmp_path / "python3").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "python3").chmod(0o755)
    result = doctor(GRC_BLOCKS_PATH="", PATH=f"{tmp_path}:{os.environ['PATH']}")
    assert (result.returncode, result.stderr) == (1, "")
    assert re.search("^FAIL +Companion .*does not look in .*doctor --env", result.stdout, re.M)
    assert re.search(f"^note +PATH +{tmp_path}/python3 comes first", result.stdout, re.M)


def test_blocks_of_another_version(tmp_path):
    shutil.copytree(ROOT / "grc", tmp_path / "old")
    (tmp_path / "old/goertzel_bank.block.yml").write_text("id: goertzel_bank\n")
    result = doctor(GRC_BLOCKS_PATH=f"{ROOT}/grc:{tmp_path}/old")
    assert result.returncode == 1
    assert f"another version's blocks from {tmp_path}/old" in result.stdout


def test_companion_of_another_installation(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    if not CONDA:
        (tmp_path / "conda-meta").mkdir()
    for name in "python3", "grcc":
        (tmp_path / "bin" / name).write_text("#!/bin/sh\n")
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    cure = f"conda activate {CONDA}" if CONDA else "deactivate"
    assert_report(_doctor_companion.check(), f"FAIL .*another GNU Radio.*: {cure}")


@system_only
def test_companions_python_lacks_the_module(tmp_path, monkeypatch):
    python = tmp_path / "python3"
    python.write_text('#!/bin/sh\ncase "$2" in *goertzel*|*Gtk*) exit 1;; esac\n')
    (tmp_path / "gnuradio-companion").write_text(f"#!{python}\n")
    for program in tmp_path.iterdir():
        program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(_doctor_companion, "_search_path", lambda: [ROOT / "grc"])
    assert_report(
        _doctor_companion.check(),
        "ok",
        "FAIL .*cannot import the module.*doctor --env",
        "note .*gir1.2-gtk-3.0",
    )

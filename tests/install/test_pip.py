"""pip, into a venv that sees GNU Radio. These need the package index."""

import zipfile
from email import message_from_bytes

import numpy as np
import pytest
from gnuradio import goertzel
from support.install import GNURADIO_PYTHON, Shell, check_installed

from packaging.requirements import Requirement


@pytest.fixture
def shell(tmp_path):
    shell = Shell(tmp_path)
    shell.copy_sources()
    shell(f"{GNURADIO_PYTHON} -m venv --system-site-packages venv")
    return shell


def check_venv(shell):
    shell.remove_sources()
    venv = shell.folder / "venv"
    report = check_installed(shell, venv)
    assert f"at {venv}/bin/python" in report
    assert f"NumPy {np.__version__}\n" in report
    assert not list(venv.glob("lib/*/site-packages/numpy*"))
    assert "ok    Libraries" in report
    assert "ok    librtlsdr" in report


def test_wheel(shell):
    shell("venv/bin/pip wheel --no-deps ./source; venv/bin/pip install *.whl")
    check_venv(shell)

    (wheel,) = shell.folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "gnuradio/__init__.py" not in archive.namelist()  # it would hide GNU Radio
        name = f"gr_goertzel-{goertzel.__version__}.dist-info/METADATA"
        wanted = map(Requirement, message_from_bytes(archive.read(name)).get_all("Requires-Dist"))
    limits = [r.specifier for r in wanted if r.name == "numpy"]
    assert all(np.__version__ in limit for limit in limits)
    assert all("2.0.0" in limit for limit in limits) != np.__version__.startswith("1.")


def test_git_url(shell):
    shell(
        "cd source; git init -q; git add .;"
        " git -c user.name=Test -c user.email=test@example.org commit -q --no-gpg-sign -m Test"
    )
    shell('venv/bin/pip install "git+file://$PWD/source"')
    check_venv(shell)

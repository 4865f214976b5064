import inspect
import os
import subprocess
from pathlib import Path

import pytest
from gnuradio import gr

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """Keeps Companion's cache and Qt's window sizes out of the user's own folder."""
    folder = tmp_path_factory.mktemp("home")
    return {"HOME": str(folder), "XDG_CONFIG_HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}


@pytest.fixture(scope="session")
def platform(home):
    """Companion without its window."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", home["HOME"])
        from gnuradio.grc.core.Config import Config
        from gnuradio.grc.core.platform import Platform

        newer = "install_prefix" in inspect.signature(Config).parameters  # as in 3.10.12
        prefix = {"install_prefix": gr.prefix()} if newer else {}
        platform = Platform(version=gr.version(), prefs=gr.prefs(), **prefix)
        platform.build_library()
    return platform


@pytest.fixture(scope="session")
def compiled(tmp_path_factory, home):
    """The folder in which grcc has compiled every example."""
    folder = tmp_path_factory.mktemp("examples")
    result = subprocess.run(
        ["grcc", "-o", folder, *sorted(EXAMPLES.glob("*.grc"))],
        env=os.environ | home,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return folder

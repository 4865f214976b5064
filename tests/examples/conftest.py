import os
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """Keeps Companion's cache and Qt's window sizes out of the user's own folder."""
    folder = tmp_path_factory.mktemp("home")
    return {"HOME": str(folder), "XDG_CONFIG_HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}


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

import shutil

import _firmware as firmware
import pytest


@pytest.fixture(scope="session")
def host(tmp_path_factory):
    """The example as it is shipped, built for this computer with the sanitizers."""
    return firmware.build(tmp_path_factory.mktemp("host"), "host")


@pytest.fixture
def arm_tools():
    for program in "arm-none-eabi-gcc", "qemu-system-arm":
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")

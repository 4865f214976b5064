"""Keeps pip from replacing GNU Radio's NumPy 1 with NumPy 2, under which it does not import.

A GNU Radio that came with NumPy 2 needs no limit. No marker tells the two apart, so
scikit-build-core calls this, and it asks the Python that the wheel is for.
"""

import subprocess
import sys
from collections.abc import Mapping


def dynamic_metadata(settings: Mapping, project: Mapping) -> dict[str, list[str]]:
    # The base Python, with -I, sees neither pip's build isolation nor the user's packages.
    python = f"{sys.base_prefix}/bin/python{sys.version_info.major}.{sys.version_info.minor}"
    probe = [python, "-I", "-c", "import numpy; print(numpy.__version__)"]
    version = subprocess.run(probe, capture_output=True, text=True).stdout
    return {"dependencies": ["numpy<2"] if version.startswith("1.") else []}


def dynamic_wheel(settings: Mapping) -> dict[str, bool]:
    """A source archive must not fix the answer."""
    return {"dependencies": True}

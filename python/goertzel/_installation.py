"""What can be wrong with an installation, and the commands that mend it.

The launcher loads this file alone when GNU Radio does not import, so it uses only the standard
library.
"""

import os
import shlex
import shutil
import subprocess
import sys
import traceback
from importlib.util import find_spec

_IN_VENV = sys.prefix != sys.base_prefix
_PYTHON = shlex.quote(sys.executable)
_CONDA_NAMES = {
    "gnuradio": "gnuradio-grc",
    "gir1.2-gtk-3.0": "gtk3",
    "python3-matplotlib": "matplotlib-base",
    "python3-soundfile": "pysoundfile",
}


def conda_prefix(python: str = f"{sys.base_prefix}/bin/python3") -> str | None:
    """The conda environment that a Python, or the venv it is in, belongs to."""
    prefix = os.path.dirname(os.path.dirname(os.path.realpath(python)))
    return prefix if os.path.isdir(os.path.join(prefix, "conda-meta")) else None


def diagnosis(error: Exception) -> str:
    """Why GNU Radio or the module does not import, and the cure."""
    missing = error.name if isinstance(error, ModuleNotFoundError) else None
    if missing in ("gnuradio", "gnuradio.gr"):
        return _no_gnuradio()
    numpy = sys.modules.get("numpy")
    if numpy and not numpy.__version__.startswith("1.") and _blames_numpy(error):
        folder = os.path.dirname(numpy.__path__[0])
        cure = f"{pip('uninstall')} numpy"
        if (conda := conda_prefix()) and os.path.realpath(folder).startswith(conda + os.sep):
            cure = system_cure("numpy=1")  # the environment has no other
        return (
            f"GNU Radio was built for NumPy 1, but NumPy {numpy.__version__} in {folder}"
            f" hides that: run {cure}"
        )
    if missing and not missing.startswith("gnuradio"):
        return f"the Python package {missing} is missing: {install_cure(missing)}"
    if missing == "gnuradio.goertzel._native" or "unknown base type" in str(error):
        return (
            f"it was built for another Python or pybind11 than GNU Radio's in {_PYTHON}:"
            " build and install it again, with GNU Radio's own"
        )
    if isinstance(error, ImportError) and error.path:  # the loader refused a binary
        return f"{error}: if GNU Radio was upgraded, build and install gr-goertzel again"
    return f"it does not start under {_PYTHON} ({_one_line(error)}): install it again"


def _blames_numpy(error: BaseException) -> bool:
    text = "".join(traceback.format_exception(error)).lower()
    # A mere mention will not do: where GNU Radio is built for NumPy 2, other errors have one too.
    return any(sign in text for sign in ("numpy 1.x", "numpy.core", "_array_api", "dtype size"))


def _no_gnuradio() -> str:
    owner = gnuradio_python()
    if not owner or not can_import(owner, "gnuradio.gr"):
        return f"{_PYTHON} has no GNU Radio: install version 3.10 ({system_cure('gnuradio')})"
    return (
        f"{_PYTHON} is the wrong Python, as GNU Radio belongs to {owner}: use that one, or"
        f" install into a venv made with '{owner} -m venv --system-site-packages'"
    )


def _one_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())


def gnuradio_python() -> str | None:
    """The interpreter that runs Companion and grcc."""
    program = shutil.which("gnuradio-companion") or shutil.which("grcc")
    if not program:
        return None
    with open(program, errors="replace") as script:
        words = script.readline().removeprefix("#!").split()
    # Under a long prefix, conda starts its scripts through sh.
    beside = shutil.which("python3", path=os.path.dirname(program))
    return next((shutil.which(word) for word in words if "python" in word), beside)


def can_import(python: str, module: str, first: str = "") -> bool:
    """Whether another interpreter imports `module` in this environment, after running `first`."""
    try:
        command = [python, "-c", f"{first}\nimport {module}"]
        return subprocess.run(command, capture_output=True, cwd="/", timeout=60).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def pip(action: str) -> str:
    """The pip command that changes what this Python sees."""
    guarded = os.path.exists(os.path.join(os.path.dirname(os.__file__), "EXTERNALLY-MANAGED"))
    flag = " --break-system-packages" if guarded and not _IN_VENV else ""
    first = "" if find_spec("pip") else f"{system_cure('python3-pip')}; "
    return f"{first}{_PYTHON} -m pip {action}{flag}"


def install_cure(package: str) -> str:
    """For the packages that Debian and conda-forge have too."""
    if _IN_VENV and find_spec("pip"):
        return f"{pip('install')} {package}{_keep_numpy()}"
    return system_cure(f"python3-{package}")


def system_cure(debian_package: str) -> str:
    """The command that installs a Debian package, or in a conda environment its equivalent."""
    if not (prefix := conda_prefix()):
        return f"apt install {debian_package}"
    package = _CONDA_NAMES.get(debian_package, debian_package.removeprefix("python3-"))
    return f"conda install -p {shlex.quote(prefix)} -c conda-forge {package}"


def _keep_numpy() -> str:
    numpy = sys.modules.get("numpy")
    return f" numpy=={numpy.__version__}" if numpy else ""

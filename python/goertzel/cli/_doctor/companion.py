"""Can GNU Radio Companion start, list the blocks, and run them?"""

import inspect
import shlex
from collections.abc import Iterator
from pathlib import Path

from gnuradio import gr

from ..._installation import can_import, conda_prefix, gnuradio_python, system_cure
from .finding import Finding

MODULES = Path(__file__).parents[4]  # the folder that Python must search
_BLOCKS = "goertzel_*.block.yml"
_SHOW = 'run eval "$(gr-goertzel doctor --env)", and start Companion from that shell'


def export_line() -> str:
    folder = _own_blocks()
    if folder is None:
        raise ValueError("the blocks' descriptions are missing: install gr-goertzel again")
    paths = {"GRC_BLOCKS_PATH": folder, "PYTHONPATH": MODULES}
    return "export " + " ".join(
        f'{name}={shlex.quote(str(path))}"${{{name}:+:${name}}}"' for name, path in paths.items()
    )


def check() -> Iterator[Finding]:
    python = gnuradio_python()
    if python is None:
        yield Finding("note", "Companion", f"it is not on PATH: {_install_or_activate()}")
        return
    if conda_prefix(python) != conda_prefix():  # --env would give it another GNU Radio's module
        cure = _install_or_activate() if conda_prefix() else "deactivate the conda environment"
        text = f"the one on PATH belongs to another GNU Radio, that of {python}: {cure}"
        yield Finding("FAIL", "Companion", text)
        return
    yield _listing()
    if not can_import(python, "gnuradio.goertzel"):
        cure = _SHOW
        if not can_import(python, "gnuradio.gr"):  # as when a NumPy 2 lies outside our venv
            cure = f"see why with {python} -c 'import gnuradio.gr', and uninstall any NumPy 2"
        yield Finding("FAIL", "Companion", f"its {python} cannot import the module: {cure}")
    if not can_import(python, "gi", first="import gi; gi.require_version('Gtk', '3.0')"):
        cure = system_cure("gir1.2-gtk-3.0")
        yield Finding("note", "Companion", f"its window needs GTK: {cure}")


def _install_or_activate() -> str:
    prefix = conda_prefix()
    if prefix and Path(prefix, "bin/grcc").exists():
        return f"conda activate {shlex.quote(prefix)}"
    return system_cure("gnuradio")


def _listing() -> Finding:
    folder = _own_blocks()
    if folder is None:
        return Finding("FAIL", "Companion", "the blocks are missing: install gr-goertzel again")
    own = {file.name: file.read_bytes() for file in folder.glob(_BLOCKS)}
    # As in Companion, a later file replaces an earlier one.
    seen = {file.name: file for path in _search_path() for file in Path(path).rglob(_BLOCKS)}
    for name, file in seen.items():
        if file.exists() and file.read_bytes() != own.get(name):
            text = f"it takes another version's blocks from {file.parent}: uninstall that copy"
            return Finding("FAIL", "Companion", text)
    if not all(name in seen and seen[name].exists() for name in own):
        return Finding("FAIL", "Companion", f"it does not look in {folder}: {_SHOW}")
    return Finding("ok", "Companion", f"finds the {len(own)} blocks in {folder}")


def _search_path() -> list[str]:
    from gnuradio.grc.core.Config import Config

    newer = "install_prefix" in inspect.signature(Config).parameters  # as in 3.10.12
    prefix = {"install_prefix": gr.prefix()} if newer else {}
    return Config(gr.version(), prefs=gr.prefs(), **prefix).block_paths


def _own_blocks() -> Path | None:
    """In the checkout, or under the prefix that this file is installed in."""
    parents = Path(__file__).resolve().parents
    folders = [parents[4] / "grc", *(parent / "share/gnuradio/grc/blocks" for parent in parents)]
    return next((folder for folder in folders if any(folder.glob(_BLOCKS))), None)

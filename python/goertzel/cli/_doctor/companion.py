"""Can GNU Radio Companion start, list the blocks, and run them?"""

import shlex
from collections.abc import Iterator
from pathlib import Path

from gnuradio import gr

from ..._installation import can_import, gnuradio_python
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
        yield Finding("note", "Companion", "it is not on PATH: apt install gnuradio")
        return
    yield _listing()
    if not can_import(python, "gnuradio.goertzel"):
        cure = _SHOW
        if not can_import(python, "gnuradio.gr"):  # as when a NumPy 2 lies outside our venv
            cure = f"see why with {python} -c 'import gnuradio.gr', and uninstall any NumPy 2"
        yield Finding("FAIL", "Companion", f"its {python} cannot import the module: {cure}")
    if not can_import(python, "gi", first="import gi; gi.require_version('Gtk', '3.0')"):
        yield Finding("note", "Companion", "its window needs GTK: apt install gir1.2-gtk-3.0")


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

    return Config(gr.version(), prefs=gr.prefs()).block_paths


def _own_blocks() -> Path | None:
    """In the checkout, or under the prefix that this file is installed in."""
    parents = Path(__file__).resolve().parents
    folders = [parents[4] / "grc", *(parent / "share/gnuradio/grc/blocks" for parent in parents)]
    return next((folder for folder in folders if any(folder.glob(_BLOCKS))), None)

"""For scripts/lint: join_sources.py FOLDER FILE.cc...

Writes the files as one into FOLDER, with overlay.json, which makes clang read that for the first.
"""

import json
import re
import sys
from pathlib import Path


def kept_apart(source: str, number: int) -> str:
    """In a namespace of its own, so that private names do not clash, unless it fills ours."""
    includes = list(re.finditer(r"^#include .*\n", source, re.MULTILINE))
    if not includes or re.search(r"^namespace gr\b", source, re.MULTILINE):
        return source
    end = includes[-1].end()
    return f"{source[:end]}namespace file_{number} {{\n{source[end:]}}}\n"


folder, *files = (Path(name).resolve() for name in sys.argv[1:])
joined = folder / "joined.cc"
joined.write_text("".join(kept_apart(file.read_text(), n) for n, file in enumerate(files)))
entry = {"type": "file", "name": str(files[0]), "external-contents": str(joined)}
overlay = {"version": 0, "use-external-names": False, "roots": [entry]}
(folder / "overlay.json").write_text(json.dumps(overlay))

"""Value change dumps (IEEE 1364), as logic analysers and simulators write them."""

import re
from itertools import chain

import numpy as np

from ..._bytes import ByteReader
from ..lines import as_text, line_batches
from ..stream import Stream
from .raster import BEFORE_START_S, Edges
from .stream import edge_stream

_START = re.compile(r"(META .*\n)?\s*\$(date|version|timescale|comment|scope|var)\s")
_TIMESCALE = re.compile(r"\$timescale (\d{1,9}(?:\.\d+)?) ?([munpf]?)s \$end")
_ONE_BIT = re.compile(r"\$var (?!real|event|string)\S+ 1 (\S+) (.{1,200}?) \$end")
_UNITS_S = {"": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_MAX_HEADER_BYTES = 1 << 24
_LONGEST_TIME = 30  # digits
_LEVELS = {**dict.fromkeys("0xXzZuUwWlL-", 0), **dict.fromkeys("1hH", 1)}
_WIDE_VALUES = "bBrRsS"  # the signal's code follows as a word of its own


def is_vcd(start: bytes) -> bool:
    return bool(_START.match(as_text(start)))


def open_vcd(reader: ByteReader, samp_rate: float | None) -> Stream:
    batches = (" ".join(lines).split() for lines in line_batches(reader))
    words: list[str] = []
    for batch in batches:
        words += batch
        if "$enddefinitions" in batch:
            break
        if reader.position > _MAX_HEADER_BYTES:
            raise ValueError(f"the VCD header is over {_MAX_HEADER_BYTES >> 20} MiB")
    else:
        raise ValueError("the VCD header is cut short")
    end = words.index("$enddefinitions")
    header = " ".join(words[:end])
    if not (timescale := _TIMESCALE.search(header)):
        raise ValueError("the VCD header has no valid $timescale")
    names: dict[str, str] = {}
    for code, name in _ONE_BIT.findall(header):
        names.setdefault(code, name)  # a signal may have several
    changes = _Changes(list(names), float(timescale[1]) * _UNITS_S[timescale[2]])
    edges = map(changes.parse, chain([words[end:]], batches))
    return edge_stream("VCD", edges, list(names.values()), samp_rate, reader.live)


class _Changes:
    """Unknown and floating levels count as low. Buses and real values are passed over."""

    def __init__(self, codes: list[str], tick_s: float) -> None:
        self._channels = {code: channel for channel, code in enumerate(codes)}
        self._tick_s = tick_s
        self._first_tick: int | None = None
        self._now_s = self._until_s = 0.0
        self._wide_value = ""
        self._in_comment = False
        self._stray = ""  # a cut last word, unless more follow

    def parse(self, words: list[str]) -> Edges | None:
        changes = []
        for word in words:
            if self._stray:
                raise ValueError(f"the VCD is damaged at {self._stray[:40]!r}")
            code, value = self._read(word)
            if code in self._channels:
                time_s = self._now_s or BEFORE_START_S
                changes.append((time_s, self._channels[code], _LEVELS.get(value, 0)))
        if not words:
            return None
        times_s, channels, levels = np.array(changes).reshape(-1, 3).T
        return Edges(times_s, channels.astype(int), levels, self._until_s)

    def _read(self, word: str) -> tuple[str, str]:
        """The code and the value, if the word ends a change."""
        if self._wide_value:
            value, self._wide_value = self._wide_value, ""
            return word, value[-1]
        if self._in_comment or word[0] == "$":
            self._in_comment = (self._in_comment or word == "$comment") and word != "$end"
        elif word[0] in _LEVELS:
            return word[1:], word[0]
        elif word[0] in _WIDE_VALUES:
            self._wide_value = word
        elif word[0] == "#" and word[1:].isdecimal() and len(word) < _LONGEST_TIME:
            if self._first_tick is None:
                self._first_tick = int(word[1:])
            self._now_s = (int(word[1:]) - self._first_tick) * self._tick_s
            self._until_s = max(self._until_s, self._now_s)
            self._stray = word if self._now_s < self._until_s else ""
        else:
            self._stray = word
        return "", ""

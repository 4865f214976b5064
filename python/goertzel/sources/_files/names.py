"""What recorders put in their files' names."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from .._encodings import RAW_FORMATS

_EXTENSIONS = {
    **{name: name for name in RAW_FORMATS},
    "cfile": "cf32",
    "fc32": "cf32",
    "sc16": "cs16",
    "sc8": "cs8",
    "csv": "text",
    "tsv": "text",
    "txt": "text",
}
_PACKED = re.compile(r"(\.(gz|xz|bz2|zip))+$")
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_NUMBER = r"(?<![\d.,])(\d+(?:[.,]\d+)?)"
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc")
_KIWI = re.compile(r"\d{8}t\d{6}z_(\d+)_.*iq$")
_RTL_433 = re.compile(_NUMBER + "m_" + _NUMBER + "k$")
_CENTER = re.compile(_NUMBER + r" ?([kmg]?)hz(?![a-z])")
_RATE = re.compile(_NUMBER + r" ?([kmg]?)sps(?![a-z])")
_IQ = re.compile(r"(?<![a-z])iq(?![a-z])|hz_rf$|^baseband_\d+hz")


@dataclass(frozen=True)
class NameHints:
    format: str | None = None
    samp_rate: float | None = None
    center_hz: float | None = None
    iq: bool | None = None


def hints_from_name(path: str) -> NameHints:
    name = PurePath(_PACKED.sub("", path.lower()))
    stem, format = name.stem, _EXTENSIONS.get(name.suffix[1:])
    if match := _GQRX.search(stem):
        return NameHints(format or "cf32", float(match[2]), float(match[1]), True)
    if match := _KIWI.match(stem):
        return NameHints(format, None, float(match[1]), True)
    if match := _RTL_433.search(stem):
        return NameHints(format, _hertz(match[2], "k"), _hertz(match[1], "m"))
    rate, center = _RATE.search(stem), _CENTER.search(stem)
    return NameHints(
        format,
        _hertz(*rate.groups()) if rate else None,
        _hertz(*center.groups()) if center else None,
        True if _IQ.search(stem) else None,
    )


def _hertz(number: str, prefix: str) -> float:
    return round(float(number.replace(",", ".")) * _PREFIXES[prefix], 6)

"""What the words above and beside a table say of it."""

import re
from collections.abc import Iterable

_BETWEEN = r"[\s\"':=;,|]*"
_NUMBER = r"(?P<value>\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![.,]?\d| \d)\s*"
_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtastrate|(?<!baud )(?<!bit )\brate|\bfs)\b"
    rf"(?: ?[(\[](?P<before>[kmg]?)(?:hz|sps|sa?/s)[)\]])?{_BETWEEN}{_NUMBER}"
    r"(?P<after>[kmg]?)(?:hz|sps|sa?/s)?(?!\w)",
    re.IGNORECASE,
)
_STATED_INTERVAL = re.compile(
    r"(?:(?:sampl\w*|time)[ _]?(?:interval|period|step)|\b(?:x[ _]?)?increment|\b[xt]incr?"
    r"|\bdelta[ _]?[xt]|\bdt|\bhresolution)\b"
    rf"(?: ?[(\[](?P<before>[mµμunp]?s)[)\]])?{_BETWEEN}(?:CH\d:)?{_NUMBER}"
    r"(?P<after>[mµμunp]?s)?(?!\w)",
    re.IGNORECASE,
)
_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_FRACTIONS = {"s": 1, "m": 1e-3, "µ": 1e-6, "μ": 1e-6, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_LONGEST_BARE_INTERVAL_S = 0.5  # without a unit, a larger number is hardly seconds

_TIME_NAME = re.compile(
    r"time|zeit|elapsed|sec(?!ondary)|millis|micros|^\W*(t|s|[mµμun]s)(?![a-z\d])"
    r"|[_(\[ ][mµμun]?s[)\]]?$",
    re.IGNORECASE,
)
_TIME_UNITS = [
    (r"milli|(?<![a-z])ms|(?-i:[a-z]Ms\b)", 1e-3),
    (r"mi[ck]ro|(?<![a-z])[µμu\ufffd]s(?!e[^c])|(?-i:[a-z]Us\b)", 1e-6),
    (r"nano|(?<![a-z])ns", 1e-9),
    (r"se[ck]|(?<![a-z])s(?![a-z])", 1.0),
]
_DECIBEL_NAME = re.compile(r"(?<![\d.])(?<![\d.] )(?<![A-Za-z])(dB[A-Za-z]{0,2}|db|DB)(?![a-z\d])")
_DECIBEL_SETTING = re.compile(rf"dB scale|values in dB|\bunits?{_BETWEEN}dB", re.IGNORECASE)
_CHANNELS_IN_TURN = re.compile(r"on alternate lines|channel first then|row per channel", re.I)
IN_DECIBELS = "its values are in dB, and so have lost their sign: export them on a linear scale"


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.search(name))


def time_unit_s(name: str) -> float | None:
    if not is_time_name(name):
        return None
    return next((s for unit, s in _TIME_UNITS if re.search(unit, name, re.IGNORECASE)), None)


def is_decibel_name(name: str) -> bool:
    """`Level (dB)`, but not `gain 20 dB`."""
    return bool(_DECIBEL_NAME.search(name))


def refuse_by_settings(settings: Iterable[str]) -> None:
    for setting in settings:
        if _DECIBEL_SETTING.search(setting):
            raise ValueError(IN_DECIBELS)
        if _CHANNELS_IN_TURN.search(setting):
            raise ValueError("its channels take turns in one column: export a column for each")


def stated_rate(settings: list[str]) -> float | None:
    """The interval goes first: it is that of the rows, and the rate may be the converter's."""
    for match in filter(None, map(_STATED_INTERVAL.search, settings)):
        unit = (match["after"] or match["before"] or "").lower()
        interval_s = float(match["value"]) * _FRACTIONS[unit[:1] or "s"]
        if interval_s > 0 and (unit or interval_s < _LONGEST_BARE_INTERVAL_S):
            return float(f"{1 / interval_s:.12g}")
    for match in filter(None, map(_STATED_RATE.search, settings)):
        return float(match["value"]) * _MULTIPLES[(match["after"] or match["before"] or "").lower()]
    return None

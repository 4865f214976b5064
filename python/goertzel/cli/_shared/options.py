"""Pieces for building the subcommands' flags."""

import functools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_LONGEST_S = 1e9


class _Hertz(click.ParamType):
    """A frequency or rate: 77500, 77.5k, 2.4e6, 125MHz."""

    name = "hz"

    def convert(self, value: Any, param: click.Parameter | None, ctx: Any) -> float:
        match = re.fullmatch(r"(.*?) ?([kKMG]?)(?:[Hh]z)?", str(value), re.DOTALL)
        assert match
        exponent = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}[match[2]]
        try:
            hertz = round(float(match[1]) * 10**exponent, 9)
        except ValueError:
            hertz = math.nan
        if not math.isfinite(hertz):
            self.fail(f"{value!r} is not a number of Hz, such as 77500, 77.5k or 2.4M", param, ctx)
        return hertz


HERTZ = _Hertz()


class Duration(click.ParamType):
    """Seconds. click's own ranges let NaN through."""

    name = "seconds"

    def __init__(self, may_be_zero: bool = False) -> None:
        self._may_be_zero = may_be_zero

    def convert(self, value: Any, param: click.Parameter | None, ctx: Any) -> float:
        seconds = click.FLOAT.convert(value, param, ctx)
        if not (0 < seconds <= _LONGEST_S or (seconds == 0 and self._may_be_zero)):
            least = "from 0" if self._may_be_zero else "above 0 and up"
            self.fail(f"{value!r} is not a number of seconds {least} to {_LONGEST_S:g}", param, ctx)
        return seconds


def bundle(name: str, record: type, options: Sequence[Decorator]) -> Decorator:
    """Adds `options` to a command, which gets their values as one dataclass, called `name`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def bundled(*arguments: Any, **values: Any) -> Any:
            own = {field.name: values.pop(field.name) for field in fields(record)}
            return command(*arguments, **values, **{name: record(**own)})

        decorated: Callable[..., Any] = bundled
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate

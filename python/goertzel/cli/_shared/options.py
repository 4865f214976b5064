"""Pieces for building the subcommands' flags."""

import functools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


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

"""The blocks' errors name their parameters. The command's user knows only its flags."""

import re
from collections.abc import Sequence

import click

# What a parameter's name has beyond its flag's: center_hz is --center.
_SUFFIX = re.compile(r"_(hz|s|db|km|unit|socket)$")
# Quoted text is the user's. A name with an underscore is a parameter anywhere but in a path.
# A plain word is one only as the subject of a rule.
_NAME = re.compile(
    r"(?<!\w)'[^']*'"
    r"|(?<![^\s(])[a-z][a-z\d]*(?:_[a-z\d]+)+(?=[,)]?(?:\s|$))"
    r"|(?:^|(?<=: )|(?<= of ))[a-z]+(?= (?:must|needs|takes) | \w+ (?:is for|contradicts) )"
)


def with_flag_names(message: str, command: click.Command, typed: Sequence[str]) -> str:
    """`typed` is the command line, whose own words stay as they are."""
    flags = {}
    for option in command.params:
        if isinstance(option, click.Option):
            flag = option.opts[0]
            flags[str(option.name)] = flags[flag.lstrip("-").replace("-", "_")] = flag
    rate_typed = any(word.partition("=")[0] == "--rate" for word in typed)
    flags["samp_rate"] = "--rate" if rate_typed else "the sample rate"

    def flag_for(match: re.Match[str]) -> str:
        name = match[0]
        return name if name in typed else flags.get(name) or flags.get(_SUFFIX.sub("", name), name)

    return _NAME.sub(flag_for, message)

"""gr-goertzel dcf77: the time command, for DCF77 alone."""

import click

from ..stations import DCF77
from ._shared.input import INPUT_HELP, InputSpec
from ._time import Flags, receive, receiver_options
from ._time.refclock import RefclockSpec


@click.command(epilog=INPUT_HELP)
@receiver_options
def command(input_spec: InputSpec, flags: Flags, refclock_spec: RefclockSpec) -> int:
    """Get the time from DCF77."""
    return receive([DCF77], input_spec, flags, refclock_spec, names_station=False)

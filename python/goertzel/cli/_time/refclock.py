"""The flags that make the dcf77 command a reference clock.

sink = connect_refclock(top, source, receiver, refclock_spec)  # keep it while `top` runs
"""

from dataclasses import dataclass
from typing import Any

import click
from gnuradio import gr

from ...refclock import refclock_sink
from .._shared.input import Input
from .._shared.options import bundle


@dataclass(frozen=True)
class RefclockSpec:
    chrony: str | None = None
    shm: int | None = None
    calibration: float | None = None
    distance: float | None = None


refclock_options = bundle(
    "refclock_spec",
    RefclockSpec,
    [
        click.option("--chrony", metavar="SOCKET", help="Feed chrony's refclock SOCK."),
        click.option("--shm", type=int, metavar="UNIT", help="Feed ntpd's or chrony's SHM."),
        click.option(
            "--calibration", type=float, metavar="S", help="Delay from the antenna to the program."
        ),
        click.option("--distance", type=float, metavar="KM", help="From the transmitter."),
    ],
)


def connect_refclock(
    top: gr.top_block, source: Input, receiver: Any, spec: RefclockSpec
) -> refclock_sink | None:
    """None if no daemon was asked for. The receiver must publish its seconds."""
    if spec.chrony is None and spec.shm is None:
        if spec != RefclockSpec():
            raise ValueError("--calibration and --distance need --chrony or --shm")
        return None
    if spec.chrony == "" and spec.shm is None:
        raise ValueError("--chrony must name a socket")
    if not source.live:
        raise ValueError(f"--chrony and --shm need a live input, and {source.name} is not one")
    sink = refclock_sink(
        source.samp_rate,
        spec.chrony,
        spec.shm,
        spec.calibration or 0,
        spec.distance or 0,
        source.is_complex,
    )
    top.connect(source.block, sink)
    top.msg_connect(receiver, "time", sink, "time")
    return sink

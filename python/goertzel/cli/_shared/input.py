"""INPUT and its flags, which mean the same in every subcommand.

@click.command()
@input_options
def command(input_spec: InputSpec) -> int:
    source = open_input(input_spec)
    top.connect(source.block, ...)
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click

from ... import sources
from ...sources._simulated import SimulatedSource
from .devices import DEVICES, open_device
from .input_spec import InputSpec, refuse_flags_except
from .options import HERTZ, Duration, bundle
from .signal_options import DEFAULT_DURATION_S, signal_options

INPUT_HELP = """INPUT is a file, - for standard input, sim, rtlsdr[:INDEX|SERIAL],
rtl_tcp://HOST[:PORT], audio[:DEVICE] or soapy:ARGS."""


class Input:
    """An open input. Keep it while the flowgraph runs: it holds the block."""

    def __init__(self, name: str, block: Any) -> None:
        self.name = name
        self.block = block
        self.samp_rate: float = block.samp_rate
        self.is_complex: bool = block.is_complex
        self.center_hz: float | None = block.center_hz  # at the antenna, without the upconverter
        self.expected_carrier_hz: float | None = block.expected_carrier_hz
        self.live: bool = block.live
        self.total_samples: int | None = block.total_samples

    @property
    def seconds_read(self) -> float:
        return self.block.samples_read / self.samp_rate

    @property
    def progress(self) -> float | None:
        return self.block.progress

    @property
    def clipping(self) -> float:
        """The share of values at full scale. A log of pulses is at full scale by design."""
        return self.block.clipping

    @property
    def overruns(self) -> int:
        return self.block.overruns

    @property
    def error(self) -> Exception | None:
        return self.block.error


def _upconverter(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
    return str(HERTZ.convert(text, option, context)) if text and text[0].isdigit() else text


_OPTIONS = [
    click.argument("input"),
    click.option("--rate", type=HERTZ, help="Sample rate, of a radio or a file that lacks it."),
    click.option(
        "--format", metavar="NAME", help="Of a headerless file: cu8, cs16, cf32, u8, s16, text, ..."
    ),
    click.option("--center", type=HERTZ, help="What a file was, or a radio is to be, tuned to."),
    click.option("--iq/--stereo", default=None, help="Whether two channels are I and Q."),
    click.option("--channel", type=int, metavar="N", help="Read this channel or column, from 1."),
    click.option("--duration", type=Duration(), metavar="S", help="Stop after so many seconds."),
    click.option(
        "--upconverter",
        metavar="NAME|HZ",
        callback=_upconverter,
        help="ham-it-up, spyverter, or the frequency that it adds.",
    ),
    click.option("--gain", type=float, metavar="DB", help="Radio's gain.  [default: automatic]"),
    click.option("--ppm", type=float, metavar="PPM", help="Error of the radio's crystal."),
    click.option("--bias-tee", is_flag=True, help="Power the antenna from the RTL-SDR."),
    click.option("--direct-sampling", is_flag=True, help="Bypass an RTL-SDR Blog V3's tuner."),
    click.option(
        "--reconnect", type=float, metavar="S", help="Retry rtl_tcp for so long.  [default: 60]"
    ),
    click.option("--sim-real-time", is_flag=True, help="Run sim at a radio's pace, without end."),
]


def input_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds INPUT and its flags. The command gets them as `input_spec: InputSpec`."""
    command = bundle("input_spec", InputSpec, [])(command)
    command = signal_options("sim-")(command)
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def open_input(spec: InputSpec, carrier_hz: float | None = None, real: bool = False) -> Input:
    """`sim` puts its carrier at `carrier_hz`.

    With `real`, two channels are never guessed as IQ, and one that pulses once a second is taken.
    """
    scheme, _, address = spec.input.partition(":")
    if spec.input == "sim":
        block: Any = _open_sim(spec, carrier_hz)
    elif scheme in DEVICES:
        block = open_device(spec, scheme, address)
    else:
        block = _open_recording(spec, pulses=real)
    return Input(spec.input, block)


def _open_recording(spec: InputSpec, pulses: bool) -> sources.recording_source:
    refuse_flags_except(spec, "a recording", "format center iq channel upconverter")
    return sources.recording_source(
        spec.input,
        samp_rate=spec.rate,
        format=spec.format,
        center_hz=spec.center,
        iq=spec.iq,
        channel=spec.channel,
        upconverter=spec.upconverter,
        duration_s=spec.duration or 0,
        pulses=pulses,
    )


def _open_sim(spec: InputSpec, carrier_hz: float | None) -> SimulatedSource:
    refuse_flags_except(spec, "sim", "iq sim_real_time signal")
    return SimulatedSource(
        spec.signal.default_rate if spec.rate is None else spec.rate,
        bool(spec.iq),
        spec.sim_real_time,
        spec.duration or (0 if spec.sim_real_time else DEFAULT_DURATION_S),
        carrier_hz=carrier_hz,
        **asdict(spec.signal),
    )

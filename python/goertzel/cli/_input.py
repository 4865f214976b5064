"""INPUT and its flags, which mean the same in every subcommand.

@click.command()
@input_options
def command(input_spec: InputSpec) -> int:
    source = open_input(input_spec)
    top.connect(source.block, ...)
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import click

from .. import sources
from ..sources._simulated import SimulatedSource
from ._options import HERTZ, bundle
from ._signal_options import DEFAULT_DURATION_S, DEFAULT_RATE, Signal, signal_options

INPUT_HELP = """INPUT is a file, - for standard input, sim, rtlsdr[:INDEX|SERIAL],
rtl_tcp://HOST[:PORT], audio[:DEVICE] or soapy:ARGS."""


@dataclass(frozen=True)
class InputSpec:
    """What the user typed."""

    input: str
    rate: float | None = None
    format: str | None = None
    center: float | None = None
    iq: bool | None = None
    channel: int | None = None
    duration: float | None = None
    upconverter: str | None = None
    gain: float | None = None
    ppm: float | None = None
    bias_tee: bool = False
    direct_sampling: bool = False
    reconnect: float | None = None
    sim_real_time: bool = False
    signal: Signal = Signal()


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


_POSITIVE = click.FloatRange(0, min_open=True)
_OPTIONS = [
    click.argument("input"),
    click.option("--rate", type=HERTZ, help="Sample rate, of a radio or a file that lacks it."),
    click.option(
        "--format", metavar="NAME", help="Of a headerless file: cu8, cs16, cf32, u8, s16, text, ..."
    ),
    click.option("--center", type=HERTZ, help="What a file was, or a radio is to be, tuned to."),
    click.option("--iq/--stereo", default=None, help="Whether two channels are I and Q."),
    click.option("--channel", type=int, metavar="N", help="Read this channel or column, from 1."),
    click.option("--duration", type=_POSITIVE, metavar="S", help="Stop after so many seconds."),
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
    """`sim` puts its carrier at `carrier_hz`. With `real`, two channels are never guessed as IQ."""
    scheme, _, address = spec.input.partition(":")
    if spec.input == "sim":
        block: Any = _open_sim(spec, carrier_hz)
    elif scheme in _DEVICES:
        block = _open_device(spec, scheme, address)
    else:
        block = _open_recording(spec, iq=False if real and spec.iq is None else spec.iq)
    return Input(spec.input, block)


_RADIO_FLAGS = "center upconverter gain ppm"
_DEVICES = {
    "rtlsdr": (sources.rtlsdr_source, f"{_RADIO_FLAGS} bias_tee direct_sampling"),
    "rtl_tcp": (sources.rtl_tcp_source, f"{_RADIO_FLAGS} bias_tee direct_sampling reconnect"),
    "soapy": (sources.soapy_source, _RADIO_FLAGS),
    "audio": (sources.sound_card_source, "center iq channel"),
}
_PARAMETERS = {
    "rate": "samp_rate",
    "center": "center_hz",
    "gain": "gain_db",
    "duration": "duration_s",
    "reconnect": "reconnect_s",
}


def _open_device(spec: InputSpec, scheme: str, address: str) -> Any:
    make, flags = _DEVICES[scheme]
    _refuse_flags_except(spec, scheme, flags)
    values = {name: getattr(spec, name) for name in ["rate", "duration", *flags.split()]}
    given = {_PARAMETERS.get(name, name): each for name, each in values.items() if each is not None}
    return make(address.removeprefix("//"), **given)


def _open_recording(spec: InputSpec, iq: bool | None) -> sources.recording_source:
    _refuse_flags_except(spec, "a recording", "format center iq channel upconverter")
    return sources.recording_source(
        spec.input,
        samp_rate=spec.rate,
        format=spec.format,
        center_hz=spec.center,
        iq=iq,
        channel=spec.channel,
        upconverter=spec.upconverter,
        duration_s=spec.duration or 0,
    )


def _refuse_flags_except(spec: InputSpec, kind: str, allowed: str) -> None:
    """A flag that would do nothing is a misunderstanding, which the user should hear of."""
    unset = InputSpec(spec.input)
    for name, value in vars(spec).items():
        if name not in ["rate", "duration", *allowed.split()] and value != getattr(unset, name):
            special = {"signal": "--sim-...", "iq": "--iq or --stereo"}
            flag = special.get(name, "--" + name.replace("_", "-"))
            raise ValueError(f"{flag} does not apply to {kind}")


def _open_sim(spec: InputSpec, carrier_hz: float | None) -> SimulatedSource:
    _refuse_flags_except(spec, "sim", "iq sim_real_time signal")
    return SimulatedSource(
        DEFAULT_RATE if spec.rate is None else spec.rate,
        bool(spec.iq),
        spec.sim_real_time,
        spec.duration or (0 if spec.sim_real_time else DEFAULT_DURATION_S),
        carrier_hz=carrier_hz,
        **asdict(spec.signal),
    )

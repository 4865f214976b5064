"""gr-goertzel simulate: a station into a file."""

import math
import os
import signal as signals
from dataclasses import asdict, replace

import click
from gnuradio import gr

from .. import sources
from ..sources._files.names import hints_from_name
from ..sources._recorder.writer import frame_bytes, is_stream
from ..sources._simulated import SimulatedSource
from ._shared.input import Input
from ._shared.options import HERTZ, Duration
from ._shared.output_file import check_room
from ._shared.run import run
from ._shared.signal_options import DEFAULT_DURATION_S, DEFAULT_RATE, Signal, signal_options

_PEAK = 0.9  # of full scale, for the carrier and the noise's peaks together
_NOISE_PEAK_SIGMAS = 4.5


@click.command("simulate")
@click.argument("output")
@click.option(
    "--rate",
    type=HERTZ,
    default=DEFAULT_RATE,
    help="Sample rate.  [default: 24000; for 60 kHz, 25000]",
)
@click.option("--format", metavar="NAME", help="Samples: u8, s16, f32, cu8, cs16, cf32, ...")
@click.option("--iq", is_flag=True, help="Complex samples. A format that starts with c implies it.")
@click.option("--carrier", type=HERTZ, help="Where it lies.  [default: the station's, or 0 for IQ]")
@click.option(
    "--duration",
    type=Duration(may_be_zero=True),
    default=DEFAULT_DURATION_S,
    show_default=True,
    metavar="S",
    help="Seconds; 0 never ends.",
)
@signal_options()
@click.option("--real-time", is_flag=True, help="Write at a radio's pace.")
@click.option("--overwrite", is_flag=True, help="Replace OUTPUT if it exists.")
def command(
    output: str,
    rate: float,
    format: str | None,
    iq: bool,
    carrier: float | None,
    duration: float,
    signal: Signal,
    real_time: bool,
    overwrite: bool,
) -> int:
    """Write a simulated time signal.

    OUTPUT is NAME.wav, NAME.sigmf-meta, NAME.sigmf, a raw file such as NAME.cu8, or - for raw
    samples on standard output.
    """
    if output == "-" and os.isatty(1):
        raise ValueError("standard output is a terminal: pipe it into a program, or name a file")
    if (
        click.get_current_context().get_parameter_source("rate")
        is click.core.ParameterSource.DEFAULT
    ):
        rate = signal.default_rate
    named = format or hints_from_name(output).format or ""
    iq = iq or named.startswith("c")
    if signal.amplitude is None:
        signal = replace(signal, amplitude=_unclipped_amplitude(rate, iq, signal.cn0_db_hz))
    block = SimulatedSource(rate, iq, real_time, duration, carrier_hz=carrier, **asdict(signal))
    if not is_stream(output):
        check_room(output, duration * rate * frame_bytes(output, format, iq), overwrite)
    sink = sources.recording_sink(
        output,
        rate,
        block.center_hz,
        iq,
        format,
        overwrite,
        description=f"Simulated {block.station.label}",
    )
    top = gr.top_block()
    top.connect(block, sink)
    ended_by = run(top, Input("sim", block))
    return 128 + ended_by if ended_by and ended_by != signals.SIGPIPE else 0


def _unclipped_amplitude(samp_rate: float, iq: bool, cn0_db_hz: float | None) -> float:
    """Half of full scale, or less where the noise needs the room."""
    if cn0_db_hz is None or not (cn0_db_hz >= -100 and samp_rate > 0):
        return 0.5
    sigma = math.sqrt(samp_rate / (2 if iq else 4) * 10 ** (-cn0_db_hz / 10))
    return min(0.5, _PEAK / (1 + _NOISE_PEAK_SIGMAS * sigma))

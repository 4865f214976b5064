"""gr-goertzel dcf77: wires an input to the receiver, and prints the time."""

import os
import re
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
from gnuradio import gr

from ... import dcf77, sources
from ..._messages import Event, EventSink
from ...display._text import as_json, as_text
from ...stations._signal import CARRIER_HZ
from ...tuning._band import LOWEST_RATE
from .._shared.input import INPUT_HELP, Input, InputSpec, input_options, open_input
from .._shared.options import HERTZ, bundle
from .._shared.run import emit, guarded, run
from .plot import LevelRaster, Plot
from .reception import PULSES_HINT, Reception
from .refclock import RefclockSpec, connect_refclock, refclock_options

_RADIO_SEARCH_HZ = 20e3  # 160 ppm of an upconverter's 125 MHz


class _Flowgraph:
    """Holds every block, because a Python block that nothing holds would crash."""

    def __init__(self, source: Input, receiver: Any) -> None:
        self.top = gr.top_block()
        self.source = source
        self.receiver = receiver
        self.tap_rate = receiver.tuner.baseband_rate if receiver.tuner else source.samp_rate
        self._blocks: list[Any] = []
        self._lock = threading.Lock()
        self.top.connect(source.block, receiver)

    def listen(self, port: str, *handlers: Callable[[Event], None]) -> None:
        def handle(event: Event) -> None:
            with self._lock:
                for handler in handlers:
                    handler(event)

        # A sink for each port: one ends with the first of its senders, and would lose the rest.
        self.top.msg_connect(self.receiver, port, self.keep(EventSink(guarded(handle))), "in")

    def keep(self, block: Any) -> Any:
        self._blocks.append(block)
        return block

    def tap(self, block: Any) -> None:
        """Feeds it the baseband, or the pulses, at `tap_rate`."""
        origin = self.receiver if self.receiver.tuner else self.source.block
        self.top.connect(origin, self.keep(block))


@dataclass(frozen=True)
class _Flags:
    carrier: float | None
    search: float | None
    pulses: bool
    receiver: str
    json: bool
    seconds: bool
    record: str | None
    overwrite: bool
    plot: Path | None


_OPTIONS = [
    click.option("--carrier", type=HERTZ, help="Roughly where it lies; 77500 for an ADC."),
    click.option("--search", type=HERTZ, help="How far to search on each side of that."),
    click.option("--pulses", is_flag=True, help="The input is a receiver module's logic output."),
    click.option(
        "--receiver",
        type=click.Choice(["coherent", "classic"]),
        default="coherent",
        show_default=True,
        help="Coherent is far more sensitive; classic is Goertzel bin, slicer and frame decoder.",
    ),
    click.option("--json", is_flag=True, help="Print one JSON object a line."),
    click.option("--seconds", is_flag=True, help="Print each second too, date or not."),
    click.option("--record", metavar="FILE", help="Save the baseband, or the pulses, as SigMF."),
    click.option("--overwrite", is_flag=True, help="Let --record replace a file."),
    click.option(
        "--plot",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="At the end, draw the reception as .png, .svg or .pdf.",
    ),
]


@click.command(epilog=INPUT_HELP)
@bundle("flags", _Flags, _OPTIONS)
@refclock_options
@input_options
def command(input_spec: InputSpec, flags: _Flags, refclock_spec: RefclockSpec) -> int:
    """Get the time from DCF77."""
    _check(flags, input_spec.input)
    plot = Plot(flags.plot) if flags.plot else None
    source = open_input(input_spec, flags.carrier, real=flags.pulses)
    graph = _Flowgraph(source, _make_receiver(source, flags))
    tuner = graph.receiver.tuner
    reception = Reception(source, flags.receiver, flags.pulses, flags.carrier)
    observers = [reception.note, *([plot.note] if plot else [])]

    def show(event: Event) -> None:
        if flags.seconds or event["event"] != "second":
            emit(as_json(event) if flags.json else as_text(event))

    graph.listen("time", *observers, show)
    if tuner:
        graph.listen("status", *observers)
    if plot:
        graph.listen("trace", plot.note)
        raster = LevelRaster(graph.tap_rate, is_complex=bool(tuner))
        graph.tap(raster)
    graph.keep(connect_refclock(graph.top, source, graph.receiver, refclock_spec))
    if flags.record is not None:  # last, so that a refusal above leaves no file behind
        graph.tap(_make_recorder(graph, flags.record, flags.overwrite))

    ended_by = run(graph.top, source, reception.advise, reception.status_line)
    reason = None if reception.has_time else reception.reason()
    if reason and ended_by != signal.SIGPIPE:
        click.echo(f"gr-goertzel: no time: {reason}", err=True)
    if plot:
        title = f"{source.name}\nNo time: {reason.partition(';')[0]}" if reason else source.name
        plot.save(title, source.seconds_read, tuner.spectrum() if tuner else None, raster)
    return 1 if reason else 0


def _check(flags: _Flags, input_name: str) -> None:
    for flag, value in {"--carrier": flags.carrier, "--search": flags.search}.items():
        if flags.pulses and value is not None:
            raise ValueError(f"{flag} does not apply to --pulses, which have no carrier")
    if flags.pulses and input_name == "sim":
        raise ValueError("--pulses does not apply to sim, which sends a carrier")
    if flags.search is not None and flags.search <= 0:
        raise ValueError(f"--search must be more than 0 Hz, not {flags.search:g}")
    if flags.record is None:
        if flags.overwrite:
            raise ValueError("--overwrite applies only to --record")
    elif flags.record == "-":
        raise ValueError("--record needs a file, because standard output carries the times")
    elif os.path.isfile(input_name) and _stem(flags.record) == _stem(input_name):
        raise ValueError(f"--record {flags.record} would replace the input")


def _stem(path: str) -> str:
    """The same for each name of one SigMF pair."""
    return re.sub(r"\.sigmf-(meta|data)$", "", os.path.realpath(path))


def _make_receiver(source: Input, flags: _Flags) -> Any:
    if source.samp_rate < LOWEST_RATE and not flags.pulses:
        raise ValueError(
            f"{source.samp_rate:g} samples a second cannot hold a carrier{PULSES_HINT}"
        )
    carrier_hz, search_hz = flags.carrier, flags.search
    if carrier_hz is None and source.expected_carrier_hz is not None:
        carrier_hz, search_hz = source.expected_carrier_hz, search_hz or _RADIO_SEARCH_HZ
    options: dict[str, Any] = {
        "carrier_hz": carrier_hz,
        "search_hz": search_hz,
        "receiver": flags.receiver,
        "trace": flags.plot is not None,
        "baseband": not flags.pulses and (flags.plot is not None or flags.record is not None),
    }
    if not source.is_complex:
        return dcf77.dcf77_receiver_f(source.samp_rate, pulses=flags.pulses, **options)
    if flags.pulses:
        raise ValueError("--pulses needs one real channel, but the input is IQ")
    return dcf77.dcf77_receiver_c(source.samp_rate, **options)


def _make_recorder(graph: _Flowgraph, path: str, overwrite: bool) -> Any:
    iq = bool(graph.receiver.tuner)
    return sources.recording_sink(
        path,
        graph.tap_rate,
        center_hz=CARRIER_HZ if iq else None,
        iq=iq,
        overwrite=overwrite,
        description="DCF77 baseband" if iq else "DCF77 pulses",
    )

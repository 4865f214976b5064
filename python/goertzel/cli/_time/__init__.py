"""gr-goertzel time: wires an input to the receiver, and prints the time."""

import os
import re
import signal
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
from gnuradio import gr

from ... import sources
from ..._messages import Event, EventSink
from ...display._text import as_json, as_text
from ...receiver._blocks import Receiver
from ...receiver._listener import keyed_in_amplitude
from ...stations import AUTO, STATIONS, Station, stations_named
from ...tuning._band import LOWEST_RATE
from .._shared.input import INPUT_HELP, Input, InputSpec, input_options, open_input
from .._shared.options import HERTZ, bundle
from .._shared.run import emit, guarded, run
from .plot import LevelRaster, Plot
from .refclock import RefclockSpec, connect_refclock, refclock_options
from .status import PULSES_HINT, Status
from .tuning import Turn, search_band, turns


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
class Flags:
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
    click.option(
        "--carrier", type=HERTZ, help="Roughly where it lies; for an ADC, the station's frequency."
    ),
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


def receiver_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command gets `input_spec`, `flags` and `refclock_spec`."""
    return bundle("flags", Flags, _OPTIONS)(refclock_options(input_options(command)))


@click.command(epilog=INPUT_HELP)
@click.option(
    "--station",
    "wanted",
    type=click.Choice([AUTO, *STATIONS], case_sensitive=False),
    default=AUTO,
    show_default=True,
    help="With auto it is recognised, and a radio tries each frequency in turn.",
)
@receiver_options
def command(wanted: str, input_spec: InputSpec, flags: Flags, refclock_spec: RefclockSpec) -> int:
    """Get the time from DCF77, MSF, WWVB, JJY or ALS162."""
    if input_spec.input == "sim" and wanted != AUTO and not input_spec.signal.station:
        input_spec = replace(input_spec, signal=replace(input_spec.signal, station=wanted))
    return receive(stations_named(wanted), input_spec, flags, refclock_spec, names_station=True)


def receive(
    stations: Sequence[Station],
    spec: InputSpec,
    flags: Flags,
    refclock_spec: RefclockSpec,
    names_station: bool,
) -> int:
    """Returns the exit status."""
    _check(flags, spec.input)
    if flags.pulses or flags.receiver == "classic":
        stations = keyed_in_amplitude(stations)
    for turn, there in turns(spec, stations):
        plot = Plot(flags.plot) if flags.plot else None
        source = open_input(replace(spec, center=turn.center_hz), flags.carrier, real=flags.pulses)
        status = Status(source, flags.pulses, names_station)
        reason, gave_up = _listen(source, there, turn, status, flags, refclock_spec, plot)
        if not gave_up:
            break
        names = ", ".join(station.label for station in there)
        kilohertz = there[0].carrier_hz / 1e3
        click.echo(f"gr-goertzel: no time on {kilohertz:g} kHz ({names}): {reason}", err=True)
        flags = replace(flags, overwrite=True)  # the recording is this run's own
        if spec.duration:
            if source.seconds_read >= spec.duration:
                break
            spec = replace(spec, duration=spec.duration - source.seconds_read)
        source.block.close()
    return 1 if reason else 0


def _listen(
    source: Input,
    stations: list[Station],
    turn: Turn,
    status: Status,
    flags: Flags,
    refclock_spec: RefclockSpec,
    plot: Plot | None,
) -> tuple[str | None, bool]:
    """The reason if there was no time, and whether the next frequency is to be tried."""
    graph = _Flowgraph(source, _make_receiver(source, stations, flags))
    tuner = graph.receiver.tuner
    observers = [status.note, *([plot.note] if plot else [])]

    def show(event: Event) -> None:
        if event["event"] != "no_time" and (flags.seconds or event["event"] != "second"):
            emit(as_json(event) if flags.json else as_text(event, status.names_station))

    graph.listen("time", *observers, show)
    if tuner:
        graph.listen("status", *observers)
    if plot:
        graph.listen("trace", plot.note)
        raster = LevelRaster(graph.tap_rate, is_complex=bool(tuner))
        graph.tap(raster)
    graph.keep(connect_refclock(graph.top, source, graph.receiver, refclock_spec))
    if flags.record is not None:  # last, so that a refusal above leaves no file behind
        graph.tap(_make_recorder(graph, stations, flags.record, flags.overwrite))

    gave_up = False

    def tick() -> None:
        nonlocal gave_up
        if not status.has_time and turn.is_over(source.seconds_read, status.hears_a_station):
            gave_up = True
            source.block.finish()
        elif not gave_up:
            status.advise()

    ended_by = run(graph.top, source, tick, status.line)
    reason = None if status.has_time else status.explain(str(graph.receiver._reason()))
    if gave_up and reason and not ended_by:
        return reason, True
    if reason and ended_by != signal.SIGPIPE:
        click.echo(f"gr-goertzel: no time: {reason}", err=True)
    if plot:
        title = f"{source.name}\nNo time: {reason.partition(';')[0]}" if reason else source.name
        spectrum = tuner.spectrum() if tuner else None
        plot.save(title, source.seconds_read, spectrum, raster, stations)
    return reason, False


def _check(flags: Flags, input_name: str) -> None:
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


def _make_receiver(source: Input, stations: list[Station], flags: Flags) -> Receiver:
    if source.samp_rate < LOWEST_RATE and not flags.pulses:
        raise ValueError(
            f"{source.samp_rate:g} samples a second cannot hold a carrier{PULSES_HINT}"
        )
    if flags.pulses and source.is_complex:
        raise ValueError("--pulses needs one real channel, but the input is IQ")
    return Receiver(
        source.samp_rate,
        stations,
        *search_band(source, stations, flags.carrier, flags.search),
        iq=source.is_complex,
        receiver=flags.receiver,
        seconds=flags.seconds or source.live or flags.plot is not None,
        trace=flags.plot is not None,
        baseband=not flags.pulses and (flags.plot is not None or flags.record is not None),
        pulses=flags.pulses,
    )


def _make_recorder(graph: _Flowgraph, stations: list[Station], path: str, overwrite: bool) -> Any:
    iq = bool(graph.receiver.tuner)
    carriers_hz = {station.carrier_hz for station in stations}
    name = stations[0].label if len(stations) == 1 else "Time signal's"
    return sources.recording_sink(
        path,
        graph.tap_rate,
        center_hz=carriers_hz.pop() if iq and len(carriers_hz) == 1 else None,
        iq=iq,
        overwrite=overwrite,
        description=f"{name} baseband" if iq else f"{name} pulses",
    )

"""gr-goertzel dcf77: wires an input to the receiver, and prints the time."""

import signal
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from gnuradio import gr

from .. import dcf77
from .._messages import Event, EventSink
from ._dcf77_plot import LevelRaster, Plot
from ._dcf77_reception import Reception
from ._dcf77_text import as_json, as_text
from ._input import INPUT_HELP, Input, InputSpec, input_options, open_input
from ._options import HERTZ
from ._run import emit, guarded, run

_RADIO_SEARCH_HZ = 20e3  # 160 ppm of an upconverter's 125 MHz
_LIVE_PATIENCE_S = 180  # before a live source is told why it has no time yet


class _Flowgraph:
    """Holds every block, because a Python block that nothing holds would crash."""

    def __init__(self, source: Input, receiver: Any) -> None:
        self.top = gr.top_block()
        self.source = source
        self.receiver = receiver
        self._blocks: list[Any] = []
        self._lock = threading.Lock()
        self.top.connect(source.block, receiver)

    def listen(self, port: str, *handlers: Callable[[Event], None]) -> None:
        def handle(event: Event) -> None:
            with self._lock:
                for handler in handlers:
                    handler(event)

        # A sink for each port: one ends with the first of its senders, and would lose the rest.
        self.subscribe(port, EventSink(guarded(handle)), "in")

    def subscribe(self, port: str, block: Any, its_port: str) -> None:
        self._blocks.append(block)
        self.top.msg_connect(self.receiver, port, block, its_port)

    def tap(self, block: Any) -> None:
        """Feeds it the baseband, or the pulses."""
        self._blocks.append(block)
        self.top.connect(self.receiver if self.receiver.tuner else self.source.block, block)


@click.command(epilog=INPUT_HELP)
@click.option("--carrier", type=HERTZ, help="Roughly where it is in the samples; 77500 for an ADC.")
@click.option("--search", type=HERTZ, help="How far to search on each side of the carrier.")
@click.option("--pulses", is_flag=True, help="The input is a receiver module's logic output.")
@click.option(
    "--receiver",
    "method",
    type=click.Choice(["coherent", "classic"]),
    default="coherent",
    show_default=True,
    help="Coherent is far more sensitive; classic is Goertzel bin, slicer and frame decoder.",
)
@click.option("--json", "json_lines", is_flag=True, help="Print one JSON object a line.")
@click.option("--seconds", is_flag=True, help="Print each second too, date or not.")
@click.option(
    "--plot",
    "plot_path",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="At the end, draw the reception as .png, .svg or .pdf.",
)
@input_options
def command(
    input_spec: InputSpec,
    carrier: float | None,
    search: float | None,
    pulses: bool,
    method: str,
    json_lines: bool,
    seconds: bool,
    plot_path: Path | None,
) -> int:
    """Get the time from DCF77."""
    if pulses:
        for flag, value in {"--carrier": carrier, "--search": search}.items():
            if value is not None:
                raise ValueError(f"{flag} does not apply to --pulses, which have no carrier")
    if search is not None and search <= 0:
        raise ValueError(f"--search must be more than 0 Hz, not {search:g}")
    plot = Plot(plot_path) if plot_path else None
    source = open_input(input_spec, carrier, real=pulses)
    if carrier is None and source.expected_carrier_hz is not None:
        carrier, search = source.expected_carrier_hz, search or _RADIO_SEARCH_HZ

    options: dict[str, Any] = {"receiver": method, "trace": bool(plot), "baseband": bool(plot) and not pulses}
    if source.is_complex and pulses:
        raise ValueError("--pulses needs one real channel, but the input is IQ")
    if source.is_complex:
        receiver: Any = dcf77.dcf77_receiver_c(source.samp_rate, carrier, search, **options)
    else:
        receiver = dcf77.dcf77_receiver_f(
            source.samp_rate, carrier, search, pulses=pulses, **options
        )
    graph = _Flowgraph(source, receiver)
    reception = Reception(method, pulses, carrier)
    observers = [reception.note, *([plot.note] if plot else [])]

    def show(event: Event) -> None:
        if seconds or event["event"] != "second":
            emit(as_json(event) if json_lines else as_text(event))

    graph.listen("time", *observers, show)
    if not pulses:
        graph.listen("status", *observers)
    if plot:
        graph.listen("trace", plot.note)
        raster = LevelRaster(
            source.samp_rate if pulses else receiver.tuner.baseband_rate, not pulses
        )
        graph.tap(raster)

    ended_by = run(graph.top, source, _live_adviser(source, reception), reception.status_line)
    reason = None if reception.has_time else reception.reason(source.seconds_read, source.clipping)
    if reason and ended_by != signal.SIGPIPE:
        click.echo(f"gr-goertzel: no time: {reason}", err=True)
    if plot:
        title = f"{source.name}\n{reason}" if reason else source.name
        plot.save(title, source.seconds_read, None if pulses else receiver.tuner.spectrum(), raster)
    return 1 if reason else 0


def _live_adviser(source: Input, reception: Reception) -> Callable[[], None]:
    """A live source has no end at which to give the reason, so give each one once on the way."""
    given = set()

    def advise() -> None:
        if source.live and not reception.has_time and source.seconds_read > _LIVE_PATIENCE_S:
            reason = reception.reason(source.seconds_read, source.clipping)
            name = reason.partition(":")[0]
            if name not in given:
                given.add(name)
                click.echo(f"gr-goertzel: no time yet: {reason}", err=True)

    return advise

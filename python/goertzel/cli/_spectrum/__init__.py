"""gr-goertzel spectrum: wires an input to the bank, and shows or saves its output."""

import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import click
import numpy as np
from click.core import ParameterSource
from gnuradio import blocks, gr
from gnuradio.fft import window

from ... import spectrum
from ..._checks import require_finite, require_within
from ...spectrum._bins import MAX_LENGTH
from .._shared.input import INPUT_HELP, Input, InputSpec, input_options, open_input
from .._shared.options import bundle
from .._shared.output_file import check_writable
from .._shared.run import guarded, run
from .._shared.scale_options import ScaleSpec, make_scale, scale_options
from .bars import Bars
from .files import UNITS, CsvWriter, LevelRange, Spectrogram
from .keys import typed_keys

_INTERVAL_S = 0.05
_PICTURE_COLUMNS = 1200
_PICTURE_BINS = 64
_WINDOWS = ["rectangular", "hann", "hamming", "blackman", "blackman-harris", "flattop", "kaiser"]
_RANGE_DB = 64

# A rectangular window leaks one carrier into every bar. This one does not, and at twice the length
# it loses as little between two bins.
_BARS_WINDOW = "blackman-harris"
_BARS_LENGTH_FACTOR = 2
_BARS_RANGE_DB = 32


@dataclass(frozen=True)
class _Flags:
    window: str
    interval: float | None
    png: str | None
    csv: str | None
    unit: str
    top: float | None
    range: float
    overwrite: bool


_OPTIONS = [
    click.option(
        "--window",
        type=click.Choice(_WINDOWS),
        default=_WINDOWS[0],
        help=f"[default: {_WINDOWS[0]}; {_BARS_WINDOW} for bars]",
    ),
    click.option("--interval", type=float, metavar="S", help="Between spectra.  [default: 0.05]"),
    click.option("--png", metavar="FILE", help="Draw a spectrogram at the end."),
    click.option("--csv", metavar="FILE", help="Write a row a spectrum; - for standard output."),
    click.option("--unit", type=click.Choice(list(UNITS)), default="db", help="Of the CSV."),
    click.option("--top", type=float, metavar="DB", help="Top level.  [default: the peak]"),
    click.option(
        "--range",
        type=float,
        metavar="DB",
        default=_RANGE_DB,
        help=f"Shown below it.  [default: {_RANGE_DB}; {_BARS_RANGE_DB} for bars]",
    ),
    click.option("--overwrite", is_flag=True, help="Let --png and --csv replace files."),
]


class _PowerSink(gr.sync_block):
    def __init__(self, bins: int, consumers: Sequence[Callable[[np.ndarray], None]]) -> None:
        super().__init__("power_sink", in_sig=[(np.float32, (bins,))], out_sig=None)
        self._consumers = [guarded(consumer) for consumer in consumers]
        self.frames = 0

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        count = len(input_items[0])
        for consumer in self._consumers:
            consumer(input_items[0].reshape(count, -1))
        self.frames += count
        return count


@click.command(epilog=INPUT_HELP)
@scale_options
@bundle("flags", _Flags, _OPTIONS)
@input_options
def command(input_spec: InputSpec, scale_spec: ScaleSpec, flags: _Flags) -> int:
    """Show a spectrum on any frequency scale.

    Without --png or --csv, a terminal gets live bars, which q ends, and a pipe or file gets CSV.
    """
    _check(flags, input_spec.input)
    source = open_input(input_spec)
    rate = source.samp_rate
    unasked = flags.png is None and flags.csv is None
    for_bars = unasked and sys.stdout.isatty()
    scale = make_scale(scale_spec, rate, source.is_complex, _PICTURE_BINS if flags.png else 16)
    if for_bars:
        flags, scale = _with_defaults_for_bars(flags, scale)
    hop = _hop(flags, source)
    make_bank = spectrum.bank_cf if source.is_complex else spectrum.bank_ff
    kind = getattr(window, "WIN_" + flags.window.upper().replace("-", "_"))
    bank = make_bank(rate, *scale, hop=hop, average=True, window=kind)

    first_s, interval_s = max(scale.lengths) / rate, hop / rate
    levels = LevelRange(flags.top, flags.range)
    bars = Bars(scale.freqs, levels, first_s, interval_s) if for_bars else None
    csv = "-" if unasked and not bars else flags.csv
    picture = Spectrogram(scale.freqs, first_s, interval_s) if flags.png else None

    with ExitStack() as stack:
        consumers = [view.add for view in (bars, picture) if view]
        if csv is not None:
            file = sys.stdout if csv == "-" else stack.enter_context(open(csv, "w"))
            consumers.append(CsvWriter(file, scale.freqs, flags.unit, first_s, interval_s).add)
        sink, top = _PowerSink(len(scale.freqs), consumers), gr.top_block()
        pace = [_throttle(source)] if bars and not source.live else []
        top.connect(source.block, *pace, bank, sink)
        on_tick = stack.enter_context(_interactive(bars, top if pace else None)) if bars else None
        progress = not bars and not (csv == "-" and sys.stdout.isatty())
        try:
            ended_by = run(top, source, on_tick, progress=progress, tick_s=_INTERVAL_S)
        finally:  # what was received before a device failed is still worth having
            if picture and flags.png and sink.frames:
                picture.save(flags.png, source.name, levels)

    if sink.frames or ended_by == signal.SIGPIPE:
        return 0
    reason = f"the input lasts {source.seconds_read:.3g} s, and the longest window {first_s:.3g} s"
    click.echo(f"gr-goertzel: no spectrum: {reason}", err=True)
    return 1


def _with_defaults_for_bars(flags: _Flags, scale: spectrum.Scale) -> tuple[_Flags, spectrum.Scale]:
    def given(name: str) -> bool:
        return click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT

    if not given("range"):
        flags = replace(flags, range=_BARS_RANGE_DB)
    if not given("window"):
        flags = replace(flags, window=_BARS_WINDOW)
    if not any(map(given, ["window", "length", "sharpness"])):
        lengths = [min(_BARS_LENGTH_FACTOR * length, MAX_LENGTH) for length in scale.lengths]
        scale = spectrum.Scale(scale.freqs, lengths)
    return flags, scale


@contextmanager
def _interactive(bars: Bars, playback: gr.top_block | None) -> Iterator[Callable[[], None]]:
    """Yields the function that redraws the bars and obeys the keys."""
    with typed_keys() as typed, bars.shown() as redraw:

        def on_tick() -> None:
            redraw()
            if b"q" in typed().lower():
                signal.raise_signal(signal.SIGINT)  # which `run` takes as the request to end
                if playback:
                    playback.stop()  # or what waits before the throttle would play on for seconds

        yield on_tick


def _check(flags: _Flags, input_name: str) -> None:
    require_within("--range", flags.range, 1, 300)
    if flags.top is not None:
        require_finite("--top", flags.top)
    if flags.png == "-":
        raise ValueError("--png needs a file")
    paths = [path for path in (flags.png, flags.csv) if path is not None and path != "-"]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise ValueError("--png and --csv name the same file")
    for path in paths:
        check_writable(path, flags.overwrite, input_name)


def _hop(flags: _Flags, source: Input) -> int:
    rate = source.samp_rate
    if flags.interval is not None:
        return round(
            require_within("--interval", flags.interval, 1 / rate, MAX_LENGTH / rate) * rate
        )
    samples = _INTERVAL_S * rate
    if flags.png and flags.csv is None and source.total_samples:
        samples = min(samples, source.total_samples / _PICTURE_COLUMNS)
    return min(max(1, round(samples)), MAX_LENGTH)


def _throttle(source: Input) -> Any:
    """Plays a recording at its own pace."""
    item_size = gr.sizeof_gr_complex if source.is_complex else gr.sizeof_float
    throttle = blocks.throttle(item_size, source.samp_rate)
    throttle.set_max_noutput_items(max(1, round(source.samp_rate * _INTERVAL_S / 2)))
    return throttle

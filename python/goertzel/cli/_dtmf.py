"""gr-goertzel dtmf: wires an input to the DTMF decoder, and prints its events."""

import math
import signal
from dataclasses import dataclass, replace
from typing import Any

import click
from gnuradio import gr

from .._checks import require_within
from .._messages import Event, EventSink
from ..display._text import as_json, key_text
from ..sources._encodings import RAW_FORMATS
from ..sources._files.names import hints_from_name
from ..sources._files.sigmf import is_sigmf
from ..spectrum import dtmf_decoder
from ._shared.devices import DEVICES
from ._shared.input import INPUT_HELP, Input, InputSpec, input_options, open_input
from ._shared.options import HERTZ, bundle
from ._shared.run import emit, guarded, run

_SOUND_CARD_RATE = 48000
_FM_RATE = 24000  # at least, after the channel filter
_FM_CUTOFF_HZ = 8000
_FM_TRANSITION_HZ = 4000
_FM_DEVIATION_HZ = 5000  # reads 0 dB


@dataclass(frozen=True)
class _Flags:
    json: bool
    held: bool
    min_level: float
    max_twist: float
    min_duration: float
    carrier: float | None


def _limit(flag: str, unit: str, default: float, meaning: str) -> Any:
    return click.option(flag, type=float, metavar=unit, default=default, help=meaning)


_OPTIONS = [
    click.option("--json", is_flag=True, help="One JSON object a line."),
    click.option("--held", is_flag=True, help="Also tell how long each key was held."),
    _limit("--min-level", "DB", -50, "Of each tone; full scale is 0."),
    _limit("--max-twist", "DB", 12, "Between the two tones, either way."),
    _limit("--min-duration", "S", 0.04, "Of a key."),
    click.option("--carrier", type=HERTZ, help="Where the FM carrier lies in IQ.  [default: 0]"),
]


@click.command(epilog=INPUT_HELP, context_settings={"show_default": True})
@bundle("flags", _Flags, _OPTIONS)
@input_options
def command(input_spec: InputSpec, flags: _Flags) -> int:
    """Print the telephone keys in audio, or in narrow-band FM."""
    require_within("--min-level", flags.min_level, -200, 200)
    require_within("--max-twist", flags.max_twist, 0, 30)
    require_within("--min-duration", flags.min_duration, 0.03, 10)
    source = _open(input_spec)
    demodulator, audio_rate = _demodulator(source, flags.carrier)
    decoder = dtmf_decoder(
        audio_rate,
        min_level_db=flags.min_level,
        max_twist_db=flags.max_twist,
        max_reverse_twist_db=flags.max_twist,
        min_duration_s=flags.min_duration,
    )
    printed = 0

    def show(event: Event) -> None:
        nonlocal printed
        printed += 1
        emit(as_json(event) if flags.json else key_text(event))

    top, sink = gr.top_block(), EventSink(guarded(show))
    top.connect(source.block, *demodulator, decoder)
    for port in ("digit", "release") if flags.held else ("digit",):
        top.msg_connect(decoder, port, sink, "in")
    if run(top, source) == signal.SIGPIPE or printed:
        return 0
    kind = "IQ, read as FM" if source.is_complex else "audio"
    click.echo(f"gr-goertzel: no key in {source.seconds_read:.1f} s of {kind}", err=True)
    return 1


def _open(spec: InputSpec) -> Input:
    scheme = spec.input.partition(":")[0]
    if scheme == "audio":
        if spec.rate is None:
            spec = replace(spec, rate=_SOUND_CARD_RATE)
    elif scheme in DEVICES:
        if spec.center is None:  # it would tune to DCF77
            raise ValueError("give the radio's frequency with --center, such as --center 145.5M")
    elif spec.iq is None and not _may_declare_iq(spec):
        spec = replace(spec, iq=False)  # two microphones can look like I and Q
    return open_input(spec)


def _may_declare_iq(spec: InputSpec) -> bool:
    hints = hints_from_name(spec.input)
    stored = spec.format or hints.format or ""
    return bool(hints.iq) or (stored in RAW_FORMATS and stored[0] == "c") or is_sigmf(spec.input)


def _demodulator(source: Input, carrier_hz: float | None) -> tuple[list[Any], float]:
    """The blocks that turn the input into audio, and the audio's rate."""
    rate = source.samp_rate
    if not source.is_complex:
        if carrier_hz is not None:
            raise ValueError("--carrier does not apply to audio; for I and Q, give --iq")
        return [], rate
    from gnuradio import analog, filter

    carrier_hz = require_within("--carrier", carrier_hz or 0, -rate / 2, rate / 2)
    decimation = max(1, int(rate // _FM_RATE))
    taps = [1.0]
    if rate > 2 * _FM_CUTOFF_HZ:
        taps = filter.firdes.low_pass(1, rate, _FM_CUTOFF_HZ, _FM_TRANSITION_HZ)
    audio_rate = rate / decimation
    return [
        filter.freq_xlating_fir_filter_ccf(decimation, taps, carrier_hz, rate),
        analog.quadrature_demod_cf(audio_rate / (2 * math.pi * _FM_DEVIATION_HZ)),
    ], audio_rate

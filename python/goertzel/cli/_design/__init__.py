"""gr-goertzel design: sampling rates and coefficients for a microcontroller."""

import json
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from ... import spectrum
from ..._checks import require_positive
from ...spectrum._design.fixed_point import FixedPointBin
from ...spectrum._design.paper import MAX_BITS
from ...spectrum._design.receiver_config import (
    PAPER_BANDWIDTH_HZ,
    PAPER_CARRIER_HZ,
    PAPER_RATE_HZ,
    receiver_config,
)
from ...spectrum._design.sampling import band_is_clear
from .._shared.options import HERTZ, bundle
from .._shared.output_file import check_writable
from .._shared.scale_options import ScaleSpec, make_scale, scale_options
from .text import as_text

_EXAMPLES = """\b
gr-goertzel design --carrier 77.5k --bandwidth 2.4k
gr-goertzel design --rate 24k --freqs 77.5k --length 240 --header dcf77.h
gr-goertzel design --rate 44.1k --scale base2 --bits 4 --predecimate
gr-goertzel design --rate 20k --receiver dcf77_config.h"""
_RECEIVER_FLAGS = {"receiver", "rate", "carrier", "bandwidth", "overwrite"}


@dataclass(frozen=True)
class _Flags:
    rate: float | None
    carrier: float | None
    bandwidth: float | None
    bits: int
    input_bits: int
    state_bits: int
    predecimate: bool
    header: str | None
    name: str
    receiver: str | None
    overwrite: bool
    json: bool


def _width(flag: str, lowest: int, highest: int, default: int, text: str) -> Any:
    kind = click.IntRange(lowest, highest)
    return click.option(flag, type=kind, metavar="N", default=default, show_default=True, help=text)


_OPTIONS = [
    click.option("--rate", type=HERTZ, help="The sample rate to design bins for."),
    click.option("--carrier", type=HERTZ, help="The band's centre; with --rate, the one bin."),
    click.option("--bandwidth", type=HERTZ, help="List the band-pass rates for this width."),
    _width("--bits", 0, MAX_BITS, 14, "Fractional bits of C."),
    _width("--input-bits", 1, 32, 12, "Width of the signed samples."),
    _width("--state-bits", 2, 32, 32, "Width of the recurrence's state."),
    click.option("--predecimate", is_flag=True, help="Give each bin its best pre-decimator."),
    click.option("--header", metavar="FILE", help="Write a C header; - for standard output."),
    click.option("--name", default="goertzel", help="Prefix of the header's identifiers."),
    click.option(
        "--receiver",
        metavar="FILE",
        help="Write the Cortex-M3 receiver's dcf77_config.h; by default for 24 kHz.",
    ),
    click.option("--overwrite", is_flag=True, help="Let --header or --receiver replace a file."),
    click.option("--json", is_flag=True, help="Print one JSON object in place of tables."),
]


@click.command(epilog=_EXAMPLES)
@bundle("flags", _Flags, _OPTIONS)
@scale_options
def command(flags: _Flags, scale_spec: ScaleSpec) -> int:
    """Design Goertzel bins for a microcontroller."""
    if flags.receiver is not None:
        _write_receiver_config(flags.receiver, flags)
        return 0
    _check(flags, scale_spec)
    report: dict[str, Any] = {}
    if flags.carrier is not None and flags.bandwidth is not None:
        report |= _sampling_report(flags.carrier, flags.bandwidth, flags.rate)
    if flags.rate is not None:
        if flags.carrier is not None and set(scale_spec.given()) <= {"length"}:
            scale_spec = replace(scale_spec, freqs=repr(flags.carrier))
        scale = make_scale(scale_spec, flags.rate)
        designs = spectrum.fixed_point_bins(
            flags.rate, *scale, flags.bits, predecimate=flags.predecimate
        )
        report |= _bank_report(designs, flags.rate, flags)
        if flags.header is not None:
            header = spectrum.c_header(designs, flags.state_bits, flags.name)
            if flags.header != "-":
                Path(flags.header).write_text(header)
    for warning in _warnings(report, flags):
        click.echo(f"gr-goertzel: warning: {warning}", err=True)
    if flags.header == "-":
        click.echo(header, nl=False)
    elif flags.json:
        click.echo(json.dumps(report))
    else:
        click.echo(as_text(report, shutil.get_terminal_size().columns))
    return 0


def _write_receiver_config(path: str, flags: _Flags) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        given = context.get_parameter_source(str(option.name)) == ParameterSource.COMMANDLINE
        if given and option.name not in _RECEIVER_FLAGS:
            raise ValueError(f"{option.opts[0]} does not apply to --receiver")
    config = receiver_config(
        PAPER_RATE_HZ if flags.rate is None else flags.rate,
        PAPER_CARRIER_HZ if flags.carrier is None else flags.carrier,
        PAPER_BANDWIDTH_HZ if flags.bandwidth is None else flags.bandwidth,
    )
    if path == "-":
        click.echo(config, nl=False)
    else:
        check_writable(path, flags.overwrite)
        Path(path).write_text(config)


def _check(flags: _Flags, scale_spec: ScaleSpec) -> None:
    if flags.bandwidth is not None and flags.carrier is None:
        raise ValueError("--bandwidth needs --carrier")
    if flags.rate is not None:
        require_positive("--rate", flags.rate)
    elif scale_spec.given() or flags.header is not None or flags.predecimate:
        raise ValueError("--rate is needed to design bins")
    elif flags.bandwidth is None:
        raise ValueError("give --rate to design bins, or --carrier and --bandwidth to list rates")
    if flags.header == "-" and flags.json:
        raise ValueError("--header - and --json cannot share standard output")
    if flags.header not in (None, "-"):
        check_writable(str(flags.header), flags.overwrite)


def _sampling_report(carrier_hz: float, bandwidth_hz: float, rate: float | None) -> dict[str, Any]:
    ranges = []
    for span in spectrum.bandpass_rates(carrier_hz, bandwidth_hz):
        best_hz = 4 * carrier_hz / (2 * span.m + 1)  # puts the carrier at a quarter of the rate
        ranges.append({**span._asdict(), "centred_hz": best_hz, "alias_hz": best_hz / 4})
    report: dict[str, Any] = {"bandpass_rates": ranges}
    if rate is not None:
        alias_hz, mirrored = spectrum.alias(rate, carrier_hz)
        valid = band_is_clear(rate, carrier_hz, bandwidth_hz)
        report["carrier"] = {"alias_hz": alias_hz, "mirrored": mirrored, "valid": valid}
    return report


def _bin_report(design: FixedPointBin, rate: float, flags: _Flags) -> dict[str, Any]:
    freq, length, stage = design.freq_hz, design.length, design.predecimation
    alias_hz, mirrored = spectrum.alias(rate, freq)
    exact = spectrum.coefficients(rate / stage.decimation, freq, length // stage.decimation)
    best = spectrum.best_predecimator(rate, freq, length, flags.bits)
    return {
        "freq_hz": freq,
        "alias_hz": alias_hz,
        "mirrored": mirrored,
        "length": length,
        "k": alias_hz * length / rate,
        "decimation": stage.decimation,
        **exact._asdict(),
        "q_m3": exact.q_m3,
        "c_fixed": design.c,
        "tuning_error_hz": stage.tuning_error_hz,
        "state_bits": design.state_bits(flags.input_bits),
        "best_predecimator": {**best._asdict(), "mode": best.mode.name.lower()},
    }


def _bank_report(designs: list[FixedPointBin], rate: float, flags: _Flags) -> dict[str, Any]:
    counts = spectrum.operation_counts(
        [design.length for design in designs],
        [design.predecimation.decimation for design in designs],
    )
    return {
        "samp_rate": rate,
        "bits": flags.bits,
        "input_bits": flags.input_bits,
        "bins": [_bin_report(design, rate, flags) for design in designs],
        "operations": counts._asdict(),
    }


def _warnings(report: dict[str, Any], flags: _Flags) -> list[str]:
    warnings = []
    if not report.get("carrier", {"valid": True})["valid"]:
        warnings.append("at this --rate the band overlaps its own mirror image")
    bins = report.get("bins", [])
    widest = max((each["state_bits"] for each in bins), default=0)
    if widest > flags.state_bits:
        warnings.append(
            f"{flags.input_bits}-bit input can overflow a {flags.state_bits}-bit state; "
            f"{widest} bits are safe"
        )
    lost = sum(abs(b["tuning_error_hz"]) * b["length"] > report["samp_rate"] / 4 for b in bins)
    if lost:
        cure = "raise --bits" + ("" if flags.predecimate else " or add --predecimate")
        warnings.append(f"{lost} of {len(bins)} bins are over a quarter of a bin off; {cure}")
    return warnings

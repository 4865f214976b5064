"""The flags that choose a bank's bins, shared by `spectrum` and `design`."""

from dataclasses import dataclass, fields

import click
import numpy as np

from ... import spectrum
from ...spectrum._bins import paired_bins
from .options import HERTZ, bundle

_TOP_SHARE = 0.4  # of the rate
_BOTTOM_HZ = 50
_BOTTOM_SHARES = 1 / 1000, 1 / 100  # its limits, at rates far from audio
_WIDEST_BIN_HZ = 50  # for --freqs without --length
_SPANS = {"log": spectrum.log_scale, "mel": spectrum.mel_scale, "linear": spectrum.linear_scale}


@dataclass(frozen=True)
class ScaleSpec:
    freqs: str | None
    length: str | None
    scale: str | None
    low: str | None
    high: str | None
    bins: int | None
    sharpness: float | None

    def given(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


_OPTIONS = [
    click.option("--freqs", metavar="HZ,...", help="These frequencies, in place of a scale."),
    click.option("--length", metavar="N,...", help="Samples in a window: one, or one a bin."),
    click.option(
        "--scale",
        type=click.Choice([*_SPANS, "constant-q", "notes", "base2"]),
        help="[default: log; linear for IQ]",
    ),
    click.option("--low", metavar="HZ|NOTE", help="The scale's first bin."),
    click.option("--high", metavar="HZ|NOTE", help="The scale's last bin."),
    click.option("--bins", type=int, metavar="N", help="How many; for constant-q, in an octave."),
    click.option("--sharpness", type=float, metavar="X", help="Multiply the scale's lengths."),
]

scale_options = bundle("scale_spec", ScaleSpec, _OPTIONS)


def _hertz(flag: str, text: str) -> float:
    try:
        return HERTZ.convert(text.strip(), None, None)
    except click.BadParameter as error:
        raise ValueError(f"{flag}: {error.message}") from None


def _lengths(text: str) -> list[int]:
    try:
        return [int(each) for each in text.split(",")]
    except ValueError:
        raise ValueError(f"--length must be whole numbers of samples, not {text!r}") from None


def _refuse(spec: ScaleSpec, names: str, kind: str) -> None:
    for name in names.split():
        if name in spec.given():
            raise ValueError(f"--{name} does not apply to {kind}")


def _listed(text: str, samp_rate: float) -> spectrum.Scale:
    freqs = [_hertz("--freqs", each) for each in text.split(",")]
    width_hz = np.diff(np.unique([0, *freqs])).min(initial=_WIDEST_BIN_HZ)
    return spectrum.Scale(freqs, [max(4, round(samp_rate / width_hz))])


def _named(spec: ScaleSpec, samp_rate: float, is_complex: bool, usual_bins: int) -> spectrum.Scale:
    name = spec.scale or ("linear" if is_complex else "log")
    sharpness = 1 if spec.sharpness is None else spec.sharpness
    bins = {"base2": 8, "constant-q": 12}.get(name, usual_bins) if spec.bins is None else spec.bins
    if name == "base2":
        _refuse(spec, "low high sharpness", "--scale base2")
        return spectrum.base2_scale(samp_rate, bins)
    if name == "notes":
        _refuse(spec, "bins", "--scale notes")
        ends = spec.low or "C3", spec.high or "C6"
        low, high = (int(end) if end.isdecimal() else end for end in ends)
        return spectrum.note_scale(samp_rate, low, high, sharpness=sharpness)

    usual_low_hz = float(np.clip(_BOTTOM_HZ, *np.multiply(samp_rate, _BOTTOM_SHARES)))
    if name == "linear":
        usual_low_hz = samp_rate * (-_TOP_SHARE if is_complex else _TOP_SHARE / max(bins, 2))
    low_hz = usual_low_hz if spec.low is None else _hertz("--low", spec.low)
    high_hz = samp_rate * _TOP_SHARE if spec.high is None else _hertz("--high", spec.high)
    if name == "constant-q":
        return spectrum.constant_q_scale(samp_rate, low_hz, high_hz, bins, sharpness=sharpness)
    return _SPANS[name](samp_rate, low_hz, high_hz, bins, sharpness=sharpness)


def make_scale(
    spec: ScaleSpec, samp_rate: float, is_complex: bool = False, usual_bins: int = 16
) -> spectrum.Scale:
    if spec.freqs is None:
        freqs, lengths = _named(spec, samp_rate, is_complex, usual_bins)
    else:
        _refuse(spec, "scale low high bins sharpness", "--freqs")
        freqs, lengths = _listed(spec.freqs, samp_rate)
    if spec.length is not None:
        _refuse(spec, "sharpness", "--length")
        lengths = _lengths(spec.length)
    return spectrum.Scale(freqs, [length for _, length in paired_bins(freqs, lengths)])

"""The design report as plain tables."""

import textwrap
from typing import Any

_GAP = "  "


def _table(title: str, rows: list[dict[str, str]], width: int) -> str:
    """Columns that do not fit `width` continue below, beside the first column again."""
    columns = []
    for heading in rows[0]:
        cells = [heading, *(row[heading] for row in rows)]
        size = max(map(len, cells))
        columns.append([cell.rjust(size) for cell in cells])
    first, second, *others = columns
    parts = [[first, second]]
    for column in others:
        if len(_GAP.join(cells[0] for cells in [*parts[-1], column])) > width:
            parts.append([first])
        parts[-1].append(column)
    blocks = ("\n".join(map(_GAP.join, zip(*part, strict=True))) for part in parts)
    return textwrap.fill(title, width) + "\n" + "\n\n".join(blocks)


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _rates(ranges: list[dict[str, Any]], width: int) -> str:
    if not ranges:
        advice = "The band is too wide for band-pass sampling: sample above twice its top."
        return textwrap.fill(advice, width)
    rows = [
        {
            "m": str(span["m"]),
            "from": f"{span['lowest_hz']:.1f}",
            "to": f"{span['highest_hz']:.1f}",
            "centred": f"{span['centred_hz']:.1f}",
            "alias there": f"{span['alias_hz']:.1f}",
            "mirrored": _yes(span["mirrored"]),
        }
        for span in ranges
    ]
    return _table("Band-pass sampling rates, in Hz", rows, width)


def _coefficients(each: dict[str, Any]) -> dict[str, str]:
    return {
        "Hz": f"{each['freq_hz']:.8g}",
        "alias": f"{each['alias_hz']:.8g}",
        "mirrored": _yes(each["mirrored"]),
        "N": f"{each['length']}" + (f"/{each['decimation']}" if each["decimation"] > 1 else ""),
        "k": f"{each['k']:.3f}",
        "C": f"{each['c']:.9f}",
        "Q_M1": f"{each['q_m1']:.6e}",
        "Q_M2": f"{each['q_m2']:.6e}",
        "Q_M3": "-" if each["q_m3"] is None else f"{each['q_m3']:.6e}",
        "C*Q_M3": f"{each['c_q_m3']:.6e}",
    }


def _rounding(each: dict[str, Any]) -> dict[str, str]:
    best = each["best_predecimator"]
    helps = best["decimation"] > 1
    name = f"{best['mode'].replace('_', ' ')} of {best['decimation']}"
    return {
        "Hz": f"{each['freq_hz']:.8g}",
        "C": str(each["c_fixed"]),
        "error, Hz": f"{round(each['tuning_error_hz'], 9):+.4g}",
        "state bits": str(each["state_bits"]),
        "best pre-decimator": name if helps else "none",
        "its gain": f"{best['gain']:.3f}" if helps else "-",
        "its error, Hz": f"{round(best['tuning_error_hz'], 9):+.4g}" if helps else "-",
    }


def _operations(counts: dict[str, int], width: int) -> str:
    rows = [
        {"": kind, "Goertzel": str(counts[kind]), "radix-2 FFT": str(counts[f"fft_{kind}"])}
        for kind in ("multiplications", "additions")
    ]
    return _table("Real operations during the longest window", rows, width)


def as_text(report: dict[str, Any], width: int) -> str:
    parts = []
    if "bandpass_rates" in report:
        parts.append(_rates(report["bandpass_rates"], width))
    if carrier := report.get("carrier"):
        landing = (
            f"At {report['samp_rate']:.10g} Hz the carrier lands on {carrier['alias_hz']:.10g} Hz, "
            + ("mirrored." if carrier["mirrored"] else "not mirrored.")
        )
        parts.append(textwrap.fill(landing, width))
    if bins := report.get("bins"):
        widths = f"{report['bits']} fractional bits and {report['input_bits']}-bit input"
        parts += [
            _table("Exact coefficients", [_coefficients(each) for each in bins], width),
            _table(f"With {widths}", [_rounding(each) for each in bins], width),
            _operations(report["operations"], width),
        ]
    return "\n\n".join(parts)

"""The design report as plain tables."""

from typing import Any


def _table(title: str, rows: list[dict[str, str]]) -> str:
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join([title, *("  ".join(map(str.rjust, line, widths)) for line in lines)])


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _rates(ranges: list[dict[str, Any]]) -> str:
    if not ranges:
        return "The band is too wide for band-pass sampling: sample above twice its top."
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
    return _table("Band-pass sampling rates, in Hz", rows)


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


def _operations(counts: dict[str, int]) -> str:
    rows = [
        {"": kind, "Goertzel": str(counts[kind]), "radix-2 FFT": str(counts[f"fft_{kind}"])}
        for kind in ("multiplications", "additions")
    ]
    return _table("Real operations during the longest window", rows)


def as_text(report: dict[str, Any]) -> str:
    parts = []
    if "bandpass_rates" in report:
        parts.append(_rates(report["bandpass_rates"]))
    if carrier := report.get("carrier"):
        parts.append(
            f"At {report['samp_rate']:.10g} Hz the carrier lands on {carrier['alias_hz']:.10g} Hz, "
            + ("mirrored." if carrier["mirrored"] else "not mirrored.")
        )
    if bins := report.get("bins"):
        widths = f"{report['bits']} fractional bits and {report['input_bits']}-bit input"
        parts += [
            _table("Exact coefficients", [_coefficients(each) for each in bins]),
            _table(f"With {widths}", [_rounding(each) for each in bins]),
            _operations(report["operations"]),
        ]
    return "\n\n".join(parts)

"""Where DCF77 lies in a radio's samples."""

import math

DCF77_HZ = 77500.0
UPCONVERTERS_HZ = {"ham-it-up": 125e6, "spyverter": 120e6}


def upconverter_offset_hz(upconverter: str | float | None) -> float:
    """The frequency that an upconverter adds, from its name or that number."""
    name = str(upconverter or 0).strip().lower().replace(" ", "-").replace("_", "-")
    if name in UPCONVERTERS_HZ:
        return UPCONVERTERS_HZ[name]
    try:
        offset_hz = 0.0 if name == "none" else float(name)
    except ValueError:
        offset_hz = math.nan
    if not 0 <= offset_hz <= 4e9:
        raise ValueError(
            f"upconverter must be {', '.join(UPCONVERTERS_HZ)} or the Hz that it adds,"
            f" not {upconverter!r}"
        )
    return offset_hz


def expected_carrier_hz(center_hz: float | None, samp_rate: float, iq: bool) -> float | None:
    """None if the band does not hold it. Real samples are taken as an upper sideband."""
    if center_hz is None:
        return None
    carrier_hz = DCF77_HZ - center_hz
    return carrier_hz if (-samp_rate / 2 if iq else 0) < carrier_hz < samp_rate / 2 else None


def antenna_center_hz(tuned_hz: float, samp_rate: float, upconverter: str | float | None) -> float:
    """Takes the upconverter off. With None, that is the usual one that puts DCF77 in the band."""
    if upconverter is not None:
        return tuned_hz - upconverter_offset_hz(upconverter)
    for offset_hz in UPCONVERTERS_HZ.values():
        if expected_carrier_hz(tuned_hz - offset_hz, samp_rate, True) is not None:
            return tuned_hz - offset_hz
    return tuned_hz

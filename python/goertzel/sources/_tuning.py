"""Where a station lies in a radio's samples."""

import math

from ..stations import DCF77, STATIONS

DCF77_HZ = DCF77.carrier_hz
# Above the carrier: clear of the spike at 0 Hz whatever the crystals' errors, and with the
# upconverter's own oscillator pushed to the band's edge.
_OFF_CARRIER_HZ = 40000.0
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


def radio_center_hz(station_hz: float, samp_rate: float) -> float:
    return station_hz + min(_OFF_CARRIER_HZ, round(samp_rate / 4))


def expected_carrier_hz(
    center_hz: float | None, samp_rate: float, iq: bool, station_hz: float = DCF77_HZ
) -> float | None:
    """None if the band does not hold it. Real samples are taken as an upper sideband."""
    if center_hz is None:
        return None
    carrier_hz = station_hz - center_hz
    return carrier_hz if (-samp_rate / 2 if iq else 0) < carrier_hz < samp_rate / 2 else None


def antenna_center_hz(tuned_hz: float, samp_rate: float, upconverter: str | float | None) -> float:
    """Takes the upconverter off. With None, it is the one that puts a station in the band."""
    if upconverter is not None:
        return tuned_hz - upconverter_offset_hz(upconverter)
    for offset_hz in UPCONVERTERS_HZ.values():
        center_hz = tuned_hz - offset_hz
        if any(abs(each.carrier_hz - center_hz) < samp_rate / 2 for each in STATIONS.values()):
            return center_hz
    return tuned_hz

"""The simulator's flags: `--cn0` for the simulate command, `--sim-cn0` for the input `sim`."""

from dataclasses import dataclass
from typing import Any

import click

from ...stations import STATIONS
from .options import HERTZ, Decorator, bundle

DEFAULT_RATE = 24000.0
DEFAULT_DURATION_S = 240.0
_OTHER_RATE = 25000.0


@dataclass(frozen=True)
class Signal:
    """Named as the simulator's parameters. None keeps its default."""

    station: str | None = None
    start: str | None = None
    amplitude: float | None = None
    cn0_db_hz: float | None = None
    frequency_error_hz: float | None = None
    drift_hz_per_s: float | None = None
    clock_error_ppm: float | None = None
    phase_code: bool | None = None
    mirrored: bool | None = None
    leap_second: str | None = None
    dut1_s: float | None = None
    seed: int | None = None

    @property
    def default_rate(self) -> float:
        """One at which the carrier does not alias to the band's very edge, as 60 kHz would."""
        at_edge = STATIONS[self.station or "dcf77"].carrier_hz % (DEFAULT_RATE / 2) == 0
        return _OTHER_RATE if at_edge else DEFAULT_RATE


def signal_options(prefix: str = "") -> Decorator:
    """The command gets `signal: Signal`."""
    stations = click.Choice(list(STATIONS), case_sensitive=False)
    values: list[tuple[str, str, Any, str | None, str]] = [
        ("station", "station", stations, None, "The transmitter.  [default: dcf77]"),
        ("start", "start", str, "TIME", "ISO time of the first sample.  [default: now]"),
        ("amplitude", "amplitude", float, "LEVEL", "The carrier's amplitude; full scale is 1."),
        ("cn0", "cn0_db_hz", float, "DB_HZ", "Add noise for this C/N0.  [default: no noise]"),
        ("frequency-error", "frequency_error_hz", HERTZ, "HZ", "Move the carrier by this much."),
        ("drift", "drift_hz_per_s", float, "HZ_PER_S", "Let the carrier drift."),
        ("clock-error", "clock_error_ppm", float, "PPM", "Error of the sample clock."),
        ("leap-second", "leap_second", str, "DAY", "End this UTC day with a leap second."),
        ("dut1", "dut1_s", float, "S", "What MSF and WWVB send as DUT1."),
        ("seed", "seed", int, "N", "Seed of the noise."),
    ]
    switches = [
        ("no-phase-code", "phase_code", False, "Leave out DCF77's or WWVB's phase code."),
        ("mirrored", "mirrored", True, "Mirror the spectrum, as a lower sideband does."),
    ]
    options = [
        click.option(f"--{prefix}{flag}", name, type=kind, metavar=unit, help=text)
        for flag, name, kind, unit, text in values
    ] + [
        click.option(
            f"--{prefix}{flag}",
            name,
            is_flag=True,
            callback=lambda _context, _option, given, value=value: value if given else None,
            help=text,
        )
        for flag, name, value, text in switches
    ]
    return bundle("signal", Signal, options)

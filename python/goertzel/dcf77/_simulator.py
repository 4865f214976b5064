"""The simulator, for DCF77."""

import math
from datetime import datetime

from ..stations import DCF77
from ..stations._simulator import Simulator


class Dcf77Simulator(Simulator):
    """DCF77 as float32 samples, or complex64 with `iq`. The same seed gives the same samples.

    carrier_hz: by default 77500 for real samples and 0 for IQ. Above Nyquist it aliases.
    start: the first sample's time, in ISO 8601. German time if it has no zone; now if empty.
    The others are as for `time_source_f`.
    """

    def __init__(
        self,
        samp_rate: float,
        iq: bool = False,
        carrier_hz: float | None = None,
        start: str | datetime = "",
        duration_s: float = 0,
        amplitude: float = 0.5,
        cn0_db_hz: float = math.inf,
        frequency_error_hz: float = 0,
        drift_hz_per_s: float = 0,
        clock_error_ppm: float = 0,
        phase_code: bool = True,
        mirrored: bool = False,
        leap_second: str = "",
        seed: int = 0,
        phase_rad: float = 0,
    ) -> None:
        super().__init__(
            DCF77,
            samp_rate,
            iq,
            carrier_hz=carrier_hz,
            start=start,
            duration_s=duration_s,
            amplitude=amplitude,
            cn0_db_hz=cn0_db_hz,
            frequency_error_hz=frequency_error_hz,
            drift_hz_per_s=drift_hz_per_s,
            clock_error_ppm=clock_error_ppm,
            phase_code=phase_code,
            mirrored=mirrored,
            leap_second=leap_second,
            seed=seed,
            phase_rad=phase_rad,
        )

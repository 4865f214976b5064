"""A transmitter and a noisy path, without the scheduler."""

import math
import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np

from .._checks import require_finite, require_positive, require_within
from .._native import _keyed_carrier
from ._station import Station
from ._time_code import ONE_MINUTE, YEARS, Bulletin, TimeCode


def transmitted_seconds(
    code: TimeCode, minute: datetime, bulletin: Bulletin, random: np.random.Generator
) -> Iterator[tuple[str, int, int]]:
    """Each second's symbol, place in its frame and phase bit, from `minute` on."""
    while True:
        seconds = code.transmit(minute, bulletin, random)
        for second, (symbol, phase_bit) in enumerate(seconds):
            yield symbol, second - (len(seconds) > 60 and second > code.leap_place), phase_bit
        minute += ONE_MINUTE


class Simulator:
    """A station as float32 samples, or complex64 with `iq`. The same seed gives the same samples.

    carrier_hz: by default the station's for real samples and 0 for IQ. Above Nyquist it aliases.
    start: the first sample's time, in ISO 8601. The station's if it has no zone; now if empty.
    duration_s: 0 never ends.
    cn0_db_hz: the full carrier's power over the noise density.
    clock_error_ppm: a true second takes 1 + clock_error_ppm/1e6 of the samples' seconds.
    phase_code: DCF77's chips and WWVB's reversals.
    mirrored: swaps the sidebands.
    leap_second: the UTC day that ends with one, such as "2016-12-31".
    dut1_s: what MSF and WWVB send. Around a leap second it is -0.4 and then 0.6.
    """

    def __init__(
        self,
        station: Station,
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
        dut1_s: float = 0,
    ) -> None:
        self.samp_rate = require_within("samp_rate", samp_rate, 10, 1e9)
        self.start = _parse_start(start, station.code)
        self._iq = iq
        self._carrier_hz = carrier_hz and require_finite("carrier_hz", carrier_hz)
        require_within("duration_s", duration_s, 0, 1e9)
        self._remaining = round(duration_s * samp_rate) if duration_s else math.inf
        require_within("clock_error_ppm", clock_error_ppm, -1e5, 1e5)
        self._true_rate = samp_rate * (1 + clock_error_ppm / 1e6)
        self._phase_code, self._mirrored = phase_code, mirrored

        require_within("seed", seed, 0, 2**63)
        self._data, self._noise = (np.random.default_rng([seed, stream]) for stream in range(2))
        minute = self.start.replace(second=0, microsecond=0)
        require_within("dut1_s", dut1_s, -0.8, 0.8)
        self._bulletin = Bulletin(_parse_leap_second(leap_second), dut1_s)
        self.station = station
        self._keyed_station: Station | None = None
        self._first_minute, self._keyed_seconds = minute, 0
        self._keyed_samples = -math.inf
        self._produced = 0
        self._carrier = _keyed_carrier(
            require_finite("phase_rad", phase_rad),
            require_finite("drift_hz_per_s", drift_hz_per_s) / self._true_rate**2,
        )
        self.set_amplitude(amplitude)
        self.set_cn0_db_hz(cn0_db_hz)
        self.set_frequency_error_hz(frequency_error_hz)

    def set_amplitude(self, amplitude: float) -> None:
        self._amplitude = float(require_positive("amplitude", amplitude))

    def set_cn0_db_hz(self, cn0_db_hz: float) -> None:
        self._cn0_db_hz = require_within("cn0_db_hz", cn0_db_hz, -100, math.inf)

    def set_frequency_error_hz(self, frequency_error_hz: float) -> None:
        self._frequency_error_hz = require_finite("frequency_error_hz", frequency_error_hz)

    def set_station(self, station: Station) -> None:
        """It takes over with the next second."""
        self.station = station

    def read(self, count: int) -> np.ndarray:
        """The next `count` samples; fewer at the end of `duration_s`."""
        count = int(min(require_within("count", count, 0, 2**31), self._remaining))
        self._remaining -= count
        self._produced += count
        while self._keyed_samples < self._produced:
            self._key_second()
        carrier_hz = self._carrier_hz
        if carrier_hz is None:
            carrier_hz = 0 if self._iq else self.station.carrier_hz
        cycles_per_sample = (carrier_hz + self._frequency_error_hz) / self._true_rate
        samples = self._carrier.generate(count, cycles_per_sample)
        if not self._iq:
            samples = samples.real.copy()
        parts = samples.view(np.float32)
        if self._cn0_db_hz < math.inf:
            variance = self.samp_rate / (2 if self._iq else 4) * 10 ** (-self._cn0_db_hz / 10)
            parts += math.sqrt(variance) * self._noise.standard_normal(len(parts), np.float32)
        parts *= self._amplitude
        return samples

    def _key_second(self) -> None:
        station = self.station
        if station is not self._keyed_station:
            self._keyed_station = station
            sent = transmitted_seconds(station.code, self._first_minute, self._bulletin, self._data)
            self._seconds = islice(sent, self._keyed_seconds, None)
        symbol, second, phase_bit = next(self._seconds)
        ends_s, envelope = station.keying.waveform(
            symbol, second, phase_bit if self._phase_code else None
        )
        start_s = (self._first_minute - self.start).total_seconds() + self._keyed_seconds
        ends = (start_s + ends_s) * self._true_rate
        self._carrier.key(ends, envelope.conj() if self._mirrored else envelope)
        self._keyed_seconds += 1
        self._keyed_samples = ends[-1]


def _parse_start(start: str | datetime, code: TimeCode) -> datetime:
    if isinstance(start, str):
        try:
            # Python 3.10 takes no Z, and only three or six decimals.
            text = start.strip().replace("Z", "+00:00")
            text = re.sub(r"(?<=:\d\d)[.,](\d+)", lambda m: f".{m[1]:0<6.6}", text)
            start = datetime.fromisoformat(text) if text else datetime.now(timezone.utc)
        except ValueError:
            raise ValueError(
                f"start must be a time such as 2026-03-29T01:58:00+01:00, not {start!r}"
            ) from None
    require_within("the year of start", start.year, code.first_year, code.first_year + YEARS - 1)
    if start.tzinfo is None:
        start = start.replace(tzinfo=ZoneInfo(code.zone.law))
    return start.astimezone(timezone.utc)


def _parse_leap_second(text: str) -> date | None:
    if not text:
        return None
    try:
        day = date.fromisoformat(text)
        if (day + timedelta(days=1)).day == 1:
            return day
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"leap_second must be a month's last day, such as 2016-12-31, not {text!r}")

"""A DCF77 transmitter and a noisy path, without the scheduler."""

import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np

from .._checks import require_finite, require_positive, require_within
from .._native import _keyed_carrier
from . import _signal
from ._timecode import (
    FIRST_YEAR,
    LAST_YEAR,
    ONE_MINUTE,
    PHASE_PREAMBLE,
    THIRD_PARTY,
    Dcf77Frame,
)

_CHIP_ENDS_S = _signal.CODE_START_S + _signal.CHIP_S * np.arange(1, len(_signal.CHIPS) + 1)
_STEP_ENDS_S = np.array([_signal.DROP_S, _signal.CODE_START_S, *_CHIP_ENDS_S, 1])


def transmitted_seconds(
    minute: datetime, leap_second_day: date | None, random: np.random.Generator
) -> Iterator[tuple[int | None, int]]:
    """Each second's amplitude bit (None for no drop) and phase bit, from `minute` on."""
    while True:
        minute += ONE_MINUTE
        bits = Dcf77Frame.naming(minute, leap_second_day).encode()
        bits[THIRD_PARTY] = random.integers(2, size=len(bits[THIRD_PARTY])).tolist()
        yield from zip(bits, [*PHASE_PREAMBLE, *bits[len(PHASE_PREAMBLE) :]], strict=True)
        yield None, 0


class Dcf77Simulator:
    """DCF77 as float32 samples, or complex64 with `iq`. The same seed gives the same samples.

    carrier_hz: by default 77500 for real samples and 0 for IQ. Above Nyquist it aliases.
    start: the first sample's time, in ISO 8601. German time if it has no zone; now if empty.
    duration_s: 0 never ends.
    cn0_db_hz: the full carrier's power over the noise density.
    clock_error_ppm: a true second takes 1 + clock_error_ppm/1e6 of the samples' seconds.
    mirrored: swaps the sidebands.
    leap_second: the UTC day that ends with one, such as "2016-12-31".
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
        self.samp_rate = require_within("samp_rate", samp_rate, 10, 1e9)
        self.start = _parse_start(start)
        self._iq = iq
        if carrier_hz is None:
            carrier_hz = 0 if iq else _signal.CARRIER_HZ
        self._carrier_hz = require_finite("carrier_hz", carrier_hz)
        require_within("duration_s", duration_s, 0, 1e9)
        self._remaining = round(duration_s * samp_rate) if duration_s else math.inf
        require_within("clock_error_ppm", clock_error_ppm, -1e5, 1e5)
        self._true_rate = samp_rate * (1 + clock_error_ppm / 1e6)
        self._chip_phases = _signal.CHIPS * _signal.CHIP_PHASE_RAD * phase_code * (-1) ** mirrored

        require_within("seed", seed, 0, 2**63)
        data, self._noise = (np.random.default_rng([seed, stream]) for stream in range(2))
        minute = self.start.replace(second=0, microsecond=0)
        self._seconds = transmitted_seconds(minute, _parse_leap_second(leap_second), data)
        self._keyed_s = (minute - self.start).total_seconds()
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
        frequency_hz = self._carrier_hz + require_finite("frequency_error_hz", frequency_error_hz)
        self._cycles_per_sample = frequency_hz / self._true_rate

    def read(self, count: int) -> np.ndarray:
        """The next `count` samples; fewer at the end of `duration_s`."""
        count = int(min(require_within("count", count, 0, 2**31), self._remaining))
        self._remaining -= count
        self._produced += count
        while self._keyed_s * self._true_rate < self._produced:
            self._key_second()
        samples = self._carrier.generate(count, self._cycles_per_sample)
        if not self._iq:
            samples = samples.real.copy()
        parts = samples.view(np.float32)
        if self._cn0_db_hz < math.inf:
            variance = self.samp_rate / (2 if self._iq else 4) * 10 ** (-self._cn0_db_hz / 10)
            parts += math.sqrt(variance) * self._noise.standard_normal(len(parts), np.float32)
        parts *= self._amplitude
        return samples

    def _key_second(self) -> None:
        bit, phase_bit = next(self._seconds)
        drop = [1 if bit is None else _signal.LOW_LEVEL, _signal.LOW_LEVEL if bit else 1]
        code = np.exp(1j * (1 - 2 * phase_bit) * self._chip_phases)
        ends = (self._keyed_s + _STEP_ENDS_S) * self._true_rate
        self._carrier.key(ends, np.concatenate([drop, code, [1]]))
        self._keyed_s += 1


def _parse_start(start: str | datetime) -> datetime:
    if isinstance(start, str):
        try:
            text = start.strip().replace("Z", "+00:00")
            start = datetime.fromisoformat(text) if text else datetime.now(timezone.utc)
        except ValueError:
            raise ValueError(
                f"start must be a time such as 2026-03-29T01:58:00+01:00, not {start!r}"
            ) from None
    require_within("the year of start", start.year, FIRST_YEAR, LAST_YEAR)
    if start.tzinfo is None:
        start = start.replace(tzinfo=ZoneInfo("Europe/Berlin"))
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

"""Follows a carrier that has been found, steers the oscillator after it, and keeps checking it."""

from collections import deque

import numpy as np

from .._dsp.cleaner import BLOCK, BLOCKS_PER_S
from .._dsp.near_line import WINDOW_S
from .._dsp.recovery import CarrierRecovery
from ..stations import Station
from ._candidate import RECOGNISED, Candidate, Track, full_cn0_db_hz
from ._glance import GLANCE_STEPS, Glance
from ._keying import judge_keying
from ._survey import STEPS_PER_S, decibels

_STRONG_DB_HZ = 30.0
_FADED_AFTER_S = 2
_LOST_AFTER_S = 10
_WEAK_LOST_AFTER_S = 60  # a weak carrier has more likely faded than moved

# The oscillator stands still until the carrier has left a dead band. From then on it moves
# smoothly, over a time that grows as the carrier weakens: the receiver must follow every move.
_DEAD_BAND_HZ, _WEAK_DEAD_BAND_HZ = 1.0, 3.5
_SMOOTHING_ENERGY = 300.0  # C/N0 times that time
_SMOOTHING_S = (1.2, 40.0)
_NEAR_LINE_SMOOTHING_S = 8.0  # a moving oscillator would make a steady line move
_LARGEST_INNOVATION_HZ = 3.0
_CAPTURE_RATIO, _CAPTURE_S = 1.8, 15  # a level that leaps so far is doubted for so long

# A strong, clean carrier is only glanced at, which costs a tenth as much.
_DOZING_DB_HZ, _DOZE_S = 32.0, 90
_DOZING_LEVEL_RATIO = 1.4
_DROPLESS_S = 3
_GLIMPSED_DB_HZ = 50.0  # above it, a glance takes the keying for noise
_GLIMPSE_ERROR_DB = 6.0
_GLIMPSED_CN0_S = 4
_FIRST_DOZE_S = 12
_SETTLING_S = 3  # until then, the earlier level and C/N0 are the better

_CHECK_ENERGY = 600.0  # C/N0 times the seconds in a check of the keying
_CHECK_S = (6, 256)
_CHECK_DUTY = 0.6
_FLAT = 0.15  # of the level: how far a steady line varies from block to block
_UNKEYED_CHECKS, _UNKEYED_S = 3, 30  # of a line that is not steady either


class Follower:
    """Is fed the tuner's own output, step by step."""

    def __init__(
        self,
        baseband_rate: float,
        stations: tuple[Station, ...],
        found: Candidate,
        track: Track,
        oscillator_hz: float,
    ) -> None:
        self.oscillator_hz = oscillator_hz
        self.carrier_hz = track.frequency_hz
        self.cn0_db_hz = found.cn0_db_hz
        self.amplitude = found.amplitude
        self.likeliest = found.verdict.likeliest
        self.station = found.verdict.station  # if it is sure
        self.is_another_station = False
        self._stations = stations
        self._drift_hz_per_s = track.drift_hz_per_s
        self._moving = track.drift_hz_per_s != 0
        self._reverses = bool(self.likeliest and self.likeliest.keying.reverses_phase)
        self._baseband_rate = baseband_rate
        self._recovery = CarrierRecovery(baseband_rate, self._reverses)
        self._glance: Glance | None = None  # in place of that, while dozing
        self._woke_s = self._dropped_s = 0.0
        self._oscillator_history_hz: deque[float] = deque([oscillator_hz], maxlen=STEPS_PER_S)
        self._steps = 0
        self._seen_s = self._keyed_s = 0.0
        self._ever_seen = False
        self._turned: deque[np.ndarray] = deque(maxlen=_CHECK_S[1] * BLOCKS_PER_S)
        self._next_check_s = self._check_window_s if self.station else 2 * found.duration_s
        self._settled_s = WINDOW_S if found.interference else 0
        self._doubted_blocks = 0
        self._unkeyed_checks = 0
        self._unkeyed = False

    @property
    def lost(self) -> bool:
        patience_s = _LOST_AFTER_S if self._strong else _WEAK_LOST_AFTER_S
        return self._now_s - self._seen_s >= patience_s or self._unkeyed or self.is_another_station

    @property
    def faded(self) -> bool:
        return self._ever_seen and self._now_s - self._seen_s > _FADED_AFTER_S

    @property
    def interference(self) -> str:
        return self._recovery.interference

    @property
    def _now_s(self) -> float:
        return self._steps / STEPS_PER_S

    @property
    def _strong(self) -> bool:
        return self.cn0_db_hz > _STRONG_DB_HZ

    @property
    def _smoothing_s(self) -> float:
        smoothing_s = self._time_for(_SMOOTHING_ENERGY, *_SMOOTHING_S)
        return max(smoothing_s, _NEAR_LINE_SMOOTHING_S * self._recovery.has_near_line)

    @property
    def _check_window_s(self) -> float:
        return self._time_for(_CHECK_ENERGY, *_CHECK_S)

    def _time_for(self, energy: float, shortest_s: float, longest_s: float) -> float:
        return min(max(energy / 10 ** (self.cn0_db_hz / 10), shortest_s), longest_s)

    def feed(self, baseband: list[np.ndarray]) -> None:
        """A whole step's output. Sets `oscillator_hz` for the next."""
        self._steps += 1
        self.carrier_hz += self._drift_hz_per_s / STEPS_PER_S
        if self._glance:
            self._doze(self._glance, baseband)
        elif baseband:
            for block in self._recovery.feed(np.concatenate(baseband)):
                if self._recovery.tracker.level:
                    self._measure(block)
        if self.faded:
            self._drift_hz_per_s *= 1 - 1 / (_WEAK_LOST_AFTER_S * STEPS_PER_S)
        if self._now_s >= self._next_check_s and not self._glance:
            self._check_keying()

        error_hz = self.carrier_hz - self.oscillator_hz
        self._moving |= abs(error_hz) > (_DEAD_BAND_HZ if self._strong else _WEAK_DEAD_BAND_HZ)
        if self._moving:
            slew_hz_per_s = self._drift_hz_per_s + error_hz / (2 * self._smoothing_s)
            self.oscillator_hz += slew_hz_per_s / STEPS_PER_S
        self._oscillator_history_hz.append(self.oscillator_hz)

    def _doze(self, glance: Glance, baseband: list[np.ndarray]) -> None:
        """Wakes for each check of the keying, and as soon as anything is amiss."""
        glance.feed(baseband)
        if self._steps % GLANCE_STEPS or self._now_s < self._keyed_s + 1:
            return
        glimpse = glance.look()
        if glimpse and glimpse.has_drop:
            self._dropped_s = self._now_s
        full = self.amplitude / (self.station.mean_level if self.station else 1)
        if (
            glimpse
            and 1 / _DOZING_LEVEL_RATIO < glimpse.full_level / full < _DOZING_LEVEL_RATIO
            and self.cn0_db_hz > _STRONG_DB_HZ
            and self._now_s < min(self._dropped_s + _DROPLESS_S, self._keyed_s + _DOZE_S)
        ):
            self._seen_s = self._now_s
            interval_s = GLANCE_STEPS / STEPS_PER_S
            self._correct(glimpse.frequency_hz, age_s=0.5, interval_s=interval_s)
            cn0_db_hz = decibels(glimpse.full_level**2 / (glimpse.noise_density + 1e-12 * full**2))
            if self.cn0_db_hz < _GLIMPSED_DB_HZ or cn0_db_hz < _GLIMPSED_DB_HZ - _GLIMPSE_ERROR_DB:
                self.cn0_db_hz += (cn0_db_hz - self.cn0_db_hz) * interval_s / _GLIMPSED_CN0_S
        else:
            self._glance, self._woke_s = None, self._now_s
            self._recovery = CarrierRecovery(self._baseband_rate, self._reverses)
            self._next_check_s = self._now_s + self._check_window_s + 1

    def _correct(self, residual_hz: float, age_s: float, interval_s: float) -> None:
        """An alpha-beta filter on the carrier's frequency in the input."""
        history_hz = self._oscillator_history_hz
        then_hz = history_hz[-min(1 + int(age_s * STEPS_PER_S), len(history_hz))]
        innovation_hz = then_hz + residual_hz - (self.carrier_hz - self._drift_hz_per_s * age_s)
        innovation_hz = min(max(innovation_hz, -_LARGEST_INNOVATION_HZ), _LARGEST_INNOVATION_HZ)
        gain = interval_s / self._smoothing_s
        self.carrier_hz += 2 * gain * innovation_hz
        self._drift_hz_per_s += gain**2 / interval_s * innovation_hz

    def _measure(self, block: np.ndarray) -> None:
        recovery, tracker = self._recovery, self._recovery.tracker
        self._seen_s, self._ever_seen = self._now_s, True
        if self._may_be_captured(tracker.level):
            self._next_check_s += 1 / BLOCKS_PER_S
            return
        awake_s = self._now_s - self._woke_s
        age_s = awake_s - recovery.blocks * BLOCK / recovery.rate
        self._correct(tracker.frequency_hz, age_s, interval_s=1 / BLOCKS_PER_S)
        if awake_s > _SETTLING_S:
            self.amplitude = tracker.level
            cn0_db_hz = full_cn0_db_hz(tracker.level, tracker.noise_density, self.likeliest)
            self.cn0_db_hz += (cn0_db_hz - self.cn0_db_hz) / (2 * BLOCKS_PER_S)
        if not self.station or self._now_s > self._next_check_s - self._check_window_s:
            tracker.derotate(recovery.blocks - 1, block)
            self._turned.append(block)

    def _may_be_captured(self, level: float) -> bool:
        """By a line beside the carrier, which can be fitted only while the oscillator is still."""
        if level < _CAPTURE_RATIO * self.amplitude and self._now_s > self._settled_s:
            self._doubted_blocks = 0
            return False
        self._doubted_blocks += 1
        return self._doubted_blocks < _CAPTURE_S * BLOCKS_PER_S

    def _check_keying(self) -> None:
        """Lets go of a spur that the carrier has left behind, and of another station."""
        sure = self.station
        carrier = np.concatenate([np.zeros(0, complex), *self._turned])
        stations = (sure,) if sure else RECOGNISED
        verdict = judge_keying(carrier, self._recovery.rate, stations, self._reverses, not sure)
        if verdict.keyed:
            self._keyed_s, self._unkeyed_checks = self._now_s, 0
        elif not self.faded:
            self._unkeyed_checks += 1
            long_ago = self._now_s - self._keyed_s > _UNKEYED_S
            flat = (
                verdict.steady
                and np.std(carrier.real.reshape(-1, BLOCK).mean(axis=1)) < _FLAT * self.amplitude
            )
            self._unkeyed = flat or (long_ago and self._unkeyed_checks >= _UNKEYED_CHECKS)
        if not sure and (station := verdict.station):
            self.station = self.likeliest = station
            self.is_another_station = not verdict.is_one_of(self._stations)
            self._unkeyed = station.keying.reverses_phase != self._reverses  # so start afresh
        if self.station:
            self._turned.clear()
            self._next_check_s = self._now_s + self._check_window_s / _CHECK_DUTY
            clean = verdict.keyed and self.cn0_db_hz > _DOZING_DB_HZ and not self.interference
            if clean and self.station.keying.keys_amplitude and self._now_s > _FIRST_DOZE_S:
                self._glance, self._dropped_s = Glance(self._baseband_rate), self._now_s
        else:
            self._next_check_s = self._now_s + min(self._now_s / 2, _CHECK_S[1] / 4)

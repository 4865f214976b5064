"""Follows a carrier that has been found, and steers the oscillator after it."""

from collections import deque

import numpy as np

from ._converter import Converter, envelope_stages
from ._keying import SHALLOWEST_LEVEL, blank, measure_keying, without_neighbours
from ._search import STEPS_PER_S

_REACH_HZ = 8.0
_GRID_HZ = np.arange(-_REACH_HZ, _REACH_HZ, 0.125)
_SEEN_SNR = 9.0  # of one second's line; it equals C/N0 in Hz, less a little
_STRONG_SNR = 600.0
_STRONG_DB_HZ = 30.0
_WEAK_GATE_HZ = 1.0  # a faint line further than this from the forecast is taken for noise
_LONGEST_STEP_HZ = 0.19
_LOST_AFTER_S = 10
_WEAK_LOST_AFTER_S = 40  # a weak carrier has more likely faded than moved
_KEYING_WINDOW_S = 16
_KEYING_INTERVAL_S = 4


class Follower:
    """Measures the carrier once a second, and smooths that with an alpha-beta filter."""

    def __init__(
        self,
        baseband_rate: float,
        oscillator_hz: float,
        carrier_hz: float,
        drift_hz_per_s: float,
        cn0_db_hz: float,
    ) -> None:
        self.oscillator_hz = oscillator_hz
        self.carrier_hz = carrier_hz
        self.cn0_db_hz = cn0_db_hz
        self._drift_hz_per_s = drift_hz_per_s
        self._envelope = Converter(baseband_rate, envelope_stages(baseband_rate))
        most = int(1.1 * self._envelope.rate) + 2
        self._tones = np.exp(
            -2j * np.pi * np.outer(_GRID_HZ, np.arange(most) / self._envelope.rate)
        )
        self._baseband: list[np.ndarray] = []
        self._oscillator_steps_hz: list[float] = []
        self._seconds: deque[np.ndarray] = deque(maxlen=_KEYING_WINDOW_S)
        self._envelope_count = 0
        self._age_s = 0
        self._unseen_s = 0
        self._keyed = True

    @property
    def lost(self) -> bool:
        patience_s = _LOST_AFTER_S if self._strong else _WEAK_LOST_AFTER_S
        return self._unseen_s >= patience_s or not self._keyed

    @property
    def faded(self) -> bool:
        return self._unseen_s > 2

    @property
    def _strong(self) -> bool:
        return self.cn0_db_hz > _STRONG_DB_HZ

    def feed(self, baseband: np.ndarray) -> None:
        self._baseband.append(baseband)

    def end_step(self) -> None:
        """Sets `oscillator_hz` for the next step."""
        self._oscillator_steps_hz.append(self.oscillator_hz)
        self.carrier_hz += self._drift_hz_per_s / STEPS_PER_S
        if len(self._oscillator_steps_hz) == STEPS_PER_S:
            self._end_second()

        # The oscillator trails the carrier on a slack rope. A weak carrier gets more slack,
        # and a slower pull, because the receiver's narrow loop must follow every move.
        strong = self._strong
        slack_hz = 1.0 if strong else 2.5
        longest_hz = abs(self._drift_hz_per_s) / STEPS_PER_S + (0.1 if strong else 0.001)
        error_hz = self.carrier_hz - self.oscillator_hz
        move_hz = min(abs(error_hz) - slack_hz, longest_hz, _LONGEST_STEP_HZ)
        if move_hz > 0:
            self.oscillator_hz += move_hz if error_hz > 0 else -move_hz

    def _end_second(self) -> None:
        envelope = self._envelope.process(blank(np.concatenate(self._baseband))).astype(complex)
        oscillator_hz = sum(self._oscillator_steps_hz) / STEPS_PER_S
        self._baseband.clear()
        self._oscillator_steps_hz.clear()
        times_s = (self._envelope_count + np.arange(len(envelope))) / self._envelope.rate
        self._envelope_count += len(envelope)

        line = np.einsum("ij,j", self._tones[:, : len(envelope)], envelope) / len(envelope)
        peak = 1 + int(np.argmax(abs(line[1:-1])))
        before, amplitude, after = abs(line[peak - 1 : peak + 2])
        if not amplitude > max(before, after):
            self._unseen_s += 1
            return
        between = (after - before) / (2 * amplitude - before - after) / 2
        residual_hz = _GRID_HZ[peak] + between * (_GRID_HZ[1] - _GRID_HZ[0])
        steady = envelope * self._tones[peak, : len(envelope)] * line[peak].conj() / amplitude
        steady = without_neighbours(steady, self._envelope.rate)
        # In quadrature there is no keying, only noise and a little of the code.
        density = 4 * np.mean(steady.imag**2) / self._envelope.rate
        snr = amplitude**2 / max(density, 1e-9 * amplitude**2)
        self._correct(float(oscillator_hz + residual_hz), float(snr))

        self._seconds.append(np.array([steady.real, np.full(len(steady), amplitude), times_s]))
        self._age_s += 1
        if self._age_s % _KEYING_INTERVAL_S == 0:
            self._check_keying()

    def _correct(self, measured_hz: float, snr: float) -> None:
        surprise_hz = measured_hz - (self.carrier_hz - self._drift_hz_per_s / 2)
        gate_hz = _WEAK_GATE_HZ + 0.1 * min(self._unseen_s, _LOST_AFTER_S)
        if snr < _SEEN_SNR or (snr < 3 * _SEEN_SNR and abs(surprise_hz) > gate_hz):
            self._unseen_s += 1
            return
        self._unseen_s = 0
        alpha = min(max((snr / _STRONG_SNR) ** 0.5, 0.25), 0.85)
        beta = alpha**2 / (2 - alpha)
        self._drift_hz_per_s += beta * surprise_hz
        self.carrier_hz += (alpha + beta / 2) * surprise_hz

    def _check_keying(self) -> None:
        """Also lets go of a steady spur that the carrier has drifted across, or has left behind."""
        keying = measure_keying(*np.concatenate(self._seconds, axis=1))
        if keying is not None and self._unseen_s == 0:
            self.cn0_db_hz = keying.cn0_db_hz
            self._keyed = keying.drop_level - 3 * keying.drop_error < SHALLOWEST_LEVEL

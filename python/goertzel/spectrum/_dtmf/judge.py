"""Finds DTMF digits in a bank's output. Knows nothing of the scheduler."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..._checks import require_within
from ..._messages import Event

_ROWS_HZ = (697, 770, 852, 941)
_COLUMNS_HZ = (1209, 1336, 1477, 1633)
_TONES_HZ = np.array(_ROWS_HZ + _COLUMNS_HZ, float)
_KEYS = "123A456B789C*0#D"

_WINDOW_S = 0.02  # Hann
_HOP_S = 0.0025  # the phase advance is unambiguous to 200 Hz either way
_RELEASE_S = 0.0225  # bridges a dropout of 10 ms, but not a pause of 40 ms
_TOLERANCE = 0.025  # halfway between 1.5 %, which must pass, and 3.5 %, which must not
# Between the two detunings: keys may show 3 %, and harmonics of a voice (2:1, 3:2, 4:3) 3.7 % up.
_SPREAD_TOLERANCE = 0.033

# Bins one window's resolution apart add up to the power in the speech band.
_SURVEY_HZ = np.arange(150, 3700, 1 / _WINDOW_S)
_HANN_BANDWIDTH_BINS = 1.5
_DIAL_TONE_HZ = (300, 500)
_DIAL_TONE_WEIGHT = 0.05
_SHARE_TO_BEGIN = 0.85  # of that power, in the two tones; speech spreads its own wider
_SHARE_TO_HOLD = 0.5
_STEADY_POWER_RATIO = 4


class _Frame(NamedTuple):
    """Each pair is the strongest row tone and the strongest column tone."""

    key: int
    powers: list[float]
    detunings: list[float]  # shares of the nominal frequencies
    share: float


class DtmfJudge:
    """Feed it the complex vectors of a Hann-windowed bank with its `freqs`, `length` and `hop`."""

    def __init__(
        self,
        samp_rate: float,
        min_level_db: float,
        max_twist_db: float,
        max_reverse_twist_db: float,
        min_duration_s: float,
    ) -> None:
        require_within("samp_rate", samp_rate, 4000, 1e9)
        self.length = round(_WINDOW_S * samp_rate)
        self.hop = round(_HOP_S * samp_rate)
        survey_hz = _SURVEY_HZ[samp_rate / 2 - 100 > _SURVEY_HZ]
        self.freqs = np.concatenate([_TONES_HZ, survey_hz])
        in_dial_tone = (survey_hz >= _DIAL_TONE_HZ[0]) & (survey_hz <= _DIAL_TONE_HZ[1])
        self._survey_weights = np.where(in_dial_tone, _DIAL_TONE_WEIGHT, 1) / _HANN_BANDWIDTH_BINS
        self._hop_s = self.hop / samp_rate

        self.set_min_level_db(min_level_db)
        self.set_max_twist_db(max_twist_db)
        self.set_max_reverse_twist_db(max_reverse_twist_db)
        self.set_min_duration_s(min_duration_s)

        self._previous = np.zeros((1, len(_TONES_HZ)), complex)
        self._frames = 0
        self._run: deque[_Frame] = deque()
        self._run_end = -1
        self._held_key: int | None = None
        self._held_until = 0

    def set_min_level_db(self, min_level_db: float) -> None:
        self._min_power = 10 ** (require_within("min_level_db", min_level_db, -200, 200) / 10)

    def set_max_twist_db(self, max_twist_db: float) -> None:
        self._max_twist_db = require_within("max_twist_db", max_twist_db, 0, 30)

    def set_max_reverse_twist_db(self, max_reverse_twist_db: float) -> None:
        self._min_twist_db = -require_within("max_reverse_twist_db", max_reverse_twist_db, 0, 30)

    def set_min_duration_s(self, min_duration_s: float) -> None:
        require_within("min_duration_s", min_duration_s, 0.03, 10)
        self._frames_needed = round((min_duration_s - _WINDOW_S) / self._hop_s)

    def feed(self, vectors: np.ndarray) -> list[Event]:
        if not len(vectors):
            return []
        with np.errstate(all="ignore"):  # silence and NaN simply fail the comparisons
            candidates = self._candidates(vectors.astype(complex))
        events = [self._follow(self._frames + index, frame) for index, frame in candidates]
        self._frames += len(vectors)
        return [event for event in events if event]

    def _candidates(self, vectors: np.ndarray) -> list[tuple[int, _Frame]]:
        """The frames that may be part of a digit, by index."""
        tones, survey = np.hsplit(vectors, [len(_TONES_HZ)])
        advances = np.angle(tones * np.concatenate([self._previous, tones[:-1]]).conj())
        self._previous = tones[-1:]

        powers = np.abs(tones) ** 2
        pairs = powers.reshape(-1, 2, 4).argmax(axis=2) + [0, 4]
        offsets_hz = np.take_along_axis(advances, pairs, 1) / (2 * np.pi * self._hop_s)
        offsets_bins = np.clip(offsets_hz * _WINDOW_S, -0.9, 0.9)
        hann_gains = np.sinc(offsets_bins) / (1 - offsets_bins**2)
        powers = np.take_along_axis(powers, pairs, 1) / hann_gains**2
        shares = powers.sum(axis=1) / (np.abs(survey) ** 2 * self._survey_weights).sum(axis=1)
        detunings = offsets_hz / _TONES_HZ[pairs]
        keys = 4 * pairs[:, 0] + pairs[:, 1] - 4

        audible = powers.min(axis=1) >= self._min_power / _STEADY_POWER_RATIO
        return [
            (i, _Frame(int(keys[i]), powers[i].tolist(), detunings[i].tolist(), float(shares[i])))
            for i in np.flatnonzero(audible & (shares >= _SHARE_TO_HOLD)).tolist()
        ]

    def _follow(self, index: int, frame: _Frame) -> Event | None:
        release_frames = round(_RELEASE_S / self._hop_s)
        if frame.key == self._held_key and index <= self._held_until:
            self._held_until = index + release_frames
            return None
        if frame.share < _SHARE_TO_BEGIN:
            return None

        if index != self._run_end + 1 or (self._run and self._run[-1].key != frame.key):
            self._run.clear()
        self._run.append(frame)
        self._run_end = index
        while len(self._run) > self._frames_needed:
            self._run.popleft()
        if len(self._run) < self._frames_needed:
            return None

        event = self._judge_run(index)
        if event:
            self._held_key, self._held_until = frame.key, index + release_frames
            self._run.clear()
        return event

    def _judge_run(self, index: int) -> Event | None:
        powers = np.array([frame.powers for frame in self._run])
        # The first advance is from a window that may hold little of the tones.
        detunings = np.array([frame.detunings for frame in self._run])[1:]
        row_power, column_power = np.median(powers, axis=0)
        row_detuning, column_detuning = np.median(detunings, axis=0)
        twist_db = 10 * np.log10(row_power / column_power)
        if not (
            min(row_power, column_power) >= self._min_power
            and self._min_twist_db <= twist_db <= self._max_twist_db
            and np.all(powers.max(axis=0) <= _STEADY_POWER_RATIO * powers.min(axis=0))
            and max(abs(row_detuning), abs(column_detuning)) <= _TOLERANCE
            and abs(row_detuning - column_detuning) <= _SPREAD_TOLERANCE
            and np.all(np.ptp(detunings, axis=0) <= _TOLERANCE / 2)
        ):
            return None
        # A window first counts when the tones fill about its last three quarters.
        onset_s = (index + 1 - len(self._run)) * self._hop_s + _WINDOW_S / 4
        return {
            "event": "digit",
            "digit": _KEYS[self._run[0].key],
            "offset": round(onset_s, 4),
            "level_db": round(float(10 * np.log10(row_power + column_power)), 1),
            "twist_db": round(float(twist_db), 1),
        }

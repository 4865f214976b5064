"""Finds DTMF key presses in a bank's output. Knows nothing of the scheduler."""

import math

import numpy as np

from ..._checks import require_within
from ..._messages import Event
from .frames import HOP_S, WINDOW_S, Framing
from .pairs import Limits, TonePair, find_pairs
from .press import Press, frames_since_onset
from .talk_off import BACKGROUND_LAGS, LONGEST_RUN, TalkOffGuard, is_convincing

_LONGEST_SPAN = 7  # frames: all that a key of 40 ms is sure to fill
_HISTORY = max(BACKGROUND_LAGS) + _LONGEST_SPAN
_DURATION_SLACK_S = 0.0075  # halfway to the tones that must never count
_EDGE_FRAMES = round(WINDOW_S / 2 / HOP_S)  # lacking at each end of the stream
_ECHO_S = 1.0
_ECHO_POWER_RATIO = 10 ** (-15 / 10)  # leaves room for noise on an echo 20 dB down


class DtmfJudge:
    """Feed it the complex vectors of a Hann-windowed bank that is set up as `framing` says.

    It returns a `digit` event when it is sure of a key, and a `release` event when that ends.
    """

    def __init__(
        self,
        samp_rate: float,
        min_level_db: float,
        max_twist_db: float,
        max_reverse_twist_db: float,
        min_duration_s: float,
    ) -> None:
        self.framing = Framing(samp_rate)
        self._limits = Limits()
        self.set_min_level_db(min_level_db)
        self.set_max_twist_db(max_twist_db)
        self.set_max_reverse_twist_db(max_reverse_twist_db)
        self.set_min_duration_s(min_duration_s)

        self._history = np.zeros((0, len(self.framing.freqs)), np.complex64)
        self._next_frame = -_EDGE_FRAMES
        self._doubts: list[float] = []  # of the spans up to `_doubted`, a key and a frame
        self._doubted = ("", 0)
        self._press: Press | None = None
        self._recent: list[Press] = []  # whose echoes may still come
        self._heard_until: dict[str, float] = {}

    def set_min_level_db(self, min_level_db: float) -> None:
        require_within("min_level_db", min_level_db, -200, 200)
        self._limits.min_power = 10 ** (min_level_db / 10)

    def set_max_twist_db(self, max_twist_db: float) -> None:
        self._limits.max_twist_db = require_within("max_twist_db", max_twist_db, 0, 30)

    def set_max_reverse_twist_db(self, max_reverse_twist_db: float) -> None:
        require_within("max_reverse_twist_db", max_reverse_twist_db, 0, 30)
        self._limits.min_twist_db = -max_reverse_twist_db

    def set_min_duration_s(self, min_duration_s: float) -> None:
        require_within("min_duration_s", min_duration_s, 0.03, 10)
        self._min_frames = (min_duration_s - _DURATION_SLACK_S) / self.framing.hop_s
        span = min(math.floor(round(min_duration_s / HOP_S, 6)) - 1, _LONGEST_SPAN)
        self._guard = TalkOffGuard(self.framing, span)

    def feed(self, vectors: np.ndarray) -> list[Event]:
        with np.errstate(all="ignore"):  # silence and NaN simply fail the comparisons
            if self._next_frame < 0:
                vectors = np.concatenate([self._history, vectors])
                if len(vectors) < 2:
                    self._history = vectors
                    return []
                self._history = vectors[:0]
                vectors = np.concatenate([_extrapolated(vectors[::-1])[::-1], vectors])
            return self._judge(vectors)

    def finish(self) -> list[Event]:
        """At the stream's end, which also ends a key that is still down."""
        if len(self._history) < 2:
            return []
        with np.errstate(all="ignore"):
            return self._judge(_extrapolated(self._history)) + self._release()

    def _judge(self, vectors: np.ndarray) -> list[Event]:
        guard = self._guard  # once, as a setter may replace it
        frames = np.concatenate([self._history, vectors])
        first_new = len(self._history)
        searched_from = max(0, first_new - guard.span + 1)
        pairs = {
            searched_from + pair.last_frame: pair
            for pair in find_pairs(frames[searched_from:], guard.span, self.framing, self._limits)
        }
        events = []
        for now, index in enumerate(range(first_new, len(frames)), self._next_frame):
            if self._press:
                self._press.follow(frames[index])
                if self._press.released:
                    events += self._release()
            if pair := pairs.get(index):
                past = frames[max(0, index + 1 - _HISTORY) : index + 1]
                if press := self._new_press(pair, past, now, guard):
                    events += self._release(at_latest=press.onset)
                    self._press = press
            if self._press and not self._press.announced:
                events += self._announce(self._press)
        self._next_frame += len(vectors)
        self._history = frames[-_HISTORY:].copy()
        return events

    def _new_press(
        self, pair: TonePair, past: np.ndarray, now: int, guard: TalkOffGuard
    ) -> Press | None:
        if (self._press and self._press.pair.key == pair.key) or self._is_echo(pair, now):
            return None
        levels = np.nan_to_num(abs(past[:, pair.bins]) / pair.readings)
        age = frames_since_onset(levels.min(axis=1))
        run = self._doubts if self._doubted == (pair.key, now - 1) else []
        self._doubts = [*run, guard.doubt(pair, past, age)][-LONGEST_RUN:]
        self._doubted = (pair.key, now)
        if not is_convincing(self._doubts):
            return None

        last_pause = now - frames_since_onset(np.sqrt(levels.prod(axis=1)))
        if last_pause < self._heard_until.get(pair.key, -math.inf):  # a room's reverberation
            self._heard_until[pair.key] = now
            return None
        return Press(pair, now - age, now)

    def _is_echo(self, pair: TonePair, now: int) -> bool:
        return any(
            press.pair.key == pair.key and pair.powers.sum() < _ECHO_POWER_RATIO * press.power
            for press in self._still_echoing(now)
        )

    def _still_echoing(self, now: float) -> list[Press]:
        oldest = now - _ECHO_S / self.framing.hop_s
        return [press for press in self._recent if press.end >= oldest]

    def _announce(self, press: Press) -> list[Event]:
        if press.end - press.onset < self._min_frames:
            return []
        press.announced = True
        return [self._event("digit", press)]

    def _release(self, at_latest: float = math.inf) -> list[Event]:
        press, self._press = self._press, None
        if not press:
            return []
        self._recent = [*self._still_echoing(press.end), press]
        if not press.announced:
            return []
        end = at_latest if press.onset < at_latest < press.end else press.end
        self._heard_until[press.pair.key] = end
        duration_s = round((end - press.onset) * self.framing.hop_s, 4)
        return [{**self._event("release", press), "duration_s": duration_s}]

    def _event(self, kind: str, press: Press) -> Event:
        row_power, column_power = press.pair.powers
        return {
            "event": kind,
            "digit": press.pair.key,
            "offset": round(max(0.0, self.framing.seconds(press.onset)), 4),
            "level_db": round(10 * math.log10(row_power + column_power), 1),
            "twist_db": round(10 * math.log10(row_power / column_power), 1) + 0.0,  # never -0.0
        }


def _extrapolated(frames: np.ndarray) -> np.ndarray:
    """The next frames, if each bin's tone went on. No window is centred on a stream's ends."""
    advance = np.angle(frames[-1] * frames[-2].conj())
    decay = np.fmin(abs(frames[-1]) / abs(frames[-2]), 1)
    steps = np.arange(1, _EDGE_FRAMES + 1)[:, None]
    return (frames[-1] * (decay * np.exp(1j * advance)) ** steps).astype(frames.dtype)

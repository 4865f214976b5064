"""One key press: where it begins, and where it ends. Times are in frames."""

import numpy as np

from .pairs import TonePair

_EDGE_LEVEL = 0.5  # a window that is centred on a tone's edge reads half its amplitude
# Each silent frame adds 0.5. A dropout of 10 ms comes to 0.6, and a pause of 40 ms to 3.4.
_DEFICIT_TO_RELEASE = 1.4
_DEFICIT_BEFORE_ONSET = 1.0
_FADE_RATE = 0.03  # a frame: how fast the expected level follows a key that fades or swells


class _EdgeFinder:
    """A CUSUM test for the place where an envelope falls from 1 to 0, in noise."""

    def __init__(self) -> None:
        self.edge = 0.0  # frames from the start; the latest frame while the envelope is up
        self.deficit = 0.0
        self._frames = 0
        self._previous = 1.0

    def add(self, level: float) -> None:
        level = min(level, 1)
        if not self.deficit and level < _EDGE_LEVEL:
            self.edge += (self._previous - _EDGE_LEVEL) / (self._previous - level)
        self._frames += 1
        self._previous = level
        self.deficit = max(0, self.deficit + _EDGE_LEVEL - level)
        if not self.deficit:
            self.edge = self._frames


def frames_since_onset(envelope: np.ndarray) -> float:
    """How far before its last frame the envelope rose; all its length if it never did."""
    finder = _EdgeFinder()
    for level in envelope[-2::-1].tolist():
        finder.add(level)
        if finder.deficit >= _DEFICIT_BEFORE_ONSET:
            break
    return finder.edge


class Press:
    """Follows a key's two tones from the frame `now`, in which they were recognised."""

    def __init__(self, pair: TonePair, onset: float, now: int) -> None:
        self.pair = pair
        self.onset = onset
        self.announced = False
        self.power = float(pair.powers.sum())  # the greatest so far
        self._recognised = now
        self._expected = pair.readings.copy()
        self._finder = _EdgeFinder()

    @property
    def end(self) -> float:
        """The last moment at which the key is known to have been down."""
        return self._recognised + self._finder.edge

    @property
    def released(self) -> bool:
        return self._finder.deficit >= _DEFICIT_TO_RELEASE

    def follow(self, frame: np.ndarray) -> None:
        readings = abs(frame[self.pair.bins])
        level = float(np.sqrt(np.prod(readings / self._expected)))
        if not np.isfinite(level):  # a bad sample says nothing about the key
            self._finder.add(_EDGE_LEVEL)
            return
        self._finder.add(level)
        if level > _EDGE_LEVEL:
            # Clipped, so that a click does not make the key look weak afterwards.
            self._expected += _FADE_RATE * np.minimum(readings - self._expected, self._expected)
            gains = self._expected / self.pair.readings
            self.power = max(self.power, float(self.pair.powers @ gains**2))

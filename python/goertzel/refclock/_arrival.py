"""When each sample was taken, from when its buffer arrived or from the kernel's stamps."""

from collections import deque

import numpy as np

_WINDOW_S = 192
_LEAST_S = 8  # of history, before any answer
_MAX_SLOPE = 2e-3  # beyond any clock's error: such samples do not come in real time
_EARLY_S = 0.05
_BUSY_SPELL_S = 60  # for so long, lags that are late and scattered may be due to load alone
_LATE_S = (0.003, 0.05)  # the narrowest and widest tolerance
# Any two lags make a line. It is the truth only if more lie close to it.
_STEADY_S = 0.0005
_LEAST_SUPPORT, _SUPPORT_S = 6, 0.002
_STAMP_REACH_S = 3
_STAMP_SPREAD_S = 0.005
_STAMPS_KEPT = 256


class KernelStamps:
    """Exact times of some samples, which need no fit."""

    def __init__(self) -> None:
        self._lags: deque[tuple[float, float]] = deque(maxlen=_STAMPS_KEPT)  # stream_s, lag_s

    def add(self, stream_s: float, time_s: float) -> None:
        self._lags.append((stream_s, time_s - stream_s))

    def taken_at(self, stream_s: float) -> float | None:
        """None if no stamp is near, or if those near disagree, as when the clock was stepped."""
        near = [each for each in self._lags if abs(each[0] - stream_s) <= _STAMP_REACH_S]
        if not near:
            return None
        places, lags = np.array(sorted(near)).T
        if np.ptp(lags) > _STAMP_SPREAD_S:
            return None
        return stream_s + float(np.interp(stream_s, places, lags))


class ArrivalMap:
    """Buffering only ever delays, so the truth is the line under all the lags.

    A lag is a buffer's time of arrival less its end's place in the stream. The least of each
    second is kept. What remains in the answer is the shortest delay that the path ever has.
    """

    def __init__(self) -> None:
        self._lags: deque[tuple[float, float]] = deque(maxlen=_WINDOW_S)  # stream_s, lag_s

    def add(self, stream_s: float, arrival_s: float) -> None:
        """All samples before `stream_s` had come by `arrival_s`."""
        lags, lag_s = self._lags, arrival_s - stream_s
        if lags and int(lags[-1][0]) == int(stream_s):
            if lag_s < lags[-1][1]:
                lags[-1] = (stream_s, lag_s)
            return
        self._forget_before_step()
        lags.append((stream_s, lag_s))

    def taken_at(self, stream_s: float) -> float | None:
        """None unless the stream keeps pace with the clock, and lost nothing up to there."""
        if len(self._lags) <= _LEAST_S:
            return None
        places, lags = np.array(self._lags).T
        slope, lateness, tolerance_s = _fit(places, lags)
        on_time = (lateness <= tolerance_s) & (places >= stream_s)
        if abs(slope) > _MAX_SLOPE or stream_s < places[0] or not on_time.any():
            return None
        if np.count_nonzero(lateness < _SUPPORT_S) < _LEAST_SUPPORT:
            return None
        return float(stream_s + lags[-1] - lateness[-1] + slope * (stream_s - places[-1]))

    def _forget_before_step(self) -> None:
        lags = self._lags
        if len(lags) < 2:
            return
        places, values = np.array(lags).T
        if values[-1] < (values - _MAX_SLOPE * (places[-1] - places))[:-1].min() - _EARLY_S:
            keep = 1  # everything before was a backlog
        elif self._has_stepped(places, values):
            keep = _LEAST_S  # samples were lost
        else:
            return
        while len(lags) > keep:
            lags.popleft()

    @staticmethod
    def _has_stepped(places: np.ndarray, lags: np.ndarray) -> bool:
        """A loss moves the lags and leaves them as steady as they were. Load scatters them."""
        lateness = _lateness_of_last(_LEAST_S, places, lags)
        if lateness is None:
            return False
        is_steady = np.count_nonzero(lateness < lateness.min() + _STEADY_S) > _LEAST_S / 2
        if is_steady or lateness.min() > _LATE_S[1]:
            return True
        return _lateness_of_last(_BUSY_SPELL_S, places, lags) is not None


def _lateness_of_last(count: int, places: np.ndarray, lags: np.ndarray) -> np.ndarray | None:
    """Against the line under the earlier lags. None unless all of them are late."""
    if len(lags) <= count + 2:
        return None
    slope, lateness, tolerance_s = _fit(places[:-count], lags[:-count])
    last = -count - 1
    line = lags[last] - lateness[-1] + slope * (places[-count:] - places[last])
    return lags[-count:] - line if (lags[-count:] - line).min() > tolerance_s else None


def _fit(places: np.ndarray, lags: np.ndarray) -> tuple[float, np.ndarray, float]:
    """The slope of the highest line under the lags, their heights above it, and the usual height.

    That line is the edge of their lower convex hull which spans the middle.
    """
    middle = len(places) // 2
    x, y = places - places[middle - 1 : middle + 1].mean(), lags - lags[0]
    slopes = (y[middle:] - y[:middle, None]) / (x[middle:] - x[:middle, None])
    heights = y[middle:] - slopes * x[middle:]
    best = np.unravel_index(heights.argmin(), heights.shape)
    lateness = y - heights[best] - slopes[best] * x
    return float(slopes[best]), lateness, float(np.clip(3 * np.median(lateness), *_LATE_S))

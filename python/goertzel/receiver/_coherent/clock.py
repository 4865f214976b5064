"""A candidate for the time: which second of which minute each numbered second is."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np

from ...stations._time_code import ONE_MINUTE, UNKNOWN, TimeCode

ABSENT = -2  # in place of a bit: the second carries something else in this minute


@dataclass(frozen=True)
class Clock:
    """Seconds are numbered without leap seconds here. Second `origin` begins the UTC `minute`."""

    code: TimeCode
    origin: int
    minute: datetime
    summer_time: bool  # from `zone_change` on, if there is one
    zone_change: datetime | None = None

    def time(self, number: int) -> datetime:
        return self.minute + timedelta(seconds=number - self.origin)

    def number(self, time: datetime) -> int:
        return self.origin + round((time - self.minute).total_seconds())

    def second(self, number: int) -> int:
        return (number - self.origin) % 60

    def local(self, time: datetime) -> datetime:
        before_change = self.zone_change is not None and time < self.zone_change
        return time.astimezone(self.code.zone.offset(self.summer_time != before_change))

    def bits(self, first: int, count: int) -> np.ndarray:
        """What those seconds carry: 0, 1, or UNKNOWN where the time does not tell."""
        return np.maximum(self._frames(first, count), UNKNOWN)

    def absent(self, first: int, count: int) -> np.ndarray:
        return self._frames(first, count) == ABSENT

    def _frames(self, first: int, count: int) -> np.ndarray:
        minutes, second = divmod(first - self.origin, 60)
        named = self.code.named_minute(self.minute + minutes * ONE_MINUTE)
        frames = [
            _frame_bits(self.code, local, local.utcoffset())
            for ahead in range(1 + (second + max(count, 1) - 1) // 60)
            for local in [self.local(named + ahead * ONE_MINUTE)]
        ]
        return np.concatenate(frames)[second : second + count]


@lru_cache(maxsize=1024)
def _frame_bits(code: TimeCode, named: datetime, _zone: timedelta) -> np.ndarray:
    """Equal instants in two zones have different frames, so the zone is part of the key."""
    bits = code.time_bits(named)
    bits[[*code.absent(named.minute)]] = ABSENT
    return bits

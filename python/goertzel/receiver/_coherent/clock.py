"""A candidate for the time: which second of which minute each numbered second is."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np

from ...stations import _timecode as code
from . import symbols


@dataclass(frozen=True)
class Clock:
    """Seconds are numbered without leap seconds here. Second `origin` begins the UTC `minute`."""

    origin: int
    minute: datetime
    summer_time: bool  # from `zone_change` on, if there is one
    zone_change: datetime | None = None

    def time(self, number: int) -> datetime:
        return self.minute + timedelta(seconds=number - self.origin)

    def number(self, time: datetime) -> int:
        return self.origin + round((time - self.minute).total_seconds())

    def local(self, time: datetime) -> datetime:
        before_change = self.zone_change is not None and time < self.zone_change
        return time.astimezone(code.CEST if self.summer_time != before_change else code.CET)

    def symbols(self, first: int, count: int) -> np.ndarray:
        """What those seconds carry."""
        minutes, second = divmod(first - self.origin, 60)
        frames = [
            _frame_symbols(local, local.utcoffset())
            for ahead in range(minutes + 1, minutes + 2 + (second + count - 1) // 60)
            for local in [self.local(self.minute + ahead * code.ONE_MINUTE)]
        ]
        return np.concatenate(frames)[second : second + count]


@lru_cache(maxsize=512)
def _frame_symbols(named: datetime, _zone: timedelta) -> np.ndarray:
    """Equal instants in two zones have different frames, so the zone is part of the key."""
    bits = code.Dcf77Frame(named).encode()
    frame = symbols.ANY_MINUTE.copy()
    for field in (code.ZONE, code.MINUTE, code.HOUR, code.DATE):
        frame[field] = np.where(bits[field], symbols.ONE, symbols.ZERO)
    return frame

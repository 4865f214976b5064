"""The classic decoder: hard bits, one frame at a time."""

from collections import deque
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

import numpy as np

from ..._messages import Event
from ...stations._time_code import ONE_MINUTE, UNKNOWN, Flags, may_follow_leap_second
from .._events import counted_time, minute_event, second_event
from .._seconds.decoder import Decoder
from .._seconds.finder import Cause
from .._seconds.frames import HeardFrame
from .._seconds.reading import Reader

_HISTORY_S = 300
_VOTES = 8
_RECENT_VOTES = 3
_CLEAR_WEIGHT = 1.5  # of a clear frame's vote; a doubtful one's is 1
_CONFIRMING_WEIGHT = 3
_UNCHECKED_CONFIRMING_WEIGHT = 4.5  # for a code in which one wrong bit can pass


@dataclass(frozen=True)
class _Vote:
    number: int  # of the first second after the frame
    end: datetime  # that second's time
    heard: HeardFrame

    def time_at(self, number: int) -> datetime:
        return self.end + timedelta(seconds=number - self.number)

    @property
    def hour(self) -> datetime:
        """In which the frame was sent."""
        return (self.end - ONE_MINUTE).astimezone(timezone.utc).replace(minute=0)


class ClassicDecoder(Decoder):
    """Turns a slicer's or a module's pulses into events."""

    def __init__(self, reader: Reader) -> None:
        super().__init__(reader, _HISTORY_S)
        self._code = self.station.code
        self._votes: deque[_Vote] = deque(maxlen=_VOTES)
        self._anchor: _Vote | None = None  # the last frame, which tells where the next one ends
        self._flags: Flags = {}
        self._confirmed = False

    @property
    def recognised(self) -> bool:
        return self.finder.in_step and any(vote.heard.marked for vote in self._votes)

    @property
    def has_time(self) -> bool:
        return self._confirmed

    def _on_second(self) -> list[Event]:
        finder, anchor = self.finder, self._anchor
        for each in finder.discontinuities:
            if anchor and each.number >= anchor.number:
                self._anchor, self._confirmed = None, False
            while (
                each.cause >= Cause.SHORT and self._votes and self._votes[0].number <= each.number
            ):
                self._votes.popleft()
        if not finder.in_step:
            self._confirmed = False
            return []
        symbol = self.frames.symbols(finder.readings[-1:])
        return [self._second_event(symbol), *self._end_frame(self.frames.may_end_frame(symbol))]

    def _second_event(self, symbol: str) -> Event:
        event = second_event(self.finder, symbol)
        if anchor := self._anchor:
            number = self.finder.count - 1
            elapsed = number - anchor.number
            event["second"] = elapsed % 60
            if elapsed == 0 and self._leap_second_follows(anchor):
                event["second"] = 60
            elif elapsed < 60:
                event |= counted_time(anchor.time_at(number), self._confirmed, self._flags)
        return event

    def _leap_second_follows(self, anchor: _Vote) -> bool:
        """Some codes add theirs after a frame that is whole without it."""
        announced = self._flags.get("leap_second_announced", False)
        return announced and may_follow_leap_second(anchor.end) and len(anchor.heard.symbols) == 60

    def _end_frame(self, marked: bool) -> list[Event]:
        number, readings = self.finder.count, self.finder.readings
        due = self._anchor is not None and (number - self._anchor.number) % 60 == 0
        if not (marked or due):
            return []
        heard = self.frames.read(readings)
        if not heard and marked and (heard := self.frames.read(readings, leap=True)):
            self._votes = deque((replace(v, number=v.number + 1) for v in self._votes), _VOTES)
            if self._votes and self._votes[-1].number == number:  # it was told a second ago
                self._anchor = replace(self._votes[-1], heard=heard)
                return []
        if not heard:
            return []
        end = heard.frame.time + (not self._code.names_next_minute) * ONE_MINUTE
        return self._count_vote(_Vote(number, end, heard), marked)

    def _count_vote(self, vote: _Vote, marked: bool) -> list[Event]:
        heard, checked = vote.heard, self._code.checks_itself
        agreeing = [v.heard for v in self._votes if v.time_at(vote.number) == vote.end]
        # A wrong last second counts as a glitch only if earlier frames agree.
        glitch = bool(agreeing) and not may_follow_leap_second(vote.end)
        if not (heard.marked or glitch or (marked and heard.clear)):
            return []
        disagreeing = len(self._votes) - len(agreeing)
        self._votes.append(vote)
        if not agreeing and (not heard.clear or disagreeing) and not checked:
            return []
        if not agreeing and not heard.clear and self._confirmed:
            return []
        self._anchor = vote
        weight = sum(_CLEAR_WEIGHT if frame.clear else 1 for frame in [*agreeing, heard])
        recent = all(v.time_at(vote.number) == vote.end for v in [*self._votes][-_RECENT_VOTES:])
        self._confirmed = (
            heard.marked
            and weight >= (_CONFIRMING_WEIGHT if checked else _UNCHECKED_CONFIRMING_WEIGHT)
            and (recent or len(agreeing) > disagreeing)
        )
        self._flags = self._voted_flags(vote)
        number = vote.number - (not self._code.names_next_minute) * len(heard.symbols)
        frame = replace(heard.frame, flags=self._flags)
        return [minute_event(self.finder, number, frame, heard.symbols, self._confirmed)]

    def _voted_flags(self, vote: _Vote) -> Flags:
        """Announcements have no parity, so this hour's frames vote on them."""
        bits = np.array([v.heard.bits for v in self._votes if v.hour == vote.hour])
        lead = np.sum(bits == 1, axis=0) - np.sum(bits == 0, axis=0)
        own = vote.heard.frame.flags
        voted = self._code.read_flags(np.where(lead == 0, UNKNOWN, lead > 0))
        frame_flags = {name: own[name] for name in self._code.frame_flags}
        return {"summer_time": own["summer_time"], **voted, **frame_flags}

"""The classic decoder: hard bits, one frame at a time."""

from collections import deque
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

import numpy as np

from ..._messages import Event
from ...stations import _timecode as code
from ...stations._timecode import Dcf77Frame
from .._events import counted_time, minute_event, second_event
from .._seconds.decoder import Decoder
from .._seconds.pulses import PulseReader

NO_DROP, UNKNOWN = "-", "?"
_CLEAR = 0.25  # a level this near to 0 or 1 leaves no doubt


def hard_bits(readings: np.ndarray) -> str:
    symbols = np.where(readings["drop"] > 0.5, np.where(readings["bit"] > 0.5, "1", "0"), NO_DROP)
    return "".join(np.where(np.isfinite(readings["variance"]), symbols, UNKNOWN))


@dataclass(frozen=True)
class HeardFrame:
    frame: Dcf77Frame
    bits: str
    marked: bool  # the minute mark was there, with a drop after it
    clear: bool  # no bit of the time was mended or in doubt


def read_frame(readings: np.ndarray, length: int = code.FRAME_BITS) -> HeardFrame | None:
    """The valid frame, if the last reading is the minute mark after one of `length` bits."""
    heard = hard_bits(readings[-length - 1 :]).rjust(length + 1, UNKNOWN)
    bits = heard[:-1].replace(NO_DROP, UNKNOWN)
    try:
        frame = Dcf77Frame.decode(_mend(bits))
    except ValueError:
        return None
    used = readings[code.ZONE.start - length - 1 : -1]
    clear = (
        UNKNOWN not in bits[code.ZONE.start :]
        and bool(np.all(np.abs(used["bit"] - 0.5) > 0.5 - _CLEAR))
        and bool(np.all(used["variance"] < _CLEAR**2))
    )
    marked = heard[-1] == NO_DROP and readings["next_drop"][-1] > 0.5
    return HeardFrame(frame, bits, bool(marked), clear)


def _mend(bits: str) -> str:
    """Fill in one missing pulse from its field's parity."""
    if bits[code.START_BIT] == UNKNOWN:
        return bits[: code.START_BIT] + "1" + bits[code.START_BIT + 1 :]
    for field, parity in ((code.ZONE, 1), (code.MINUTE, 0), (code.HOUR, 0), (code.DATE, 0)):
        if UNKNOWN in bits[field]:
            place = bits.index(UNKNOWN, field.start)
            return bits[:place] + str((bits[field].count("1") + parity) % 2) + bits[place + 1 :]
    return bits


@dataclass(frozen=True)
class _Vote:
    number: int  # of the minute's first second
    heard: HeardFrame

    def time_at(self, number: int) -> datetime:
        return self.heard.frame.time + timedelta(seconds=number - self.number)


class ClassicDecoder(Decoder):
    """Turns a slicer's or a module's output into events."""

    def __init__(self, samp_rate: float, delay_s: float = 0) -> None:
        super().__init__(PulseReader(samp_rate, delay_s), history_s=300)
        self._votes: deque[_Vote] = deque(maxlen=8)
        self._anchor: _Vote | None = None  # the last frame, which tells where the next one ends
        self._confirmed = False

    def _on_second(self) -> list[Event]:
        finder = self.finder
        if self._anchor and finder.seams and finder.seams[-1] >= self._anchor.number:
            self._anchor, self._confirmed = None, False
        if not finder.in_step:
            self._confirmed = False
            return []
        return [self._second_event(), *self._end_frame()]

    def _second_event(self) -> Event:
        event = second_event(self.finder, hard_bits(self.finder.readings[-1:]))
        if self._anchor:
            number = self.finder.count - 1
            elapsed = number - self._anchor.number
            event["second"] = elapsed % 60
            frame = self._anchor.heard.frame
            if elapsed < 60:
                announced = self._announced(frame).leap_second_announced
                event |= counted_time(self._anchor.time_at(number), self._confirmed, announced)
        return event

    def _end_frame(self) -> list[Event]:
        number, readings = self.finder.count, self.finder.readings
        marked = readings["drop"][-1] <= 0.5
        due = self._anchor is not None and (number - self._anchor.number) % 60 == 0
        if not (marked or due):
            return []
        heard = read_frame(readings)
        if not heard and marked and (heard := read_frame(readings, code.FRAME_BITS + 1)):
            self._votes = deque((replace(v, number=v.number + 1) for v in self._votes), maxlen=8)
        if not heard:
            return []
        agreeing = [v.heard for v in self._votes if v.time_at(number) == heard.frame.time]
        # A drop where the mark should be counts as a glitch only if earlier frames agree.
        glitch = bool(agreeing) and not code.may_follow_leap_second(heard.frame.time)
        if not (heard.marked or glitch or (marked and heard.clear)):
            return []
        disagreeing = len(self._votes) - len(agreeing)
        self._votes.append(_Vote(number, heard))
        if self._confirmed and not agreeing and not heard.clear:
            return []
        self._anchor = self._votes[-1]
        weight = sum(1.5 if frame.clear else 1 for frame in [*agreeing, heard])
        recent = all(v.time_at(number) == heard.frame.time for v in list(self._votes)[-3:])
        self._confirmed = heard.marked and weight >= 3 and (recent or len(agreeing) > disagreeing)
        frame = self._announced(heard.frame)
        return [minute_event(self.finder, number, frame, heard.bits, self._confirmed)]

    def _announced(self, frame: Dcf77Frame) -> Dcf77Frame:
        """Announcements have no parity, so this hour's frames vote on them."""

        def hour(time: datetime) -> datetime:
            return (time - code.ONE_MINUTE).astimezone(timezone.utc).replace(minute=0)

        frames = [v.heard for v in self._votes if hour(v.heard.frame.time) == hour(frame.time)]

        def majority(place: int) -> bool:
            bits = [heard.bits[place] for heard in frames]
            return bits.count("1") > bits.count("0")

        return replace(
            frame,
            zone_change_announced=majority(code.ZONE_CHANGE_BIT),
            leap_second_announced=majority(code.LEAP_SECOND_BIT),
        )

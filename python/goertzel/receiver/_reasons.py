"""Why there is no time, from what the tuner and the decoders have seen."""

from dataclasses import dataclass

import numpy as np

from .._messages import Event
from ._coherent.baseband import BasebandTraces
from ._listener import Listener
from ._seconds.decoder import Decoder
from ._seconds.pulses import PulseReader

_SEARCH_S = 3  # the tuner's first look
_ONE_FRAME_S = 105  # the longest wait for a whole date, and then for the minute's end
_UNCHECKED_FRAMES = 3  # of a code without parity
_COMFORTABLE_DB_HZ = {"classic": 30.0, "coherent": 24.0}
_KEYING_VISIBLE_DB_HZ = 18.0
_SPIKE_HZ = 10.0
_RECENT_S = 120
_CLEAR_SHARE = 0.9
_MANY_DISCONTINUITIES = 2
_FILLED_MARK = 0.6  # of its depth, on a signal that is strong enough to tell
_FILLED_MARK_DB_HZ = 30.0
_FILLED_STRETCH_S = -0.035  # behind our own slicer
_ODD_STRETCH_S = 0.035
_MOVE = "move or turn the antenna"


@dataclass(frozen=True)
class Reason:
    name: str
    detail: str  # what was seen; after a semicolon, what may help

    def __str__(self) -> str:
        return f"{self.name}: {self.detail}"


class Diagnosis:
    """`hinted`: the tuner was told where to look."""

    def __init__(self, receiver: str, pulses: bool, hinted: bool) -> None:
        self._receiver = receiver
        self._pulses = pulses
        self._hinted = hinted
        self._tuned_s = 0
        self._tuner_cn0_db_hz: float | None = None

    def note_cn0(self, cn0_db_hz: float) -> None:
        """The tuner tags each second in which it hears the carrier."""
        self._tuned_s += 1
        self._tuner_cn0_db_hz = cn0_db_hz

    def reason(self, listener: Listener, tuner: Event) -> Reason:
        """`tuner` is its last status, if there is one."""
        duration_s = listener.offset_s
        decoder = listener.heard or max(listener.decoders, key=_marks_heard)
        wanted = decoder.station.label if len(listener.wanted) == 1 else "a time signal"
        cn0_db_hz = self._cn0_db_hz(decoder)
        # A slicer may find a rhythm in another signal, and never hears what the tuner cannot.
        seconds_count = self._pulses or self._receiver == "coherent"
        seconds = _marks_heard(decoder) * seconds_count
        weak = cn0_db_hz is not None and cn0_db_hz < _COMFORTABLE_DB_HZ[self._receiver]
        needed_s = _ONE_FRAME_S if decoder.station.code.checks_itself else 60 * _UNCHECKED_FRAMES
        too_short = Reason(
            "too short", f"{duration_s:.0f} s of input, and a date can take {needed_s} s"
        )

        if duration_s < _SEARCH_S:
            return too_short
        if other := self._other_station(listener, tuner, wanted, decoder):
            return other
        if self._pulses and not seconds:
            detail = "nothing comes once a second; check the module's wiring and the sample rate"
            return Reason("no pulses", detail)
        if not self._pulses and self._fills_marks(decoder, cn0_db_hz):
            detail = "the keying is filled in as soon as it begins; switch the radio's AGC off"
            return Reason("gain control", detail)
        if decoder.frames.fault:
            return Reason("no valid time code", f"a frame was clear, but {decoder.frames.fault}")
        if interference := _interference(listener, tuner):
            return Reason("interference", f"{interference}; switch its source off, or {_MOVE}")
        if not (seconds or self._tuned_s):
            return self._from_search(tuner, wanted)
        if weak:
            cure = (
                "try the coherent receiver" if self._receiver == "classic" else "listen for longer"
            )
            return Reason("too weak", f"{cn0_db_hz:.0f} dB-Hz; {cure}, or {_MOVE}")
        clear_share = decoder.frames.clear_share(decoder.finder.readings[-_RECENT_S:])
        if self._pulses and clear_share < _CLEAR_SHARE:
            detail = f"pulses come, but {1 - clear_share:.0%} of them are unclear; {_MOVE}"
            return Reason("too weak", detail)
        if duration_s < needed_s:
            return too_short
        if (heard_s := max(self._tuned_s, seconds)) < needed_s:
            detail = f"{wanted} was there for only {heard_s} s of {duration_s:.0f} s"
            return Reason("too short", detail)
        return self._from_seconds(decoder, wanted)

    def _cn0_db_hz(self, decoder: Decoder) -> float | None:
        recent = decoder.finder.readings["cn0"][-_RECENT_S:]
        if self._tuner_cn0_db_hz is None and recent.any():
            return float(10 * np.log10(recent[recent > 0].mean()))
        return self._tuner_cn0_db_hz

    def _other_station(
        self, listener: Listener, tuner: Event, wanted: str, decoder: Decoder
    ) -> Reason | None:
        if "line_station" in tuner:
            name, subject = tuner["line_station"], f"{_line(tuner)} is"
        elif not decoder.recognised and (other := listener.other_station()):
            name, subject = other.name, "the pulses are"
        else:
            return None
        return Reason(f"not {wanted}", f"{subject} keyed like {name.upper()}; try gr-goertzel time")

    def _fills_marks(self, decoder: Decoder, cn0_db_hz: float | None) -> bool:
        finder = decoder.finder
        if not finder.count or cn0_db_hz is None or cn0_db_hz < _FILLED_MARK_DB_HZ:
            return False
        if isinstance(finder.reader, PulseReader):
            return finder.reader.stretch_s < _FILLED_STRETCH_S
        recent = finder.readings[-_RECENT_S:]
        marks = recent["keyed"][np.isfinite(recent["variance"][:, 0]), 0]
        filled = len(marks) and 1 - _CLEAR_SHARE < np.median(marks) < _FILLED_MARK
        return bool(filled and finder.station.keying.keys_amplitude)

    def _from_search(self, tuner: Event, wanted: str) -> Reason:
        line_hz = tuner.get("line_hz")
        if line_hz is None or (not self._hinted and abs(line_hz) < _SPIKE_HZ):
            place = "where it should be" if self._hinted else "in the band"
            detail = f"nothing stands out {place}; check the antenna and the tuning"
            return Reason("no carrier", detail)
        if tuner["line_keyed"]:
            return Reason(f"not {wanted}", f"{_line(tuner)} is keyed once a second in another way")
        if tuner["line_cn0_db_hz"] < _KEYING_VISIBLE_DB_HZ:
            detail = f"{_line(tuner)} may be {wanted}; listen for longer, or {_MOVE}"
            return Reason("too weak", detail)
        return Reason(
            "carrier but no pulses",
            f"{_line(tuner)} is not keyed once a second; "
            "it is another signal, or the sample rate is wrong",
        )

    def _from_seconds(self, decoder: Decoder, wanted: str) -> Reason:
        finder = decoder.finder
        if (breaks := len(finder.discontinuities)) >= _MANY_DISCONTINUITIES:
            detail = f"the timing jumped {breaks} times; lower the rate or the computer's load"
            return Reason("samples lost", detail)
        detail = f"the signal is clear, but its seconds form no frame of {wanted}"
        stretch_s = finder.reader.stretch_s if isinstance(finder.reader, PulseReader) else 0
        if abs(stretch_s) > _ODD_STRETCH_S:
            detail += f", and its pulses are {1e3 * stretch_s:+.0f} ms off in length"
        return Reason("no valid time code", detail)


def _marks_heard(decoder: Decoder) -> int:
    return int(np.count_nonzero(decoder.finder.readings["keyed"][:, 0] > 0.5))


def _line(tuner: Event) -> str:
    return f"the line at {tuner['line_hz']:.0f} Hz ({tuner['line_cn0_db_hz']:.0f} dB-Hz)"


def _interference(listener: Listener, tuner: Event) -> str:
    for traces in listener.traces:
        if isinstance(traces, BasebandTraces) and traces.interference_s > listener.offset_s - 60:
            return traces.interference
    return tuner.get("interference", "")

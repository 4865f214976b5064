"""How reception is going: the status line, and the likely reason when no time comes."""

from collections import deque

import click

from ..._messages import Event
from ...display._text import bit_symbol, reception
from .._shared.input import Input

PULSES_HINT = "; if this is a receiver module's output, add --pulses"

_LIVE_PATIENCE_S = 180
_MODULE_LOG_RATE = 2000  # logs of pulses are seldom faster
_SEARCH_S = 3  # the tuner's first look
_ONE_FRAME_S = 105  # the longest wait for the start of bit 17, and then the minute's end
_COMFORTABLE_DB_HZ = {"classic": 30.0, "coherent": 24.0}
_KEYING_VISIBLE_DB_HZ = 18.0
_CLIPPING_SHARE = 0.01
_SPIKE_HZ = 10.0


class Reception:
    """Is told every event of the receiver and its tuner."""

    def __init__(
        self, source: Input, receiver: str, pulses: bool, carrier_hz: float | None
    ) -> None:
        self.has_time = False
        self._receiver = receiver
        self._pulses = pulses
        self._source = source
        self._hinted = carrier_hz is not None or source.expected_carrier_hz is not None
        self._advised: set[str] = set()
        self._tuner: Event = {}
        self._last_lock: Event = {}
        self._locked_s = 0
        self._seconds = 0
        self._last_second: Event = {}
        self._bits: deque[str] = deque(maxlen=61)

    def note(self, event: Event) -> None:
        kind = event["event"]
        if kind == "tuner":
            self._tuner = event
            if event["cn0_db_hz"] is not None:
                self._last_lock = event
                self._locked_s += 1
        elif kind == "second":
            self._seconds += 1
            self._last_second = event
            if event.get("second") == 0:
                self._bits.clear()
            self._bits.append(bit_symbol(event))
        elif kind == "minute":
            self.has_time = True
        elif kind == "signal_lost":
            self._bits.clear()

    def status_line(self) -> str:
        bits = "".join(self._bits.copy())  # the scheduler's thread may be adding to it
        if self._tuner.get("locked"):
            fields = reception(self._tuner)
        elif bits:  # pulses, or a carrier too weak for the tuner
            fields = reception(self._last_second)
        else:
            fields = [] if self._pulses else ["searching for the carrier"]
        if self._pulses or self._tuner.get("locked") or bits:
            fields.append(bits or "waiting for the second")
        return "  ".join(fields)

    def advise(self) -> None:
        """A live source has no end at which to give the reason, so give each once on the way."""
        if self._source.live and not self.has_time and self._source.seconds_read > _LIVE_PATIENCE_S:
            reason = self.reason()
            name = reason.partition(":")[0]
            if name not in self._advised:
                self._advised.add(name)
                click.echo(f"gr-goertzel: no time yet: {reason}", err=True)

    def reason(self) -> str:
        """Its name, a colon, and what was seen and may help."""
        source = self._source
        reason = self._likeliest_reason(source.seconds_read, source.clipping)
        like_a_log = not source.is_complex and source.samp_rate <= _MODULE_LOG_RATE
        if like_a_log and not (self._pulses or self._last_lock):
            return reason + PULSES_HINT
        return reason

    def _likeliest_reason(self, duration_s: float, clipping: float) -> str:
        cn0_db_hz = self._last_lock.get("cn0_db_hz", self._last_second.get("cn0_db_hz"))
        # A slicer may find a rhythm in another signal, and never hears what the tuner cannot.
        seconds_count = self._pulses or self._receiver == "coherent"
        heard = bool(self._last_lock or (self._seconds and seconds_count))
        weak = cn0_db_hz is not None and cn0_db_hz < _COMFORTABLE_DB_HZ[self._receiver]
        if duration_s < _SEARCH_S or (heard and not weak and duration_s < _ONE_FRAME_S):
            return f"too short: {duration_s:.0f} s of input, and a date can take {_ONE_FRAME_S} s"
        if self._pulses:
            if heard:
                return "too weak: pulses come, but too many are wrong; move or turn the antenna"
            return "no pulses: nothing comes once a second; check the module's wiring and --rate"
        if clipping > _CLIPPING_SHARE:
            return f"clipping: {clipping:.0%} of the samples are at full scale; lower the gain"
        if not heard:
            return self._reason_from_search()
        if weak:
            cure = "try --receiver coherent" if self._receiver == "classic" else "listen for longer"
            return f"too weak: {cn0_db_hz:.0f} dB-Hz; {cure}, or move or turn the antenna"
        heard_s = max(self._locked_s, self._seconds)
        if heard_s < _ONE_FRAME_S:
            return f"too short: DCF77 was there for only {heard_s} s of {duration_s:.0f} s"
        return "no valid time code: the pulses are clear, so samples may be getting lost"

    def _reason_from_search(self) -> str:
        line_hz = self._tuner.get("line_hz")
        if line_hz is None or (not self._hinted and abs(line_hz) < _SPIKE_HZ):
            place = "where it should be" if self._hinted else "in the band"
            return f"no carrier: nothing stands out {place}; check the antenna and the tuning"
        cn0_db_hz = self._tuner["line_cn0_db_hz"]
        line = f"the line at {line_hz:.0f} Hz ({cn0_db_hz:.0f} dB-Hz)"
        if self._tuner["line_keyed"]:
            return f"not DCF77: {line} drops once a second, but may be MSF"
        if cn0_db_hz < _KEYING_VISIBLE_DB_HZ:
            return f"too weak: {line} may be DCF77; listen for longer, or move or turn the antenna"
        return (
            f"carrier but no pulses: {line} does not drop once a second; "
            "it is another signal, or the sample rate is wrong"
        )

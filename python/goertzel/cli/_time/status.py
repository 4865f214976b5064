"""How reception is going: the status line, and the reasons that only the command can know."""

from collections import deque

import click

from ..._messages import Event
from ...display._text import bit_symbol, reception
from .._shared.input import Input

PULSES_HINT = "; if this is a receiver module's output, add --pulses"

_LIVE_PATIENCE_S = 180
_MODULE_LOG_RATE = 2000  # logs of pulses are seldom faster
_PULSES_BAND_HZ = 50  # the tuner may take one of their own lines for a carrier
_CLIPPING_SHARE = 0.01


class Status:
    """Is told every event of the receiver and its tuner."""

    def __init__(self, source: Input, pulses: bool, names_station: bool) -> None:
        self.has_time = False
        self._pulses = pulses
        self._source = source
        self.names_station = names_station
        self._reason = ""
        self._advised: set[str] = set()
        self._tuner: Event = {}
        self._heard_hz: float | None = None
        self._last_second: Event = {}
        self._bits: deque[str] = deque(maxlen=61)

    @property
    def hears_a_station(self) -> bool:
        return bool(self._tuner.get("locked") or self._bits)

    def note(self, event: Event) -> None:
        kind = event["event"]
        if kind == "tuner":
            self._tuner = event
            if event["cn0_db_hz"] is not None:
                self._heard_hz = event["carrier_hz"]
        elif kind == "second":
            self._last_second = event
            if event.get("second") == 0:
                self._bits.clear()
            self._bits.append(bit_symbol(event))
        elif kind == "minute":
            self.has_time = True
        elif kind == "no_time":
            self._reason = f"{event['reason']}: {event['detail']}"
        elif kind == "signal_lost":
            self._bits.clear()

    def line(self) -> str:
        bits = "".join(self._bits.copy())  # the scheduler's thread may be adding to it
        if self._tuner.get("locked"):
            fields = reception(self._tuner)
        elif bits:  # pulses, or a carrier too weak for the tuner
            fields = reception(self._last_second)
        else:
            fields = [] if self._pulses else ["searching for the carrier"]
        if bits and self.names_station:
            fields.insert(0, self._last_second["station"].upper())
        if self._pulses or self._tuner.get("locked") or bits:
            fields.append(bits or "waiting for the second")
        return "  ".join(fields)

    def advise(self) -> None:
        """A live source has no end at which to give the reason, so give each once on the way."""
        waited = self._source.live and self._source.seconds_read > _LIVE_PATIENCE_S
        if waited and self._reason and not self.has_time:
            reason = self.explain(self._reason)
            if (name := reason.partition(":")[0]) not in self._advised:
                self._advised.add(name)
                click.echo(f"gr-goertzel: no time yet: {reason}", err=True)

    def explain(self, reason: str) -> str:
        """The receiver's reason, with what the source knows."""
        source = self._source
        if (
            not (self._pulses or reason.startswith("too short"))
            and source.clipping > _CLIPPING_SHARE
        ):
            reason = (
                f"clipping: {source.clipping:.0%} of the samples are at full scale; lower the gain"
            )
        if self._heard_hz is None:
            like_a_log = source.samp_rate <= _MODULE_LOG_RATE
        else:
            like_a_log = self._heard_hz < _PULSES_BAND_HZ
        return reason + PULSES_HINT * (like_a_log and not (self._pulses or source.is_complex))

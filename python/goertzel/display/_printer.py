"""Events as lines on standard output."""

import logging
import sys
from typing import Any

import pmt
from gnuradio import gr

from .._messages import Event
from . import _text

_log = logging.getLogger("gnuradio.goertzel")


class event_printer(gr.basic_block):
    """Prints the events that arrive on the port `in`, as the command does.

    It takes a receiver's `time`, a tuner's `status` or a DTMF decoder's `digit` or `release`.
    json: one JSON object a line, in place of text.
    seconds: also print each second, and each status in place of only the changes of lock.
    """

    def __init__(self, json: bool = False, seconds: bool = False) -> None:
        super().__init__(name="event_printer", in_sig=None, out_sig=None)
        self._locked: bool | None = None
        self._closed = False
        self.set_json(json)
        self.set_seconds(seconds)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._handle)

    def set_json(self, json: bool) -> None:
        self._json = bool(json)

    def set_seconds(self, seconds: bool) -> None:
        self._seconds = bool(seconds)

    def _handle(self, message: Any) -> None:
        try:
            event = pmt.to_python(message)
            if self._closed or not self._is_wanted(event):
                return
            line = _text.as_json(event) if self._json else self._as_text(event)
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            _log.warning("event_printer got a message that it cannot print: %r", error)
            return
        try:
            sys.stdout.write(line + "\n")  # in one piece, as there may be several printers
            sys.stdout.flush()
        except OSError as error:
            self._closed = True
            _log.error("event_printer has stopped: %s", error)

    def _is_wanted(self, event: Event) -> bool:
        if event["event"] == "tuner":
            was_locked, self._locked = self._locked, event["locked"]
            return self._seconds or was_locked != self._locked
        return self._seconds or event["event"] != "second"

    def _as_text(self, event: Event) -> str:
        where = f"at {event['offset']:.3f} s"
        if event["event"] == "tuner":
            if not event["locked"]:
                return f"searching for the carrier {where}"
            return "  ".join([f"tuned {where}", *_text.reception(event)])
        if "digit" in event:
            return _text.key_text(event)
        return _text.as_text(event, name_station=event.get("station", "dcf77") != "dcf77")

"""The clock as a block."""

import logging
import threading
import time
from typing import Any

from gnuradio import gr

from .._messages import Event, EventSink
from ._clockwork import Clockwork, Reading

_log = logging.getLogger("gnuradio.goertzel")


class dcf77_clock(gr.hier_block2):
    """Shows the time or why there is none, the station, C/N0 and this minute's bits, in Qt.

    Connect the port `time` to a receiver or frame decoder that publishes seconds. The port `status`
    may take the tuner's. `label` is a heading.
    """

    def __init__(self, label: str = "") -> None:
        super().__init__("dcf77_clock", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        self._label = label
        self._clockwork = Clockwork()
        self._lock = threading.Lock()
        self._widget: Any = None
        # A sink for each port: one ends with the first of its senders, and would lose the rest.
        self._sinks = {port: EventSink(self._note) for port in ("time", "status")}
        for port, sink in self._sinks.items():
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, sink, "in")

    def set_label(self, label: str) -> None:
        self._label = label

    def qwidget(self) -> Any:
        """The PyQt5 widget, for a layout. Call it in the GUI's thread."""
        from PyQt5.QtWidgets import QApplication

        from ._clock_widget import ClockWidget

        if QApplication.instance() is None:  # Qt would abort
            raise RuntimeError("dcf77_clock needs a QApplication: set Generate Options to QT GUI")
        if self._widget is None:
            self._widget = ClockWidget(self._read)
        return self._widget

    def _note(self, event: Event) -> None:
        try:
            with self._lock:
                self._clockwork.note(event, time.monotonic())
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError) as error:
            _log.warning("dcf77_clock got a message that is not a receiver's: %r", error)

    def _read(self) -> tuple[str, Reading]:
        with self._lock:
            return self._label, self._clockwork.read(time.monotonic())

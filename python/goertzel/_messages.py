"""Events: plain dictionaries in Python, PMT dictionaries on message ports."""

from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

Event = dict[str, Any]


def publish(block: gr.basic_block, port: str, event: Event) -> None:
    block.message_port_pub(pmt.intern(port), pmt.to_pmt(event))


class EventSink(gr.basic_block):
    """Calls `handler` with each event that arrives on the message port `in`."""

    def __init__(self, handler: Callable[[Event], None]) -> None:
        super().__init__(name="event_sink", in_sig=None, out_sig=None)
        self._handler = handler
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._handle)

    def _handle(self, message: Any) -> None:
        self._handler(pmt.to_python(message))

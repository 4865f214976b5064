import json

import numpy as np
import pmt
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel._messages import publish
from gnuradio.goertzel._native import _await_delivery

MINUTE = {"event": "minute", "time": "2026-05-04T10:21:00+02:00", "offset": 5.0, "confirmed": True}
SECOND = {"event": "second", "offset": 6.0, "bit": 1}


class Sender(gr.sync_block):
    def __init__(self, messages):
        super().__init__("sender", [np.uint8], None)
        self._messages = messages
        self.message_port_register_out(pmt.intern("out"))

    def work(self, input_items, output_items):
        for message in self._messages:
            publish(self, "out", message)
        _await_delivery(self.gateway, "out")
        return len(input_items[0])


def status(offset, locked):
    return {"event": "tuner", "offset": offset, "locked": locked, "carrier_hz": 5500.0}


def printed(capsys, messages, **options):
    printer = goertzel.event_printer(**options)
    top, sender = gr.top_block(), Sender(messages)
    top.connect(blocks.vector_source_b([0]), sender)
    top.msg_connect(sender, "out", printer, "in")
    top.run()
    return capsys.readouterr().out.splitlines()


def test_text_leaves_out_seconds_and_repeated_statuses(capsys):
    statuses = [status(1.0, False), status(2.0, False), status(3.0, True), status(4.0, True)]
    assert printed(capsys, [*statuses, MINUTE, SECOND]) == [
        "searching for the carrier at 1.000 s",
        "tuned at 3.000 s  carrier 5500.0 Hz",
        "2026-05-04 10:21:00 CEST  confirmed    at 5.000 s",
    ]


def test_json_with_seconds(capsys):
    lines = printed(capsys, [MINUTE, SECOND], json=True, seconds=True)
    assert [json.loads(line) for line in lines] == [MINUTE, SECOND]


def test_reasons_other_stations_and_keys(capsys):
    messages = [
        {"event": "no_time", "offset": 60.0, "reason": "too weak", "detail": "9 dB-Hz"},
        MINUTE | {"station": "dcf77"},
        MINUTE | {"station": "msf", "time": "2026-05-04T09:21:00+01:00", "dut1_s": -0.2},
        MINUTE | {"station": "jjy", "time": "2026-05-04T17:21:00+09:00"},
        {"event": "digit", "digit": "#", "offset": 1.0, "level_db": -14.0, "twist_db": 2.0},
        {"event": "release", "digit": "#", "offset": 1.0, "duration_s": 0.25},
    ]
    assert printed(capsys, messages) == [
        "no time at 60.000 s: too weak: 9 dB-Hz",
        "2026-05-04 10:21:00 CEST  confirmed    at 5.000 s",
        "2026-05-04 09:21:00 BST   confirmed    at 5.000 s  MSF  DUT1 -0.2 s",
        "2026-05-04 17:21:00 JST   confirmed    at 5.000 s  JJY",
        "key #  at 1.000 s  level -14.0 dB  twist +2.0 dB",
        "held #  for 0.250 s",
    ]


def test_a_foreign_message_is_skipped_with_a_warning(capsys, caplog):
    assert len(printed(capsys, ["hello", {"event": "minute"}, MINUTE])) == 1
    assert caplog.text.count("cannot print") == 2

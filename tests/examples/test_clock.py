"""The clock, fed by the real decoders at a simulated pace, and as a widget."""

import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import pytest
from gnuradio import goertzel
from gnuradio.goertzel.display._clockwork import Clockwork, State
from gnuradio.goertzel.receiver._events import counted_time
from support.pulses import ClassicDecoder, CoherentDecoder

RATE, STEP_S = 2000, 0.1


def watch(receiver, start, duration_s, status=False, outage=(0, 0), speed=1, **signal):
    """The clock's reading, by tenths of the input's seconds since `start`."""
    simulator = goertzel.Dcf77Simulator(RATE, True, start=start, cn0_db_hz=55, **signal)
    decoder = ClassicDecoder(RATE) if receiver == "classic" else CoherentDecoder(RATE, False)
    clock, readings = Clockwork(), {}
    for step in range(1, round(duration_s / STEP_S) + 1):
        now_s = round(step * STEP_S, 1)
        samples = simulator.read(round(RATE * STEP_S)) * (not outage[0] < now_s <= outage[1])
        if receiver == "classic":
            samples = (np.abs(samples) > 0.29).astype(np.uint8)
        events = decoder.feed(samples)
        if status and now_s % 1 == 0:
            events.append({"event": "tuner", "offset": now_s, "locked": True})
        for event in events:
            clock.note(event, 1000 + now_s / speed)
        readings[now_s] = clock.read(1000 + now_s / speed)
    return readings


def shown(reading):
    return f"{reading.minute:%H:%M}:{reading.second:02}{reading.minute:%z}"


def states(readings):
    every = [reading.state for reading in readings.values()]
    return [state for state, before in zip(every, [None, *every], strict=False) if state != before]


def second(offset, time=None, **keys):
    named = (
        counted_time(datetime.fromisoformat(time), True, {"summer_time": "+02" in time})
        if time
        else {}
    )
    return {"event": "second", "offset": offset, "bit": 0, **named, **keys}


@pytest.mark.parametrize(
    ("receiver", "status", "latest_s"),
    [("classic", False, 0.2), ("coherent", False, 0.8), ("coherent", True, 0.1)],
)
def test_it_ticks_with_the_transmitter(receiver, status, latest_s):
    start = datetime.fromisoformat("2026-05-04T10:20:10+02:00")
    readings = {t: r for t, r in watch(receiver, start, 100, status).items() if r.minute}
    assert len(readings) > 300
    for now_s, reading in readings.items():
        behind = start + timedelta(seconds=now_s - reading.second) - reading.minute
        assert -0.02 <= behind.total_seconds() < 1 + latest_s


def test_states_through_an_outage():
    readings = watch("classic", "2026-05-04T10:20:10+02:00", 420, outage=(190, 260))
    expected = ["Searching", "Seconds locked", "Unconfirmed", "Confirmed", "Holdover"]
    assert [state.value for state in states(readings)][:5] == expected
    assert shown(readings[250.5]) == "10:24:20+0200"
    assert readings[250.5].state is State.HOLDOVER
    assert readings[250.5].holdover_s == pytest.approx(55, abs=10)
    assert readings[420].state is State.CONFIRMED


@pytest.mark.parametrize(("receiver", "lost_s"), [("classic", 175), ("coherent", 55)])
def test_holdover_keeps_up_with_a_fast_input(receiver, lost_s):
    start, end_s = datetime.fromisoformat("2026-05-04T10:20:10+02:00"), lost_s + 80
    last = watch(receiver, start, end_s, outage=(lost_s, end_s), speed=20)[end_s]
    assert last.state is State.HOLDOVER
    assert (last.minute - start).total_seconds() + last.second == pytest.approx(end_s - 1, abs=1)


def test_a_radios_backlog_is_not_taken_for_speed():
    clock = Clockwork()
    for place in range(40):  # the first thirty come at once
        clock.note(second(place, f"2026-05-04T10:23:{place:02}+02:00"), max(place, 30))
    clock.note({"event": "signal_lost", "offset": 40}, 42)
    assert shown(clock.read(39 + 600)) == "10:33:40+0200"


def test_it_does_not_race_on_after_a_recording():
    clock = Clockwork()
    for place in range(40):
        clock.note(second(place, f"2026-05-04T10:23:{place:02}+02:00"), place / 100)
    assert shown(clock.read(60.5)) == "10:24:40+0200"


def test_a_figure_that_is_unknown_is_left_out():
    clock = Clockwork()
    clock.note({"event": "tuner", "offset": 1, "locked": True, "cn0_db_hz": None}, 1)
    assert (clock.read(1).state, clock.read(1).cn0_db_hz) == (State.CARRIER, None)


def test_the_reason_stands_until_there_is_a_time():
    clock = Clockwork()
    clock.note({"event": "no_time", "offset": 60, "reason": "too weak", "detail": "9 dB-Hz"}, 60)
    assert (clock.read(60).reason, clock.read(60).station) == ("too weak: 9 dB-Hz", None)
    clock.note(second(200, "2026-05-04T10:23:20+02:00"), 200)
    assert clock.read(200).reason == ""


def test_a_time_that_was_never_confirmed_is_not_held_over():
    last = watch("classic", "2026-05-04T10:20:10+02:00", 90, outage=(60, 90))[90]
    assert (last.state, last.minute) == (State.LOST, None)


@pytest.mark.parametrize("receiver", ["classic", "coherent"])
def test_a_leap_second(receiver):
    readings = watch(receiver, "2017-01-01T00:57:10+01:00", 175, True, leap_second="2016-12-31")
    times = [shown(readings[now_s])[:8] for now_s in (169.5, 170.5, 171.5, 172.5, 173.5, 174.5)]
    assert times == ["00:59:59", "00:59:60", "01:00:00", "01:00:01", "01:00:02", "01:00:03"]


def test_a_change_of_zone():
    readings = watch("classic", "2026-10-25T02:58:10+02:00", 113)
    times = [shown(readings[now_s]) for now_s in (109.5, 110.5, 112.5)]
    assert times == ["02:59:59+0200", "02:00:00+0100", "02:00:02+0100"]


def test_the_bits_are_in_their_fields():
    readings = watch("classic", "2026-05-04T10:20:10+02:00", 110)
    assert not readings[30].frame.aligned
    fields = readings[109.5].frame.fields
    assert [field.value for field in fields[1:-1]] == ["CEST", "22", "10", "04", "Mon", "05", "26"]
    frame = goertzel.Dcf77Frame(datetime.fromisoformat("2026-05-04T10:22:00+02:00"))
    assert "".join(field.bits for field in fields)[15:59] == "".join(map(str, frame.encode()[15:]))
    assert not any(field.bad_parity for field in fields)
    assert "".join(field.bits for field in readings[60.5].frame.fields).rstrip().isdigit()
    assert len("".join(field.bits for field in readings[60.5].frame.fields).rstrip()) == 10


def test_a_parity_error_is_marked():
    clock = Clockwork()
    for place in range(36):
        clock.note(second(place, second=place, bit=int(place == 22)), place)
    bad = [field.name for field in clock.read(36).frame.fields if field.bad_parity]
    assert bad == ["Minute"]


def test_a_late_minute_does_not_turn_it_back():
    clock = Clockwork()
    clock.note(second(200, "2026-05-04T10:23:20+02:00"), 0)
    late = {"event": "minute", "time": "2026-05-04T10:21:00+02:00", "offset": 60, "confirmed": True}
    clock.note(late, 0)
    assert shown(clock.read(0)) == "10:23:21+0200"


def test_a_time_that_the_receiver_withdraws_goes_away():
    clock = Clockwork()
    clock.note(second(200, "2026-05-04T10:23:20+02:00"), 0)
    clock.note(second(201), 1)
    assert (clock.read(1).state, clock.read(1).minute) == (State.SECONDS, None)


def test_it_stops_claiming_a_lock_when_the_input_stops():
    clock = Clockwork()
    clock.note(second(200, "2026-05-04T10:23:20+02:00", cn0_db_hz=40.0), 0)
    readings = [clock.read(now_s) for now_s in (1, 10, 90000)]
    assert [reading.state for reading in readings] == [State.CONFIRMED, State.HOLDOVER, State.LOST]
    assert [reading.cn0_db_hz for reading in readings] == [40, None, None]


def test_qt_is_loaded_only_for_the_widget():
    script = (
        "import sys; from gnuradio import goertzel; clock = goertzel.dcf77_clock();"
        "print(any('Qt' in name for name in sys.modules)); clock.qwidget()"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "False\n"
    assert "needs a QApplication" in result.stderr

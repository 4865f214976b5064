"""Each station's time and fields on the clock, from the real decoder."""

from functools import cache

import pytest
from gnuradio.goertzel.display._clockwork import Clockwork, State
from gnuradio.goertzel.receiver._listener import BasebandListener
from gnuradio.goertzel.stations import STATIONS
from gnuradio.goertzel.stations._simulator import Simulator

RATE = 500


@cache
def heard(name, minute=23):
    """The events up to the end of 08:`minute` UTC on Sunday, 29 November 2026."""
    station, start = STATIONS[name], f"2026-11-29T08:{minute - 3}:00Z"
    simulator = Simulator(station, RATE, True, start=start, cn0_db_hz=50, dut1_s=-0.3)
    events = BasebandListener(RATE, [station]).feed(simulator.read(243 * RATE))
    return [event for event in events if event["offset"] < 239.5]


def reading(events):
    clock = Clockwork()
    for event in events:
        clock.note(event, event["offset"])
    return clock.read(239)


def values(shown):
    return "|".join(f"{field.name} {field.value}".strip() for field in shown.frame.fields)


@pytest.mark.parametrize(
    ("name", "time", "fields"),
    [
        (
            "msf",
            "08:24",
            "DUT1 -0.3 s|Year 26|Month 11|Day 29|Wkday Sun|Hour 08|Minute 24|Flags GMT",
        ),
        ("wwvb", "08:24", "Minute 23|Hour 08|Day of year 333|DUT1 -0.3 s|Year 26|Flags"),
        ("jjy40", "17:24", "Minute 23|Hour 17|Day of year 333|Year 26|Wkday Sun|Flags"),
        ("als162", "09:24", "Flags CET|Minute 24|Hour 09|Day 29|Wkday Sun|Month 11|Year 26|"),
    ],
)
def test_the_fields(name, time, fields):
    shown = reading(heard(name))
    assert (shown.state, shown.station.name) == (State.CONFIRMED, name.removesuffix("40"))
    assert (f"{shown.minute:%H:%M}", shown.second) == (time, 0)
    assert values(shown) == fields
    assert not any(field.bad_parity for field in shown.frame.fields)


@pytest.mark.parametrize(
    ("name", "second", "field"),
    [("msf", 20, "Year"), ("msf", 50, "Minute"), ("jjy40", 8, "Minute"), ("jjy40", 18, "Hour")],
)
def test_a_parity_error_shows_at_the_field_and_not_at_the_parity(name, second, field):
    events = [e | {"bit": 1 - e["bit"]} if e.get("second") == second else e for e in heard(name)]
    assert [each.name for each in reading(events).frame.fields if each.bad_parity] == [field]


def test_jjys_call_sign_is_not_read_as_a_year_or_a_weekday():
    shown = reading(heard("jjy40", 45))
    assert values(shown) == "Minute 45|Hour 17|Day of year 333|Year|Wkday|Flags"


def test_another_station_takes_the_clock_over():
    other = {"event": "second", "offset": 239.0, "bit": 0, "station": "wwvb"}
    shown = reading([*heard("msf"), other])
    assert (shown.station.name, shown.state, shown.minute) == ("wwvb", State.SECONDS, None)

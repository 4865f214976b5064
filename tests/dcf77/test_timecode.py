from datetime import date, datetime, timedelta, timezone

import pytest
from gnuradio.goertzel import Dcf77Frame
from hypothesis import given
from hypothesis import strategies as st
from support.recordings import names, recording

#        0 third party    call, zone, leap  minute      hour       day     weekday month  year
KNOWN = "0" + "0" * 14 + "00100" + "1" + "10010101" + "0100010" + "101001" + "111" + "01100"
KNOWN += "11000100" + "1"
MINUTES = st.integers(0, 99 * 365 * 1440).map(
    lambda count: datetime(1973, 1, 1, tzinfo=timezone.utc) + timedelta(minutes=count)
)


def test_a_frame_worked_out_from_the_bit_table():
    frame = Dcf77Frame.decode(KNOWN)
    assert frame.time.isoformat() == "2023-06-25T22:29:00+02:00"
    assert "".join(map(str, frame.encode())) == KNOWN


@given(MINUTES)
def test_every_minute_comes_back(minute):
    frame = Dcf77Frame.naming(minute)
    assert Dcf77Frame.decode(frame.encode()) == frame
    assert frame.time == minute


@pytest.mark.parametrize("place", [0, 17, 18, *range(20, 59)])
def test_any_one_wrong_bit_of_the_time_is_refused(place):
    with pytest.raises(ValueError):
        Dcf77Frame.decode(KNOWN[:place] + str(1 - int(KNOWN[place])) + KNOWN[place + 1 :])


@pytest.mark.parametrize(
    ("places", "cause"),
    [((42, 43), "weekday"), ((22, 23), "digit"), ((31, 32), "digit"), ((48, 58), "digit")],
)
def test_errors_that_keep_the_parity_are_refused(places, cause):
    bits = [int(bit) ^ (place in places) for place, bit in enumerate(KNOWN)]
    with pytest.raises(ValueError, match=cause):
        Dcf77Frame.decode(bits)


def test_the_start_of_a_frame_may_be_missing():
    assert Dcf77Frame.decode("?" * 17 + KNOWN[17:]) == Dcf77Frame.decode(KNOWN)
    with pytest.raises(ValueError, match="unknown"):
        Dcf77Frame.decode("?" * 18 + KNOWN[18:])


@pytest.mark.parametrize("bits", ["", KNOWN[:-1], KNOWN + "0", KNOWN[:-1] + "x"])
def test_what_is_no_frame_is_refused(bits):
    with pytest.raises(ValueError, match="bit"):
        Dcf77Frame.decode(bits)


@pytest.mark.parametrize("name", names("frames"))
def test_logged_frames_decode_and_are_what_the_model_would_send(name):
    for line in recording(name)[0].read_text().splitlines():
        bits, time = line.split()
        if time == "invalid":
            with pytest.raises(ValueError):
                Dcf77Frame.decode(bits)
            continue
        assert Dcf77Frame.decode(bits).time.isoformat() == time
        sent = Dcf77Frame.naming(datetime.fromisoformat(time), date(2008, 12, 31)).encode()
        assert "".join(map(str, sent))[16:] == bits[16:]

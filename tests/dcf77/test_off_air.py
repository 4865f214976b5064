"""The decoders on logs of real modules, on logged frames, and on GNSS-clocked recordings."""

from datetime import datetime

import numpy as np
import pytest
import soundfile
from gnuradio import goertzel
from support.command import events, run
from support.pulses import confirmed, only, pulses, run_decoder
from support.recordings import names, offset_error_s, recording

VERY_WEAK = "module_very_weak_9h.wav"


@pytest.mark.parametrize("receiver", ["classic", "coherent"])
@pytest.mark.parametrize("name", [name for name in names("pulses") if name != VERY_WEAK])
def test_module_logs(name, receiver):
    path, truth = recording(name)
    minutes = events(run("dcf77", path, "--pulses", "--receiver", receiver, "--json"))
    right = [minute for minute in minutes if abs(offset_error_s(minute, truth)) < 0.05]
    assert len({minute["time"] for minute in right}) >= 0.9 * len(truth["minutes"])
    assert confirmed(minutes) == confirmed(right)


def test_a_log_in_which_no_single_minute_decodes():
    path, truth = recording(VERY_WEAK)
    levels, rate = soundfile.read(path, dtype="float32")
    heard = run_decoder(goertzel.dcf77_receiver_f(rate, pulses=True), levels)
    first_claim = next(event for event in heard if event.get("locked"))
    assert first_claim["offset"] < 85 * 60
    for event in only(heard) + [event for event in heard if event.get("locked")]:
        assert abs(offset_error_s(event, truth)) < 0.2


@pytest.mark.parametrize("name", names("frames"))
def test_logged_frames_through_the_decoder(name):
    lines = [line.split() for line in recording(name)[0].read_text().splitlines()]
    bits = pulses("".join(f"{bits}-" for bits, _ in lines))
    minutes = only(run_decoder(goertzel.dcf77_decoder_b(100, seconds=False), bits))
    assert [m["time"] for m in minutes] == [time for _, time in lines if time != "invalid"]
    assert [m["bits"] for m in minutes] == [bits for bits, time in lines if time != "invalid"]


@pytest.mark.parametrize("name", names("frames"))
def test_logged_frames_through_the_coherent_receiver(name):
    lines = [line.split() for line in recording(name)[0].read_text().splitlines()]
    levels = pulses("".join(f"{bits}-" for bits, _ in lines)).astype(np.float32)
    ends_s = 0.5 + np.cumsum([len(bits) + 1 for bits, _ in lines])
    minutes = confirmed(
        run_decoder(goertzel.dcf77_receiver_f(100, pulses=True, seconds=False), levels)
    )
    assert len(minutes) > 0.9 * len(lines)
    for minute in minutes:
        place = int(np.argmin(abs(ends_s - minute["offset"])))
        assert minute["offset"] == pytest.approx(ends_s[place], abs=0.01)
        if lines[place][1] == "invalid":
            step = datetime.fromisoformat(minute["time"]) - datetime.fromisoformat(
                lines[place - 1][1]
            )
            assert step.total_seconds() == 60
        else:
            assert minute["time"] == lines[place][1]


@pytest.mark.parametrize(
    "name", ["20171127T104156Z_77500_DF0KL_iq.wav", "20200813T065220Z_77500_HB9ODP_iq.wav"]
)
def test_second_marks_jitter_by_microseconds(name):
    seconds = events(run("dcf77", recording(name)[0], "--json", "--seconds"), "second")
    offsets_s = np.array([second["offset"] for second in seconds])
    counts = np.rint(offsets_s - offsets_s[0])
    assert len(seconds) > 20
    assert np.std(offsets_s - np.polyval(np.polyfit(counts, offsets_s, 1), counts)) < 15e-6

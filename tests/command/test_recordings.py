"""Off-air recordings through the command."""

from datetime import datetime

import numpy as np
import pytest
from support.command import events, run
from support.recordings import names, offset_error_s, recording

RECEIVERS = ["classic", "coherent"]


@pytest.mark.parametrize("hinted", [False, True], ids=["no flags", "carrier"])
@pytest.mark.parametrize("receiver", RECEIVERS)
@pytest.mark.parametrize("name", names("samples"))
def test_samples_give_their_minutes_and_lock_to_the_second(name, receiver, hinted):
    path, truth = recording(name)
    flags = ["--carrier", round(truth["carrier"])] if hinted else []
    result = run("dcf77", path, "--receiver", receiver, "--json", "--seconds", *flags)
    minutes = events(result)

    assert result.returncode == (0 if minutes else 1), result.stderr
    decoded = {datetime.fromisoformat(minute["time"]) for minute in minutes}
    assert {datetime.fromisoformat(minute["time"]) for minute in truth["minutes"]} <= decoded
    for minute in minutes:
        assert abs(offset_error_s(minute, truth)) < 0.025
        assert minute["carrier_hz"] == pytest.approx(truth["carrier"], abs=1)
    if not minutes:
        assert "too short" in result.stderr

    offsets_s = np.array([second["offset"] for second in events(result, "second")])
    assert len(offsets_s) > truth["seconds"] - 15
    first_s = truth["clock"]["offset"] if truth["clock"] else offsets_s[-1]
    assert np.all(abs((offsets_s - first_s + 0.5) % 1 - 0.5) < 0.025)


@pytest.mark.parametrize("receiver", RECEIVERS)
@pytest.mark.parametrize("name", names("negative"))
def test_another_station_gives_no_time(name, receiver):
    result = run("dcf77", recording(name)[0], "--receiver", receiver, "--json")
    assert (result.returncode, events(result)) == (1, [])
    assert "not DCF77" in result.stderr and "keyed like ALS162" in result.stderr


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_a_modules_log_decodes_with_pulses(receiver):
    path, truth = recording("module_power_cut.wav")
    result = run("dcf77", path, "--pulses", "--receiver", receiver, "--json")
    confirmed = [minute for minute in events(result) if minute["confirmed"]]
    assert len(confirmed) >= 3
    assert all(abs(offset_error_s(minute, truth)) < 0.05 for minute in confirmed)

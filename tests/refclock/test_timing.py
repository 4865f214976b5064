"""From buffers and seconds to measurements, against simulated clocks."""

import time
from datetime import datetime, timezone

import numpy as np
import pytest
from gnuradio import goertzel
from gnuradio.goertzel.refclock._timing import Clocks, SecondTimer

START = datetime(2025, 5, 5, 12, tzinfo=timezone.utc)
LEAST_DELAY_S = 0.002
SYSTEM_ERROR_S = -7.25


def receive(
    seconds=200,
    start=START,
    buffer_s=0.05,
    speed=1,
    lost=lambda stream_s: 0,
    noticed_after_s=30,
    busy=lambda stream_s: 0,
    slew=lambda true_s: 0,
    also=lambda timer, stream_s, now: None,
    **fields,
):
    """By second of the stream: the measurement, and its error in seconds."""
    random, timer, results = np.random.default_rng(0), SecondTimer(), {}
    arrival_s, second = 0, 0
    for stream_s in np.arange(buffer_s, seconds, buffer_s):
        delay_s = LEAST_DELAY_S + random.exponential(0.01) + busy(stream_s)
        arrival_s = max(arrival_s, stream_s / speed + lost(stream_s) + delay_s)
        steered_s = arrival_s + slew(arrival_s)
        system_ns = round(start.timestamp()) * 10**9 + round((steered_s + SYSTEM_ERROR_S) * 1e9)
        now = Clocks(5000 + arrival_s * (1 + 30e-6), 9000 + steered_s, system_ns)
        also(timer, stream_s, now)
        timer.note_samples(stream_s, now)
        if stream_s > (second + 1.2) * speed:
            # The receiver goes on counting seconds until it notices a loss.
            counted = second + round(lost(second - noticed_after_s))
            event = {"event": "second", "offset": second * speed, "locked": True, **fields}
            event["unix_s"] = round(start.timestamp()) + counted
            if measurement := timer.measure(event, now, LEAST_DELAY_S):
                true_offset_s = -SYSTEM_ERROR_S - slew(second)
                results[second] = measurement, measurement.offset_s - true_offset_s
            second += 1
    return results


def worst_error_s(results, first=0):
    return max(abs(error_s) for second, (_, error_s) in results.items() if second >= first)


@pytest.mark.parametrize("speed", [1, 1 + 550e-6, 1 - 550e-6])
def test_10_ms_of_jitter_leave_under_half_a_millisecond(speed):
    results = receive(speed=speed)
    assert len(set(range(20, 198)) - set(results)) <= 2
    assert worst_error_s(results, 30) < 0.0005


def test_rtl_tcps_long_buffers():
    results = receive(buffer_s=0.546)
    assert len(results) > 170
    assert worst_error_s(results, 60) < 0.002


@pytest.mark.parametrize("seed", range(4))
def test_a_path_that_jitters_too_much_gives_no_time_rather_than_a_poor_one(seed):
    random = np.random.default_rng(seed)
    results = receive(buffer_s=0.546, busy=lambda stream_s: random.exponential(0.03))
    assert all(abs(error_s) < 0.01 for _, error_s in results.values())  # as chrony.conf says


def test_a_long_spell_of_load_is_not_taken_for_a_loss():
    random = np.random.default_rng(0)
    results = receive(busy=lambda s: (100 < s < 140) * (0.004 + random.exponential(0.05)))
    assert set(results) >= set(range(142, 198))
    assert worst_error_s(results, 30) < 0.0005


def test_a_busy_spell_does_not_bend_the_time():
    results = receive(busy=lambda stream_s: 0.3 * (100 < stream_s < 105))
    assert set(results) >= set(range(106, 198))
    assert worst_error_s(results, 30) < 0.0005


def test_the_daemons_slewing_is_measured_as_it_is():
    results = receive(slew=lambda true_s: 0.08 * np.clip(true_s - 100, 0, 20))
    assert set(results) >= set(range(20, 198))
    assert worst_error_s(results, 30) < 0.002


@pytest.mark.parametrize("lost_s", [1, 3, 60])
def test_a_loss_of_whole_seconds_never_gives_a_wrong_time(lost_s):
    results = receive(lost=lambda stream_s: lost_s * (stream_s > 99.5))
    assert worst_error_s(results, 30) < 0.002
    assert set(results) >= set(range(130, 198))


def test_a_jump_that_lasts_is_believed_in_the_end():
    results = receive(300, lost=lambda stream_s: 1 * (stream_s > 99.5), noticed_after_s=1000)
    assert not set(results) & set(range(100, 220))
    assert 290 in results


@pytest.mark.parametrize("speed", [0.5, 0.99, 1.01, 2, 100])
def test_samples_that_are_not_in_real_time_give_nothing(speed):
    assert not receive(100, speed=speed)


@pytest.mark.parametrize("fields", [{"locked": False}, {"event": "holdover"}])
def test_only_confirmed_seconds_count(fields):
    assert not receive(40, **fields)


def test_a_leap_second_is_announced_only_before_a_months_end_and_not_measured():
    def warnings(start):
        results = receive(70, datetime.fromisoformat(start), leap_second_announced=True)
        return {second: result[0].leap_second_ahead for second, result in results.items()}

    real = warnings("2025-07-01T01:59:00+02:00")
    assert [real.get(second) for second in (56, 57, 60, 62, 63)] == [True, None, None, None, False]
    assert set(warnings("2025-07-02T01:59:00+02:00").values()) == {False}


def test_a_station_that_announces_no_leap_second_is_not_believed_after_a_months_end():
    start = datetime(2025, 6, 30, 23, 59, tzinfo=timezone.utc)
    assert set(receive(370, start, station="msf")) & set(range(56, 361)) == {56, 360}
    assert set(receive(70, start, station="dcf77")) >= set(range(56, 66))


def test_a_leap_second_that_is_announced_all_month_is_passed_on_for_its_last_hour():
    start = datetime(2025, 6, 30, 22, 59, tzinfo=timezone.utc)
    results = receive(70, start, station="wwvb", leap_second_announced=True)
    assert [results[second][0].leap_second_ahead for second in (59, 60)] == [False, True]


def test_the_delay_is_learnt_anew_after_a_declared_gap_too_short_to_see():
    def declare(timer, stream_s, now):
        if abs(stream_s - 99.55) < 0.01:
            timer.note_gap(99.5, None)

    results = receive(lost=lambda stream_s: 0.002 * (stream_s > 99.5), also=declare)
    assert not set(results) & set(range(99, 106))
    # Here the receiver's seconds have not moved with the loss, so the error is the loss itself.
    assert [results[second][1] for second in range(125, 135)] == pytest.approx(
        [-0.002] * 10, abs=5e-4
    )


def test_no_second_among_the_zeros_of_a_filled_gap_is_sent():
    def declare(timer, stream_s, now):
        if abs(stream_s - 100.55) < 0.01:
            timer.note_gap(100.5, 3)

    assert set(range(95, 110)) - set(receive(120, also=declare)) == {100, 101, 102, 103}


@pytest.mark.parametrize("clock", [time.CLOCK_REALTIME, time.CLOCK_MONOTONIC])
@pytest.mark.parametrize("age_s", [0, 3600])
def test_the_kernels_stamps_take_a_pipes_delay_off_unless_they_are_replayed(clock, age_s):
    zero_s = START.timestamp() + SYSTEM_ERROR_S if clock == time.CLOCK_REALTIME else 9000

    def stamp(timer, stream_s, now):
        if abs(stream_s % 1 - 0.2) < 0.01:
            time_ns = round((zero_s + stream_s + LEAST_DELAY_S - age_s) * 1e9)
            timer.note_kernel_stamp(stream_s, time_ns, clock, now)

    results = receive(30, busy=lambda stream_s: 0.4, also=stamp)
    assert len(results) == (0 if age_s else 29)
    assert age_s or worst_error_s(results) < 1e-5


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("chrony_socket", "x" * 200),
        ("shm_unit", -1),
        ("calibration_s", np.nan),
        ("distance_km", -1),
        ("samp_rate", 0),
    ],
)
def test_bad_arguments_are_named(tmp_path, name, value):
    with pytest.raises(ValueError, match=name):
        goertzel.refclock_sink(**{"samp_rate": 1, "chrony_socket": tmp_path / "s", name: value})

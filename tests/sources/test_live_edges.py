"""gpiomon in a pipe: on a clock that the test moves, and in real time into a real chronyd."""

import json
import subprocess
import tempfile
import threading
import time
from datetime import datetime, timezone
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.goertzel.sources._files.edges import live
from gnuradio.goertzel.sources._files.edges.raster import Edges
from gnuradio.goertzel.sources._files.edges.stream import edge_stream
from gnuradio.goertzel.sources._stream import Stamp
from support import edges
from support.chrony import Chronyd
from support.sources import start

PULSES = edges.pulse_edges([0.1, 0.2] * 10)
UPTIME_S, SYSTEM_LEAD_S = 5000, 1_700_000_000


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=0.0, step_s=0.0, CLOCK_MONOTONIC=1, CLOCK_REALTIME=0)
    clock.monotonic = lambda: UPTIME_S + clock.now_s
    clock.monotonic_ns = lambda: round(clock.monotonic() * 1e9)
    clock.time_ns = lambda: clock.monotonic_ns() + round((SYSTEM_LEAD_S + clock.step_s) * 1e9)
    monkeypatch.setattr(live, "time", clock)
    return clock


def listen(clock, origin_s, arrivals_s, end_s=30, step_s=0):
    """The samples of PULSES, and each stamp's error. The system clock may step after 10 s."""

    def batches():
        waiting = list(zip(PULSES, arrivals_s, strict=True))
        for clock.now_s in np.arange(0, end_s, 0.1):
            clock.step_s = step_s * (clock.now_s > 10)
            count = sum(arrival_s <= clock.now_s for _, arrival_s in waiting)
            levels = (np.arange(count) + len(waiting) + 1) % 2
            times_s = np.array([at_s + step_s * (at_s > 10) for at_s, _ in waiting[:count]])
            waiting = waiting[count:]
            yield Edges(times_s, np.zeros(count, int), levels, times_s[-1]) if count else None

    samples, errors_s = [], []
    for chunk in edge_stream("", batches(), [""], 1000, True, origin_s * 10**9).chunks:
        if isinstance(chunk, Stamp):
            if chunk.kernel_clock is not None:
                assert chunk.kernel_clock == clock.CLOCK_MONOTONIC
                errors_s.append(chunk.time_ns / 1e9 - UPTIME_S - len(samples) / 1000)
        else:
            samples += chunk.ravel().tolist()
    return np.array(samples), errors_s


def wrong_s(samples):
    expected = edges.Log([PULSES]).levels(np.arange(len(samples)) / 1000)[:, 0]
    return (abs(samples - expected) > 0.6) / 1000


@pytest.mark.parametrize("origin_s", [UPTIME_S, UPTIME_S + SYSTEM_LEAD_S])
def test_the_kernels_times_date_the_samples_whatever_the_delay(clock, origin_s):
    delays_s = np.random.default_rng(0).uniform(0.2, 2, len(PULSES))
    samples, errors_s = listen(clock, origin_s, np.maximum.accumulate(PULSES + delays_s))
    assert len(errors_s) > 15 and np.abs(errors_s).max() < 1e-6
    assert not wrong_s(samples).any()
    assert len(samples) > 27000  # silence goes on after the last edge


@pytest.mark.parametrize("step_s", [-3600, -1, 0.2, 1e8])
def test_a_step_of_the_system_clock_moves_nothing(clock, step_s):
    samples, errors_s = listen(clock, UPTIME_S + SYSTEM_LEAD_S, PULSES + 0.01, step_s=step_s)
    assert len(errors_s) > 15 and np.abs(errors_s).max() < 1e-6
    assert not wrong_s(samples).any()


@pytest.mark.parametrize("origin_s", [77, UPTIME_S - 20, UPTIME_S + 2])
def test_another_computers_times_date_nothing_but_silence_is_noticed(clock, origin_s):
    samples, errors_s = listen(clock, origin_s, PULSES + 0.01, end_s=50)
    assert not errors_s and not wrong_s(samples).any()
    assert len(samples) > 25000


def test_a_short_pause_in_a_fast_pipe_is_no_silence_but_a_long_one_is(clock):
    samples, errors_s = listen(clock, 77, np.where(PULSES < 10, 0, 4))
    assert not errors_s and not wrong_s(samples).any()
    assert len(samples) == pytest.approx(1000 * (PULSES[-1] + 30 - 4 - 5), abs=200)


def test_a_writer_that_holds_its_output_back_is_named_and_then_waited_for(clock, caplog):
    samples, _ = listen(clock, UPTIME_S, np.ceil(PULSES / 5) * 5)
    assert caplog.text.count("--line-buffered") == 1
    assert wrong_s(samples)[:10000].any() and not wrong_s(samples)[10000:].any()


def test_a_pin_feeds_chronyd_through_a_slow_pipe_and_then_falls_silent():
    first_minute, backlog_s, delay_s = "2025-06-10T12:00", 130, 0.4
    began_s = time.time() - backlog_s
    true_s = datetime.fromisoformat(first_minute).replace(tzinfo=timezone.utc).timestamp()
    kinds = set()

    with tempfile.TemporaryDirectory() as short_enough_for_a_socket:
        folder = Path(short_enough_for_a_socket)
        flags = ["--pulses", "--json", "--chrony", folder / "sock"]
        with (
            Chronyd(folder / "log", f"SOCK {folder / 'sock'}") as daemon,
            start("dcf77", "-", *flags, stdin=subprocess.PIPE, text=True) as receiver,
        ):
            lost = threading.Event()

            def watch():
                for line in receiver.stdout:
                    kinds.add(json.loads(line)["event"])
                    if "signal_lost" in kinds:
                        lost.set()

            threading.Thread(target=watch, daemon=True).start()
            for count, at_s in enumerate(began_s + edges.module(first_minute, 4, first_s=0)):
                time.sleep(max(0, at_s + delay_s - time.time()))
                receiver.stdin.write(edges.gpiomon_2_line(edges.utc(at_s), 1 - count % 2))
                receiver.stdin.flush()
                if daemon.wrong_by_s and count % 2:
                    break
            assert daemon.wrong_by_s == pytest.approx(true_s - began_s, abs=0.005)
            assert kinds == {"minute"}
            assert lost.wait(90)
            receiver.stdin.close()
            assert receiver.wait(30) == 0

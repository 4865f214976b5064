"""What the sources make of the times at which samples come, against simulated clocks."""

import numpy as np
import pytest
from gnuradio.goertzel.sources._radios.bursts import BurstTimer
from gnuradio.goertzel.sources._radios.driver_source import LossWatch

BYTES_PER_S = 480000
PACKET_BYTES = 1448


def delays_s(block_bytes, bits_per_s, hiccups=0.0, busy=0.0):
    """Of each time that is given, over 30 s. A share of the packets is held up, or read late."""
    random, timer, delays = np.random.default_rng(0), BurstTimer(BYTES_PER_S), []
    link_s = reader_s = 0.0
    for block in range(1, 30 * BYTES_PER_S // block_bytes):
        link_s = max(link_s, block * block_bytes / BYTES_PER_S)
        for first in range(0, block_bytes, PACKET_BYTES):
            count = min(PACKET_BYTES, block_bytes - first)
            link_s += 8 * count / bits_per_s + 0.1 * (random.random() < hiccups)
            waited_s, reader_s = max(0, link_s - reader_s), max(link_s, reader_s)
            if (taken_s := timer.note(count, waited_s, reader_s)) is not None:
                delays.append(taken_s - timer.received_bytes / BYTES_PER_S)
            reader_s += 0.1 * (random.random() < busy)
    return np.array(delays)


@pytest.mark.parametrize("block_bytes", [2**14, 2**17, 2**18])
@pytest.mark.parametrize("bits_per_s", [5e6, 10e6, 1e9])
def test_a_block_is_dated_by_its_first_packet(block_bytes, bits_per_s):
    delays = delays_s(block_bytes, bits_per_s)
    assert len(delays) > 30 * BYTES_PER_S // block_bytes - 6
    assert delays == pytest.approx(8 * PACKET_BYTES / bits_per_s, abs=1e-6)


@pytest.mark.parametrize("block_bytes", [2**14, 2**17, 2**18])
@pytest.mark.parametrize("trouble", [{"hiccups": 0.005}, {"busy": 0.005}])
def test_no_time_is_early_on_a_bad_link_or_a_busy_computer(block_bytes, trouble):
    delays = delays_s(block_bytes, 20e6, **trouble)
    assert len(delays) > 20
    assert delays.min() > 0
    assert np.median(delays) < 0.001


def losses_s(arrival_s):
    watch, latest_s, losses = LossWatch(), 0, []
    for stream_s in np.arange(0.01, 30, 0.01):
        latest_s = max(latest_s, arrival_s(stream_s))
        losses += filter(None, [watch.lost_s(stream_s, latest_s)])
    return losses


def test_a_drivers_loss_shows_once_as_a_lag_that_stays():
    assert losses_s(lambda s: 1.0005 * s + 0.3 * (s > 5)) == [pytest.approx(0.3, abs=0.005)]


def test_losses_that_never_stop_show_too():
    assert sum(losses_s(lambda s: s + 0.1 * max(0, int(s) - 4))) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("from_s", np.arange(5, 6, 0.125))
def test_a_busy_spell_is_no_loss(from_s):
    assert losses_s(lambda s: s + 0.3 * (from_s < s < from_s + 1.5)) == []
    # Stopped for 4 s, and then catching up at one and a half times the rate
    assert losses_s(lambda s: s + (s > from_s) * max(0, 4 - (s - from_s) / 3)) == []
    # Falling behind for 6 s
    assert losses_s(lambda s: s + max(0, 0.6 - abs(s - from_s - 6) / 10)) == []

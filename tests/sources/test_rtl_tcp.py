"""The client against Debian's real rtl_tcp, which runs over a stand-in libusb."""

import socket
import threading
import time

import numpy as np
import pmt
import pytest
from gnuradio import goertzel
from support.command import run
from support.dongle import Dongle, DongleServer
from support.radios import HAM_IT_UP, assert_right_time
from support.slow_link import slow_link
from support.sources import assert_one_line, play

RATE = 240000
STALE_SAMPLES = 2**18  # what rtl_tcp may have sampled before it was set
NARROW_IF_FILTER = 0xE6  # register 0x0b; 6 MHz is 0x6b


def tags_of(key, tags):
    return [(tag.offset, pmt.to_python(tag.value)) for tag in tags if str(tag.key) == key]


def settings_after(server, **options):
    source = goertzel.rtl_tcp_source(server.url, duration_s=0.1, **options)
    play(source)
    return server.connections[-1]


@pytest.mark.parametrize("error_ppm", [100, -100])
def test_a_cheap_drifting_dongle_gives_the_time_within_3_minutes(error_ppm):
    dongle = Dongle(error_ppm=error_ppm, drift_hz_per_s=error_ppm / 100, cn0_db_hz=40)
    with DongleServer(dongle) as server:
        result = run("dcf77", server.url, "--json", *HAM_IT_UP, "--duration", 180)
    assert_right_time(result, error_ppm, STALE_SAMPLES / RATE)


def test_the_settings_reach_the_registers():
    options = {"samp_rate": 1.024e6, "center_hz": 50e3, "gain_db": 30, "ppm": -12.2}
    with DongleServer() as server:
        settings = settings_after(server, upconverter=125e6, bias_tee=True, **options)
    wanted = {"rate": 1_024_000, "ppm": -12, "bias_tee": True, "manual_gain": True, "gain": 297}
    assert settings.items() >= wanted.items()
    assert settings["frequency"] == 125_050_000


def test_the_if_filter_is_narrow():
    with DongleServer() as server:
        assert settings_after(server, upconverter=125e6)["if_filter"] == NARROW_IF_FILTER


@pytest.mark.parametrize("flags", [[], ["-T"]])
def test_the_servers_bias_tee_is_left_alone(flags):
    with DongleServer(rtl_tcp_flags=flags) as server:
        assert settings_after(server, upconverter=125e6)["bias_tee"] == bool(flags)


def test_a_gain_that_the_tuner_lacks_is_refused():
    with DongleServer() as server, pytest.raises(ValueError, match="from 0 to 49.6, not 60"):
        goertzel.rtl_tcp_source(server.url, upconverter=125e6, gain_db=60)


def test_it_is_closed_and_opened_again_in_another_mode():
    with DongleServer() as server:
        first = goertzel.rtl_tcp_source(server.url, direct_sampling=True, duration_s=0.1)
        play(first)
        first.close()
        tuned = settings_after(server, upconverter=125e6, center_hz=202e3)
    direct = server.connections[0]
    assert (direct["direct_sampling"], direct["agc"]) == (2, True)
    assert direct["frequency"] == 117500
    assert (tuned["direct_sampling"], tuned["agc"]) == (0, False)
    assert (tuned["frequency"], tuned["if_filter"]) == (125_202_000, NARROW_IF_FILTER)


def test_a_pause_of_the_network_loses_nothing():
    with (
        DongleServer(speed=4) as server,
        slow_link(server.port, pause_after_bytes=10**6, pause_s=2.5) as url,
    ):
        source = goertzel.rtl_tcp_source(url, upconverter=125e6, reconnect_s=0, duration_s=3)
        assert (len(play(source)[0]), source.overruns) == (3 * RATE, 0)


def test_the_time_that_a_slow_link_needs_for_a_block_does_not_count():
    """That is 220 ms. The bound leaves room for a loaded machine; the benchmark has the figure."""
    with DongleServer(speed=1) as server, slow_link(server.port, 10e6) as url:
        tags = play(goertzel.rtl_tcp_source(url, upconverter=125e6, duration_s=7))[1]
    raw_lead_s = time.clock_gettime(time.CLOCK_MONOTONIC_RAW) - time.monotonic()
    delays_s = [
        raw_s - raw_lead_s - server.began_s - span_s - (offset + STALE_SAMPLES) / RATE
        for offset, (raw_s, span_s) in tags_of("arrival", tags)
    ]
    assert -0.01 < min(delays_s) < 0.1


def test_it_connects_again_and_tags_the_gap():
    def restart():
        while not source.samples_read:
            time.sleep(0.01)
        server.stop_rtl_tcp()
        server.start_rtl_tcp()

    with DongleServer(faults=[("stall", 2)]) as server:
        source = goertzel.rtl_tcp_source(server.url, upconverter=125e6, duration_s=2)
        source.set_gain_db(20.7)
        threading.Thread(target=restart).start()
        samples, tags = play(source)
    assert server.connections[0] == server.connections[1]
    assert server.connections[1]["gain"] == 207
    [(offset, lost)] = tags_of("overrun", tags)
    assert (0 < offset <= 2**17, lost, len(samples), source.overruns) == (True, 0, 2 * RATE, 1)
    assert np.all(samples != 0)


def test_it_gives_up_when_the_server_stays_away():
    with DongleServer(speed=1) as server:
        source = goertzel.rtl_tcp_source(server.url, upconverter=125e6, reconnect_s=0.3)
        server.stop_rtl_tcp()
        with pytest.raises(goertzel.DeviceError, match="lost the link.*refused"):
            play(source)


def test_a_stalled_dongle_ends_the_run():
    with DongleServer(faults=[("stall", 2), *[("stall", 0)] * 9], speed=4) as server:
        result = run("dcf77", server.url, *HAM_IT_UP, timeout=60)
    assert result.returncode == 3
    assert "sends no samples" in result.stderr.splitlines()[-1]


def test_without_a_server():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = run("dcf77", f"rtl_tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert_one_line(result, 3, "refused", "check the address")


def test_it_knows_another_service():
    with socket.create_server(("127.0.0.1", 0)) as other:
        threading.Thread(target=lambda: other.accept()[0].send(b"SSH-2.0-Other\r\n")).start()
        with pytest.raises(goertzel.DeviceError, match="not rtl_tcp"):
            goertzel.rtl_tcp_source(f"127.0.0.1:{other.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", ":1234", "host:port", "host:70000", "[::1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(ValueError, match="address"):
        goertzel.rtl_tcp_source(address)

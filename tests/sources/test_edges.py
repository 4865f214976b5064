"""Lists of edges, against the times that they were written from."""

import gzip
import shutil
import subprocess

import numpy as np
import pytest
from gnuradio import goertzel
from gnuradio.goertzel.sources._files.packed import Zip
from support import edges
from support.command import events, run
from support.sources import read, wav, zipped

RANDOM = np.random.default_rng(0)
SECONDS = 30
DCF77 = edges.module("2024-02-29T12:00", 1)[: 2 * SECONDS]
STATIONS = {
    "DCF77": DCF77,
    "WWVB": edges.pulse_edges(RANDOM.choice([0.2, 0.5, 0.8], SECONDS, p=[0.6, 0.3, 0.1])),
    "MSF": np.sort(
        np.concatenate(
            [
                edges.pulse_edges(RANDOM.choice([0.1, 0.1, 0.19], SECONDS)),
                edges.pulse_edges(RANDOM.choice([0, 0, 0.1], SECONDS), 0.5),
            ]
        )
    ),
}
OTHERS = [
    edges.pulse_edges([0.5] * SECONDS, 0.05),  # a blinking lamp
    np.arange(0.01, SECONDS, 0.02),  # a clock
    np.sort(RANDOM.uniform(0, SECONDS, 80)),
    edges.pulse_edges([0.1] * SECONDS, 0.7),  # a GPS receiver's PPS
]


def load(folder, content, **options):
    (folder / "log").write_bytes(content)
    return read(folder / "log", **options)


def assert_edges_at(samples, times_s, tolerance_s, rate=1000):
    """The area under the samples is the time spent high, which dates each edge."""
    high_s = (times_s[1::2] - times_s[::2]).cumsum()
    area_s = samples.cumsum() / rate
    middles = np.rint((times_s[::2] + 0.05) * rate).astype(int)
    rises_s = (middles + 0.5) / rate - (area_s[middles] - area_s[middles - round(0.1 * rate)])
    assert np.abs(rises_s - times_s[::2]).max() < tolerance_s
    assert area_s[-1] == pytest.approx(high_s[-1], abs=len(times_s) * tolerance_s)


@pytest.mark.parametrize("name", edges.WRITERS)
def test_an_edge_keeps_its_time_to_a_fraction_of_a_sample(tmp_path, name):
    times_s = DCF77 + RANDOM.uniform(0, 0.01, len(DCF77))
    samples, source = load(tmp_path, edges.WRITERS[name](edges.Log([times_s])))
    assert (source.samp_rate, source.is_complex) == (1000, False)
    assert_edges_at(samples, times_s, 251e-6 if name == "sr" else 2e-6)


def test_levels_may_be_words(tmp_path):
    rows = (
        f"{at_s * 1000:.3f},{['LOW', 'HIGH'][level]}\n"
        for at_s, (level,) in edges.Log([DCF77]).rows()
    )
    assert_edges_at(load(tmp_path, "".join(rows).encode())[0], DCF77, 1e-6)


def test_the_rate_can_be_chosen_and_the_list_packed(tmp_path):
    samples, source = load(tmp_path, gzip.compress(edges.vcd(edges.Log([DCF77]))), samp_rate=200)
    assert_edges_at(samples, DCF77, 1e-6, rate=200)
    assert source.summary == "VCD in gzip, 200 Hz, channel 1 of 1 ('D0'), real"


@pytest.mark.parametrize("station", STATIONS)
@pytest.mark.parametrize("name", ["saleae.csv", "gpiomon2.txt", "vcd", "sr"])
def test_the_channel_with_a_time_signal_is_taken(tmp_path, name, station):
    log = edges.Log([*OTHERS[:3], STATIONS[station], OTHERS[3]])
    assert "channel 4 of 5" in load(tmp_path, edges.WRITERS[name](log), duration_s=1)[1].summary


def test_a_module_that_begins_late_is_waited_for(tmp_path):
    log = edges.Log([edges.pulse_edges([0.1] * 160), DCF77 + 130])
    assert "channel 2 of 2" in load(tmp_path, edges.vcd(log), duration_s=1)[1].summary


@pytest.mark.parametrize("channel", [2, 18])
def test_a_channel_is_chosen_by_its_place_or_its_pin(tmp_path, channel):
    content = edges.WRITERS["gpiomon1.txt"](edges.Log([DCF77, OTHERS[3]]))
    assert_edges_at(load(tmp_path, content, channel=channel)[0], OTHERS[3], 1e-6)


def test_sampled_pulses_are_preferred_to_a_louder_channel(tmp_path):
    levels = edges.Log([OTHERS[1], DCF77]).levels(np.arange(SECONDS * 500) / 500)
    content = wav(levels * [20000, 1000], 500)
    assert "channel 2 of 2" in load(tmp_path, content, pulses=True)[1].summary
    assert "channel 1 of 2" in load(tmp_path, content, iq=False)[1].summary


@pytest.mark.parametrize("output", ["srzip", "vcd", "csv", "csv:time=true:dedup=true"])
def test_what_sigrok_itself_writes(tmp_path, output):
    if not shutil.which("sigrok-cli"):
        pytest.skip("sigrok-cli is not installed")
    levels = edges.Log([OTHERS[0], DCF77]).levels(np.arange(SECONDS * 1000) / 1000)
    (levels @ [1, 2]).astype("u1").tofile(tmp_path / "in")
    command = ["sigrok-cli", "-I", "binary:numchannels=3:samplerate=1000", "-i", "in"]
    subprocess.run([*command, "-o", "in.sr"], cwd=tmp_path, check=True)
    subprocess.run(
        ["sigrok-cli", "-i", "in.sr", "-O", output, "-o", "out"], cwd=tmp_path, check=True
    )
    samples, source = read(tmp_path / "out")
    assert source.samp_rate == 1000 and " 2 of 3" in source.summary
    assert_edges_at(samples - samples.min(), DCF77, 1.6e-3)


def test_a_fast_capture_is_unpacked_only_around_its_edges(tmp_path, monkeypatch):
    part, rate = 1 << 16, 24_000_000
    low, high, edge = bytes(part), b"\1" * part, bytes(1000) + b"\1" * (part - 1000)
    parts = [low] * 100 + [edge] + [high] * 100
    metadata = "[device 1]\ncapturefile=logic-1\nsamplerate=24 MHz\nunitsize=1\nprobe1=D0\n"
    files = {f"logic-1-{index + 1}": each for index, each in enumerate(parts)}
    opened, unpack = [], Zip.open
    monkeypatch.setattr(Zip, "open", lambda self, name: opened.append(name) or unpack(self, name))
    samples, _ = load(tmp_path, zipped({"version": "2", "metadata": metadata, **files}))
    assert opened == ["metadata", "logic-1-1", "logic-1-101", "logic-1-102"]
    edge_s = (len(samples) - 0.5 - samples.sum()) / 1000
    assert edge_s == pytest.approx((100 * part + 1000) / rate, abs=1e-7)


def test_the_command_gives_the_minutes(tmp_path):
    log = edges.Log([OTHERS[3], edges.module("2024-02-29T22:58", 3)])
    (tmp_path / "a.sr").write_bytes(edges.sigrok(log))
    minute = events(run("dcf77", tmp_path / "a.sr", "--pulses", "--json"))[-1]
    assert minute["time"] == "2024-03-01T00:00:00+01:00"
    assert minute["offset"] == pytest.approx(120.3, abs=0.005)


GOOD = edges.WRITERS["gpiomon2.txt"](edges.Log([DCF77])).decode()
VCD = edges.vcd(edges.Log([DCF77])).decode()
CSV = edges.WRITERS["saleae.csv"](edges.Log([DCF77])).decode()
REFUSED = {
    "only rising edges": GOOD.replace("falling", "rising"),
    "line 61, 'oops', is not an edge": GOOD + "oops\n" + GOOD,
    "time goes back": GOOD + GOOD,
    "leaps by over 24 hours": GOOD + edges.gpiomon_2_line(1e9, 1),
    "line 63 has a time before": CSV + "1.5,1\n40,0\n",
    "line 63, 'x,1', has a time that is not": CSV + "x,1\n40,0\n",
    "no unit": "".join(f"{7 * n},1\n{7 * n + 1},0\n" for n in range(100, 130)),
    r"no valid \$timescale": VCD.replace("10ns", "10"),
    "damaged at '#5'": VCD + "#5 1#\n",
    "0 logic channels": VCD.replace("wire 1", "wire 2"),
    "header is over 16 MiB": "$comment " + ("a" * 999 + "\n") * 18000,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_bad_list_is_refused(tmp_path, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, REFUSED[message].encode())


def test_a_list_is_not_read_as_raw_samples(tmp_path):
    (tmp_path / "log").write_text(GOOD)
    with pytest.raises(ValueError, match="list of edges: leave out --format"):
        goertzel.recording_source(tmp_path / "log", 1000, "u8")

"""Rates, levels and damaged signals, on the host build with the sanitizers."""

import subprocess

import _firmware as firmware
import numpy as np
import pytest
import soundfile
from support.command import run
from support.recordings import recording

START = "2026-05-04T10:20:40+02:00"

# Prints the level, and each minute's Unix time, weekday and age, after blocks of argv[1] samples.
PROBE = r"""
#include "dcf77.h"
#include <stdio.h>
#include <stdlib.h>
int main(int count, char** arguments) {
    static dcf77_receiver receiver;
    static uint16_t block[1 << 22];
    const size_t size = (size_t)atoi(arguments[count - 1]);
    for (size_t n; (n = fread(block, 2, size, stdin));) {
        const dcf77_minute* minute =
            size == 1 ? dcf77_push(&receiver, *block) : dcf77_push_block(&receiver, block, n);
        if (minute)
            printf("%u %d %u ", dcf77_unix_time(minute), minute->weekday,
                   dcf77_age_ms(&receiver, minute));
    }
    printf("%u", dcf77_level(&receiver));
    return dcf77_push_block(&receiver, block, 0) != NULL;
}
"""


def build_probe(folder, rate):
    firmware.build(folder, "build", rate)
    (folder / "main.c").write_text(PROBE)
    subprocess.run(["make", "-s", "host"], cwd=folder, check=True)

    def probe(samples, block):
        output = subprocess.check_output([folder / "build/host", str(block)], input=samples)
        return [int(word) for word in output.split()]

    return probe


def signal(duration_s, rate=24000, **settings):
    return b"".join(firmware.simulated(rate, duration_s, start=START, **settings))


def right_minutes(host, samples, ppm=0):
    found = firmware.minutes(firmware.run_host(host, [samples]))
    for minute in found:
        assert abs(firmware.offset_error_s(minute, START, ppm)) < 0.025, minute
    return [minute.time[11:16] for minute in found]


def test_the_shipped_configuration_is_the_default():
    shipped = (firmware.SOURCE / "dcf77_config.h").read_text()
    assert run("design", "--receiver", "-").stdout == shipped


@pytest.mark.parametrize("rate", [4919, 5438.6, 44100])
def test_other_rates(tmp_path, rate):
    host = firmware.build(tmp_path, "host", rate)
    assert right_minutes(host, signal(141, rate, amplitude=2, bias=300)) == ["10:22", "10:23"]


@pytest.mark.parametrize(
    ("settings", "ppm"),
    [
        ({"amplitude": 0.5, "cn0_db_hz": 36, "bias": 4000.3}, 0),
        ({"amplitude": 2500, "bias": 1000}, 0),
        ({"amplitude": 100, "cn0_db_hz": 36}, 500),
        ({"amplitude": 100, "cn0_db_hz": 36}, -500),
    ],
)
def test_any_level_and_bias_and_a_poor_clock(host, settings, ppm):
    samples = signal(141, clock_error_ppm=ppm, **settings)
    assert right_minutes(host, samples, ppm) == ["10:22", "10:23"]


def test_sparks_and_a_wandering_bias(host):
    samples = np.frombuffer(signal(141, amplitude=4, cn0_db_hz=45), "<u2").copy()
    samples += (1000 * np.linspace(0, 1, len(samples))).astype("<u2")
    ringing = np.rint(2047 + 2047 * np.cos(2 * np.pi * 5500 / 24000 * np.arange(120)))
    for first in range(6 * 24000, len(samples) - 120, 31_001):
        samples[first : first + 120] = ringing
    assert right_minutes(host, samples.tobytes()) == ["10:22", "10:23"]


def test_a_dropout_of_up_to_30_ms_twice_a_second(host):
    samples = np.frombuffer(signal(141, amplitude=500, cn0_db_hz=45), "<u2").copy()
    random = np.random.default_rng(0)
    for first in random.integers(len(samples), size=2 * 141):
        samples[first : first + random.integers(720)] = 2048
    assert right_minutes(host, samples.tobytes()) == ["10:22", "10:23"]


@pytest.mark.parametrize("name", ["module_glitchy_30min.wav", "module_power_cut.wav"])
def test_a_real_modules_glitches_keyed_onto_a_carrier(host, name):
    path, truth = recording(name)
    pulses, rate = soundfile.read(path)
    milliseconds = pulses[(np.arange(int(truth["seconds"]) * 1000) * rate) // 1000]
    envelopes = np.where(milliseconds > (pulses.min() + pulses.max()) / 2, 75, 500)
    carrier = np.cos(2 * np.pi * 5500 / 24000 * np.arange(24000))
    seconds = (firmware.as_adc(each.repeat(24) * carrier) for each in envelopes.reshape(-1, 1000))
    found = firmware.minutes(firmware.run_host(host, seconds))
    assert len(found) >= len(truth["minutes"])
    clock = truth["clock"]
    errors_s = [firmware.offset_error_s(minute, clock["time"], clock["ppm"]) for minute in found]
    assert errors_s == pytest.approx([clock["offset"]] * len(found), abs=0.04)


def test_it_recovers_from_a_dead_input_and_lost_samples(host):
    samples = signal(321, amplitude=1000)
    dead, lost = 48000 * 145, 48000 * 190
    damaged = samples[:dead] + bytes(lost - dead) + samples[lost + 2 * 9000 :]
    found = firmware.minutes(firmware.run_host(host, [damaged]))
    assert [minute.time[14:16] for minute in found] == ["22", "23", "25", "26"]
    assert found[-1].offset_s == pytest.approx(320 - 9000 / 24000, abs=0.011)


def test_blocks_of_any_length_give_the_same(tmp_path):
    probe = build_probe(tmp_path, 5438.6)
    samples = signal(141, 5438.6, amplitude=100, cn0_db_hz=40)
    unix_time, monday = 1777882980, 1  # date -d 2026-05-04T10:23+02:00 +%s
    *minute, level = probe(samples, 1)
    assert minute == [unix_time, monday, 0]
    assert probe(samples, 7) == [unix_time, monday, 0, level]
    assert probe(samples, 1 << 22) == [unix_time, monday, pytest.approx(1000, abs=10), level]


@pytest.mark.parametrize("rate", [4920, 24000, 152_600, 157_400, 1_000_000])
def test_the_largest_input_reads_its_true_level(tmp_path, rate):
    """A square wave on the bin drives the state furthest; 6 s of it fill the average."""
    probe = build_probe(tmp_path, rate)
    carrier = np.exp(2j * np.pi * 77500 / rate * np.arange(rate) + 0.1j)
    square = 65535 * (carrier.real > 0)
    amplitude = np.mean([2 * abs(each.mean()) for each in np.array_split(square * carrier, 100)])
    [level] = probe(square.astype("<u2").tobytes() * 6, 1000)
    assert level / 128 == pytest.approx(amplitude, rel=0.01)

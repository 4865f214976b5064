"""Signals for the tuner, and a way to run it without a flowgraph."""

from functools import partial
from types import SimpleNamespace

import numpy as np
from gnuradio.goertzel.stations import DCF77
from gnuradio.goertzel.stations._simulator import Simulator
from gnuradio.goertzel.tuning._tuner import Tuner


def sent(station, rate, seconds, iq=True, seed=0, **options):
    """A carrier of amplitude 1, starting at a time that depends on the seed."""
    start = f"2026-05-04T10:20:{np.random.default_rng(seed).uniform(0, 59):06.3f}"
    options = {"start": start, "amplitude": 1, **options}
    return Simulator(station, rate, iq, seed=seed, **options).read(round(rate * seconds))


dcf77 = partial(sent, DCF77)


def tone(rate, seconds, frequency_hz, level_db=0):
    turns = frequency_hz * np.arange(round(rate * seconds)) / rate
    return 10 ** (level_db / 20) * np.exp(2j * np.pi * turns)


def noise(rate, seconds, cn0_db_hz, seed=0):
    """What gives a carrier of amplitude 1 this C/N0."""
    parts = np.random.default_rng(seed).standard_normal(2 * round(rate * seconds))
    return parts.view(complex) * np.sqrt(rate / 2 * 10 ** (-cn0_db_hz / 10))


def impulses(rate, seconds, per_second, level_db, seed=0):
    random = np.random.default_rng(seed)
    samples = np.zeros(round(rate * seconds), complex)
    places = random.integers(len(samples), size=round(per_second * seconds))
    samples[places] = 10 ** (level_db / 20) * np.exp(2j * np.pi * random.random(len(places)))
    return samples


def msf(rate, seconds, frequency_hz, level_db=0, seed=0):
    """Off for 100, 200 or 300 ms each second, and for 500 ms once a minute."""
    random = np.random.default_rng(seed)
    times_s = np.arange(round(rate * seconds)) / rate + random.uniform(0, 60)
    off_s = random.choice([0.1, 0.2, 0.3], size=int(seconds) + 62, p=[0.55, 0.35, 0.1])
    off_s[::60] = 0.5
    return tone(rate, seconds, frequency_hz, level_db) * (times_s % 1 >= off_s[times_s.astype(int)])


def tune(samples, rate, carrier_hz=None, search_hz=None, cuts=(), stations=(DCF77,)):
    tuner = Tuner(rate, np.iscomplexobj(samples), carrier_hz, search_hz, stations)
    results = [*map(tuner.process, np.split(samples, sorted(cuts))), tuner.finish()]
    statuses = [status for result in results for status in result.statuses]
    return SimpleNamespace(
        rate=tuner.baseband_rate,
        baseband=np.concatenate([np.empty(0), *(b for result in results for b in result.baseband)]),
        tags=[tag for result in results for tag in result.tags],
        statuses=statuses,
        locked=[status for status in statuses if status["locked"]],
        tuner=tuner,
    )

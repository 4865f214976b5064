"""Tries to make the coherent receiver confirm a wrong time, with noise and with cuts."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from itertools import islice
from typing import Any

import numpy as np
from _cold_start import RATE, TOLERANCE_S, Trial
from gnuradio.goertzel.receiver._coherent.decoder import HISTORY_S
from gnuradio.goertzel.receiver._coherent.soft_bits import BASEBAND
from gnuradio.goertzel.receiver._coherent.timekeeper import Timekeeper
from gnuradio.goertzel.receiver._listener import BasebandListener
from gnuradio.goertzel.receiver._seconds.frames import FrameReader
from gnuradio.goertzel.receiver._seconds.reading import blank_readings
from gnuradio.goertzel.stations import DCF77, Station
from gnuradio.goertzel.stations._simulator import transmitted_seconds
from gnuradio.goertzel.stations._time_code import Bulletin

_BINS = 200  # a second


def noisy_readings(
    start: datetime,
    seconds: int,
    cn0_db_hz: float,
    random: np.random.Generator,
    code_sign: int = 1,
    signal: float = 1,
    station: Station = DCF77,
    leap_second: date | None = None,
) -> np.ndarray:
    """What a perfect front end reads in white noise. `signal` = 0 leaves the noise alone."""
    keying, cn0 = station.keying, 10 ** (cn0_db_hz / 10)
    sent = transmitted_seconds(station.code, start.replace(second=0), Bulletin(leap_second), random)
    heard_seconds = islice(sent, start.second, start.second + seconds + 1)
    symbols, places, phase_bits = zip(*heard_seconds, strict=True)

    def heard(values: Any, variance: float, idle: float) -> np.ndarray:
        levels = idle + signal * (np.array(values, float) - idle)
        return levels + random.normal(0, np.sqrt(variance), levels.shape)

    swing = (keying.keyed_level - keying.idle_level) ** 2
    if not keying.keys_amplitude:
        swing = np.mean(keying.shape("0", _BINS).imag[: _BINS // 10] ** 2)
    variances = 1 / (2 * np.diff(keying.edges_s) * swing * cn0)
    windows = [[*keying.alphabet.get(symbol, symbol)[: keying.windows]] for symbol in symbols]
    keyed = np.transpose(
        [heard(*window, idle=0.5) for window in zip(np.transpose(windows), variances, strict=True)]
    )
    readings = blank_readings(station, np.arange(seconds, dtype=float))
    readings["keyed"], readings["next_mark"] = keyed[:-1], keyed[1:, 0]
    readings["variance"] = variances + 0.15**2
    if code_sign and (keying.chips or keying.reverses_phase):
        chips = keying.chips
        variance = 1 / (
            2 * (chips.duration_s * np.sin(chips.phase_rad) ** 2 if chips else 0.5) * cn0
        )
        phases = heard(1 - 2 * np.array(phase_bits), variance, idle=0)
        readings["phase"], readings["phase_variance"] = code_sign * phases[:-1], variance
    if not keying.keys_amplitude:
        patterns = np.array([keying.shape("-", _BINS, place).imag for place in range(60)])
        phases = heard(patterns[[*places[:-1]]], _BINS / 2 / cn0, idle=0)
        matches = np.einsum("nb,pb->np", phases, patterns) - (patterns**2).sum(axis=1) / 2
        odds = matches * 2 * cn0 / _BINS
        readings["pattern"] = np.maximum(odds - odds.max(axis=1, keepdims=True), -12)
    return readings


@dataclass
class _PerfectFinder:
    """Never doubts its seconds, so that the time search alone must refuse."""

    station: Station
    readings: np.ndarray
    count: int = 0
    misses_marks, last_outage = False, None
    in_step, settled, lost, period_s, discontinuities = True, True, False, 1.0, ()

    def start_s(self, number: int) -> float:
        return float(number)


def keep_time(
    readings: np.ndarray, every_s: int = 1, first_s: int = 1, station: Station = DCF77
) -> list[dict[str, Any]]:
    """The events for some readings, looking at them every so many seconds."""
    finder = _PerfectFinder(station, readings[:0])
    keeper, events = Timekeeper(finder, FrameReader(station), BASEBAND), []
    for finder.count in range(first_s, len(readings) + 1, every_s):
        finder.readings = readings[max(0, finder.count - HISTORY_S) : finder.count]
        context = {"heard_s": finder.count, "station": station.name}
        events += [{**event, **context} for event in keeper.on_second()]
    return events


def soft_bit_run(seed: int) -> Counter:
    """One cold start, for about as long as a first time takes and a few minutes more."""
    random = np.random.default_rng([seed, 1])
    start = datetime(1980, 1, 1, tzinfo=timezone.utc) + timedelta(
        seconds=int(random.integers(2.8e9))
    )
    cn0_db_hz, code_sign = random.uniform(0, 35), int(random.integers(-1, 2))
    minutes = int(np.clip((100 if code_sign else 450) / 10 ** (cn0_db_hz / 10), 0, 100)) + 4
    signal = float(random.random() > 0.1)
    readings = noisy_readings(start, 60 * minutes, cn0_db_hz, random, code_sign, signal)
    tally = Counter(minutes=minutes, starts=1)
    for event in keep_time(readings, every_s=10, first_s=10 - start.second % 10):
        if event["event"] == "minute" and event["confirmed"]:
            right = datetime.fromisoformat(event["time"]) == start + timedelta(0, event["offset"])
            tally["right" if right and signal else "wrong"] += 1
    return tally


def cut_run(seed: int, earliest_s: float, latest_s: float) -> Counter:
    """Cuts up to 59 s out of the samples; every other cut is of whole seconds."""
    random = np.random.default_rng([seed, 2])
    cut_s, length_s = random.uniform(earliest_s, latest_s), float(random.integers(1, 59))
    length_s += seed % 2 * random.uniform(-0.9, 0.9)
    signal = {"carrier_hz": 0, "phase_code": random.random() > 0.25}
    trial = Trial(seed, random.uniform(20, 55), int(cut_s + length_s) + 160, signal=signal)
    samples = np.concatenate(list(trial.seconds()))
    first, length = round(cut_s * RATE), round(length_s * RATE)
    decoder = BasebandListener(RATE, [DCF77])
    events = decoder.feed(np.delete(samples, slice(first, first + length))) + decoder.finish()
    tally = Counter(cuts=1)
    minutes = [event for event in events if event["event"] == "minute" and event["confirmed"]]
    for event in minutes:
        before, after = (abs(trial.error_s(event) + lost) for lost in (0, length / RATE))
        # A minute that began before the cut may be counted back from after it.
        error_s = after if event["offset"] > cut_s + 1 else min(before, after)
        tally["right" if error_s < TOLERANCE_S else "wrong"] += 1
    tally["recovered"] += any(event["offset"] > cut_s for event in minutes)
    return tally

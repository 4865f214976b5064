"""Tries to make the coherent receiver confirm a wrong time, with noise and with cuts."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import islice
from typing import Any

import numpy as np
from _cold_start import RATE, TOLERANCE_S, Trial
from gnuradio.goertzel.receiver._coherent.decoder import HISTORY_S, CoherentDecoder
from gnuradio.goertzel.receiver._coherent.soft_bits import BASEBAND
from gnuradio.goertzel.receiver._coherent.timekeeper import Timekeeper
from gnuradio.goertzel.receiver._seconds.reading import blank_readings
from gnuradio.goertzel.stations import DCF77
from gnuradio.goertzel.stations._simulator import transmitted_seconds
from gnuradio.goertzel.stations._time_code import Bulletin


def noisy_readings(
    start: datetime,
    seconds: int,
    cn0_db_hz: float,
    random: np.random.Generator,
    code_sign: int = 1,
    signal: float = 1,
    **transmitter: Any,
) -> np.ndarray:
    """What a perfect front end reads in white noise. `signal` = 0 leaves the noise alone."""
    bulletin = Bulletin(transmitter.get("leap_second"))
    sent = transmitted_seconds(DCF77.code, start.replace(second=0), bulletin, random)
    heard_seconds = islice(sent, start.second, start.second + seconds + 1)
    symbols, _, phase_bits = zip(*heard_seconds, strict=True)
    bits = [None if symbol == "-" else int(symbol) for symbol in symbols]
    cn0 = 10 ** (cn0_db_hz / 10)
    variance, code_variance = 1 / (2 * 0.1 * 0.85**2 * cn0), 1 / (2 * 0.7928 * 0.2689**2 * cn0)

    def heard(values: list[float], variance: float, idle: float) -> np.ndarray:
        levels = idle + signal * (np.array(values) - idle)
        return levels + random.normal(0, np.sqrt(variance), len(values))

    readings = blank_readings(np.arange(seconds, dtype=float))
    drops = heard([bit is not None for bit in bits], variance, idle=0.5)
    readings["drop"], readings["next_drop"] = drops[:-1], drops[1:]
    readings["bit"] = heard([bit == 1 for bit in bits], variance, idle=0.5)[:-1]
    readings["variance"] = variance + 0.15**2
    if code_sign:
        code = heard([1 - 2 * bit for bit in phase_bits], code_variance, idle=0)
        readings["code"], readings["code_variance"] = code_sign * code[:-1], code_variance
    return readings


@dataclass
class _PerfectFinder:
    """Never doubts its seconds, so that the time search alone must refuse."""

    readings: np.ndarray
    count: int = 0
    in_step, settled, lost, period_s, seams = True, True, False, 1.0, ()

    def start_s(self, number: int) -> float:
        return float(number)


def keep_time(readings: np.ndarray, every_s: int = 1, first_s: int = 1) -> list[dict[str, Any]]:
    """The events for some readings, looking at them every so many seconds."""
    finder = _PerfectFinder(readings[:0])
    keeper, events = Timekeeper(finder, BASEBAND), []
    for finder.count in range(first_s, len(readings) + 1, every_s):
        finder.readings = readings[max(0, finder.count - HISTORY_S) : finder.count]
        events += [{**event, "heard_s": finder.count} for event in keeper.on_second()]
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
    decoder = CoherentDecoder(RATE)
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

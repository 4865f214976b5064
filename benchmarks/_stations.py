"""Seeded trials of the receiver on every station, for benchmarks and tests."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from itertools import islice
from typing import Any

import numpy as np
from _cold_start import CARRIER_HZ, RATE, TOLERANCE_S, run_receiver
from _never_wrong import keep_time, noisy_readings
from gnuradio import goertzel
from gnuradio.goertzel.receiver._listener import BasebandListener, PulseListener
from gnuradio.goertzel.stations import STATIONS, Station
from gnuradio.goertzel.stations._events import event_time
from gnuradio.goertzel.stations._simulator import Simulator, transmitted_seconds
from gnuradio.goertzel.stations._time_code import Bulletin

PULSE_RATE = 100
NARROW_RATE = 500  # enough for everything but DCF77's chips
# The station, its C/N0, and whether a phase code is sent.
TABLE = [
    ("msf", 19, True),
    ("wwvb", 14, True),
    ("wwvb", 19, False),
    ("jjy40", 19, True),
    ("als162", 23, True),
]
NAMES = ["msf", "wwvb", "jjy40", "als162"]


@dataclass(frozen=True)
class Truth:
    """What was sent: the first sample's time, and how the samples' clock runs."""

    station: Station
    start: datetime
    leap_second: date | None = None
    clock_error_ppm: float = 0

    def is_right(self, event: dict[str, Any], tolerance_s: float = TOLERANCE_S) -> bool:
        """The station, the instant and the zone."""
        time, leap_end = event_time(event), Bulletin(self.leap_second).leap_end
        elapsed_s = (time - self.start).total_seconds()
        elapsed_s += bool(leap_end and self.start < leap_end <= time)
        return (
            event["station"] == self.station.name
            and abs(event["offset"] / (1 + self.clock_error_ppm / 1e6) - elapsed_s) < tolerance_s
            and time.utcoffset() == self.station.code.zone.legal_time(time).utcoffset()
        )

    def tally(self, events: list[dict[str, Any]], tolerance_s: float = TOLERANCE_S) -> Counter:
        minutes = [event for event in events if event["event"] == "minute" and event["confirmed"]]
        return Counter("right" if self.is_right(m, tolerance_s) else "wrong" for m in minutes)


def awkward_start(station: Station, seconds: int, random: np.random.Generator) -> Truth:
    """Most runs cross a new year, a change of zone, a leap second or JJY's call sign."""
    year, utc, leap_second = int(random.integers(2001, 2037)), timezone.utc, None
    last_sunday = max(
        day
        for month in [int(random.choice([3, 10]))]
        for day in (datetime(year, month, number, 1, tzinfo=utc) for number in range(25, 32))
        if day.weekday() == 6
    )
    any_day = datetime(year, 1, 1, tzinfo=utc) + timedelta(hours=int(random.integers(8760)))
    middles = [
        datetime(year, 1, 1, tzinfo=station.code.zone.offset(False)),
        datetime(year, int(random.choice([1, 7])), 1, tzinfo=utc),
        last_sunday,
        any_day + timedelta(minutes=15),
        any_day + timedelta(minutes=int(random.integers(60))),
    ]
    if (case := int(random.integers(len(middles)))) == 1:
        leap_second = middles[case].date() - timedelta(days=1)
    start = middles[case].astimezone(utc) - timedelta(seconds=int(random.integers(seconds)))
    return Truth(station, start, leap_second)


def cold_start(name: str, cn0_db_hz: float, phase_code: bool, seed: int) -> Counter:
    """Ten minutes at most, with no station named, the carrier 3 Hz and the clock 50 ppm off."""
    random = np.random.default_rng([seed, 60000])
    start = datetime(2000, 1, 2, tzinfo=timezone.utc) + timedelta(random.uniform(0, 70 * 365))
    truth = Truth(STATIONS[name], start, clock_error_ppm=random.uniform(-50, 50))
    simulator = Simulator(
        truth.station,
        RATE,
        iq=True,
        carrier_hz=CARRIER_HZ,
        start=start,
        amplitude=10 ** random.uniform(-4, 2),
        cn0_db_hz=cn0_db_hz,
        frequency_error_hz=random.uniform(-3, 3),
        clock_error_ppm=truth.clock_error_ppm,
        phase_code=phase_code,
        mirrored=bool(random.integers(2)),
        seed=seed,
        phase_rad=random.uniform(0, 2 * np.pi),
    )
    events: list[dict[str, Any]] = []
    receiver = goertzel.time_receiver_c(RATE, carrier_hz=CARRIER_HZ, seconds=False)
    seconds = (simulator.read(RATE) for _ in range(600))
    run_receiver(receiver, seconds, events.append, until=lambda: bool(truth.tally(events)))
    return Counter([max(truth.tally(events), default="none")])


def soft_bit_run(name: str, seed: int) -> Counter:
    """One cold start behind a perfect front end, from 3 to 35 dB-Hz; a tenth are pure noise."""
    random = np.random.default_rng([seed, 3])
    cn0_db_hz, code_sign = random.uniform(3, 35), int(random.integers(-1, 2))
    minutes = int(np.clip(300 / 10 ** (cn0_db_hz / 10), 0, 60)) + 6
    truth, signal = awkward_start(STATIONS[name], 60 * minutes, random), random.random() > 0.1
    readings = noisy_readings(
        truth.start,
        60 * minutes,
        cn0_db_hz,
        random,
        code_sign,
        signal=float(signal),
        station=truth.station,
        leap_second=truth.leap_second,
    )
    events = keep_time(readings, 10, 10 - truth.start.second % 10, truth.station)
    tally = truth.tally(events)
    return Counter(minutes=minutes) + (tally if signal else Counter(wrong=tally.total()))


def module_output(
    truth: Truth,
    seconds: int,
    random: np.random.Generator,
    stretch_s: float = 0,
    wrong_share: float = 0,
) -> np.ndarray:
    """1 while the second is keyed. A wrong pulse is another of the station's, and as clean."""
    keying, minute = truth.station.keying, truth.start.replace(second=0)
    sent = transmitted_seconds(truth.station.code, minute, Bulletin(truth.leap_second), random)
    levels = []
    for symbol, _, _ in islice(sent, truth.start.second, truth.start.second + seconds):
        if random.random() < wrong_share:
            symbol = random.choice([*keying.alphabet])
        shape = keying.shape(symbol, PULSE_RATE).real
        levels.append(np.abs(shape - keying.keyed_level) < np.abs(shape - keying.idle_level))
    keyed = np.concatenate(levels)
    delayed = [np.roll(keyed, shift) for shift in range(round(abs(stretch_s) * PULSE_RATE) + 1)]
    if stretch_s < 0:
        return np.roll(np.all(delayed, axis=0), 1 - len(delayed)).astype(np.float32)
    return np.any(delayed, axis=0).astype(np.float32)


def listen(listener: BasebandListener | PulseListener, samples: np.ndarray) -> list[dict[str, Any]]:
    return listener.feed(samples) + listener.finish()


def module_run(name: str, seed: int) -> Counter:
    """Twenty minutes of a module of either polarity, with up to a fifth of its pulses replaced."""
    random = np.random.default_rng([seed, 4])
    truth = awkward_start(STATIONS[name], 1200, random)
    levels = module_output(truth, 1200, random, random.uniform(-0.05, 0.06), random.uniform(0, 0.2))
    listener = PulseListener(PULSE_RATE, [truth.station])
    return Counter(minutes=20) + truth.tally(listen(listener, levels * random.choice([-1, 1])))


def mix_up_run(name: str, seed: int, minutes: int = 6) -> Counter:
    """One station's signal, as samples and as pulses, to the receivers of all the others."""
    random = np.random.default_rng([seed, 5])
    truth = awkward_start(STATIONS[name], 60 * minutes, random)
    others = [station for station in STATIONS.values() if station.name != truth.station.name]
    options = {"cn0_db_hz": random.uniform(18, 60), "mirrored": bool(random.integers(2))}
    simulator = Simulator(truth.station, NARROW_RATE, True, start=truth.start, seed=seed, **options)
    events = listen(
        BasebandListener(NARROW_RATE, others), simulator.read(60 * minutes * NARROW_RATE)
    )
    if truth.station.keying.keys_amplitude:
        levels = module_output(truth, 60 * minutes, random, random.uniform(-0.05, 0.06))
        levels *= random.choice([-1, 1])
        for classic in (False, True):
            events += listen(PulseListener(PULSE_RATE, others, classic), levels)
    return Counter(minutes=minutes, wrong=sum(event["event"] == "minute" for event in events))

"""Seeded cold starts of the whole receiver on simulated signals, for benchmarks and tests."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np
from gnuradio import goertzel, gr
from gnuradio.goertzel._messages import EventSink

RATE = 4000
CARRIER_HZ = 300.0  # what the receiver is told
TOLERANCE_S = 0.1  # a time further from its offset than this is wrong

# Changes the second of samples that begins at a time, given the carrier's amplitude.
Impairment = Callable[[np.ndarray, int, float, np.random.Generator], np.ndarray]


@dataclass
class Trial:
    """A random date, second, phase and level; the carrier 3 Hz and the clock 50 ppm off at most."""

    seed: int
    cn0_db_hz: float
    duration_s: int
    receiver: str = "coherent"
    signal: dict[str, Any] = field(default_factory=dict)  # overrides for the simulator
    impairment: Impairment | None = None
    fade_db: float = 0

    def __post_init__(self) -> None:
        self._random = random = np.random.default_rng([self.seed, 77500])
        start = datetime(2000, 1, 1, tzinfo=timezone.utc) + timedelta(random.uniform(0, 70 * 365))
        self.signal = {
            "carrier_hz": CARRIER_HZ,
            "start": start,
            "amplitude": 10 ** random.uniform(-4, 2),
            "phase_rad": random.uniform(0, 2 * np.pi),
            "frequency_error_hz": random.uniform(-3, 3),
            "clock_error_ppm": random.uniform(-50, 50),
            "seed": self.seed,
            **self.signal,
        }

    def seconds(self) -> Iterator[np.ndarray]:
        simulator = goertzel.Dcf77Simulator(RATE, iq=True, **self.signal)
        amplitude, random = self.signal["amplitude"], self._random
        sigma = amplitude * np.sqrt(RATE / 2 / 10 ** (self.cn0_db_hz / 10))
        # Fades come 45 to 75 s apart. One exactly on the minute would always hide the same bits.
        peaks_s = np.cumsum(random.uniform(45, 75, self.duration_s // 45 + 3)) - 75
        depth = 1 - 10 ** (-self.fade_db / 20)
        for second in range(self.duration_s):
            samples = simulator.read(RATE)
            if self.fade_db:
                turns = np.interp(second + np.arange(RATE) / RATE, peaks_s, np.arange(len(peaks_s)))
                samples *= 1 - depth * np.sin(np.pi * turns) ** 2
            samples += sigma * random.standard_normal(2 * RATE, np.float32).view(np.complex64)
            yield (
                self.impairment(samples, second, amplitude, random) if self.impairment else samples
            )

    def error_s(self, event: dict[str, Any]) -> float:
        elapsed = datetime.fromisoformat(event["time"]) - self.signal["start"]
        return (
            event["offset"] / (1 + self.signal["clock_error_ppm"] / 1e6) - elapsed.total_seconds()
        )

    def run(self) -> str:
        """The outcome: right, none, or wrong and yet confirmed."""
        receiver = goertzel.dcf77_receiver_c(
            RATE, CARRIER_HZ, receiver=self.receiver, seconds=False
        )
        outcomes: set[str] = set()

        def judge(event: dict[str, Any]) -> None:
            if event["event"] != "minute":
                return
            if abs(self.error_s(event)) > TOLERANCE_S:
                outcomes.update(["wrong"] * event["confirmed"])
            elif event["confirmed"] or self.receiver == "classic":
                outcomes.add("right")

        run_receiver(receiver, self.seconds(), judge, until=lambda: bool(outcomes))
        return max(outcomes, default="none")


def impulses(
    samples: np.ndarray, second: int, amplitude: float, random: np.random.Generator
) -> np.ndarray:
    """Twenty a second, 50 dB above the carrier."""
    places = random.integers(len(samples), size=20)
    samples[places] += amplitude * 10 ** (50 / 20) * np.exp(2j * np.pi * random.random(20))
    return samples


def tone(samples: np.ndarray, second: int, amplitude: float, _: np.random.Generator) -> np.ndarray:
    """30 dB above the carrier, 180 Hz away."""
    turns = (CARRIER_HZ + 180.3) * (second + np.arange(len(samples)) / RATE)
    return (samples + amplitude * 10 ** (30 / 20) * np.exp(2j * np.pi * turns)).astype(np.complex64)


IMPAIRMENTS: dict[str, dict[str, Any]] = {
    "20 impulses a second, 50 dB up": {"impairment": impulses},
    "a tone 30 dB up, 180 Hz away": {"impairment": tone},
    "20 dB fades once a minute": {"fade_db": 20},
    "a drift of 0.05 Hz a second": {"signal": {"drift_hz_per_s": 0.05}},
    "a clock 550 ppm off": {"signal": {"clock_error_ppm": 550}},
    "a mirrored spectrum": {"signal": {"mirrored": True}},
}


class _Feeder(gr.sync_block):
    def __init__(self, pieces: Iterator[np.ndarray], until: Callable[[], bool]) -> None:
        super().__init__("feeder", None, [np.complex64])
        self._pieces, self._until = pieces, until
        self._rest = np.zeros(0, np.complex64)

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if not len(self._rest):
            self._rest = next(self._pieces, self._rest)
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count if count and not self._until() else -1


def run_receiver(
    receiver: gr.hier_block2,
    pieces: Iterator[np.ndarray],
    handler: Callable[[dict[str, Any]], None],
    until: Callable[[], bool] = lambda: False,
) -> None:
    feeder, sink = _Feeder(pieces, until), EventSink(handler)
    graph = gr.top_block()
    graph.connect(feeder, receiver)
    graph.msg_connect(receiver, "time", sink, "in")
    graph.run()

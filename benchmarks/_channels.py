"""What real reception adds to a carrier: lines, combs, bursts, a sky wave and lost samples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from _cold_start import CARRIER_HZ, RATE, TOLERANCE_S, Trial, run_receiver
from gnuradio import goertzel

DURATION_S = 420
HINT_ERROR_HZ = 30.0
_WANDER_RATE = 200  # of the points that a wandering frequency joins


@dataclass
class Reception:
    """A carrier of amplitude 1 in white noise, for a channel to change."""

    signal: np.ndarray
    noise: np.ndarray
    carrier_hz: float
    random: np.random.Generator
    losses: list[tuple[float, float]] = field(default_factory=list)  # where, and how long, in s

    @property
    def times_s(self) -> np.ndarray:
        return np.arange(len(self.signal)) / RATE

    def line(self, offset_hz: float | np.ndarray, level_db: float) -> np.ndarray:
        turns = np.cumsum(np.broadcast_to(self.carrier_hz + offset_hz, len(self.signal))) / RATE
        return 10 ** (level_db / 20) * np.exp(2j * np.pi * (turns + self.random.random()))

    def wander(self, rms_hz: float, bandwidth_hz: float, poles: int) -> np.ndarray:
        """Butterworth-filtered noise. With one pole it is as rough as a random walk."""
        count = _WANDER_RATE * 4096
        frequencies_hz = np.fft.rfftfreq(count, 1 / _WANDER_RATE)
        gains = (1 + (frequencies_hz / bandwidth_hz) ** (2 * poles)) ** -0.5
        path = np.fft.irfft(np.fft.rfft(self.random.standard_normal(count)) * gains)
        path *= rms_hz / path.std()
        return np.interp(self.times_s, np.arange(count) / _WANDER_RATE, path)


def steady_line(heard: Reception, offset_hz: float) -> np.ndarray:
    return heard.signal + heard.noise + heard.line(offset_hz, 10)


def charger(heard: Reception, poles: int) -> np.ndarray:
    return heard.signal + heard.noise + heard.line(heard.wander(150, 0.05, poles), 20)


def comb(heard: Reception, poles: int) -> np.ndarray:
    period = RATE // 50
    lines = np.fft.ifft(np.exp(2j * np.pi * heard.random.random(period))) * period
    middle = heard.line(heard.random.uniform(-25, 25) + heard.wander(15, 0.01, poles), 0)
    return heard.signal + heard.noise + np.resize(lines, len(middle)) * middle


def dimmer(heard: Reception) -> np.ndarray:
    burst = (100 * heard.times_s + heard.random.random()) % 1 < 0.25
    return heard.signal + heard.noise * np.where(burst, 10 ** (25 / 20), 1)


def sky_wave(heard: Reception) -> np.ndarray:
    """A quarter of a millisecond late, and turning once in ten minutes."""
    turn = np.exp(2j * np.pi * (heard.times_s / 600 + heard.random.random()))
    return heard.signal + 0.9 * turn * np.roll(heard.signal, RATE // 4000) + heard.noise


def lost_samples(heard: Reception) -> np.ndarray:
    kept, lost_s = np.ones(len(heard.signal), bool), 0.0
    for at_s in np.cumsum(heard.random.uniform(10, 30, len(kept) // RATE // 10)):
        first, count = round(at_s * RATE), round(heard.random.uniform(0.005, 0.07) * RATE)
        kept[first : first + count] = False
        heard.losses.append((at_s - lost_s, count / RATE))
        lost_s += count / RATE
    return (heard.signal + heard.noise)[kept]


# Each with its C/N0.
CHANNELS: dict[str, tuple[float, Callable[[Reception], np.ndarray]]] = {
    **{
        f"a line {hz:g} Hz away": (35, partial(steady_line, offset_hz=hz))
        for hz in (0, 0.5, 3, 6, 20)
    },
    "a charger, smooth": (30, partial(charger, poles=4)),
    "a charger, rough": (30, partial(charger, poles=1)),
    "a comb, smooth": (25, partial(comb, poles=4)),
    "a comb, rough": (25, partial(comb, poles=1)),
    "lost samples": (35, lost_samples),
    "a dimmer": (25, dimmer),
    "a sky wave": (25, sky_wave),
}


@dataclass
class ChannelTrial:
    """A cold start through a channel, with the receiver told a carrier 30 Hz off."""

    channel: str
    seed: int
    duration_s: int = DURATION_S

    def __post_init__(self) -> None:
        cn0_db_hz, channel = CHANNELS[self.channel]
        self.trial = Trial(self.seed, cn0_db_hz, self.duration_s, signal={"amplitude": 1})
        signal, count = self.trial.signal, self.duration_s * RATE
        random = np.random.default_rng([self.seed, 3])
        noise = random.standard_normal(2 * count, np.float32).view(np.complex64)
        self.heard = Reception(
            goertzel.Dcf77Simulator(RATE, iq=True, **signal).read(count),
            noise * np.sqrt(RATE / 2 / 10 ** (cn0_db_hz / 10)),
            (CARRIER_HZ + signal["frequency_error_hz"]) / (1 + signal["clock_error_ppm"] / 1e6),
            random,
        )
        self.samples = channel(self.heard).astype(np.complex64)

    def run(self) -> dict[str, int]:
        """Whether a time came, the wrong minutes, and those sent and got after the first."""
        events: list[dict[str, Any]] = []
        receiver = goertzel.dcf77_receiver_c(RATE, CARRIER_HZ + HINT_ERROR_HZ, seconds=False)
        run_receiver(receiver, self._pieces(), events.append)
        minutes = [event for event in events if event["event"] == "minute" and event["confirmed"]]
        right = [event["offset"] for event in minutes if self._is_right(event)]
        # The first minute that begins in the input cannot be counted on: its frame is cut.
        first_s = 60 - self.trial.signal["start"].timestamp() % 60
        return {
            "starts": 1,
            "timed": bool(right),
            "wrong": len(minutes) - len(right),
            "sent": int((len(self.samples) / RATE - first_s) // 60),
            "got": len({round(offset_s) for offset_s in right if offset_s > first_s + 30}),
        }

    def _pieces(self) -> Iterator[np.ndarray]:
        return iter(np.array_split(self.samples, self.duration_s))

    def _is_right(self, event: dict[str, Any]) -> bool:
        lost_s = sum(length_s for at_s, length_s in self.heard.losses if at_s < event["offset"])
        return abs(self.trial.error_s(event) + lost_s) < TOLERANCE_S

"""Seeded Monte Carlo of both DCF77 receivers.

scripts/benchmark sensitivity [table] [limits] [impairments] [curves] [soft-bits] [cuts] [timing]

Only `table` runs by default. `curves` draws build/curves.png. Each takes up to ten minutes;
`--scale 0.2` runs a fifth of the trials.
"""

import argparse
import multiprocessing
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from _cold_start import CARRIER_HZ, IMPAIRMENTS, RATE, Trial, run_receiver
from _never_wrong import cut_run, soft_bit_run
from gnuradio import goertzel

NO_CODE = {"signal": {"phase_code": False}}
CLASSIC = {"receiver": "classic"}

# Label, minutes allowed, settings, the target and the ideal decoder's C/N0 for 90 %, starts.
CASES = [
    ("classic, 3 min", 3, CLASSIC, 28, 19.5, 100),
    ("coherent, 3 min", 3, {}, 18, 13.5, 100),
    ("coherent, 10 min", 10, {}, 12, 8, 100),
    ("coherent, 60 min", 60, {}, 5, 0, 40),
    ("coherent, 10 min, no phase code", 10, NO_CODE, 19, 14, 100),
]
_STEPS_DB = ((0, 1, 2, 3, 4), (2, 3, 4, 5, 6))  # above the ideal decoder: coherent, and classic
# Minutes allowed and C/N0, where about nine starts in ten succeed.
LIMITS = [(3, 15), (10, 9)]


def cold_start(cn0_db_hz: float, minutes: int, settings: dict[str, Any], seed: int) -> Counter:
    return Counter([Trial(seed, cn0_db_hz, 60 * minutes, **settings).run()])


def second_marks(cn0_db_hz: float, seed: int) -> Counter:
    trial, events = Trial(seed, cn0_db_hz, 120), []
    run_receiver(goertzel.dcf77_receiver_c(RATE, CARRIER_HZ), trial.seconds(), events.append)
    speed = 1 + trial.signal["clock_error_ppm"] / 1e6
    first_s = trial.signal["start"].microsecond / 1e6
    true_s = [e["offset"] / speed + first_s for e in events if e["event"] == "second"]
    return Counter(marks=len(true_s), squares=sum((t - round(t)) ** 2 for t in true_s))


class Runner:
    def __init__(self, scale: float) -> None:
        self._scale = scale
        self._pool = ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"))
        self._wrong = 0

    def tally(self, run: Callable[[int], Counter], count: int) -> Counter:
        seeds = range(1000, 1000 + max(1, round(count * self._scale)))
        tally = sum(self._pool.map(run, seeds), Counter())
        self._wrong += tally["wrong"]
        return tally

    def success(self, label: str, count: int, cn0_db_hz: float, *case: Any) -> float:
        tally = self.tally(partial(cold_start, cn0_db_hz, *case), count)
        print(
            f"{label:34} {cn0_db_hz:5.1f} dB-Hz: {tally['right']:3} of {tally.total()} right, "
            f"{tally['wrong']} wrong",
            flush=True,
        )
        return 100 * tally["right"] / tally.total()

    def table(self) -> None:
        for label, minutes, settings, target, _, count in CASES:
            self.success(label, count, target, minutes, settings)

    def limits(self) -> None:
        for minutes, cn0_db_hz in LIMITS:
            self.success(f"coherent, {minutes} min", 100, cn0_db_hz, minutes, {})

    def impairments(self) -> None:
        for label, settings in IMPAIRMENTS.items():
            self.success(label, 40, 25, 5, settings)

    def curves(self) -> None:
        figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
        for label, minutes, settings, _, ideal, count in CASES:
            levels = [ideal + step for step in _STEPS_DB[label.startswith("classic")]]
            shares = [self.success(label, count // 4, level, minutes, settings) for level in levels]
            (line,) = axes.plot(levels, shares, "o-", label=label)
            axes.plot(ideal, 90, "*", color=line.get_color(), markersize=14, markeredgecolor="k")
        axes.plot([], [], "k*", markersize=10, label="ideal decoder, 90 %")
        axes.set(xlabel="C/N0 (dB-Hz)", ylabel="cold starts with the right time (%)")
        axes.grid(alpha=0.3)
        figure.legend(loc="upper center", ncols=3, bbox_to_anchor=(0.5, 1.14), frameon=False)
        picture = Path(__file__).parents[1] / "build" / "curves.png"
        figure.savefig(picture, dpi=100, bbox_inches="tight")

    def soft_bits(self) -> None:
        print("soft bits:", dict(self.tally(soft_bit_run, 4600)), flush=True)

    def cuts(self) -> None:
        for label, span_s in (("before", (10, 60)), ("after", (70, 130))):
            run = partial(cut_run, earliest_s=span_s[0], latest_s=span_s[1])
            print(f"a cut {label} the first time:", dict(self.tally(run, 250)), flush=True)

    def timing(self) -> None:
        for cn0_db_hz in (50, 40, 30):
            tally = self.tally(partial(second_marks, cn0_db_hz), 20)
            rms_us = 1e6 * (tally["squares"] / tally["marks"]) ** 0.5
            print(f"{tally['marks']} second marks at {cn0_db_hz} dB-Hz: {rms_us:.1f} µs rms")

    def run(self, parts: Iterable[str]) -> int:
        with self._pool:
            for part in parts:
                getattr(self, part.replace("-", "_"))()
        return 1 if self._wrong else 0


if __name__ == "__main__":
    parts = ["table", "limits", "impairments", "curves", "soft-bits", "cuts", "timing"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=parts, default="table")
    parser.add_argument("--scale", type=float, default=1, help="times the number of trials")
    options = parser.parse_args()
    named = options.parts if isinstance(options.parts, list) else [options.parts]
    raise SystemExit(Runner(options.scale).run(named))

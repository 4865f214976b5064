"""Seeded Monte Carlo of the receiver on MSF, WWVB, JJY and ALS162.

scripts/benchmark stations [table] [soft-bits] [modules] [mix-ups]

Only `table` runs by default. Each takes some minutes; `--scale 0.2` runs a fifth of the trials.
"""

import argparse
import multiprocessing
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from _stations import NAMES, TABLE, cold_start, mix_up_run, module_run, soft_bit_run

Row = tuple[str, Callable[[int], Counter], int]  # a label, a trial, and how many to run


def rows(part: str) -> Iterator[Row]:
    if part == "table":
        for name, cn0_db_hz, phase_code in TABLE:
            label = f"{name} at {cn0_db_hz} dB-Hz{'' if phase_code else ', amplitude only'}"
            yield label, partial(cold_start, name, cn0_db_hz, phase_code), 20
    elif part == "soft-bits":
        yield from ((name, partial(soft_bit_run, name), 1200) for name in NAMES)
    elif part == "modules":
        yield from ((name, partial(module_run, name), 40) for name in NAMES[:-1])
    else:
        yield from ((name, partial(mix_up_run, name), 10) for name in ["dcf77", *NAMES])


def main() -> int:
    parts = ["table", "soft-bits", "modules", "mix-ups"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=parts, default="table")
    parser.add_argument("--scale", type=float, default=1, help="times the number of trials")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    options = parser.parse_args()
    wrong = 0
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        for part in options.parts if isinstance(options.parts, list) else [options.parts]:
            for label, trial, count in rows(part):
                seeds = range(1000, 1000 + max(1, round(count * options.scale)))
                tally = sum(pool.map(trial, seeds), Counter())
                wrong += tally["wrong"]
                print(f"{part}, {label}: {dict(tally, wrong=tally['wrong'])}", flush=True)
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())

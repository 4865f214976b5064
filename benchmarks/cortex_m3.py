"""Size, work and sensitivity of the receiver in examples/cortex_m3.

scripts/benchmark cortex_m3 [cost] [sensitivity] [never-wrong]
"""

import sys
import tempfile
from pathlib import Path

import _firmware as firmware

RATE = 24_000
LOWEST_RATE = 4920.5  # a fifth of the samples, for the long runs; a window's SNR is the same
START = "2026-05-04T10:20:30+02:00"
PPM = 50
RUNS, RUN_MINUTES = 10, 10
LONG_RUN_MINUTES = 12 * 60
WRONG_S = 0.05
CALLS = {"dcf77_push_block": "", "dcf77_push": "-DSAMPLE_BY_SAMPLE"}


def _strong_signal(rate: float, duration_s: float) -> bytes:
    return b"".join(firmware.simulated(rate, duration_s, start=START, amplitude=1000, cn0_db_hz=60))


def cost(folder: Path) -> None:
    for call, cflags in CALLS.items():
        built = firmware.build(folder / call, "firmware", cflags=cflags)
        work = sum(firmware.instructions_in_calls(built, _strong_signal(RATE, 3))) / (3 * RATE)
        print(
            f"{call}: {work:.1f} instructions a sample, "
            f"{firmware.stack_bytes(built, call)} bytes of stack, "
            f"{firmware.flash_and_ram_bytes(built, 'firmware.elf')[0]} bytes of flash in all"
        )
    flash, _ = firmware.flash_and_ram_bytes(built, *firmware.LIBRARY)
    print(f"library: {flash} bytes of flash, {firmware.state_bytes(built)} bytes of state")
    built = firmware.build(folder / "slow", "firmware", LOWEST_RATE, CALLS["dcf77_push"])
    calls = firmware.instructions_in_calls(built, _strong_signal(LOWEST_RATE, 151))
    print(f"longest dcf77_push, up to the first time: {max(calls)} instructions")


def _errors_s(built: Path, rate: float, minutes: int, cn0_db_hz: float, seed: int) -> list[float]:
    signal = {"start": START, "amplitude": 50, "clock_error_ppm": PPM, "seed": seed}
    samples = firmware.simulated(rate, 60 * minutes, cn0_db_hz=cn0_db_hz, **signal)
    found = firmware.minutes(firmware.run_host(built, samples))
    return [abs(firmware.offset_error_s(minute, START, PPM)) for minute in found]


def _report(cn0_db_hz: float, errors_s: list[float], total: int) -> None:
    wrong = sum(error_s > WRONG_S for error_s in errors_s)
    print(
        f"{cn0_db_hz} dB-Hz: {len(errors_s) - wrong} of {total} minutes, {wrong} wrong, "
        f"at most {1000 * max(errors_s, default=0):.0f} ms off",
        flush=True,
    )


def sensitivity(folder: Path) -> None:
    """Cold starts in the middle of a minute, so the first of the ten has no whole frame."""
    built = firmware.build(folder, "host")
    for cn0_db_hz in 36, 28, 27, 26, 25:
        runs = (_errors_s(built, RATE, RUN_MINUTES, cn0_db_hz, seed) for seed in range(RUNS))
        _report(cn0_db_hz, [error_s for run in runs for error_s in run], RUNS * RUN_MINUTES)


def never_wrong(folder: Path) -> None:
    """Long runs where most frames have errors."""
    built = firmware.build(folder, "host", LOWEST_RATE)
    for cn0_db_hz in 26, 25, 24, 23:
        errors_s = _errors_s(built, LOWEST_RATE, LONG_RUN_MINUTES, cn0_db_hz, seed=cn0_db_hz)
        _report(cn0_db_hz, errors_s, LONG_RUN_MINUTES)


PARTS = {"cost": cost, "sensitivity": sensitivity, "never-wrong": never_wrong}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    for name in sys.argv[1:] or PARTS:
        print(f"## {name}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))

"""The whole receiver where people listen: interference, and a dongle behind an upconverter.

scripts/benchmark reception [interference] [upconverter] [command] [memory]

`upconverter` feeds the tuner and the decoder directly, and draws docs/sensitivity.png. `command`
runs one start of each row through `gr-goertzel dcf77` and rtl_tcp. `memory` is the command's during
an hour's search.
"""

import argparse
from collections import Counter
from pathlib import Path
from statistics import median

from _channels import CHANNELS, ChannelTrial
from _upconverter import DongleTrial

FIRST_SEED = 1000
# Crystals, minutes allowed, C/N0.
UPCONVERTER_ROWS = [("ideal", 10, 12), ("ideal", 60, 7), ("TCXO", 10, 14), ("plain", 10, 18)]


def interference(seeds: range) -> int:
    wrong = 0
    for name, (cn0_db_hz, _) in CHANNELS.items():
        tally: Counter = Counter()
        for seed in seeds:
            tally.update(ChannelTrial(name, seed).run())
        print(
            f"{name:20} {cn0_db_hz} dB-Hz: a time in {tally['timed']} of {tally['starts']} starts, "
            f"{tally['got']} of {tally['sent']} later minutes, {tally['wrong']} wrong",
            flush=True,
        )
        wrong += tally["wrong"]
    return wrong


def draw(times_s: dict[tuple[str, int, int], list[float]], starts: int) -> None:
    """From when each row's starts gave the right time."""
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(figsize=(8, 3.6), layout="constrained")
    for (crystals, minutes, cn0_db_hz), row_s in times_s.items():
        shares = [100 * count / starts for count in range(len(row_s) + 1)]
        ends = [1, *(seconds / 60 for seconds in sorted(row_s)), minutes]
        label = f"{crystals} crystals, {cn0_db_hz} dB-Hz"
        axes.step(ends, [*shares, shares[-1]], where="post", label=label)
    ticks = [1, 2, 3, 5, 10, 20, 30, 60]
    axes.set(xscale="log", xlabel="minutes from a cold start", ylabel="starts with the time (%)")
    axes.set_xticks(ticks, map(str, ticks))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(Path(__file__).parents[1] / "docs" / "sensitivity.png", dpi=100)


def upconverter(seeds: range, through_command: bool = False) -> int:
    wrong, times_s = 0, {}
    for crystals, minutes, cn0_db_hz in UPCONVERTER_ROWS:
        trials = (DongleTrial(seed, crystals, cn0_db_hz, 60 * minutes) for seed in seeds)
        results = [trial.run_command() if through_command else trial.run() for trial in trials]
        tally = Counter(outcome for outcome, _ in results)
        print(
            f"{crystals:5} crystals, {cn0_db_hz:2} dB-Hz, {minutes} min: {tally['right']} of "
            f"{len(results)} right, {tally['wrong']} wrong; "
            f"median {median(seconds for _, seconds in results):.0f} s",
            flush=True,
        )
        wrong += tally["wrong"]
        times_s[crystals, minutes, cn0_db_hz] = [s for outcome, s in results if outcome == "right"]
    if not through_command:
        draw(times_s, len(seeds))
    return wrong


def command(seeds: range) -> int:
    return upconverter(seeds[:1], through_command=True)


def memory(seeds: range) -> int:
    trial = DongleTrial(seeds[0], "TCXO", cn0_db_hz=-30, duration_s=3600)
    outcome, _ = trial.run_command()
    peaks = ", ".join(
        f"{mb:.0f} MB after {minute} min" for minute, mb in trial.peak_memory_mb.items()
    )
    print(f"An hour's search among spurs: {peaks}")
    return outcome == "wrong"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (interference, upconverter, command, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--starts", type=int, default=10, help="for each row")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no part named {unknown.pop()}")
    chosen = range(FIRST_SEED, FIRST_SEED + options.starts)
    raise SystemExit(sum(parts[name](chosen) for name in options.parts or parts) > 0)

"""Draws the picture in docs/compensation.md: scripts/run python3 scripts/draw_compensation.py"""

from pathlib import Path

import numpy as np
from gnuradio import goertzel
from matplotlib.axes import Axes
from matplotlib.figure import Figure

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "compensation.png"
LENGTH = 10
K = 0.8
PHASES = np.linspace(0, 2 * np.pi, 361)
PLAIN, COMPENSATED = "tab:orange", "tab:blue"


def powers(k: float, compensate: bool) -> np.ndarray:
    """What a unit tone at bin k reads, for each of its phases."""
    windows = np.cos(2 * np.pi * k * np.arange(LENGTH) / LENGTH + PHASES[:, None])
    options = {"compensate": compensate, "output": goertzel.POWER}
    return goertzel.analyze(windows.ravel(), LENGTH, k, LENGTH, **options)[:, 0]


def draw_response(axes: Axes) -> None:
    ks = np.linspace(-LENGTH / 2, LENGTH / 2, 801)
    tones = np.exp(2j * np.pi * np.outer(ks, np.arange(LENGTH)) / LENGTH)
    gains = abs(goertzel.analyze(tones.ravel(), LENGTH, K, LENGTH)[:, 0])
    axes.plot(ks, gains, PLAIN)
    for k, label, place in (K, "tone", (2.2, 0.9)), (-K, "its mirror image", (-4.9, 0.5)):
        point = k, np.interp(k, ks, gains)
        axes.plot(*point, "ko")
        axes.annotate(label, point, place, arrowprops={"arrowstyle": "-"})
    axes.set(title=f"The bin k = {K} also hears -{K}", xlabel="Frequency (bins)", ylabel="Gain")


def draw_ripple(axes: Axes) -> None:
    axes.plot(np.degrees(PHASES), powers(K, False), PLAIN, label="plain")
    axes.plot(np.degrees(PHASES), powers(K, True), COMPENSATED, label="compensated")
    axes.set(title="So its reading swings", xlabel="Tone's phase (degrees)", ylabel="Power")
    axes.set(xticks=range(0, 361, 90), ylim=(0.4, 1.7))
    axes.legend(loc="upper center", ncols=2)


def draw_band(axes: Axes) -> None:
    ks = np.linspace(0.5, LENGTH / 2 - 0.5, 201)
    for compensate, colour in (False, PLAIN), (True, COMPENSATED):
        readings = np.array([powers(k, compensate) for k in ks])
        axes.fill_between(ks, readings.min(axis=1), readings.max(axis=1), color=colour, lw=1.5)
    axes.set(title="The swing at every k", xlabel="k", ylabel="Power", ylim=(0.4, 1.7))


def main() -> None:
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for draw, axes in zip(
        (draw_response, draw_ripple, draw_band), figure.subplots(1, 3), strict=True
    ):
        draw(axes)
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main()

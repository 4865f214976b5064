"""The paper's display: a bar of 16 levels for each bin."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from rich.console import Console
from rich.live import Live
from rich.text import Text

from .files import LevelRange, decibels

_LEVELS = 16
_AXIS_WIDTH = 8
_WIDEST_BAR = 6


def _short(freq: float) -> str:
    for scale, prefix in (1e6, "M"), (1e3, "k"):
        if abs(freq) >= scale * 0.9995:
            return f"{freq / scale:.{3 if abs(freq) >= 99.5 * scale else 2}g}{prefix}"
    return f"{freq:.3g}"


class Bars:
    def __init__(
        self, freqs: list[float], levels: LevelRange, first_s: float, interval_s: float
    ) -> None:
        self._freqs, self._levels = freqs, levels
        self._time_s, self._interval_s = first_s - interval_s, interval_s
        self._latest_db = np.full(len(freqs), -np.inf)

    def add(self, powers: np.ndarray) -> None:
        self._latest_db = decibels(powers[-1])
        self._time_s += len(powers) * self._interval_s

    def draw(self, width: int, glyph: str) -> Text:
        room = max(1, width - _AXIS_WIDTH)
        merged = -(-len(self._freqs) // room)  # bins to a bar, where the terminal is too narrow
        bars_db = np.fmax.reduceat(self._latest_db, range(0, len(self._freqs), merged))
        self._levels.include(bars_db)
        cell = min(_WIDEST_BAR, room // len(bars_db))
        bar = (glyph * max(1, cell - 1)).ljust(cell)
        step_db = self._levels.span_db / _LEVELS

        text = Text(no_wrap=True, overflow="crop")
        for row in range(_LEVELS):
            level_db = self._levels.top_db - row * step_db
            text.append(f"{level_db:4.0f} dB " if row % 3 == 0 else " " * _AXIS_WIDTH)
            cells = (bar if lit else " " * cell for lit in bars_db > level_db - step_db)
            text.append(
                "".join(cells) + "\n", "red" if row < 2 else "yellow" if row < 5 else "green"
            )
        labels = ""
        for index, freq in enumerate(self._freqs[::merged]):
            if len(labels) <= index * cell <= room - len(_short(freq)):
                labels = labels.ljust(index * cell) + _short(freq) + " "
        text.append(f"{'Hz ':>{_AXIS_WIDTH}}{labels}\n")
        text.append(f"{max(0, self._time_s):{_AXIS_WIDTH - 3}.1f} s")
        return text.append("   q quits", "dim")

    @contextmanager
    def shown(self) -> Iterator[Callable[[], None]]:
        """Yields the function that redraws the bars. The last picture stays on the screen."""
        console = Console()
        glyph = "#" if console.options.ascii_only else "█"
        with Live(console=console, auto_refresh=False) as live:

            def redraw() -> None:
                live.update(self.draw(console.width, glyph), refresh=True)

            yield redraw
            redraw()

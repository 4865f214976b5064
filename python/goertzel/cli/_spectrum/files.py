"""Spectra as CSV and as a picture. Both are fed powers as [frames, bins]."""

import warnings
from collections.abc import Callable
from typing import TextIO

import numpy as np

_MOST_COLUMNS = 2400
_MOST_CELLS = 4_000_000


def decibels(powers: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(powers, 1e-30))


UNITS: dict[str, tuple[Callable[[np.ndarray], np.ndarray], str]] = {
    "db": (decibels, "%.2f"),
    "power": (np.asarray, "%.7g"),
    "magnitude": (np.sqrt, "%.7g"),
}


class LevelRange:
    """The levels on show. Unless the top is given, it rises with the peak in steps."""

    _STEP_DB = 4

    def __init__(self, top_db: float | None, span_db: float) -> None:
        self._follows = top_db is None
        self.top_db = -120.0 if top_db is None else top_db
        self.span_db = span_db

    def include(self, levels_db: np.ndarray) -> None:
        if self._follows:
            peak_db = levels_db.max(where=np.isfinite(levels_db), initial=self.top_db)
            self.top_db = float(np.ceil(peak_db / self._STEP_DB - 1e-3) * self._STEP_DB) + 0.0


class CsvWriter:
    def __init__(
        self, file: TextIO, freqs: list[float], unit: str, first_s: float, interval_s: float
    ) -> None:
        self._file, self._first_s, self._interval_s = file, first_s, interval_s
        self._convert, number = UNITS[unit]
        self._row = ",".join(["%.6f"] + [number] * len(freqs)) + "\n"
        self._header = ",".join(["time_s", *(f"{freq:.10g}" for freq in freqs)]) + "\n"
        self._frames = 0

    def add(self, powers: np.ndarray) -> None:
        if not self._frames:
            self._file.write(self._header)
        for values in self._convert(powers).tolist():
            self._file.write(self._row % (self._first_s + self._frames * self._interval_s, *values))
            self._frames += 1
        self._file.flush()


class Spectrogram:
    """Keeps a bounded picture of any length of input, by merging columns as it fills."""

    def __init__(self, freqs: list[float], first_s: float, interval_s: float) -> None:
        self._freqs, self._rows = np.unique(freqs, return_index=True)
        self._first_s, self._interval_s = first_s, interval_s
        columns = min(_MOST_COLUMNS, _MOST_CELLS // len(self._freqs)) // 2 * 2
        self._sums = np.zeros((columns, len(self._freqs)))
        self._frames = 0
        self._frames_per_column = 1

    def add(self, powers: np.ndarray) -> None:
        indices = self._frames + np.arange(len(powers))
        self._frames += len(powers)
        while self._frames > len(self._sums) * self._frames_per_column:
            merged = self._sums[::2] + self._sums[1::2]
            self._sums = np.concatenate([merged, np.zeros_like(merged)])
            self._frames_per_column *= 2
        np.add.at(self._sums, indices // self._frames_per_column, powers[:, self._rows])

    def _frequency_edges(self) -> tuple[np.ndarray, bool]:
        """The rows' edges, and whether a logarithmic axis spaces them more evenly."""
        if len(self._freqs) == 1:
            return self._freqs + np.array([-0.5, 0.5]) / self._first_s, False

        def unevenness(values: np.ndarray) -> float:
            return np.diff(values).max() / np.diff(values).min()

        logarithmic = self._freqs[0] > 0 and unevenness(np.log(self._freqs)) < unevenness(
            self._freqs
        )
        centres = np.log(self._freqs) if logarithmic else self._freqs
        padded = np.pad(centres, 1, "reflect", reflect_type="odd")
        edges = (padded[1:] + padded[:-1]) / 2
        return (np.exp(edges) if logarithmic else edges), logarithmic

    def save(self, path: str, title: str, levels: LevelRange) -> None:
        from matplotlib.figure import Figure
        from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

        bounds = np.append(np.arange(0, self._frames, self._frames_per_column), self._frames)
        counts = np.diff(bounds)
        levels_db = decibels(self._sums[: len(counts)] / counts[:, None])
        levels.include(levels_db)
        edges_hz, logarithmic = self._frequency_edges()

        figure = Figure(figsize=(12, 6), layout="constrained")
        axes = figure.subplots()
        mesh = axes.pcolormesh(
            self._first_s + (bounds - 1) * self._interval_s,
            edges_hz,
            levels_db.T,
            vmin=levels.top_db - levels.span_db,
            vmax=levels.top_db,
            cmap="magma",
        )
        if logarithmic and edges_hz[-1] > 5 * edges_hz[0]:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_minor_formatter(NullFormatter())
            axes.yaxis.set_major_formatter(EngFormatter(sep=""))
        axes.set(xlabel="Time (s)", ylabel="Frequency (Hz)")
        axes.set_title(title.encode(errors="replace").decode(), parse_math=False)
        figure.colorbar(mesh, label="Level (dB; an amplitude of 1 is 0)")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
            figure.savefig(path, format="png", dpi=120)

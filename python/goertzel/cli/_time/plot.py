"""The picture of reception that --plot draws. Its memory is bounded, however long the run."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from ..._messages import Event
from ...stations import Station

_FORMATS = [".png", ".svg", ".pdf"]
_SLOTS = 100
_CODE_LAG_MS = 25
_MOST_ROWS = 1024
_MOST_SPECTRUM_POINTS = 3000


class _Rows:
    """Means of rows over time. When it is full, each row comes to span twice as long."""

    def __init__(self, width: int) -> None:
        self._sums = np.zeros((_MOST_ROWS, width))
        self._counts = np.zeros((_MOST_ROWS, width))
        self._row_s = 1
        self._end_s = 0.0

    def __bool__(self) -> bool:
        return bool(self._counts.any())

    def add(self, time_s: float, values: Any) -> None:
        while time_s >= self._row_s * _MOST_ROWS:
            self._row_s *= 2
            for table in (self._sums, self._counts):
                table[: _MOST_ROWS // 2] = table[::2] + table[1::2]
                table[_MOST_ROWS // 2 :] = 0
        row, known = int(max(0, time_s) // self._row_s), np.isfinite(values)
        self._sums[row] += np.where(known, values, 0)
        self._counts[row] += known
        self._end_s = max(self._end_s, time_s)

    def means(self) -> tuple[np.ndarray, np.ndarray]:
        """The times between the rows, and the rows, with NaN where nothing came."""
        count = int(self._end_s // self._row_s) + 1
        counts = np.where(self._counts[:count] > 0, self._counts[:count], np.nan)
        return np.arange(count + 1) * self._row_s, self._sums[:count] / counts


class LevelRaster(gr.sync_block):
    """Folds a stream's level at its nominal second, to show something when no second is found."""

    def __init__(self, samp_rate: float, is_complex: bool) -> None:
        super().__init__("level_raster", [np.complex64 if is_complex else np.float32], None)
        self.rows = _Rows(_SLOTS)
        self._samp_rate = samp_rate
        self._second = 0
        self._pending = np.empty(0, np.float32)

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        self._pending = np.concatenate([self._pending, input_items[0]])
        while True:
            edges = ((self._second + np.arange(_SLOTS + 1) / _SLOTS) * self._samp_rate).astype(int)
            edges -= edges[0]
            if len(self._pending) <= edges[-1]:
                return len(input_items[0])
            with np.errstate(all="ignore"):
                means = np.add.reduceat(self._pending, edges)[:-1] / np.maximum(np.diff(edges), 1)
            self.rows.add(self._second, abs(means) if np.iscomplexobj(means) else means)
            self._pending = self._pending[edges[-1] :]
            self._second += 1


class Plot:
    """Is told every event, and draws them at the end."""

    def __init__(self, path: Path) -> None:
        # Checked now, so that a long run does not end with nowhere to put its picture.
        if path.suffix.lower() not in _FORMATS:
            raise ValueError(f"--plot {path}: the name must end in {', '.join(_FORMATS)}")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"--plot {path}: cannot write there")
        self._path = path
        self._levels = _Rows(_SLOTS)
        self._correlations: _Rows | None = None
        self._cn0 = {"tuner": _Rows(1), "second": _Rows(1)}
        self._phases = _Rows(_SLOTS)
        self._carrier_hz: float | None = None
        self._label = ""

    def note(self, event: Event) -> None:
        kind = event["event"]
        if "station" in event:
            self._label = event["station"].upper()
        if kind in self._cn0 and event.get("cn0_db_hz") is not None:
            self._cn0[kind].add(event["offset"], event["cn0_db_hz"])
        if kind == "tuner" and not event["locked"]:
            self._carrier_hz = None
        elif kind == "tuner" and self._carrier_hz is None:
            self._carrier_hz = event["carrier_hz"]  # as it was when the spectrum was taken
        elif "level" in event:
            self._levels.add(event["offset"], event["level"])
            if "phase" in event:
                self._phases.add(event["offset"], event["phase"])
            if "code" in event:
                if self._correlations is None:
                    self._correlations = _Rows(len(event["code"]))
                self._correlations.add(event["offset"], np.square(event["code"]))

    def save(
        self,
        title: str,
        duration_s: float,
        spectrum: tuple[np.ndarray, np.ndarray] | None,
        raster: LevelRaster,
        stations: list[Station],
    ) -> None:
        from matplotlib.figure import Figure

        self._label = self._label or (stations[0].label if len(stations) == 1 else "Carrier")
        figure = Figure(figsize=(11, 7.5), dpi=100, layout="constrained")
        figure.suptitle(title, parse_math=False, wrap=True)
        if spectrum is None:  # pulses have nothing else to show
            self._draw_seconds(figure.subplots(), raster)
        else:
            (top_left, top_right), (bottom_left, bottom_right) = figure.subplots(2, 2)
            self._draw_spectrum(top_left, *spectrum)
            self._draw_seconds(top_right, raster)
            (self._draw_phases if self._phases else self._draw_code)(bottom_left)
            self._draw_cn0(bottom_right, duration_s)
        figure.savefig(self._path)

    def _draw_spectrum(self, axes: Any, frequencies_hz: np.ndarray, power_db: np.ndarray) -> None:
        axes.set(title="Spectrum of the search", xlabel="Frequency (Hz)", ylabel="Power (dBFS)")
        if len(power_db) == 0:
            _say(axes, "Nothing was searched")
            return
        group = math.ceil(len(power_db) / _MOST_SPECTRUM_POINTS)
        starts = np.arange(0, len(power_db), group)
        axes.plot(frequencies_hz[starts], np.maximum.reduceat(power_db, starts), linewidth=0.8)
        if self._carrier_hz is not None:
            label = f"{self._label} at {self._carrier_hz:.1f} Hz"
            axes.axvline(self._carrier_hz, color="C3", alpha=0.3, linewidth=5, label=label)
            axes.legend(loc="upper right")
        axes.margins(x=0)
        axes.grid(alpha=0.3)

    def _draw_seconds(self, axes: Any, raster: LevelRaster) -> None:
        rows = self._levels or raster.rows
        title = "Seconds: level, dark is low" if self._levels else "No second found: raw level"
        axes.set(title=title, xlabel="Time in the second (ms)", ylabel="Input (s)")
        if not rows:
            _say(axes, "Less than a second of input")
            return
        edges_s, levels = rows.means()
        low, high = (0, 1.2) if self._levels else np.nanpercentile(levels, [1, 99])
        extent = (0, 1000, edges_s[-1], 0)
        colours = _colours()
        axes.imshow(
            levels, colours, vmin=low, vmax=high, extent=extent, aspect="auto", interpolation="none"
        )

    def _draw_phases(self, axes: Any) -> None:
        title = "Seconds: phase, from blue to red"
        axes.set(title=title, xlabel="Time in the second (ms)", ylabel="Input (s)")
        edges_s, phases = self._phases.means()
        reach = max(1, np.nanpercentile(np.abs(phases), 99))
        extent = (0, 1000, edges_s[-1], 0)
        axes.imshow(
            phases,
            "coolwarm",
            vmin=-reach,
            vmax=reach,
            extent=extent,
            aspect="auto",
            interpolation="none",
        )

    def _draw_code(self, axes: Any) -> None:
        axes.set(title="Phase code correlation", xlabel="Lag (ms)", ylabel="Rms over the seconds")
        if not self._correlations:
            _say(
                axes,
                "None: only the coherent receiver measures it,\nif the station sends one",
            )
            return
        rms = np.sqrt(np.nanmean(self._correlations.means()[1], axis=0))
        axes.plot(np.linspace(-_CODE_LAG_MS, _CODE_LAG_MS, len(rms)), rms)
        axes.margins(x=0)
        axes.grid(alpha=0.3)

    def _draw_cn0(self, axes: Any, duration_s: float) -> None:
        axes.set(title="Signal strength", xlabel="Input (s)", ylabel="C/N0 (dB-Hz)")
        if not any(self._cn0.values()):
            _say(axes, "No carrier was measured")
            return
        for label, rows in zip(["tuner", "receiver"], self._cn0.values(), strict=True):
            if rows:
                edges_s, values = rows.means()
                axes.plot((edges_s[:-1] + edges_s[1:]) / 2, values[:, 0], label=label)
        axes.set(xlim=(0, duration_s), ylim=(0, max(60, axes.get_ylim()[1] + 2)))
        axes.legend(loc="best")
        axes.grid(alpha=0.3)


def _colours() -> Any:
    from matplotlib import colormaps

    return colormaps["gray"].with_extremes(bad="lightsteelblue")


def _say(axes: Any, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color="gray", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])

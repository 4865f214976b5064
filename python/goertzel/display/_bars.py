"""The spectrum bars as a block."""

import math
import threading
import time
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike

from ..spectrum import DB, MAGNITUDE, POWER
from ._bars_model import BarStyle, Levels, PeakMeter, checked_freqs


class spectrum_bars(gr.sync_block):
    """Draws a bank's vectors in a Qt widget: a bar for each of `freqs`, in dB, with its peak.

    bank_output: what the bank gives: POWER, MAGNITUDE, DB, or None for complex values.
    top_db, range_db: the level of a full bar, and how far below that an empty one lies.
    segments: the steps in a bar, or 0 for a smooth one.
    peak_hold_s: how long a peak stays; 0 hides the peaks, and inf keeps them until a click.
    note_names: label the bars with the nearest notes in place of Hz.
    label: a heading.
    """

    def __init__(
        self,
        freqs: ArrayLike,
        bank_output: Any = POWER,
        *,
        top_db: float = 0,
        range_db: float = 64,
        segments: int = 16,
        peak_hold_s: float = 1.5,
        note_names: bool = False,
        label: str = "",
    ) -> None:
        if bank_output not in (POWER, MAGNITUDE, DB, None):
            raise ValueError(
                f"bank_output must be POWER, MAGNITUDE, DB or None, not {bank_output!r}"
            )
        style = BarStyle(checked_freqs(freqs), top_db, range_db, segments, note_names, label)
        bins = len(style.freqs)
        item = np.complex64 if bank_output is None else np.float32
        super().__init__("spectrum_bars", [(item, (bins,))], None)
        self._bank_output = bank_output
        self._style = style
        self._meter = PeakMeter(bins, peak_hold_s)
        self._lock = threading.Lock()
        self._widget: Any = None

    def set_freqs(self, freqs: ArrayLike) -> None:
        """Relabels the bars. Their number is fixed."""
        self._style = replace(self._style, freqs=checked_freqs(freqs, len(self._style.freqs)))
        self.reset_peaks()

    def set_top_db(self, top_db: float) -> None:
        self._style = replace(self._style, top_db=top_db)

    def set_range_db(self, range_db: float) -> None:
        self._style = replace(self._style, range_db=range_db)

    def set_label(self, label: str) -> None:
        self._style = replace(self._style, label=label)

    def set_peak_hold_s(self, peak_hold_s: float) -> None:
        with self._lock:
            self._meter.set_hold(peak_hold_s)

    def reset_peaks(self) -> None:
        with self._lock:
            self._meter.reset_peaks()

    def levels(self) -> Levels:
        """`bars_db` and `peaks_db` as they stand. Both are -inf before the first vector."""
        with self._lock:
            return self._meter.read(time.monotonic())

    def qwidget(self) -> Any:
        """The PyQt5 widget, for a layout. Call it in the GUI's thread."""
        from PyQt5.QtWidgets import QApplication

        from ._bars_widget import BarsWidget

        if QApplication.instance() is None:  # Qt would abort
            raise RuntimeError("spectrum_bars needs a QApplication: set Generate Options to QT GUI")
        if self._widget is None:
            self._widget = BarsWidget(lambda: (self._style, self.levels()), self.reset_peaks)
        return self._widget

    def work(self, inputs: list[np.ndarray], _outputs: list[np.ndarray]) -> int:
        vectors = np.abs(inputs[0]) if self._bank_output is None else inputs[0]
        # Most vectors are never drawn, but each may hold a peak.
        latest_db, highest_db = self._decibels(np.stack([vectors[-1], np.fmax.reduce(vectors)]))
        with self._lock:
            self._meter.add(latest_db, highest_db, time.monotonic())
        return len(vectors)

    def _decibels(self, values: np.ndarray) -> np.ndarray:
        if self._bank_output != DB:
            with np.errstate(divide="ignore", invalid="ignore"):
                values = (10 if self._bank_output == POWER else 20) * np.log10(values)
        return np.where(np.isfinite(values), values, -math.inf)

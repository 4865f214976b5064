"""Draws the spectrum bars. It loads Qt, so it is imported only when a widget is wanted."""

import math
from collections.abc import Callable

import numpy as np
from PyQt5.QtCore import QEvent, QLineF, QRectF, Qt, QTimer
from PyQt5.QtGui import (
    QColor,
    QHelpEvent,
    QLinearGradient,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QShowEvent,
)
from PyQt5.QtWidgets import QSizePolicy, QToolTip, QWidget

from ._bars_model import BarStyle, Levels
from ._window import make_room

_ALIGN = Qt.AlignmentFlag
_UNCLIPPED = Qt.TextFlag.TextDontClip
_REFRESH_MS = 40
# The panel has its own colours, so that it reads the same in light and dark themes.
_PANEL, _UNLIT, _SCALE, _PEAK = "#161b22", "#20262f", "#9aa4b2", "#f0f3f6"
_ZONES = (0, 11 / 16, "#4ac26b"), (11 / 16, 14 / 16, "#e9b23c"), (14 / 16, 1, "#ff7b72")
_MARGIN, _PEAK_THICKNESS, _NARROWEST_BAR, _THINNEST_SEGMENT = 10, 3, 2, 4  # pixels
_GAP = 0.16  # of the distance between bars
_LEVEL_STEPS_DB = 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000
_NOTE_STRIDES = 1, 2, 3, 4, 6, 12  # these label the same notes in every octave


class BarsWidget(QWidget):
    def __init__(
        self, read: Callable[[], tuple[BarStyle, Levels]], reset_peaks: Callable[[], None]
    ) -> None:
        super().__init__()
        self._read, self._reset_peaks = read, reset_peaks
        self._style, self._levels = read()
        self._labels = self._style.bar_labels()
        self.setMinimumSize(320, 200)
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Expanding)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)

    def _refresh(self) -> None:
        style, levels = self._read()
        if style is self._style and all(map(np.array_equal, levels, self._levels)):
            return
        if style.freqs is not self._style.freqs:
            self._labels = style.bar_labels()
        self._style, self._levels = style, levels
        self.update()

    def showEvent(self, event: QShowEvent) -> None:
        make_room(self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._reset_peaks()

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return bool(super().event(event))
        plot = self._plot()
        index = math.floor((event.x() - plot.left()) / plot.width() * len(self._labels))
        text = ""
        if 0 <= index < len(self._labels):
            text = f"{self._style.freqs[index]:.9g} Hz: {self._levels.bars_db[index]:.1f} dB"
        QToolTip.showText(event.globalPos(), text, self)
        return True

    def _plot(self) -> QRectF:
        line = self.fontMetrics().height()
        axis = self.fontMetrics().horizontalAdvance("-100.0 dB")
        heading = 1.5 * line if self._style.label else line / 2
        inside = QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        return inside.adjusted(axis, heading, -_MARGIN, -1.4 * line)

    def paintEvent(self, event: QPaintEvent) -> None:
        plot = self._plot()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(_PANEL))
            self._draw_bars(painter, plot)
            painter.setPen(QColor(_SCALE))
            self._draw_level_axis(painter, plot)
            self._draw_frequency_axis(painter, plot)
            painter.setPen(QColor(_PEAK))
            heading = QRectF(plot.left(), _MARGIN, plot.width(), self.fontMetrics().height())
            painter.drawText(heading, _ALIGN.AlignCenter, str(self._style.label))

    def _draw_bars(self, painter: QPainter, plot: QRectF) -> None:
        # Where the widget is too narrow, a bar shows the highest of several bins.
        bins = len(self._labels)
        count = max(1, min(bins, int(plot.width() / _NARROWEST_BAR)))
        firsts = np.arange(count) * bins // count
        bars, peaks = (self._style.heights(np.maximum.reduceat(db, firsts)) for db in self._levels)

        colours = QLinearGradient(plot.bottomLeft(), plot.topLeft())
        for low, high, colour in _ZONES:
            colours.setColorAt(low + 1e-6, QColor(colour))
            colours.setColorAt(high, QColor(colour))
        pitch = plot.width() / count
        gap = round(_GAP * pitch)
        columns = []
        for index, bar in enumerate(bars):
            left, right = (round(plot.left() + edge * pitch) for edge in (index, index + 1))
            column = QRectF(left + gap // 2, plot.top(), right - left - gap, plot.height())
            columns.append(column)
            painter.fillRect(column, QColor(_UNLIT))
            painter.fillRect(column.adjusted(0, (1 - bar) * plot.height(), 0, 0), colours)

        segments = int(self._style.segments)
        if segments and plot.height() / segments >= _THINNEST_SEGMENT:
            for y in np.linspace(plot.top(), plot.bottom(), segments + 1)[1:-1]:
                painter.fillRect(QRectF(plot.left(), y - 1, plot.width(), 2), QColor(_PANEL))
        for column, peak in zip(columns, peaks, strict=True):
            if peak > 0:
                column.setTop(plot.bottom() - peak * plot.height())
                column.setHeight(_PEAK_THICKNESS)
                painter.fillRect(column, QColor(_PEAK))

    def _draw_level_axis(self, painter: QPainter, plot: QRectF) -> None:
        top_db, range_db = self._style.top_db, self._style.range_db
        least_db = 2 * self.fontMetrics().height() * range_db / max(1, plot.height())
        step_db = next((step for step in _LEVEL_STEPS_DB if step >= least_db), range_db)
        lowest, highest = math.ceil((top_db - range_db) / step_db), math.floor(top_db / step_db)
        for tick in range(lowest, highest + 1):
            y = plot.top() + (top_db - tick * step_db) / range_db * plot.height()
            painter.drawLine(QLineF(plot.left() - 4, y, plot.left() - 1, y))
            flags = _ALIGN.AlignRight | _ALIGN.AlignVCenter | _UNCLIPPED
            painter.drawText(QRectF(0, y, plot.left() - 8, 0), flags, f"{tick * step_db:g} dB")

    def _draw_frequency_axis(self, painter: QPainter, plot: QRectF) -> None:
        pitch = plot.width() / len(self._labels)
        widest = self.fontMetrics().horizontalAdvance(max(self._labels, key=len) + " ")
        stride = max(1, math.ceil(widest / pitch))
        flags = _ALIGN.AlignHCenter | _ALIGN.AlignTop | _UNCLIPPED
        if self._style.note_names:
            stride = next((each for each in _NOTE_STRIDES if each >= stride), stride)
        else:
            painter.drawText(QRectF(0, plot.bottom() + 6, plot.left() / 2, 0), flags, "Hz")
        for index, label in enumerate(self._style.bar_labels(stride)):
            x = plot.left() + (index * stride + 0.5) * pitch
            painter.drawLine(QLineF(x, plot.bottom() + 1, x, plot.bottom() + 4))
            painter.drawText(QRectF(x, plot.bottom() + 6, 0, 0), flags, label)

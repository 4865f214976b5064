"""Draws the clock. Only this module loads Qt."""

from collections.abc import Callable
from datetime import timedelta

from PyQt5.QtCore import QRectF, QSize, Qt, QTimer
from PyQt5.QtGui import QColor, QFont, QPainter, QPaintEvent, QShowEvent
from PyQt5.QtWidgets import QFrame, QGridLayout, QLabel, QSizePolicy, QWidget

from ..stations import DCF77
from ._clockwork import Reading, State
from ._frame_view import NO_BIT, NOT_HEARD, WEEKDAYS, Field, FrameView
from ._window import make_room

_ALIGN = Qt.AlignmentFlag
_REFRESH_MS = 50
# The panel has its own colours, so that it reads the same in light and dark themes.
_PANEL, _CELL, _DIM, _TEXT = "#161b22", "#272e38", "#9aa4b2", "#f0f3f6"
_GREEN, _AMBER, _RED, _BLUE, _VIOLET = "#4ac26b", "#e9b23c", "#ff7b72", "#6cb6ff", "#c9a2ff"
_STATES = {
    State.SEARCHING: (_DIM, "No signal yet"),
    State.CARRIER: (_BLUE, "Looking for the seconds"),
    State.SECONDS: (_BLUE, "Gathering the time"),
    State.UNCONFIRMED: (_AMBER, "The time may be wrong"),
    State.CONFIRMED: (_GREEN, ""),
    State.HOLDOVER: (_AMBER, "Last confirmed {} ago"),
    State.LOST: (_RED, "No time"),
}
_FIELD_COLOURS = {"Minute": _BLUE, "Hour": _BLUE, "Flags": _AMBER}
_FIELD_COLOURS |= dict.fromkeys(["Day", "Day of year", "Wkday", "Month", "Year"], _VIOLET)


def _font(pixels: int, bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font


class _BitStrip(QWidget):
    """A cell for each second, filled for a 1, over each field's name and value."""

    _CELL_HEIGHT, _CAPTION_HEIGHT, _FIELD_GAP = 20, 16, 0.5  # the gap is in cells

    def __init__(self) -> None:
        super().__init__()
        self._frame = FrameView((), False)
        self.setObjectName("bits")
        self.setMinimumWidth(620)
        self.setFixedHeight(self._CELL_HEIGHT + 2 * self._CAPTION_HEIGHT + 2)

    def sizeHint(self) -> QSize:
        return QSize(780, self.height())  # room for the longest texts above it

    def show_frame(self, frame: FrameView) -> None:
        if frame != self._frame:
            self._frame = frame
            self.setAccessibleDescription("|".join(field.bits for field in frame.fields))
            named = "the next" if frame.names_next_minute else "this"
            self.setToolTip(f"This minute's bits as they arrive. They name {named} minute.")
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        fields = self._frame.fields
        cells = sum(len(field.bits) + self._FIELD_GAP for field in fields) - self._FIELD_GAP
        pitch, left = self.width() / cells, 0.0
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.Antialiasing)
            for field in fields:
                self._draw_field(painter, field, left, pitch)
                left += (len(field.bits) + self._FIELD_GAP) * pitch

    def _draw_field(self, painter: QPainter, field: Field, left: float, pitch: float) -> None:
        colour = _FIELD_COLOURS.get(field.name, _DIM) if self._frame.aligned else _DIM
        painter.setFont(_font(11))
        for place, bit in enumerate(field.bits):
            cell = QRectF(left + place * pitch, 0, pitch - 1.5, self._CELL_HEIGHT)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colour if bit == "1" else _CELL))
            painter.drawRoundedRect(cell, 2, 2)
            if bit != NOT_HEARD:
                painter.setPen(QColor(_PANEL if bit == "1" else colour))
                painter.drawText(cell, _ALIGN.AlignCenter, "–" if bit == NO_BIT else bit)
        if not self._frame.aligned:
            return
        centred = _ALIGN.AlignCenter | Qt.TextFlag.TextDontClip
        width = len(field.bits) * pitch - 1.5
        caption = QRectF(left, self._CELL_HEIGHT + 2, width, self._CAPTION_HEIGHT)
        painter.setPen(QColor(_DIM))
        painter.drawText(caption, centred, field.name)
        painter.setFont(_font(12, bold=True))
        painter.setPen(QColor(_RED if field.bad_parity else _TEXT))
        value = "parity error" if field.bad_parity else field.value
        painter.drawText(caption.translated(0, self._CAPTION_HEIGHT), centred, value)


class ClockWidget(QFrame):
    """Polls `read` for its heading and reading, so that no other thread touches Qt."""

    def __init__(self, read: Callable[[], tuple[str, Reading]]) -> None:
        super().__init__()
        self._read = read
        self._shown: tuple[str, Reading] | None = None
        self.setObjectName("dcf77_clock")
        self.setStyleSheet(
            f"#dcf77_clock {{ background: {_PANEL}; border-radius: 8px }}"
            f"QLabel {{ background: transparent; color: {_DIM} }}"
        )
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Fixed)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(16, 8, 16, 8)
        self._grid.setHorizontalSpacing(20)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 1)
        self._time = self._add_label("time", _font(52, bold=True), 0, 0, rows=2)
        self._heading = self._add_label("heading", _font(13), 0, 1)
        self._date = self._add_label("date", _font(17), 1, 1)
        self._state = self._add_label("state", _font(13, bold=True), 0, 2)
        self._detail = self._add_label("detail", _font(12), 1, 2)
        self._heading.setAlignment(_ALIGN.AlignBottom)
        self._date.setAlignment(_ALIGN.AlignTop)
        self._detail.setAlignment(_ALIGN.AlignRight)
        self._grid.setAlignment(self._state, _ALIGN.AlignRight)
        metrics = self._time.fontMetrics()
        widest = max(metrics.horizontalAdvance(digit) for digit in "0123456789")
        self._time.setFixedWidth(6 * widest + 2 * metrics.horizontalAdvance(":") + 4)
        self._detail.setFixedHeight(2 * self._detail.fontMetrics().lineSpacing() + 2)
        self._strip = _BitStrip()
        self._grid.addWidget(self._strip, 2, 0, 1, 3)
        self._reason = self._add_label("reason", _font(13), 3, 0, columns=3)
        self._reason.setStyleSheet(f"color: {_AMBER}")
        self._reason.setWordWrap(True)
        self._reason.setFixedHeight(2 * self._reason.fontMetrics().lineSpacing() + 2)
        self._reason.hide()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        make_room(self)

    def _add_label(
        self, name: str, font: QFont, row: int, column: int, rows: int = 1, columns: int = 1
    ) -> QLabel:
        label = QLabel()
        label.setObjectName(name)
        label.setFont(font)
        label.setTextFormat(Qt.TextFormat.PlainText)
        self._grid.addWidget(label, row, column, rows, columns)
        return label

    def _refresh(self) -> None:
        shown, self._shown = self._shown, self._read()
        if shown == self._shown:
            return
        heading, reading = self._shown
        if not shown or shown[1].state is not reading.state:
            self._show_state(reading.state)
        self._heading.setText(_heading_text(heading, reading))
        self._time.setText(_time_text(reading))
        self._date.setText(_date_text(reading))
        self._detail.setText(_detail_text(reading))
        self._strip.show_frame(reading.frame)
        self._reason.setText(reading.reason[:1].upper() + reading.reason[1:])
        self._reason.setVisible(bool(reading.reason))

    def _show_state(self, state: State) -> None:
        colour = _STATES[state][0]
        self._state.setText(state.value)
        self._state.setStyleSheet(
            f"background: {colour}; color: {_PANEL}; border-radius: 10px; padding: 3px 8px"
        )
        digits = {State.CONFIRMED: _TEXT, State.UNCONFIRMED: _AMBER, State.HOLDOVER: _AMBER}
        for label in (self._time, self._date):
            label.setStyleSheet(f"color: {digits.get(state, _DIM)}")


def _heading_text(label: str, reading: Reading) -> str:
    station = reading.station.label if reading.station else ""
    return " · ".join(filter(None, ["" if station in label else station, label]))


def _time_text(reading: Reading) -> str:
    minute = "––:––" if reading.minute is None else f"{reading.minute:%H:%M}"
    return f"{minute}:––" if reading.second is None else f"{minute}:{reading.second:02}"


def _date_text(reading: Reading) -> str:
    if (minute := reading.minute) is None:
        return ""
    zone = (reading.station or DCF77).code.zone.label(minute)
    return f"{WEEKDAYS[minute.weekday()][:3]} {minute:%Y-%m-%d} {zone}"


def _detail_text(reading: Reading) -> str:
    figures = []
    if reading.cn0_db_hz is not None:
        figures.append(f"C/N0 {reading.cn0_db_hz:.0f} dB-Hz")
    if reading.carrier_hz is not None:
        figures.append(f"{round(reading.carrier_hz, 1) + 0.0:.1f} Hz")
    remark = _STATES[reading.state][1].format(timedelta(seconds=reading.holdover_s))
    return "\n".join(filter(None, [" at ".join(figures), remark]))

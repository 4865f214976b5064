"""Companion puts its widgets in a scroll area, whose first size takes no account of them."""

from PyQt5.QtCore import QEvent, QObject, QSize, Qt
from PyQt5.QtWidgets import QScrollArea, QWidget

_SHARE_OF_SCREEN = 0.9  # beyond that, scroll bars are the lesser evil
_PLOT_ROOM = 160  # pixels; GNU Radio's plots ask for little more than their axes


def make_room(widget: QWidget) -> None:
    """Keeps the window around `widget` large enough for all that is in it."""
    area = widget.parentWidget()
    while area is not None and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if area is not None and area.findChild(_Fitter) is None:
        _Fitter(area)


class _Fitter(QObject):
    def __init__(self, area: QScrollArea) -> None:
        super().__init__(area)
        self._area = area
        area.widget().installEventFilter(self)
        if not area.window().testAttribute(Qt.WidgetAttribute.WA_Resized):  # as by a past run
            self._set_first_size()
        self._set_minimum()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._set_minimum()
        return False

    def _set_minimum(self) -> None:
        self._area.setMinimumSize(self._on_screen(self._area.widget().minimumSizeHint()))

    def _set_first_size(self) -> None:
        area, window = self._area, self._area.window()
        wanted = area.widget().sizeHint()
        if any(child.inherits("QwtPlot") for child in area.findChildren(QWidget)):
            wanted += QSize(0, _PLOT_ROOM)
        window.resize(self._on_screen(wanted) + window.size() - area.size())
        window.move(area.screen().availableGeometry().center() - window.rect().center())

    def _on_screen(self, size: QSize) -> QSize:
        screen = self._area.screen().availableSize()
        screen *= _SHARE_OF_SCREEN
        return size.boundedTo(screen)

"""The block that feeds the time daemons."""

import logging
import math
import os
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._checks import require_positive, require_within
from .._gaps import ARRIVAL_TAG, HOST_TIME_TAG, GapDetector, tagged_time
from .._rates import check_rate
from ._daemons import ChronySocket, SharedMemory
from ._timing import Clocks, SecondTimer

_LIGHT_KM_PER_S = 299792.458
_PATIENCE = 20  # confirmed seconds that are held back before the user is told

_log = logging.getLogger("gnuradio.goertzel")


class refclock_sink(gr.sync_block):
    """Tells chrony or ntpd each confirmed second of a live source.

    Connect it to the stream that the receiver takes, and to the receiver's port `time`.
    `calibration_s` is the delay from the antenna to this block, and `distance_km` is from the
    transmitter. `measurements` counts the seconds sent, and `offset_s` is the last one's true time
    less the system's. With neither `chrony_socket` nor `shm_unit`, it measures and tells nobody.
    """

    def __init__(
        self,
        samp_rate: float,
        chrony_socket: str | os.PathLike[str] | None = None,
        shm_unit: int | None = None,
        calibration_s: float = 0,
        distance_km: float = 0,
        iq: bool = True,
    ) -> None:
        super().__init__("refclock_sink", [np.complex64 if iq else np.float32], None)
        self._samp_rate = require_positive("samp_rate", samp_rate)
        self.set_calibration_s(calibration_s)
        self.set_distance_km(distance_km)
        self._daemons: list[ChronySocket | SharedMemory] = []
        if chrony_socket:
            self._daemons.append(ChronySocket(os.fspath(chrony_socket)))
        if shm_unit is not None:
            self._daemons.append(SharedMemory(shm_unit))
        self.measurements = 0
        self.offset_s: float | None = None
        self._timer = SecondTimer()
        self._gaps = GapDetector(samp_rate)
        self._held_back = 0
        self._troubles: dict[str, str | None] = {}
        self.message_port_register_in(pmt.intern("time"))
        self.set_msg_handler(pmt.intern("time"), self._handle)

    def set_calibration_s(self, calibration_s: float) -> None:
        self._calibration_s = require_within("calibration_s", calibration_s, -10, 10)

    def set_distance_km(self, distance_km: float) -> None:
        self._flight_s = require_within("distance_km", distance_km, 0, 20000) / _LIGHT_KM_PER_S

    def start(self) -> bool:
        """The first time is a minute or more away; a wrong set-up should show now."""
        for daemon in self._daemons:
            self._attempt(daemon.name, daemon.check)
        return True

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        now, count = Clocks.now(), len(input_items[0])
        check_rate(self, self._samp_rate)
        tags = self.get_tags_in_window(0, 0, count)
        for gap in self._gaps.in_tags(tags):
            self._timer.note_gap(gap.offset / self._samp_rate, gap.lost_s if gap.filled else None)
        for tag in tags:
            self._note_time(str(tag.key), tag.value, tag.offset / self._samp_rate, now)
        self._timer.note_samples((self.nitems_read(0) + count) / self._samp_rate, now)
        return count

    def _note_time(self, key: str, value: Any, stream_s: float, now: Clocks) -> None:
        """Other blocks may use these keys for other things, so the values' form is checked."""
        if key not in (ARRIVAL_TAG, HOST_TIME_TAG) or not pmt.is_tuple(value):
            return
        parts = [pmt.tuple_ref(value, index) for index in range(pmt.length(value))]
        if key == ARRIVAL_TAG and len(parts) == 2 and all(map(pmt.is_real, parts)):
            raw_s, span_s = map(pmt.to_double, parts)
            if math.isfinite(raw_s + span_s):
                self._timer.note_arrival(stream_s + span_s, raw_s)
        elif len(parts) == 3 and pmt.is_integer(parts[2]) and (time := tagged_time(value)):
            time_ns = time[0] * 10**9 + round(time[1] * 1e9)
            self._timer.note_kernel_stamp(stream_s, time_ns, pmt.to_long(parts[2]), now)

    def _handle(self, message: Any) -> None:
        try:
            event = pmt.to_python(message)
            delay_s = self._calibration_s + self._flight_s
            measurement = self._timer.measure(event, Clocks.now(), delay_s)
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            _log.warning("refclock_sink got a message that is not a receiver's: %s", error)
            return
        if measurement is None:
            if self._daemons and self._timer.held_back and event.get("locked"):
                self._held_back += 1
                if self._held_back == _PATIENCE:
                    _log.warning("the time daemon is not fed: %s", self._timer.held_back)
            return
        self._held_back = 0
        self.measurements += 1
        self.offset_s = measurement.offset_s
        for daemon in self._daemons:
            if self._attempt(daemon.name, partial(daemon.send, measurement)):
                if self._troubles.get(daemon.name) != "":
                    _log.info("feeding %s: offset %+.6f s", daemon.name, measurement.offset_s)
                self._troubles[daemon.name] = ""

    def _attempt(self, name: str, action: Callable[[], None]) -> bool:
        """Reports each trouble once."""
        try:
            action()
        except OSError as error:
            if self._troubles.get(name) != str(error):
                _log.warning("cannot feed %s, and will keep trying: %s", name, error)
            self._troubles[name] = str(error)
            return False
        return True

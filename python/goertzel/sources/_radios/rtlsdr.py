"""The source block for an RTL-SDR on USB."""

import contextlib
import threading
from functools import partial
from typing import Any

import numpy as np

from .._block import ChunkSource
from .._encodings import RTL_SDR
from .._stream import raw_clock_s
from .dongle import open_dongle, set_gain
from .gain import change_gain
from .handover import Handover
from .quiet import without_chatter
from .settings import (
    DEFAULT_RATE,
    dongle_settings,
    exact_dongle_rate,
    radio_settings,
    transfer_bytes,
)

_START_S = 0.5
_CANCEL_S = 0.5


class _Transfers:
    """Reads asynchronously. The driver's thread never waits for room."""

    def __init__(self, dongle: Any, samp_rate: float) -> None:
        self.handover = Handover("the RTL-SDR")
        self._dongle = dongle
        self._transfer_bytes = transfer_bytes(samp_rate)
        self._thread: threading.Thread | None = None

    @property
    def reading(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def start(self) -> None:
        self.handover.start()
        self._thread = threading.Thread(target=self._read, daemon=True)
        with without_chatter():
            self._thread.start()
            self.handover.await_samples(_START_S)

    def stop(self) -> None:
        self.handover.stop()
        if self._thread:
            self._thread.join(_CANCEL_S)
            if self.reading:  # stalled, so no callback will cancel it
                self._cancel()
                self._thread.join(_CANCEL_S)

    def _cancel(self) -> None:
        # With this set, pyrtlsdr does not close the device under the reader if cancelling fails.
        self._dongle.read_async_canceling = True
        if self._dongle.device_opened:
            self._dongle.cancel_read_async()

    def _read(self) -> None:
        with contextlib.suppress(OSError):
            if self._dongle.device_opened:
                self._dongle.read_bytes_async(self._receive, self._transfer_bytes)
        if self.handover.running:
            with without_chatter():
                self._dongle.close()
            self.handover.fail("the RTL-SDR was unplugged or has failed: plug it in again")

    def _receive(self, buffer: Any, _context: Any) -> None:
        arrival_s = raw_clock_s()
        if not self.handover.running:
            self._cancel()
            return
        values = np.frombuffer(bytes(buffer), np.uint8)  # a copy: the buffer is used again
        self.handover.offer(values[: len(values) // 2 * 2].reshape(-1, 2), arrival_s)


class rtlsdr_source(ChunkSource):
    """An RTL-SDR, tuned beside DCF77 unless `center_hz` (at the antenna) says otherwise.

    `device` is an index or a serial; empty is the first. `upconverter` is "ham-it-up",
    "spyverter" or the Hz that it adds. A `gain_db` of None is automatic; any other becomes the
    tuner's nearest step. `direct_sampling` is for the Blog V3, and has no gain but 0 or automatic.
    A V4 needs neither that nor an upconverter.
    """

    def __init__(
        self,
        device: str | int = "",
        samp_rate: float = DEFAULT_RATE,
        center_hz: float | None = None,
        upconverter: str | float | None = None,
        gain_db: float | None = None,
        ppm: float = 0,
        bias_tee: bool = False,
        direct_sampling: bool = False,
        duration_s: float = 0,
    ) -> None:
        radio = radio_settings(samp_rate, center_hz, upconverter, gain_db, ppm)
        self._settings = dongle_settings(radio, bias_tee, direct_sampling)
        self._dongle = open_dongle(str(device), self._settings)
        self._transfers = _Transfers(self._dongle, samp_rate)
        super().__init__(
            "rtlsdr_source",
            self._transfers.handover.chunks(),
            RTL_SDR,
            None,
            samp_rate=exact_dongle_rate(samp_rate),
            center_hz=radio.center_hz,
            live=True,
            duration_s=duration_s,
        )

    def start(self) -> bool:
        self._transfers.start()
        return True

    def stop(self) -> bool:
        self._transfers.stop()
        return True

    def close(self) -> None:
        super().close()
        self._transfers.stop()
        if not self._transfers.reading:  # librtlsdr would wait for it
            with without_chatter():
                self._dongle.close()

    def set_gain_db(self, gain_db: float | None) -> None:
        if self._dongle.device_opened:
            change_gain(partial(set_gain, self._dongle, self._settings.direct_sampling), gain_db)

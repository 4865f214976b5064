"""The source block for an RTL-SDR on USB."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._errors import DeviceError
from .._block import ChunkSource
from .._encodings import RTL_SDR
from .._stream import NOTHING_YET, STALL_S, WAIT_S, Gap
from .dongle import open_dongle, set_gain
from .settings import DEFAULT_RATE, checked_gain, dongle_settings, exact_dongle_rate, radio_settings

_QUEUE_BYTES = 1 << 25
_TRANSFER_S = 0.05
_USB_BLOCK_BYTES = 16384
_CANCEL_S = 0.5


class _Transfers:
    """Reads asynchronously into a bounded queue. The driver's thread never waits for room."""

    def __init__(self, dongle: Any, samp_rate: float) -> None:
        self._dongle = dongle
        blocks = max(1, round(2 * samp_rate * _TRANSFER_S / _USB_BLOCK_BYTES))
        self._transfer_bytes = blocks * _USB_BLOCK_BYTES
        self._queue: deque[np.ndarray | Gap] = deque()
        self._changed = threading.Condition()
        self._lost_samples = 0
        self._thread: threading.Thread | None = None
        self._stopping = False
        self._last_s = 0.0

    def start(self) -> None:
        if self._thread:  # a restart
            self._queue.append(Gap())
        self._stopping = False
        self._last_s = time.monotonic()
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        if self._thread:
            self._thread.join(_CANCEL_S)
            if self._thread.is_alive():  # stalled, so no callback will cancel it
                self._cancel()
                self._thread.join(_CANCEL_S)

    def _cancel(self) -> None:
        # With this set, pyrtlsdr does not close the device under the reader if cancelling fails.
        self._dongle.read_async_canceling = True
        if self._dongle.device_opened:
            self._dongle.cancel_read_async()

    def _read(self) -> None:
        try:
            if self._dongle.device_opened:
                self._dongle.read_bytes_async(self._receive, self._transfer_bytes)
        except OSError:
            pass  # chunks() reports the end of this thread

    def _receive(self, buffer: Any, _context: Any) -> None:
        if self._stopping:
            self._cancel()
            return
        with self._changed:
            self._last_s = time.monotonic()
            # After a loss, wait for half the queue: one long gap does less harm than many.
            room = _QUEUE_BYTES // self._transfer_bytes // (2 if self._lost_samples else 1)
            if len(self._queue) >= room:
                self._lost_samples += len(buffer) // 2
                return
            if self._lost_samples:
                self._queue.append(Gap(self._lost_samples))
                self._lost_samples = 0
            values = np.frombuffer(bytes(buffer), np.uint8)  # a copy: the buffer is used again
            self._queue.append(values[: len(values) // 2 * 2].reshape(-1, 2))
            self._changed.notify()

    def chunks(self) -> Iterator[np.ndarray | Gap]:
        while True:
            reading = self._thread is not None and self._thread.is_alive()
            with self._changed:
                ready = self._changed.wait_for(lambda: self._queue, WAIT_S)
                chunk = self._queue.popleft() if ready else NOTHING_YET
            if chunk is NOTHING_YET and not reading:
                raise DeviceError("the RTL-SDR was unplugged or has failed: plug it in again")
            if chunk is NOTHING_YET and time.monotonic() - self._last_s > STALL_S:
                raise DeviceError(
                    f"the RTL-SDR has sent nothing for {STALL_S:g} s:"
                    " plug it in again, and check its cable and power"
                )
            yield chunk


class rtlsdr_source(ChunkSource):
    """An RTL-SDR, tuned beside DCF77 unless `center_hz` (at the antenna) says otherwise.

    `device` is an index or a serial; empty is the first. `upconverter` is "ham-it-up",
    "spyverter" or the Hz that it adds. A `gain_db` of None is automatic. `direct_sampling` is
    for the Blog V3; a V4 needs neither that nor an upconverter.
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
            self._transfers.chunks(),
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

    def set_gain_db(self, gain_db: float | None) -> None:
        self._settings.gain_db = checked_gain(gain_db)
        if self._dongle.device_opened:
            set_gain(self._dongle, self._settings)

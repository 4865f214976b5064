"""The source block for an RTL-SDR behind an rtl_tcp server."""

import contextlib
import math
import time
from collections.abc import Generator, Iterator
from urllib.parse import urlsplit

import numpy as np

from ..._checks import require_within
from ..._errors import DeviceError
from .._block import ChunkSource
from .._encodings import RTL_SDR
from .._stream import NOTHING_YET, WAIT_S, Chunk, Gap, log
from .gain import change_gain
from .rtl_tcp_link import R828D, Link
from .settings import DEFAULT_RATE, TOO_LOW, dongle_settings, exact_dongle_rate, radio_settings

_DEFAULT_PORT = 1234
_CONNECT_S = 3.0
_RECONNECT_S = 1.0  # short, as the flowgraph cannot stop meanwhile
_RETRY_S = 0.5


class rtl_tcp_source(ChunkSource):
    """An RTL-SDR behind rtl_tcp at `address`, HOST or HOST:PORT. See `rtlsdr_source`.

    When the link drops, it tries to connect again for `reconnect_s`, which may be infinite.
    """

    def __init__(
        self,
        address: str,
        samp_rate: float = DEFAULT_RATE,
        center_hz: float | None = None,
        upconverter: str | float | None = None,
        gain_db: float | None = None,
        ppm: float = 0,
        bias_tee: bool = False,
        direct_sampling: bool = False,
        reconnect_s: float = 60,
        duration_s: float = 0,
    ) -> None:
        self._server = _parse_address(address)
        self._name = f"rtl_tcp at {self._server[0]} port {self._server[1]}"
        self._reconnect_s = require_within("reconnect_s", reconnect_s, 0, math.inf)
        radio = radio_settings(samp_rate, center_hz, upconverter, gain_db, ppm)
        self._settings = dongle_settings(radio, bias_tee, direct_sampling)
        super().__init__(
            "rtl_tcp_source",
            self._receive(),
            RTL_SDR,
            None,
            samp_rate=exact_dongle_rate(samp_rate),
            center_hz=radio.center_hz,
            live=True,
            duration_s=duration_s,
        )
        try:
            self._link = Link(self._server, self._settings, _CONNECT_S)
            for _ in self._link.set_up():
                pass
        except OSError as error:
            raise DeviceError(
                f"cannot use {self._name} ({_reason(error)}): check the address, that rtl_tcp"
                " runs there with -a, and that it has no other client"
            ) from error
        if radio.below_tuner and self._link.tuner != R828D:
            log.warning("%s", TOO_LOW)  # no more, as servers for other radios name any tuner

    def close(self) -> None:
        super().close()
        self._link.close()

    def set_gain_db(self, gain_db: float | None) -> None:
        with contextlib.suppress(OSError):  # the next connection will set it
            change_gain(self._link.set_gain, gain_db)

    def _receive(self) -> Iterator[Chunk]:
        deadline_s = None
        while True:
            try:
                with contextlib.closing(self._link):
                    yield from self._link.chunks()
            except OSError as error:
                if self._finished:
                    return
                if isinstance(error, TimeoutError) and not self._link.has_sent_anything:
                    raise DeviceError(
                        f"{self._name} answers but sends no samples:"
                        " plug its dongle in again, and restart it"
                    ) from error
                reason = _reason(error)
            if deadline_s is None or self._link.has_given_samples:
                deadline_s = time.monotonic() + self._reconnect_s
                if self._reconnect_s:
                    log.warning("lost the link to %s (%s): connecting again", self._name, reason)
                yield Gap()
            else:
                yield from _pause()
            self._link = yield from self._reconnect(deadline_s, reason)

    def _reconnect(self, deadline_s: float, reason: str) -> Generator[np.ndarray, None, Link]:
        while time.monotonic() < deadline_s:
            try:
                link = Link(self._server, self._settings, _RECONNECT_S)
                yield from link.set_up()
                return link
            except OSError as error:
                reason = _reason(error)
            yield from _pause()
        raise DeviceError(
            f"lost the link to {self._name} ({reason}): check the network and the server,"
            " or give a longer --reconnect"
        )


def _pause() -> Iterator[np.ndarray]:
    for _ in range(round(_RETRY_S / WAIT_S)):
        time.sleep(WAIT_S)
        yield NOTHING_YET


def _parse_address(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit("//" + address.removeprefix("rtl_tcp://"))
        if parts.hostname and parts.port != 0 and parts.path in ("", "/"):
            return parts.hostname, parts.port or _DEFAULT_PORT
    except ValueError:
        pass
    raise ValueError(f"address of rtl_tcp must be HOST or HOST:PORT, not {address!r}")


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()

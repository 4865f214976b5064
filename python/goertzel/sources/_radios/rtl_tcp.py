"""The source block for an RTL-SDR behind an rtl_tcp server."""

import contextlib
import math
import socket
import struct
import time
from collections.abc import Generator, Iterator
from enum import IntEnum
from urllib.parse import urlsplit

import numpy as np

from ..._checks import require_within
from ..._errors import DeviceError
from .._block import ChunkSource
from .._bytes import read_frames
from .._encodings import RTL_SDR
from .._stream import NOTHING_YET, WAIT_S, Gap, log
from .settings import (
    DEFAULT_RATE,
    TOO_LOW,
    RadioSettings,
    checked_gain,
    dongle_settings,
    exact_dongle_rate,
    radio_settings,
)

_DEFAULT_PORT = 1234
_GREETING = struct.Struct(">4sII")  # magic, tuner, number of gains
_R828D = 6  # the Blog V4's tuner
_STALE_BYTES = 1 << 19  # two of the server's buffers, taken before our settings reached it
_SILENCE_S = 1.8  # twice this, with a fresh connection between, is a stalled dongle
_CONNECT_S = 3.0
_RETRY_S = 0.5


class _Command(IntEnum):
    FREQUENCY = 1
    SAMPLE_RATE = 2
    MANUAL_GAIN = 3
    GAIN = 4
    PPM = 5
    ADC_AGC = 8
    DIRECT_SAMPLING = 9
    BIAS_TEE = 14


def _gain_commands(settings: RadioSettings) -> dict[_Command, int]:
    commands: dict[_Command, int] = {
        _Command.MANUAL_GAIN: settings.gain_db is not None,
        _Command.ADC_AGC: settings.direct_sampling and settings.gain_db is None,
    }
    if settings.gain_db is not None:
        commands[_Command.GAIN] = round(10 * settings.gain_db)
    return commands


class _Link:
    """One connection, greeted and with the dongle set. Fails with OSError."""

    def __init__(self, server: tuple[str, int], settings: RadioSettings, wait_s: float) -> None:
        self.socket = socket.create_connection(server, wait_s)
        try:
            greeting = b""
            while len(greeting) < _GREETING.size:
                if not (part := self.socket.recv(_GREETING.size - len(greeting))):
                    raise ConnectionError("it closed the connection")
                greeting += part
            magic, self.tuner, _ = _GREETING.unpack(greeting)
            if magic != b"RTL0":
                raise ConnectionError("what answers is not rtl_tcp")
            self.send(
                {
                    _Command.SAMPLE_RATE: round(settings.samp_rate),
                    _Command.DIRECT_SAMPLING: 2 * settings.direct_sampling,  # the Q branch
                    _Command.PPM: round(settings.ppm),
                    _Command.FREQUENCY: settings.tuned_hz,
                    **_gain_commands(settings),
                    _Command.BIAS_TEE: settings.bias_tee,
                }
            )
        except OSError:
            self.socket.close()
            raise
        self.socket.settimeout(WAIT_S)
        self.received_bytes = 0
        self._silent_since_s: float | None = None

    def send(self, commands: dict[_Command, int]) -> None:
        packed = (struct.pack(">BI", code, value % 2**32) for code, value in commands.items())
        self.socket.sendall(b"".join(packed))

    def read_some(self, count: int) -> bytes | None:
        stale = max(0, _STALE_BYTES - self.received_bytes)
        try:
            data = self.socket.recv(min(count, stale or count))
        except TimeoutError:
            self._silent_since_s = self._silent_since_s or time.monotonic() - WAIT_S
            if time.monotonic() - self._silent_since_s > _SILENCE_S:
                raise TimeoutError(f"nothing came for {_SILENCE_S:g} s") from None
            return None
        if not data:
            raise ConnectionError("the server closed it")
        self._silent_since_s = None
        self.received_bytes += len(data)
        return None if stale else data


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
            self._link = _Link(self._server, self._settings, _CONNECT_S)
        except OSError as error:
            raise DeviceError(
                f"cannot use {self._name} ({_reason(error)}): check the address, that rtl_tcp"
                " runs there with -a, and that it has no other client"
            ) from error
        if radio.below_tuner and self._link.tuner != _R828D:
            log.warning("%s", TOO_LOW)  # no more, as servers for other radios name any tuner

    def set_gain_db(self, gain_db: float | None) -> None:
        self._settings.gain_db = checked_gain(gain_db)
        with contextlib.suppress(OSError):  # the next connection will set it
            self._link.send(_gain_commands(self._settings))

    def _receive(self) -> Iterator[np.ndarray | Gap]:
        deadline_s = None
        while True:
            try:
                with self._link.socket:
                    yield from read_frames(self._link.read_some, RTL_SDR, 2)
            except OSError as error:
                if isinstance(error, TimeoutError) and not self._link.received_bytes:
                    raise DeviceError(
                        f"{self._name} answers but sends no samples:"
                        " plug its dongle in again, and restart it"
                    ) from error
                reason = _reason(error)
            if deadline_s is None or self._link.received_bytes > _STALE_BYTES:
                deadline_s = time.monotonic() + self._reconnect_s
                if self._reconnect_s:
                    log.warning("lost the link to %s (%s): connecting again", self._name, reason)
                yield Gap()
            else:
                yield from _pause()
            self._link = yield from self._reconnect(deadline_s, reason)

    def _reconnect(self, deadline_s: float, reason: str) -> Generator[np.ndarray, None, _Link]:
        while time.monotonic() < deadline_s:
            try:
                return _Link(self._server, self._settings, 1.0)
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

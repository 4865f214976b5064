"""One connection to an rtl_tcp server."""

import contextlib
import select
import socket
import struct
from collections.abc import Generator, Iterator
from enum import IntEnum

import numpy as np

from .._stream import NOTHING_YET, WAIT_S, Arrival, Chunk, raw_clock_s
from .bursts import BurstTimer
from .gain import nearest_step_db, require_direct_sampling_gain
from .settings import RadioSettings

_GREETING = struct.Struct(">4sII")  # magic, tuner, number of gains
_STALE_BYTES = 1 << 19  # two of the server's blocks, taken before our settings reached it
_GREETING_S = 8.0  # the server can take 5 s to get over its last client
_FIRST_SAMPLES_S = 4.0
# The server keeps minutes of samples while the network pauses, and it closes the connection
# itself when its dongle has been silent for 5 s.
_SILENCE_S = 15.0
_UNREAD_BYTES = 1 << 23
_CHUNK_BYTES = 1 << 16
_Q_BRANCH = 2

# The greeting names the tuner but not its gains, and an E4000 takes no others. In tenths of a dB.
_E4000, _FC0012, _FC0013, _FC2580, _R820T, R828D = range(1, 7)
_R82XX_GAINS = (
    *(0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254),
    *(280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496),
)
_GAINS = {
    _E4000: (-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420),
    _FC0012: (-99, -40, 71, 179, 192),
    _FC0013: (-99, -73, -65, -63, -60, -58, -54, 58, 61, 63, 65, 67, 68, 70, 71)
    + (179, 181, 182, 184, 186, 188, 191, 197),
    _FC2580: (0,),
    _R820T: _R82XX_GAINS,
    R828D: _R82XX_GAINS,
}


class _Command(IntEnum):
    FREQUENCY = 1
    SAMPLE_RATE = 2
    MANUAL_GAIN = 3
    GAIN = 4
    PPM = 5
    ADC_AGC = 8
    DIRECT_SAMPLING = 9
    BIAS_TEE = 14


_Commands = list[tuple[_Command, int]]


class Link:
    """Run `set_up` to its end, and then read `chunks`. All fail with OSError."""

    def __init__(self, server: tuple[str, int], settings: RadioSettings, connect_s: float) -> None:
        self.tuner = 0
        self._settings = settings
        self._bursts = BurstTimer(2 * settings.samp_rate)
        self._socket = socket.create_connection(server, connect_s)
        self._socket.settimeout(WAIT_S)

    def set_up(self) -> Iterator[np.ndarray]:
        """Yields while it waits for the greeting. A gain that the tuner lacks is a ValueError."""
        try:
            self.tuner = yield from self._read_greeting()
            self._send(self._first_commands())
        except (OSError, ValueError):
            self.close()
            raise

    @property
    def has_sent_anything(self) -> bool:
        return self._bursts.received_bytes > 0

    @property
    def has_given_samples(self) -> bool:
        return self._bursts.received_bytes > _STALE_BYTES

    def close(self) -> None:
        """Unread bytes would reset the connection, and keep the server from its next client."""
        with self._socket, contextlib.suppress(OSError):
            self._socket.setblocking(False)
            self._socket.recv(_UNREAD_BYTES, socket.MSG_TRUNC)

    def set_gain(self, gain_db: float | None) -> None:
        commands = self._gain_commands(gain_db)
        self._settings.gain_db = gain_db
        self._send(commands)

    def chunks(self) -> Iterator[Chunk]:
        """Ends only with OSError."""
        held = bytearray()  # a chunk for each packet would keep the whole flowgraph busy
        for data, taken_s in self._packets():
            held += data
            if data and taken_s is None and len(held) < _CHUNK_BYTES:
                continue
            count = len(held) // 2
            if taken_s is not None:
                yield Arrival(taken_s, count)
            yield np.frombuffer(bytes(held), np.uint8, 2 * count).reshape(count, 2)
            del held[: 2 * count]

    def _packets(self) -> Iterator[tuple[bytes, float | None]]:
        """Empty while nothing comes. One that ends a block has the time when that was taken."""
        poller = select.poll()
        poller.register(self._socket, select.POLLIN)
        waited_s = 0.0
        while True:
            began_s = raw_clock_s()
            had_come = poller.poll(0)
            has_come = had_come or poller.poll(1000 * WAIT_S)
            arrival_s = raw_clock_s()
            waited_s += 0 if had_come else min(WAIT_S, arrival_s - began_s)
            if not has_come:
                self._require_patience(waited_s)
                yield b"", None
                continue
            stale_bytes = max(0, _STALE_BYTES - self._bursts.received_bytes)
            most = self._bursts.most_to_read()
            if not (data := self._socket.recv(min(most, stale_bytes or most))):
                raise ConnectionError("the server closed it")
            taken_s, waited_s = self._bursts.note(len(data), waited_s, arrival_s), 0
            if not stale_bytes:
                yield data, taken_s

    def _require_patience(self, waited_s: float) -> None:
        limit_s = _SILENCE_S if self.has_sent_anything else _FIRST_SAMPLES_S
        if waited_s > limit_s:
            raise TimeoutError(f"nothing came for {limit_s:g} s")

    def _read_greeting(self) -> Generator[np.ndarray, None, int]:
        greeting, deadline_s = b"", raw_clock_s() + _GREETING_S
        while len(greeting) < _GREETING.size:
            try:
                part = self._socket.recv(_GREETING.size - len(greeting))
            except TimeoutError:
                if raw_clock_s() > deadline_s:
                    raise
                yield NOTHING_YET
                continue
            if not part:
                raise ConnectionError("it closed the connection")
            greeting += part
        magic, tuner, _ = _GREETING.unpack(greeting)
        if magic != b"RTL0":
            raise ConnectionError("what answers is not rtl_tcp")
        return tuner

    def _first_commands(self) -> _Commands:
        settings = self._settings
        rate = (_Command.SAMPLE_RATE, round(settings.samp_rate))
        return [
            rate,  # first, so that the stale bytes last until the rest is set
            # Switching this off starts the tuner afresh, with its 6 MHz IF filter.
            (_Command.DIRECT_SAMPLING, _Q_BRANCH * settings.direct_sampling),
            rate,  # narrows that filter again
            (_Command.PPM, round(settings.ppm)),
            (_Command.FREQUENCY, settings.tuned_hz),
            *self._gain_commands(settings.gain_db),
            # Never off: the server's -T may be powering the antenna.
            *([(_Command.BIAS_TEE, 1)] if settings.bias_tee else []),
        ]

    def _gain_commands(self, gain_db: float | None) -> _Commands:
        if self._settings.direct_sampling:
            require_direct_sampling_gain(gain_db)
            return [(_Command.ADC_AGC, gain_db is None)]
        commands: _Commands = [(_Command.ADC_AGC, 0), (_Command.MANUAL_GAIN, gain_db is not None)]
        if gain_db is not None:
            if self.tuner in _GAINS:
                gain_db = nearest_step_db(gain_db, [tenths / 10 for tenths in _GAINS[self.tuner]])
            commands.append((_Command.GAIN, round(10 * gain_db)))
        return commands

    def _send(self, commands: _Commands) -> None:
        packed = (struct.pack(">BI", code, value % 2**32) for code, value in commands)
        self._socket.sendall(b"".join(packed))

"""The simulator as one more input: as fast as it goes, or paced like a radio."""

import time
from collections.abc import Iterator
from datetime import datetime, timezone
from typing import Any

import numpy as np

from ..stations import station_named
from ..stations._simulator import Simulator
from ._block import ChunkSource
from ._encodings import FLOAT
from ._stream import NOTHING_YET, WAIT_S

_CHUNK_SAMPLES = 1 << 15
_REAL_TIME_CHUNK_S = 0.05


def simulator(samp_rate: float, iq: bool, **signal: Any) -> Any:
    """Arguments that are None keep the simulator's defaults."""
    given = {name: value for name, value in signal.items() if value is not None}
    return Simulator(station_named(given.pop("station", "dcf77")), samp_rate, iq, **given)


class SimulatedSource(ChunkSource):
    def __init__(
        self, samp_rate: float, iq: bool, real_time: bool, duration_s: float, **signal: Any
    ) -> None:
        model = simulator(samp_rate, iq, **signal)  # bad arguments are refused here
        self.station = model.station
        super().__init__(
            "simulated_source",
            _paced(samp_rate, iq, signal) if real_time else _unpaced(model),
            FLOAT,
            None if iq else 0,
            samp_rate=samp_rate,
            center_hz=model.station.carrier_hz - (signal.get("carrier_hz") or 0) if iq else None,
            live=real_time,
            duration_s=duration_s,
            total_samples=round(duration_s * samp_rate) or None,
        )


def _frames(model: Any, count: int) -> np.ndarray:
    return model.read(count).view(np.float32).reshape(count, -1)


def _unpaced(model: Any) -> Iterator[np.ndarray]:
    while True:
        yield _frames(model, _CHUNK_SAMPLES)


def _paced(samp_rate: float, iq: bool, signal: dict[str, Any]) -> Iterator[np.ndarray]:
    """Hands over each chunk when a radio would have taken its last sample."""
    began, now = time.monotonic(), datetime.now(timezone.utc)
    model = simulator(samp_rate, iq, **{**signal, "start": signal.get("start") or now.isoformat()})
    true_rate = samp_rate * (1 + (signal.get("clock_error_ppm") or 0) / 1e6)
    count = max(1, round(_REAL_TIME_CHUNK_S * samp_rate))
    sent = 0
    while True:
        frames = _frames(model, count)
        sent += count
        while (wait_s := began + sent / true_rate - time.monotonic()) > WAIT_S:
            time.sleep(WAIT_S)
            yield NOTHING_YET
        time.sleep(max(0, wait_s))
        yield frames

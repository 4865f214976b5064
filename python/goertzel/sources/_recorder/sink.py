"""The block that records."""

import os

import numpy as np
from gnuradio import gr

from ..._rates import check_rate
from .._block import WORK_DONE
from .._stream import report_failure
from .writer import RecordingWriter


class recording_sink(gr.sync_block):
    """Writes SigMF, or WAV or raw samples if the name's extension says so.

    The file is readable at every moment, so also after a kill. `center_hz` is the frequency that
    lies at 0 Hz in the samples: 77500 for the tuner's baseband. A failed write ends the
    flowgraph, and is kept in `error`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        samp_rate: float,
        center_hz: float | None = None,
        iq: bool = True,
        format: str | None = None,
        overwrite: bool = False,
        description: str = "",
    ) -> None:
        super().__init__("recording_sink", [np.complex64 if iq else np.float32], None)
        self._samp_rate = samp_rate
        self._scheduled = False  # tags can be read only then
        self.error: Exception | None = None
        try:
            self._writer = RecordingWriter(
                os.fspath(path), samp_rate, iq, center_hz, format, overwrite, description
            )
        except OSError as error:
            raise ValueError(f"{error.filename or path}: {error.strerror}") from error

    def start(self) -> bool:
        self._scheduled = True
        return True

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if self._scheduled:
            check_rate(self, self._samp_rate)
        try:
            self._writer.write(input_items[0])
        except OSError as error:
            self.error = error
            report_failure(error)
            return WORK_DONE
        return len(input_items[0])

"""The search: the survey names lines, a close look checks them, and DCF77 is picked."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from ._band import Band
from ._candidate import Candidate, examine
from ._converter import Converter
from ._survey import Line, Survey

STEPS_PER_S = 10
SAME_CARRIER_HZ = 5.0  # the receivers pull in this much by themselves

_FIRST_LOOK_S = 3
_LONGEST_WINDOW_S = 20
_SHORT_WINDOW_S = 6  # over which a drift of 1 Hz a second can still be fitted
_FAST_DRIFT_DB_HZ = 34.0
_MEMORY_BYTES = 48e6
_MOST_EXAMINED = 6
_PATIENCE_S = 6  # before a carrier without the phase code is taken, lest one with it turns up
_ADC_CLOCK_ERROR_HZ = 80.0  # 1000 ppm
_MSF_BELOW_HZ = 17500.0


def affordable_s(band: Band) -> int:
    """How many seconds of the searched band may be kept."""
    sample_bytes = 8 if band.search_is_iq else 4
    return max(_FIRST_LOOK_S, int(_MEMORY_BYTES / (sample_bytes * band.search_rate)))


class Search:
    """Is fed the searched band step by step. 0 Hz in it is `centre_hz` in the input."""

    def __init__(self, band: Band, centre_hz: float, expected_hz: float) -> None:
        self.strongest: Line | None = None  # in the input's frequencies, as all below
        self.doubtful: Candidate | None = None  # keyed, but not known to be DCF77
        self._band = band
        self._centre_hz = centre_hz
        self._expected_hz = expected_hz
        side = math.copysign(1, band.expected_hz)
        self._survey = Survey(band.search_rate, band.search_is_iq, centre_hz, side)
        window_s = min(_LONGEST_WINDOW_S, affordable_s(band))
        self._history: deque[np.ndarray] = deque(maxlen=window_s * STEPS_PER_S)
        self._steps = 0
        self._next_look_s = _FIRST_LOOK_S

        frequencies_hz = self._survey.frequencies_hz
        distance_hz = abs(frequencies_hz - (centre_hz if band.front_stages else expected_hz))
        distance_hz = np.minimum(distance_hz, abs(band.samp_rate - distance_hz))
        self._wanted = distance_hz <= band.span_hz + SAME_CARRIER_HZ
        if not band.iq:
            self._wanted &= (side * frequencies_hz > 0) & (abs(frequencies_hz) < band.samp_rate / 2)

    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies in the input and their power in dB, over the searched band."""
        frequencies_hz = self._survey.frequencies_hz[self._wanted]
        power = self._survey.power()[self._wanted]
        if not self._band.iq:
            frequencies_hz, power = abs(frequencies_hz), 4 * power
        order = np.argsort(frequencies_hz)
        return frequencies_hz[order], 10 * np.log10(power[order] + 1e-30)

    def feed(self, step: np.ndarray) -> Candidate | None:
        """DCF77's carrier, once it is found."""
        self._history.append(step)
        self._survey.feed(step)
        self._steps += 1
        if self._steps < self._next_look_s * STEPS_PER_S:
            return None
        self._next_look_s += min(1 + self._next_look_s // 8, len(self._history) // 30, 3)
        return self.look(patient=self._steps < _PATIENCE_S * STEPS_PER_S)

    def look(self, patient: bool) -> Candidate | None:
        if len(self._history) < 2 * STEPS_PER_S:
            return None
        lines, dipping = self._survey.lines(self._wanted)
        self.strongest = min(lines, key=self._is_unexpected) if lines else None
        dipping.sort(key=self._is_unexpected)
        examined = map(self._examine, dipping[:_MOST_EXAMINED])
        keyed = [candidate for candidate in examined if candidate is not None]
        found = _strongest(candidate for candidate in keyed if candidate.has_phase_code)
        clear = [candidate for candidate in keyed if candidate.keying.is_clearly_keyed]
        if found is None and not patient:
            found = _strongest(c for c in clear if self._passes_without_code(c, clear))
        self.doubtful = _strongest(clear)
        return found

    def _is_unexpected(self, line: Line) -> bool:
        return abs(line.frequency_hz - self._expected_hz) > _ADC_CLOCK_ERROR_HZ

    def _examine(self, line: Line) -> Candidate | None:
        band = self._band
        converter = Converter(
            band.search_rate, band.back_stages, line.frequency_hz - self._centre_hz
        )
        steps = list(self._history)
        if line.cn0_db_hz > _FAST_DRIFT_DB_HZ:
            steps = steps[-_SHORT_WINDOW_S * STEPS_PER_S :]
        baseband = np.concatenate([converter.process(step) for step in steps])
        return examine(baseband, band.baseband_rate, line.frequency_hz)

    def _passes_without_code(self, candidate: Candidate, others: list[Candidate]) -> bool:
        """Emulators and narrow filters leave only the drops to tell DCF77 from MSF."""
        for other in others:
            if abs(other.frequency_hz - candidate.frequency_hz - _MSF_BELOW_HZ) < 20:
                return False
        if candidate.keying.keeps_some_carrier or candidate.keying.skips_a_drop:
            return True
        near = abs(candidate.frequency_hz - self._expected_hz) < SAME_CARRIER_HZ
        return near and self._band.hinted


def _strongest(candidates: Iterable[Candidate]) -> Candidate | None:
    ranked = sorted(candidates, key=lambda candidate: candidate.keying.cn0_db_hz)
    return ranked[-1] if ranked else None

"""The tuner without the scheduler: samples in, baseband centred on DCF77's carrier out."""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from .._messages import Event
from ..stations import DCF77, Station
from ._band import DRIFT_ROOM_HZ, Band
from ._candidate import Candidate
from ._converter import Converter
from ._follower import Follower
from ._search import SAME_CARRIER_HZ, STEPS_PER_S, Search, affordable_s

_HOLD_S = 30
_DOUBTFUL_HOLD_S = 64  # long enough for a minute mark to tell an emulator from MSF


@dataclass
class Tuned:
    """What a call gave."""

    baseband: list[np.ndarray] = field(default_factory=list)
    tags: list[tuple[int, str, float]] = field(default_factory=list)  # output index, key, value
    statuses: list[Event] = field(default_factory=list)


class Tuner:
    """Finds DCF77's carrier, follows it, and brings it to 0 Hz at `baseband_rate`.

    Everything is decided at the ends of steps of 0.1 s of input, so the result does not depend
    on how the input is cut.
    """

    def __init__(
        self,
        samp_rate: float,
        iq: bool,
        carrier_hz: float | None = None,
        search_hz: float | None = None,
        stations: tuple[Station, ...] = (DCF77,),
    ) -> None:
        band = self._band = Band(samp_rate, iq, carrier_hz, search_hz, stations[0].carrier_hz)
        self.baseband_rate = band.baseband_rate
        self.decimation = band.decimation
        self._dtype = np.complex64 if iq else np.float32
        self._front = Converter(samp_rate, band.front_stages)
        self._back = Converter(band.search_rate, band.back_stages)
        if band.front_stages:
            self._front.tune(band.expected_hz)
        self._tune(band.expected_hz)

        self._search: Search | None = self._new_search(band.expected_hz)
        self._found_in: tuple[np.ndarray, np.ndarray] = (np.empty(0), np.empty(0))
        self._follower: Follower | None = None
        self._held: deque[np.ndarray] | None = deque()
        self._step_parts: list[np.ndarray] = []
        self._steps = 0
        self._consumed = 0
        self._produced = 0
        self._next_tag = 0
        self._result = Tuned()

    @property
    def oscillator_hz(self) -> float:
        """The input's frequency that is now at 0 Hz; negative if a real input is un-mirrored."""
        return self._front.frequency_hz + self._back.frequency_hz

    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """The latest search's frequencies, and their power in dB."""
        search = self._search
        return self._found_in if search is None else search.spectrum()

    def process(self, samples: np.ndarray) -> Tuned:
        samples = np.ascontiguousarray(samples, self._dtype)
        with np.errstate(all="ignore"):  # samples that are not finite are blanked where it matters
            while len(samples):
                step_end = round((self._steps + 1) * self._band.samp_rate / STEPS_PER_S)
                part, samples = np.split(samples, [step_end - self._consumed])
                self._consumed += len(part)
                self._take(self._front.process(part) if self._band.front_stages else part)
                if self._consumed == step_end:
                    self._end_step()
        return self._hand_over()

    def finish(self) -> Tuned:
        """Ends the stream, and gives what was held and what the filters still owe."""
        with np.errstate(all="ignore"):
            if self._held is not None and self._search is not None:
                unfinished_step = self._step_parts
                self._step_parts = []
                if found := self._search.look(patient=False):
                    self._lock(found)
                self._release()
                for part in unfinished_step:
                    self._emit(self._back.process(part))
            self._emit(self._back.process(self._front.flush()))
            self._emit(self._back.flush())
        self._report()
        return self._hand_over()

    def _hand_over(self) -> Tuned:
        result, self._result = self._result, Tuned()
        return result

    def _new_search(self, expected_hz: float) -> Search:
        return Search(self._band, self._front.frequency_hz, expected_hz)

    def _take(self, part: np.ndarray) -> None:
        if self._search is not None:
            self._step_parts.append(part.copy())
        if self._held is None:
            self._emit(self._back.process(part))

    def _emit(self, baseband: np.ndarray) -> None:
        if len(baseband) == 0:
            return
        self._result.baseband.append(baseband)
        self._produced += len(baseband)
        if self._follower is not None:
            self._follower.feed(baseband)
        while self._next_tag < self._produced:
            self._result.tags.append((self._next_tag, "carrier_hz", self._carrier_hz()))
            if (cn0_db_hz := self._cn0_db_hz()) is not None:
                self._result.tags.append((self._next_tag, "cn0_db_hz", cn0_db_hz))
            self._next_tag += round(self.baseband_rate)

    def _end_step(self) -> None:
        self._steps += 1
        if self._search is not None:
            self._search_step(self._search)
        elif self._follower is not None:
            self._steer(self._follower)
            if self._follower.lost:
                self._follower = None
                self._search = self._new_search(self.oscillator_hz)
        if self._steps % STEPS_PER_S == 0:
            self._report()

    def _search_step(self, search: Search) -> None:
        step = np.concatenate(self._step_parts)
        self._step_parts = []
        if self._held is not None:
            self._held.append(step)
        if found := search.feed(step):
            self._lock(found)
        hold_s = min(_DOUBTFUL_HOLD_S if search.doubtful else _HOLD_S, affordable_s(self._band))
        if found or self._steps >= hold_s * STEPS_PER_S:
            self._release()

    def _lock(self, found: Candidate) -> None:
        """Starts to follow from the oldest sample that has not gone out yet."""
        self._found_in = self.spectrum()
        self._search = None
        held_s = len(self._held or ()) / STEPS_PER_S
        carrier_hz = found.frequency_hz - found.drift_hz_per_s * held_s
        if self._held is not None or abs(carrier_hz - self.oscillator_hz) > SAME_CARRIER_HZ:
            self._tune(carrier_hz)
            self._next_tag = self._produced
        self._follower = Follower(
            self.baseband_rate,
            self.oscillator_hz,
            carrier_hz,
            found.drift_hz_per_s,
            found.keying.cn0_db_hz,
        )

    def _release(self) -> None:
        while self._held:
            self._emit(self._back.process(self._held.popleft()))
            if self._follower is not None:
                self._steer(self._follower)
        self._held = None

    def _steer(self, follower: Follower) -> None:
        follower.end_step()
        self._tune(follower.oscillator_hz)

    def _tune(self, frequency_hz: float) -> None:
        """A carrier that drifts out of the searched band drags that band along."""
        offset_hz = frequency_hz - self._front.frequency_hz
        reach_hz = self._band.span_hz + DRIFT_ROOM_HZ
        if self._band.front_stages and abs(offset_hz) > reach_hz:
            offset_hz = reach_hz if offset_hz > 0 else -reach_hz
            self._front.tune(frequency_hz - offset_hz)
        self._back.tune(offset_hz)

    def _carrier_hz(self) -> float:
        follower = self._follower
        return self._band.as_reported(follower.carrier_hz if follower else self.oscillator_hz)

    def _cn0_db_hz(self) -> float | None:
        follower = self._follower
        return follower.cn0_db_hz if follower and not follower.faded else None

    def _report(self) -> None:
        status: Event = {
            "event": "tuner",
            "offset": self._consumed / self._band.samp_rate,
            "locked": self._follower is not None,
            "carrier_hz": self._carrier_hz(),
            "cn0_db_hz": self._cn0_db_hz(),
        }
        search = self._search
        if search is not None and search.doubtful is not None:
            status["line_hz"] = self._band.as_reported(search.doubtful.frequency_hz)
            status["line_cn0_db_hz"] = search.doubtful.keying.cn0_db_hz
            status["line_keyed"] = True
        elif search is not None and search.strongest is not None:
            status["line_hz"] = self._band.as_reported(search.strongest.frequency_hz)
            status["line_cn0_db_hz"] = search.strongest.cn0_db_hz
            status["line_keyed"] = False
        self._result.statuses.append(status)

"""The tuner without the scheduler: samples in, baseband centred on a station's carrier out."""

from dataclasses import dataclass, field

import numpy as np

from .._messages import Event
from ..stations import Station
from ._band import Band
from ._candidate import Candidate
from ._follower import Follower
from ._search import SAME_CARRIER_HZ, Search, affordable_s, merit_db
from ._signal_path import SignalPath
from ._survey import STEPS_PER_S, Line, decibels

_HOLD_S = 30  # or as long as the search remembers, while it has hope
_BAN_S = 600  # of a carrier that turned out to be another station's
_OWN_SIDEBANDS_HZ = 30.0

# Now and then a lock is challenged by a new search, for a carrier that is better by so much.
_FIRST_CHALLENGE_S, _CHALLENGE_INTERVAL_S = 60, 600
_COMFORTABLE_DB = 30.0  # merit; such a lock yields only to the carrier whose sideband it may be
_COMFORTABLE_CHALLENGE_S, _COMFORTABLE_LEAD_DB = 6, 20.0
_CHALLENGE_S, _LEAD_DB = 40, 4.0
_MOST_BONUS_DB = 11.0  # between two stations' merits at one strength


@dataclass
class Tuned:
    """What a call gave."""

    baseband: list[np.ndarray] = field(default_factory=list)
    tags: list[tuple[int, str, float]] = field(default_factory=list)  # output index, key, value
    statuses: list[Event] = field(default_factory=list)


class Tuner:
    """Finds the carrier of one of `stations`, follows it, and brings it to 0 Hz at `baseband_rate`.

    Everything is decided at the ends of steps of 0.1 s of input, so the result does not depend
    on how the input is cut.
    """

    def __init__(
        self,
        samp_rate: float,
        iq: bool,
        carrier_hz: float | None,
        search_hz: float | None,
        stations: tuple[Station, ...],
    ) -> None:
        band = self._band = Band(samp_rate, iq, carrier_hz, search_hz, stations)
        self.baseband_rate = band.baseband_rate
        self.decimation = band.decimation
        self._dtype = np.complex64 if iq else np.float32
        self._path = SignalPath(band)
        self._banned: list[tuple[float, float]] = []  # frequency, and until when
        # While there is a follower, a search is a challenge to it.
        self._search: Search | None = None
        self._start_search(band.expected_hz)
        self._follower: Follower | None = None
        self._next_challenge_s = 0.0
        self._found_in: tuple[np.ndarray, np.ndarray] = (np.empty(0), np.empty(0))
        self._step_output: list[np.ndarray] = []
        self._steps = 0
        self._produced = 0
        self._next_tag = 0
        self._result = Tuned()

    @property
    def oscillator_hz(self) -> float:
        """The input's frequency that is now at 0 Hz; negative if a real input is un-mirrored."""
        return self._path.oscillator_hz

    @property
    def _now_s(self) -> float:
        return self._steps / STEPS_PER_S

    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """The latest search's frequencies, and their power in dB."""
        search = self._search
        return self._found_in if search is None or self._follower else search.spectrum()

    def process(self, samples: np.ndarray) -> Tuned:
        samples = np.ascontiguousarray(samples, self._dtype)
        with np.errstate(all="ignore"):  # samples that are not finite are blanked where it matters
            while len(samples):
                step_end = round((self._steps + 1) * self._band.samp_rate / STEPS_PER_S)
                count = step_end - self._path.consumed
                part, samples = samples[:count], samples[count:]
                if (baseband := self._path.take(part)) is not None:
                    self._emit(baseband)
                if self._path.consumed == step_end:
                    self._end_step()
        return self._hand_over()

    def finish(self) -> Tuned:
        """Ends the stream, and gives what was held and what the filters still owe."""
        with np.errstate(all="ignore"):
            if self._path.held is not None and self._search is not None:
                if found := self._search.look(last=True):
                    self._lock(found)
                self._replay()
            for baseband in self._path.flush():
                self._emit(baseband)
        self._report()
        return self._hand_over()

    def _hand_over(self) -> Tuned:
        result, self._result = self._result, Tuned()
        return result

    def _start_search(self, expected_hz: float) -> None:
        centre_hz = self._band.search_centre_hz(expected_hz)
        self._path.open_search(centre_hz)
        side_hz = self._band.on_searched_side(expected_hz)
        self._search = Search(self._band, centre_hz, side_hz, self._is_eligible)

    def _emit(self, baseband: np.ndarray) -> None:
        if len(baseband) == 0:
            return
        self._result.baseband.append(baseband)
        self._produced += len(baseband)
        if self._follower is not None:
            self._step_output.append(baseband)
        while self._next_tag < self._produced:
            self._result.tags.append((self._next_tag, "carrier_hz", self._carrier_hz()))
            if (cn0_db_hz := self._cn0_db_hz()) is not None:
                self._result.tags.append((self._next_tag, "cn0_db_hz", cn0_db_hz))
            self._next_tag += round(self.baseband_rate)

    def _end_step(self) -> None:
        self._steps += 1
        searched = self._search
        step = self._path.end_step() if searched else None
        self._follow()
        if searched and step is not None and self._search is searched:
            self._search_step(searched, step)
        follower = self._follower
        if follower and follower.lost:
            if follower.is_another_station:
                self._banned = [*self._banned[-7:], (follower.carrier_hz, self._now_s + _BAN_S)]
            self._follower = None
            self._start_search(self.oscillator_hz)
        elif follower and not self._search:
            self._path.close_search()
            if self._now_s >= self._next_challenge_s:
                self._next_challenge_s += _CHALLENGE_INTERVAL_S
                self._start_search(self.oscillator_hz)
        if self._steps % STEPS_PER_S == 0:
            self._report()

    def _follow(self) -> None:
        if follower := self._follower:
            follower.feed(self._step_output)
            self._step_output = []
            self._path.tune(follower.oscillator_hz)

    def _search_step(self, search: Search, step: np.ndarray) -> None:
        found = search.feed(step)
        if follower := self._follower:
            comfortable = self._is_comfortable(follower)
            if found and self._wins(found, follower):
                self._lock(found)
            elif search.age_s >= (_COMFORTABLE_CHALLENGE_S if comfortable else _CHALLENGE_S):
                self._search = None
            return
        if found:
            self._lock(found)
        if self._path.held is not None:
            most_s = affordable_s(self._band)
            if found or self._now_s >= (most_s if search.is_hopeful else min(_HOLD_S, most_s)):
                self._replay()
                self._emit(self._path.stop_holding())

    def _is_eligible(self, line: Line) -> bool:
        def is_at(frequency_hz: float) -> bool:
            distance_hz = line.frequency_hz - self._band.on_searched_side(frequency_hz)
            return abs(distance_hz) < _OWN_SIDEBANDS_HZ

        if any(is_at(hz) and self._now_s < until_s for hz, until_s in self._banned):
            return False
        if (follower := self._follower) is None:
            return True
        least_db = -_MOST_BONUS_DB if len(self._band.stations) > 1 else -_LEAD_DB
        if self._is_comfortable(follower):
            least_db = _COMFORTABLE_LEAD_DB - _LEAD_DB
        stronger = line.amplitude > follower.amplitude * 10 ** (least_db / 20)
        return stronger and not is_at(follower.carrier_hz)

    @staticmethod
    def _is_comfortable(follower: Follower) -> bool:
        merit = merit_db(follower.cn0_db_hz, follower.station)
        return follower.station is not None and merit > _COMFORTABLE_DB

    def _wins(self, rival: Candidate, follower: Follower) -> bool:
        station = rival.verdict.station
        lead_db = merit_db(rival.cn0_db_hz, station) - merit_db(
            follower.cn0_db_hz, follower.station
        )
        if self._is_comfortable(follower):
            stronger_db = decibels((rival.amplitude / follower.amplitude) ** 2)
            return station is follower.station and stronger_db > _COMFORTABLE_LEAD_DB
        return station is not None and lead_db > _LEAD_DB

    def _lock(self, found: Candidate) -> None:
        """Starts to follow from the oldest sample that has not gone out yet."""
        if self._search is not None:
            self._found_in = self._search.spectrum()
        self._search = None
        self._next_challenge_s = self._now_s + _FIRST_CHALLENGE_S
        track = found.last
        if self._path.held is not None:
            track = found.first.after(found.duration_s - len(self._path.held) / STEPS_PER_S)
        if self._band.must_mirror(track.frequency_hz, found.verdict.likeliest):
            track = track.mirrored()
        near = abs(track.frequency_hz - self.oscillator_hz) < SAME_CARRIER_HZ
        if self._path.held is not None or not near:
            self._path.tune(track.frequency_hz)
            self._next_tag = self._produced
        self._step_output = []
        self._follower = Follower(
            self.baseband_rate, self._band.stations, found, track, self.oscillator_hz
        )

    def _replay(self) -> None:
        for baseband in self._path.replay():
            self._emit(baseband)
            self._follow()

    def _carrier_hz(self) -> float:
        follower = self._follower
        return self._band.as_reported(follower.carrier_hz if follower else self.oscillator_hz)

    def _cn0_db_hz(self) -> float | None:
        follower = self._follower
        return follower.cn0_db_hz if follower and not follower.faded else None

    def _report(self) -> None:
        status: Event = {
            "event": "tuner",
            "offset": self._path.consumed / self._band.samp_rate,
            "locked": self._follower is not None,
            "carrier_hz": self._carrier_hz(),
            "cn0_db_hz": self._cn0_db_hz(),
        }
        if follower := self._follower:
            if follower.station:
                status["station"] = follower.station.name
        elif search := self._search:
            status.update(self._seen_by(search))
        if (source := self._follower or self._search) and source.interference:
            status["interference"] = source.interference
        self._result.statuses.append(status)

    def _seen_by(self, search: Search) -> Event:
        if keyed := search.keyed:
            seen = {
                "line_hz": self._band.as_reported(keyed.last.frequency_hz),
                "line_cn0_db_hz": keyed.cn0_db_hz,
                "line_keyed": True,
            }
            station = keyed.verdict.station
            unwanted = station and not keyed.verdict.is_one_of(self._band.stations)
            return {**seen, "line_station": station.name} if station and unwanted else seen
        if line := search.strongest:
            return {
                "line_hz": self._band.as_reported(line.frequency_hz),
                "line_cn0_db_hz": decibels(line.snr_hz),
                "line_keyed": False,
            }
        return {}

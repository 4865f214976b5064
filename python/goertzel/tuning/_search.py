"""The search: the survey names lines, a close look judges each, and the best station is picked."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..stations import Station
from ._band import Band
from ._candidate import Candidate, examine
from ._converter import Converter
from ._survey import STEPS_PER_S, Line, Survey

SAME_CARRIER_HZ = 5.0  # the receivers pull in this much by themselves

_FIRST_LOOK_S = 3
_LONGEST_WINDOW_S = 128
_SHORTEST_WINDOW_S = 6
_WINDOW_ENERGY = 400  # a line's C/N0 times the seconds that show its keying
_IDENTITY_ENERGY = 4000  # the same to tell two stations apart
_IDENTITY_WINDOW_S = 12  # the least for that
_MEMORY_BYTES = 62e6
_UNCLEAR_WINDOW_S = 30  # the longest for a line that is neither steady nor keyed
_LONGEST_REST_S, _STEADY_REST_RATIO = 60, 10  # before a line is looked at again
_FORGOTTEN_AFTER_S = 30
# Seconds of samples that may be examined: at once, and then for each second of input.
_FIRST_BUDGET_S, _BUDGET_RATE = 100.0, 4.0
_DULL_ODDS = -2.0
_MOST_DULL_LINES = 1  # in one look

_PATIENCE_S = 6  # before a station without its phase code is taken, lest one with it turns up
# The odds that are enough for a carrier which cannot be told from another station's yet.
_ENOUGH_ODDS = ((30, 2.0), (60, -1.0), (100, -4.0))
_PROMISING = 4.0
_SIDEBAND_HZ, _SIDEBAND_SHARE = 5000.0, 0.1  # a keyed line explains one so near and so weak
_KEYING_SIDEBAND_HZ = 300.0
_KEYED_SIDEBAND_SHARE, _PULSING_SIDEBAND_SHARE = 0.7, 0.2
_ADC_CLOCK_ERROR_HZ = 80.0  # 1000 ppm
_AMPLE_DB = 35.0  # merit
# What a station's phase keying is worth beside amplitude keying alone.
_CHIPS_DB, _REVERSALS_DB, _RAMPS_DB = 7.0, 5.0, -4.0


def affordable_s(band: Band) -> int:
    """How many seconds of the searched band may be kept."""
    sample_bytes = 8 if band.search_is_iq else 4
    most_s = int(_MEMORY_BYTES / (sample_bytes * band.search_rate))
    return min(max(_FIRST_LOOK_S, most_s), _LONGEST_WINDOW_S)


def merit_db(cn0_db_hz: float, station: Station | None) -> float:
    """Higher for a carrier that gives the time sooner."""
    if station is None:
        return cn0_db_hz
    keying = station.keying
    if not keying.keys_amplitude:
        return cn0_db_hz + _RAMPS_DB
    return cn0_db_hz + _CHIPS_DB * bool(keying.chips) + _REVERSALS_DB * keying.reverses_phase


@dataclass
class _Note:
    """What is known of one line."""

    candidate: Candidate
    line: Line  # as the survey saw it then
    time_s: float
    rest_s: float  # before the next look
    window_s: float  # the least for that look
    seen_s: float  # when the survey last had it


class Search:
    """Is fed the searched band step by step. 0 Hz in it is `centre_hz` in the input.

    It examines only the lines that are `eligible`.
    """

    def __init__(
        self,
        band: Band,
        centre_hz: float,
        expected_hz: float,
        eligible: Callable[[Line], bool] = lambda line: True,
    ) -> None:
        self.strongest: Line | None = None  # in the input's frequencies, as all below
        self._band = band
        self._centre_hz = centre_hz
        self._expected_hz = expected_hz
        self._eligible = eligible
        side = math.copysign(1, band.expected_hz)
        self._survey = Survey(band.search_rate, band.search_is_iq, centre_hz, side)
        self._history: deque[np.ndarray] = deque(maxlen=affordable_s(band) * STEPS_PER_S)
        self._notes: list[_Note] = []
        self._steps = 0
        self._next_look_s = _FIRST_LOOK_S
        self._budget_s = _FIRST_BUDGET_S

        frequencies_hz = self._survey.frequencies_hz
        distance_hz = abs(frequencies_hz - (centre_hz if band.front_stages else expected_hz))
        distance_hz = np.minimum(distance_hz, abs(band.samp_rate - distance_hz))
        self._wanted = distance_hz <= band.span_hz + SAME_CARRIER_HZ
        if not band.iq:
            self._wanted &= (side * frequencies_hz > 0) & (abs(frequencies_hz) < band.samp_rate / 2)

    @property
    def age_s(self) -> float:
        return self._steps / STEPS_PER_S

    @property
    def keyed(self) -> Candidate | None:
        """The strongest keyed line, which has not been taken."""
        keyed = [note.candidate for note in self._notes if note.candidate.verdict.keyed]
        return max(keyed, key=lambda candidate: candidate.amplitude) if keyed else None

    @property
    def is_hopeful(self) -> bool:
        """A line may yet turn out to be a station that is wanted."""
        return any(self._is_promising(note.candidate) for note in self._notes)

    @property
    def interference(self) -> str:
        """What was seen nearest to where the carrier should be."""
        seen = [note for note in self._notes if note.candidate.interference]
        note = min(
            seen, key=lambda note: abs(note.line.frequency_hz - self._expected_hz), default=None
        )
        return note.candidate.interference if note else ""

    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies in the input and their power in dB, over the searched band."""
        frequencies_hz = self._survey.frequencies_hz[self._wanted]
        if not self._band.iq:
            frequencies_hz = abs(frequencies_hz)
        order = np.argsort(frequencies_hz)
        return frequencies_hz[order], 10 * np.log10(self._survey.power[self._wanted][order] + 1e-30)

    def feed(self, step: np.ndarray) -> Candidate | None:
        """A wanted station's carrier, once it is found."""
        self._history.append(step)
        self._survey.feed(step)
        self._steps += 1
        self._budget_s = min(self._budget_s + _BUDGET_RATE / STEPS_PER_S, _LONGEST_WINDOW_S)
        if self.age_s < self._next_look_s:
            return None
        self._next_look_s += min(1 + self._next_look_s // 16, 3)
        return self.look()

    def look(self, last: bool = False) -> Candidate | None:
        """The `last` look, at the input's end, waits for nothing."""
        if self.age_s < _FIRST_LOOK_S - 0.5:
            return None
        lines = self._survey.lines(self._wanted)
        self.strongest = min(lines, key=self._is_unexpected) if lines else None
        fresh: list[Candidate] = []
        dull = 0
        for line, note in self._due(lines, last):
            dull += _is_dull(line, note)
            if self._budget_s <= (_FIRST_BUDGET_S / 2 if dull else 0) or dull > _MOST_DULL_LINES:
                break
            if not self._is_explained(line, fresh):
                fresh.append(self._examine(line, note))
        takeable = [
            note
            for note in self._notes
            if self._may_take(note.candidate, last) and not self._is_sideband(note.candidate, lines)
        ]
        best = max(takeable, key=lambda note: _preference(note.candidate), default=None)
        if best and best.time_s < self.age_s:  # it may have moved since
            self._examine(best.line, best)
            best = self._notes[-1]
        return best.candidate if best and self._may_take(best.candidate, last) else None

    def _due(self, lines: list[Line], last: bool) -> list[tuple[Line, _Note | None]]:
        """The lines that want a look: the promising, the new, the unclear, and last the dull."""
        now_s, due = self.age_s, []
        lines = list(filter(self._eligible, lines))
        for line, note in zip(lines, self._notes_on(lines), strict=True):
            if note:
                note.seen_s = now_s
                has_changed = line.pulses and not note.line.pulses and note.candidate.verdict.steady
                if not (last or has_changed or now_s >= note.time_s + note.rest_s):
                    continue
            if _is_dull(line, note):
                rank = (3, note.time_s if note else 0.0, self._is_unexpected(line))
            elif note and not (line.pulses or note.candidate.verdict.evidence > _PROMISING):
                rank = (2, note.time_s, False)
            elif note or line.pulses:
                rank = (0, 0.0, self._is_unexpected(line))
            else:
                rank = (1, -line.keying_odds, False)
            due.append((rank, line, note))
        self._notes = [note for note in self._notes if now_s < note.seen_s + _FORGOTTEN_AFTER_S]
        return [(line, note) for _, line, note in sorted(due, key=lambda entry: entry[0])]

    def _notes_on(self, lines: list[Line]) -> list[_Note | None]:
        notes = self._notes
        if not (lines and notes):
            return [None] * len(lines)
        drifts_hz = np.array(
            [n.candidate.last.drift_hz_per_s * (self.age_s - n.time_s) for n in notes]
        )
        expected_hz = drifts_hz + [note.line.frequency_hz for note in notes]
        misses = abs(np.array([[line.frequency_hz] for line in lines]) - expected_hz)
        misses /= 1.5 * self._survey.resolution_hz + abs(drifts_hz) / 3
        nearest = np.argmin(misses, axis=1)
        return [notes[n] if row[n] < 1 else None for n, row in zip(nearest, misses, strict=True)]

    def _is_unexpected(self, line: Line) -> bool:
        return abs(line.frequency_hz - self._expected_hz) > _ADC_CLOCK_ERROR_HZ

    def _is_promising(self, candidate: Candidate) -> bool:
        verdict = candidate.verdict
        if verdict.keyed:
            return verdict.is_one_of(self._band.stations) or verdict.station is None
        return verdict.evidence > _PROMISING

    def _examine(self, line: Line, note: _Note | None) -> Candidate:
        band = self._band
        window_s = max(
            _WINDOW_ENERGY / line.snr_hz, _SHORTEST_WINDOW_S, note.window_s if note else 0
        )
        skipped = max(0, len(self._history) - round(window_s * STEPS_PER_S))
        converter = Converter(
            band.search_rate, band.back_stages, line.frequency_hz - self._centre_hz
        )
        parts = [converter.process(step) for step in islice(self._history, skipped, None)]
        baseband = np.concatenate([*parts, converter.flush()])
        candidate = examine(baseband, band.baseband_rate, line.frequency_hz)
        self._budget_s -= candidate.duration_s

        verdict = candidate.verdict
        known = note.candidate.verdict.station if note else None
        if (
            note
            and known
            and not verdict.station
            and verdict.odds.get(known, -math.inf) > -_PROMISING
        ):
            verdict = note.candidate.verdict  # these seconds only lack what settled it
            candidate = replace(candidate, verdict=verdict)
        if self._is_promising(candidate):
            longest_s = min(
                max(_IDENTITY_ENERGY / line.snr_hz, _IDENTITY_WINDOW_S), _LONGEST_WINDOW_S
            )
            rest_s, window_s = candidate.duration_s / 4, min(2 * window_s, longest_s)
        else:
            settled = verdict.steady or verdict.station
            rest_s = max(
                candidate.duration_s * (2 if settled else 0.5), 2 * note.rest_s if note else 0
            )
            rest_s = min(rest_s, _LONGEST_REST_S * (_STEADY_REST_RATIO if verdict.steady else 1))
            window_s = (
                window_s
                if verdict.station
                else 0
                if settled
                else min(1.5 * window_s, _UNCLEAR_WINDOW_S)
            )
        self._notes = [other for other in self._notes if other is not note]
        self._notes.append(_Note(candidate, line, self.age_s, rest_s, window_s, self.age_s))
        return candidate

    def _is_explained(self, line: Line, fresh: list[Candidate]) -> bool:
        """As a keyed line's near sideband, or by a carrier that is about to be taken anyway."""
        others = [other for other in fresh if other.verdict.is_one_of(self._band.stations)]
        for other in (note.candidate for note in self._notes):
            if abs(other.last.frequency_hz - line.frequency_hz) < _KEYING_SIDEBAND_HZ:
                others.append(other)
        return any(_explains(other, line.frequency_hz, line.amplitude) for other in others)

    def _is_sideband(self, candidate: Candidate, lines: list[Line]) -> bool:
        """Of a keyed line close by, or of a pulsing one that has not been recognised yet."""
        keyed = [note.candidate for note in self._notes if note.candidate.verdict.keyed]
        limits = [(c.last.frequency_hz, _KEYED_SIDEBAND_SHARE * c.amplitude) for c in keyed]
        limits += [
            (x.frequency_hz, _PULSING_SIDEBAND_SHARE * x.amplitude) for x in lines if x.pulses
        ]
        return not candidate.verdict.has_chips and any(
            SAME_CARRIER_HZ < abs(frequency_hz - candidate.last.frequency_hz) < _KEYING_SIDEBAND_HZ
            and candidate.amplitude < limit
            for frequency_hz, limit in limits
        )

    def _may_take(self, candidate: Candidate, last: bool) -> bool:
        verdict, stations = candidate.verdict, self._band.stations
        if not verdict.keyed or not (verdict.has_chips or last or self.age_s >= _PATIENCE_S):
            return False
        for other in (note.candidate for note in self._notes):
            own_code = verdict.has_chips and not other.verdict.has_chips
            if not own_code and _explains(other, candidate.last.frequency_hz, candidate.amplitude):
                return False
        if verdict.dips:
            return any(station.keying.keys_amplitude for station in stations)
        odds = verdict.odds_for(stations)
        longest = last or len(self._history) == self._history.maxlen
        waited_s = self.age_s if longest else candidate.duration_s
        return verdict.is_one_of(stations) or any(
            waited_s >= wait_s and odds > enough for wait_s, enough in _ENOUGH_ODDS
        )


def _is_dull(line: Line, note: _Note | None) -> bool:
    """It would pulse if it were keyed, unless it hides the carrier."""
    keyed = note is not None and note.candidate.verdict.evidence > _PROMISING
    return line.keying_odds < _DULL_ODDS and not (line.pulses or keyed)


def _preference(candidate: Candidate) -> tuple[float, float]:
    """Among strong lines the stronger is the carrier, and the other may be its harmonic."""
    merit = merit_db(candidate.cn0_db_hz, candidate.verdict.likeliest)
    return min(merit, _AMPLE_DB), candidate.amplitude


def _explains(strong: Candidate, frequency_hz: float, amplitude: float) -> bool:
    """A strong carrier's sidebands are keyed too, and some even hold its code."""
    near = abs(strong.last.frequency_hz - frequency_hz) < _SIDEBAND_HZ
    return strong.verdict.keyed and near and amplitude < _SIDEBAND_SHARE * strong.amplitude

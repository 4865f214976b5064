"""What each second of a station's minute can carry, and how well soft bits fit that."""

from functools import cache

import numpy as np

from ...stations import Station
from ...stations._station import SHARE_OF_ONES
from ...stations._time_code import DATE, TIME_OF_DAY, UNKNOWN
from .soft_bits import SoftBits


class Layout:
    """A second has lanes: its windows, and last its bit in the chips.

    A kind of second is the two sets of lanes that it may send, which are equal if its bit is known.
    """

    def __init__(self, station: Station) -> None:
        code, alphabet = station.code, station.keying.alphabet
        self.station, self.code = station, code
        # [second, bit, lane]
        self.lanes = np.array(
            [
                [
                    [*map(int, alphabet[symbols[second]]), bit if phase == "x" else int(phase)]
                    for bit, symbols in enumerate((code.zeros, code.ones))
                ]
                for second, phase in enumerate(code.phase or "0" * 60)
            ]
        )
        pairs = self.lanes[:, [[0, 0], [1, 1], [0, 1]]].reshape(180, 2, -1)
        unique, kinds = np.unique(pairs, axis=0, return_inverse=True)
        self.kinds = kinds.reshape(60, 3)  # [second, bit], where UNKNOWN is the last
        self._if_zero = unique[:, 0].astype(float)
        self._free = np.flatnonzero(np.any(unique[:, 0] != unique[:, 1], axis=1))
        self._if_one = (unique[:, 1] - unique[:, 0])[self._free].astype(float)
        self.known_lanes = np.where(unique[:, 0] == unique[:, 1], unique[:, 0], UNKNOWN)
        if not code.phase:
            self.known_lanes[:, -1] = UNKNOWN
        self._bit_signs = self.lanes[:, 1] - self.lanes[:, 0]
        weights = (1 - SHARE_OF_ONES, SHARE_OF_ONES)
        self.shares = np.average(self.lanes, axis=1, weights=weights).mean(axis=0)[:-1]

        self.minute_seconds = code.seconds_of(["minute"])
        self.time_of_day_seconds = code.seconds_of(TIME_OF_DAY)
        self.date_seconds = code.seconds_of(DATE)
        changing = {*code.seconds_of(code.volatile), *code.fixed_seconds}
        self.steady_seconds = [second for second in range(60) if second not in changing]
        # The windows in which a bit of the time lies.
        self.time_windows = np.flatnonzero(self._bit_signs[code.time_seconds, :-1].any(axis=0))

    def likelihoods(self, soft: SoftBits) -> np.ndarray:
        """[second, kind]: log likelihoods, over that of a second in which nothing is keyed."""
        table = np.einsum("nl,kl->nk", soft.odds, self._if_zero)
        table[:, self._free] += either(np.einsum("nl,kl->nk", soft.odds, self._if_one))
        return table

    def bit_odds(self, soft: SoftBits, first_second: int) -> np.ndarray:
        """That each second's own bit is 1, if the first is that second of its minute."""
        signs = self._bit_signs[(first_second + np.arange(len(soft))) % 60]
        return np.einsum("nl,nl->n", soft.odds, signs)

    def frames(self, soft: SoftBits, first_second: int) -> np.ndarray:
        """[minute, second] of `bit_odds`."""
        return in_minutes(self.bit_odds(soft, first_second), first_second)


@cache
def layout_of(station: Station) -> Layout:
    return Layout(station)


def either(log_odds: np.ndarray) -> np.ndarray:
    """The log likelihood of a bit that may be 0 or 1, over that of a 0."""
    return np.logaddexp(0, log_odds) - np.log(2)


def in_minutes(values: np.ndarray, first_second: int) -> np.ndarray:
    """[minute, second, ...], when the first value is for that second of its minute."""
    minutes = -(-(first_second + len(values)) // 60)
    padded = np.zeros((minutes * 60, *values.shape[1:]), values.dtype)
    padded[first_second : first_second + len(values)] = values
    return padded.reshape(minutes, 60, *values.shape[1:])

"""Hard decisions: each second's symbol, and the frame that the last minute's symbols spell."""

from dataclasses import dataclass

import numpy as np

from ...stations import Station
from ...stations._time_code import ONE_MINUTE, UNKNOWN, Frame, may_follow_leap_second

NO_MARK, UNHEARD = "-", "?"
_CLEAR = 0.25  # a level this near to 0 or 1 leaves no doubt


@dataclass(frozen=True)
class HeardFrame:
    frame: Frame
    symbols: str  # as received, with a leap second if it has one
    bits: np.ndarray
    marked: bool  # its last second was the right one, with a mark after it
    clear: bool  # no bit of the time was mended or in doubt


class FrameReader:
    def __init__(self, station: Station) -> None:
        self.fault = ""  # why the last clear frame was not valid
        self._code = code = station.code
        alphabet = station.keying.alphabet
        self._unmarked = NO_MARK if NO_MARK in alphabet else UNHEARD
        self._marked = [symbol for symbol in alphabet if symbol != NO_MARK]
        self._windows = np.array([list(map(int, alphabet[symbol])) for symbol in self._marked])
        self._checks = [([p.second, *code.covered_by(p)], p.odd) for p in code.parities]
        if code.field("winter"):
            self._checks.insert(0, (code.seconds_of(["summer", "winter"]), True))

    def symbols(self, readings: np.ndarray) -> str:
        keyed = readings["keyed"]
        nearest = np.square(keyed[:, None] - self._windows).sum(axis=2).argmin(axis=1)
        return "".join(
            UNHEARD if variance == np.inf else self._marked[index] if mark > 0.5 else self._unmarked
            for index, mark, variance in zip(
                nearest.tolist(), keyed[:, 0].tolist(), readings["variance"][:, 0], strict=True
            )
        )

    def may_end_frame(self, symbol: str) -> bool:
        return symbol == self._code.zeros[59]

    def clear_share(self, readings: np.ndarray) -> float:
        """Of the seconds that were heard, those that leave no doubt."""
        heard = readings[np.isfinite(readings["variance"][:, 0])]
        return float(np.mean(_are_clear(heard, slice(None)))) if len(heard) else 1.0

    def read(self, readings: np.ndarray, leap: bool = False) -> HeardFrame | None:
        """The valid frame that ends with the last reading. With `leap` it has 61 seconds."""
        code, length = self._code, 60 + leap
        heard = self.symbols(readings[-length:]).rjust(length, UNHEARD)
        marked = self.may_end_frame(heard[-1]) and readings["next_mark"][-1] > 0.5
        symbols = heard[:-1].replace(NO_MARK, UNHEARD) + code.zeros[59]
        heard = symbols
        if leap:
            if symbols[code.leap_place] not in (code.leap_symbol, UNHEARD):
                return None
            symbols = symbols[: code.leap_place] + symbols[code.leap_place + 1 :]
        if any(symbols[s] not in (code.zeros[s], UNHEARD) for s in code.fixed_seconds):
            return None
        bits, first = code.bits_of(symbols), code.time_seconds[0]
        used = readings[first - length : -1]
        clear = UNKNOWN not in bits[first:] and bool(np.all(_are_clear(used, slice(1, None))))
        try:
            frame = code.decode(self._mended(bits))
        except ValueError as error:
            if clear and marked and not leap:
                self.fault = str(error)
            return None
        if leap and not self._may_have_leap_second(frame):
            return None
        return HeardFrame(frame, heard, bits, bool(marked), clear)

    def _may_have_leap_second(self, frame: Frame) -> bool:
        code = self._code
        end = frame.time + (not code.names_next_minute) * ONE_MINUTE
        # Where it sends what the next minute begins with, only the announcement tells.
        shows = code.leap_symbol != code.zeros[59] or code.leap_place != 59
        return may_follow_leap_second(end) and (shows or frame.flags["leap_second_announced"])

    def _mended(self, bits: np.ndarray) -> np.ndarray:
        """Fills in one missing bit from its parity."""
        for seconds, odd in self._checks:
            if missing := [second for second in seconds if bits[second] == UNKNOWN]:
                bits = bits.copy()
                bits[missing[0]] = (np.count_nonzero(bits[seconds] == 1) + odd) % 2
                break
        return bits


def _are_clear(readings: np.ndarray, windows: slice) -> np.ndarray:
    decided = np.abs(readings["keyed"][:, windows] - 0.5) > 0.5 - _CLEAR
    return np.all(decided & (readings["variance"][:, windows] < _CLEAR**2), axis=1)

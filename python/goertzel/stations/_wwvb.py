"""WWVB, Fort Collins, United States."""

from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np

from ._keying import Keying
from ._station import Station
from ._time_code import (
    ONE_MINUTE,
    UNKNOWN,
    Bulletin,
    Field,
    Flags,
    TimeCode,
    Zone,
    highest_first,
)

# JJY sends these in the same places.
CLOCK_FIELDS = (
    highest_first("minute", (1, 3), (5, 8)),
    highest_first("hour", (12, 13), (15, 18)),
    highest_first("day_of_year", (22, 23), (25, 28), (30, 33)),
)
CLOCK_LAYOUT = "M11101111M" + "001101111M" + "001101111M" + "111100"

_DUT1_SIGN = highest_first("dut1_sign", (36, 38))
_DUT1 = highest_first("dut1", (40, 43))
_PLUS, _MINUS = 0b101, 0b010
_SUMMER_AT_DAY_END, _SUMMER_AT_DAY_START = 57, 58
_EPOCH = datetime(2000, 1, 1, tzinfo=timezone.utc)

# Seconds 47, 48 and 50 to 52 of the phase code, by bits 57 and 58 and by a coming leap second.
_STATUS_SECONDS = [47, 48, 50, 51, 52]
_STATUS = {
    (0, 0): ("01000", "11001"),
    (1, 0): ("10110", "11010"),
    (1, 1): ("00011", "11111"),
    (0, 1): ("10101", "11100"),
}
_NEXT_ZONE_CHANGE = "011011"


def _hamming_matrix() -> np.ndarray:
    """[parity, bit of the count of minutes]"""
    first = np.array([0, 2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23])
    fourth = np.array([0, 2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24])
    rows = (first, first + 1, first + 2, fourth, fourth + 1)
    return np.array([np.isin(np.arange(26), row) for row in rows], int)


class _PhaseWord:
    """The minutes since 2000 in 26 bits, lowest first, and then five Hamming parities."""

    sync: tuple[int, ...] = (0, 0, 1, 1, 1, 0, 1, 1, 0, 1, 0, 0, 0)
    seconds: tuple[int, ...] = (
        *range(46, 39, -1),
        *range(38, 29, -1),
        *range(28, 19, -1),
        *range(18, 12, -1),
    )
    distance = 3
    _MATRIX = _hamming_matrix()

    def encode(self, minute: datetime) -> np.ndarray:
        bits = (minute - _EPOCH) // ONE_MINUTE >> np.arange(26) & 1
        return np.r_[bits, (self._MATRIX * bits).sum(axis=1) % 2]

    def decode(self, word: np.ndarray) -> datetime:
        """Corrects one wrong bit."""
        bits = word[:26].astype(int)
        syndrome = ((self._MATRIX * bits).sum(axis=1) + word[26:]) % 2
        bits ^= np.all(syndrome == self._MATRIX.T, axis=1)
        return _EPOCH + int((bits << np.arange(26)).sum()) * ONE_MINUTE


def _six_minute_word(half_hour: int) -> list[int]:
    """Of the right kind, but not the real one: its rotation is disputed, and its middle made up."""
    sequence = [1] * 7
    while len(sequence) < 127:
        sequence.append(sequence[-2] ^ sequence[-5] ^ sequence[-6] ^ sequence[-7])
    turned = sequence[half_hour:] + sequence[:half_hour]
    return turned + sequence[:106] + turned[::-1]


def _summer_bits(sent: datetime) -> tuple[int, int]:
    day_start = sent.astimezone(timezone.utc).replace(hour=0, minute=0)
    at_end, at_start = (
        int(bool((day_start + timedelta(days)).astimezone(ZoneInfo("America/Denver")).dst()))
        for days in (1, 0)
    )
    return at_end, at_start


class _Code(TimeCode):
    ones = CLOCK_LAYOUT + "111M" + "111101111M" + "111101111M"
    zeros = ones.replace("1", "0")
    phase_word = _PhaseWord()
    fields = (
        *CLOCK_FIELDS,
        _DUT1_SIGN,
        _DUT1,
        highest_first("year", (45, 48), (50, 53)),
        Field("leap_year", (55,)),
        Field("leap_second_announced", (56,)),
        highest_first("us_summer_time", (57, 58)),
    )
    zone = Zone(0, "UTC")
    names_next_minute = False
    first_year = 2000
    leap_symbol = "M"
    longest_gap_s = 0

    def read_flags(self, bits: np.ndarray) -> Flags:
        flags = super().read_flags(bits)
        at_end, at_start = bits[[_SUMMER_AT_DAY_END, _SUMMER_AT_DAY_START]] == 1
        flags |= {"summer_time": bool(at_start), "zone_change_announced": bool(at_end != at_start)}
        if UNKNOWN not in bits[[*_DUT1_SIGN.seconds, *_DUT1.seconds]]:
            sign = {_PLUS: 1, _MINUS: -1}.get(_DUT1_SIGN.read(bits))
            tenths = int((bits[[*_DUT1.seconds]] << np.arange(4)).sum())
            if sign and tenths <= 9:
                flags["dut1_s"] = sign * tenths / 10
        if flags.get("dut1_s", 0) > 0:  # then the bit announces a second that is dropped
            flags["leap_second_announced"] = False
        return flags

    def write_flags(
        self, bits: np.ndarray, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> None:
        tenths = bulletin.dut1_tenths(sent)
        self.put(bits, _DUT1_SIGN.name, _MINUS if tenths < 0 else _PLUS)
        self.put(bits, _DUT1.name, abs(tenths))
        self.put(bits, "leap_second_announced", bulletin.leap_this_month(sent))
        bits[[_SUMMER_AT_DAY_END, _SUMMER_AT_DAY_START]] = _summer_bits(sent)

    def check(self, bits: np.ndarray) -> None:
        sign = bits[[*_DUT1_SIGN.seconds]]
        if UNKNOWN not in sign and _DUT1_SIGN.read(bits) not in (_PLUS, _MINUS):
            raise ValueError("DUT1 has no sign")

    def transmit(
        self, sent: datetime, bulletin: Bulletin, random: np.random.Generator
    ) -> list[tuple[str, int]]:
        sent = sent.astimezone(timezone.utc)
        if 0 <= (part := sent.minute % 30 - 10) < 6:
            word = _six_minute_word(2 * sent.hour + sent.minute // 30)
            phases = np.array(word[60 * part : 60 * part + 60])
        else:
            phases = np.zeros(60, int)
            phases[: len(self.phase_word.sync)] = self.phase_word.sync
            phases[[*self.phase_word.seconds]] = self.phase_word.encode(sent)
            phases[19] = phases[46]
            status = _STATUS[_summer_bits(sent)][bulletin.leap_this_month(sent)]
            phases[[*_STATUS_SECONDS, *range(53, 59)]] = list(map(int, status + _NEXT_ZONE_CHANGE))
        symbols = [symbol for symbol, _ in super().transmit(sent, bulletin, random)]
        return list(zip(symbols, [*phases.tolist(), 0], strict=False))


WWVB = Station(
    name="wwvb",
    carrier_hz=60e3,
    keying=Keying(
        edges_s=(0, 0.2, 0.5, 0.8),
        alphabet={"0": "100", "1": "110", "M": "111"},
        keyed_level=10 ** (-17 / 20),
        reversal_s=0.1,
    ),
    code=_Code(),
)

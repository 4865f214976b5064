"""Text with numbers in columns: an ADC's dump, an oscilloscope's or a logic analyser's export."""

from itertools import chain

from ..._bytes import ByteReader
from ..._encodings import encoding
from ..._stream import NOTHING_YET, log
from ..lines import line_batches
from ..stream import Stream
from .header import is_time_name, time_unit_s
from .layout import find_layout
from .rows import RowParser
from .syntax import TEXT_FORMATS
from .times import Pace, find_pace, unwrapped, with_gaps
from .transitions import is_two_level, open_transitions, transitions_unit_s

__all__ = ["TEXT_FORMATS", "open_table"]

_PROBE_LINES = 4000
_LIVE_PROBE_LINES = 200
_PROBE_CHARACTERS = 1 << 20
_GOOD_RATE_ERROR = 1e-4
_USABLE_RATE_ERROR = 1e-3
_RATES_DIFFER = 0.01
_LONGEST_STEP_S = 0.05  # of times without a unit, which are then seconds


def open_table(reader: ByteReader, format: str, samp_rate: float | None) -> Stream:
    batches = line_batches(reader)
    lines: list[str] = []
    characters = 0
    wanted = _LIVE_PROBE_LINES if reader.live else _PROBE_LINES
    for batch in batches:
        lines += batch
        characters += sum(map(len, batch))
        if len(lines) >= wanted or characters >= _PROBE_CHARACTERS:
            break
    layout = find_layout(lines[:wanted], format)
    batches = chain([lines[len(layout.header) :]], batches)
    times = layout.times

    pace = None
    if times:
        (first_rows,) = unwrapped([times.probe])
        unit_s = transitions_unit_s(first_rows, time_unit_s(times.name))
        if unit_s:
            rows = unwrapped(RowParser(layout, reader.path).parse(batches))
            return open_transitions(rows, layout, unit_s, samp_rate, reader.live)
        # A time of day is when a line reached the computer, which says little of a known rate.
        if not (times.is_clock and (samp_rate or layout.stated_rate)):
            pace = find_pace(first_rows, must_fit=not samp_rate)
        if not pace:
            layout.times = None

    rows = RowParser(layout, reader.path).parse(batches)
    stream = Stream(
        "table",
        (each.values if len(each.values) else NOTHING_YET for each in rows),
        encoding("f", 64),
        len(layout.columns),
        samp_rate=layout.stated_rate,
        iq=layout.iq if len(layout.columns) == 2 else None,
        unsigned_adc=layout.unsigned,
        logic=len(layout.columns) > 1 and is_two_level(layout.probe),
        channel_word="column",
        channel_names=layout.names,
    )
    if times and pace:
        _take_rate_from_times(stream, times.name, pace, samp_rate, reader.path)
        stream.chunks = with_gaps(unwrapped(rows), pace, samp_rate or stream.samp_rate, reader.path)
    return stream


def _take_rate_from_times(
    stream: Stream, name: str, pace: Pace, given_rate: float | None, path: str
) -> None:
    """Times go before a stated rate: an oscilloscope may export fewer points than it took."""
    unit_s = time_unit_s(name)
    if unit_s is None and is_time_name(name) and pace.step < _LONGEST_STEP_S:
        unit_s = 1.0
    if unit_s is None:
        stream.why_no_rate = "its times or row numbers have no heading such as 'Time (ms)'"
        return
    rate = pace.rate(unit_s)
    if pace.error > _USABLE_RATE_ERROR:
        stream.why_no_rate = f"its times are too rough to say more than about {rate:g} Hz"
        return
    other_rate = given_rate or stream.samp_rate
    if other_rate and abs(other_rate / rate - 1) < _RATES_DIFFER:
        return
    stream.samp_rate = rate
    if other_rate:
        taken = given_rate or rate
        log.warning("%s: its times give %g Hz, not %g: taking %g", path, rate, other_rate, taken)
    elif pace.error > _GOOD_RATE_ERROR:
        log.warning("%s: its times give the rate only to %.0f ppm", path, 1e6 * pace.error)

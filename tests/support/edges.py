"""Logs of logic levels, as each program writes them."""

from datetime import datetime, timedelta, timezone

import numpy as np
from gnuradio import goertzel

from .sources import zipped


def pulse_edges(widths_s, first_s=0.3):
    """The times of a pulse in each second. A width of 0 is none."""
    widths_s = np.asarray(widths_s)
    starts_s = first_s + np.arange(len(widths_s))
    return np.column_stack([starts_s, starts_s + widths_s])[widths_s > 0].ravel()


def module(first_minute, minutes, first_s=0.3):
    """A DCF77 module's edges. That minute, in UTC, begins at `first_s`."""
    first = datetime.fromisoformat(first_minute).replace(tzinfo=timezone.utc)
    frames = (goertzel.Dcf77Frame.naming(first + timedelta(minutes=n + 1)) for n in range(minutes))
    widths_s = [[0.1 + 0.1 * bit for bit in frame.encode()] + [0] for frame in frames]
    return pulse_edges(np.ravel(widths_s), first_s)


class Log:
    """Each channel is the times of its edges, of which the first is a rising one."""

    def __init__(self, channels):
        self.channels = channels
        self.changes = sorted(
            (time_s, channel, 1 - count % 2)
            for channel, times_s in enumerate(channels)
            for count, time_s in enumerate(times_s.tolist())
        )

    def levels(self, times_s):
        counts = [np.searchsorted(own, times_s, "right") for own in self.channels]
        return np.column_stack(counts) % 2

    def rows(self):
        times_s = np.unique(np.concatenate([[0], *self.channels]))
        return zip(times_s.tolist(), self.levels(times_s).tolist(), strict=True)


def gpiomon_1_line(time_s, level, line=17):
    edge = " RISING" if level else "FALLING"
    return f"event: {edge} EDGE offset: {line} timestamp: [{time_s:18.9f}]\n"


def gpiomon_2_line(time, level, line=17):
    time = time if isinstance(time, str) else f"{time:.9f}"
    return f'{time}\t{"rising" if level else "falling"}\t"GPIO{line}"\n'


def utc(time_s):
    whole = datetime.fromtimestamp(time_s // 1, timezone.utc)
    return f"{whole:%Y-%m-%dT%H:%M:%S}.{int(time_s % 1 * 1e9):09}Z"


def gpiomon(write_line, time=lambda time_s: 5000 + time_s):
    def write(log):
        lines = (write_line(time(at_s), level, 17 + line) for at_s, line, level in log.changes)
        return "".join(lines).encode()

    return write


def table(heading, time):
    def write(log):
        names = "".join(f",Channel {index}" for index in range(len(log.channels)))
        rows = [",".join([time(at_s), *map(str, levels)]) for at_s, levels in log.rows()]
        return "\n".join([heading + names] * bool(heading) + rows + [""]).encode()

    return write


def vcd(log):
    codes = '#$b"!%&1'[: len(log.channels)]
    lines = ["$date today $end", "$timescale", " 10ns", "$end", "$scope module top $end"]
    lines += [f"$var wire 1 {code} D{index} $end" for index, code in enumerate(codes)]
    lines += ["$var reg 8 0# bus [7:0] $end", "$upscope $end", "$enddefinitions $end"]
    lines += ["#0", "$dumpvars", *(f"0{code}" for code in codes), "bx 0#", "$end"]
    lines += ["$comment 1# is no change $end"]
    for at_s, channel, level in log.changes:
        lines += [f"#{round(at_s * 1e8)}", f"{level}{codes[channel]}", "b101 0#"]
    return "\n".join([*lines, ""]).encode()


def sigrok(log, rate=2000, part_samples=30000):
    """Its channels are the odd probes of two bytes."""
    count = round((log.changes[-1][0] + 0.01) * rate)
    weights = 2 << 2 * np.arange(len(log.channels))
    samples = (log.levels(np.arange(count) / rate) @ weights).astype("<u2")
    metadata = f"[device 1]\ncapturefile=logic-1\nsamplerate={rate / 1000:g} kHz\nunitsize=2\n"
    metadata += "".join(f"probe{2 * index + 2}=D{index}\n" for index in range(len(weights)))
    parts = np.array_split(samples, range(part_samples, count, part_samples))
    files = {f"logic-1-{index + 1}": part.tobytes() for index, part in enumerate(parts)}
    return zipped({"version": "2", "metadata": metadata, **dict(sorted(files.items()))})


WRITERS = {
    "saleae.csv": table("Time [s]", "{:.9f}".format),
    "dated.csv": table("Time [s]", lambda time_s: utc(1.7e9 + time_s).replace("Z", "+00:00")),
    "micros.log": table("", lambda time_s: str(round(time_s * 1e6 - 1e7) % 2**32)),
    "gpiomon1.txt": gpiomon(gpiomon_1_line),
    "gpiomon2.txt": gpiomon(gpiomon_2_line),
    "gpiomon2.utc": gpiomon(gpiomon_2_line, lambda time_s: utc(1.7e9 + time_s)),
    "vcd": vcd,
    "sr": sigrok,
}

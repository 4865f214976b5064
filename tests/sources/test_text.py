import numpy as np
import pytest
from support.sources import read

NUMBERS = np.random.default_rng(0).integers(-2000, 2000, 5000)
VOLTS = NUMBERS / 100


def lines(template, values=VOLTS, end="\n"):
    return "".join(template.format(v=v, i=i, t=i / 8000) + end for i, v in enumerate(values))


def german(text):
    return text.replace(".", ",")


def load(folder, text, encoding="utf-8", **options):
    (folder / "dump.csv").write_bytes(text.encode(encoding))
    return read(folder / "dump.csv", **options)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    text = f"Messung für 3 µV{end}{end}Nr;Größe{end}" + german(lines("{i};{v}", end=end))
    assert np.allclose(load(tmp_path, text, encoding, samp_rate=1)[0], VOLTS)


LAYOUTS = {
    "bare": lines("{v}").rstrip(),
    "blank lines": "\n\n" + lines("  {v} \n"),
    "decimal commas": german(lines("{v}")),
    "decimal commas after a time": german(lines("{t:.6f} {v}")),
    "quoted decimal commas": german(lines('"{i}","{v}"')),
    "tabs": "n\tvolts\n" + german(lines("{i}\t{v:.3e}")),
    "trailing commas": lines("{v},"),
    "comments": "# by an ADC, 12 bits\n" + lines("{v}\n# again"),
    "serial monitor": lines("12:00:01.250 -> {v}"),
    "one line": lines("{v:.12f}" + " " * 120, end=","),
    "joined files": "volts\n" + lines("{v}", VOLTS[:4500]) + "volts\n" + lines("{v}", VOLTS[4500:]),
    "footer": lines("{i},{v}") + "End of data\n",
    "empty rows": lines("{i};{v};;\n;;;"),
    "row numbers last": lines("{v},{i}"),
    "row numbers that wrap": "".join(f"{v},{i % 256}\n" for i, v in enumerate(VOLTS)),
    "row numbers and times around": lines("{i};{v};{t:.6f}"),
    "coarse times last": "".join(f"{v} {i // 24}\n" for i, v in enumerate(VOLTS)),
    "labelled": lines("adc:{v}"),
    "labelled in words": lines("Sensor value (A0) = {v} V"),
    "labelled with a time": lines("adc: {v}, t: {i}"),
    "labelled for a plotter": lines(">A0:{v}"),
    "units": lines("{t:.6f} s,{v}mV"),
    "brackets": "".join(f"{i};{f'({-v})' if v < 0 else v}\n" for i, v in enumerate(VOLTS)),
    "minus behind": "".join(f"{abs(v)}{'-' * int(v < 0)}\n" for v in VOLTS),
    "a gain in dB": "Gain 20 dB\n" + lines("{v}"),
    "a column in dB": "V;Level (dBV)\n" + lines("{v};-300"),
    "minus sign": lines("{v}").replace("-", "\N{MINUS SIGN}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert np.allclose(load(tmp_path, LAYOUTS[layout], samp_rate=1)[0], VOLTS)


@pytest.mark.parametrize("template", ["{v}", "0x{v:03X}", "{i},{v}"])
def test_an_unsigned_adc_loses_its_bias(tmp_path, template):
    samples, _ = load(tmp_path, lines(template, NUMBERS + 2048), samp_rate=8000)
    assert samples == pytest.approx(NUMBERS - NUMBERS[:2000].mean(), abs=1e-3)


JITTER_S = np.random.default_rng(1).uniform(-0.4, 0.4, len(VOLTS)) / 8000
TIMES_S = np.arange(len(VOLTS)) / 8000


def timed(template, times, values=VOLTS):
    return "".join(template.format(t=t, v=v) + "\n" for t, v in zip(times, values, strict=True))


def beside(settings, rows):
    padded = settings + [",,"] * len(rows)
    return "".join(f"{left},{row},\n" for left, row in zip(padded, rows, strict=False))


LATE_S = np.maximum.accumulate(TIMES_S + 0.002 * (np.arange(len(VOLTS)) % 700 == 300))
RATES = {
    "seconds": "Time (s),CH1\n" + lines("{t:.6f},{v}"),
    "milliseconds": german("Zeit [ms];U\n" + timed("{t};{v}", TIMES_S * 1000)),
    "stated": "; Sample Rate 8000\n; Channels 1\n" + lines("  {t:.6f}  {v}"),
    "stated in kHz": "# fs = 8 kHz\n" + lines("{v}"),
    "stated after the baud rate": "Baud rate: 9600\nSample rate (kHz): 8\n" + lines("{v}"),
    "times last": "ADC,Time (ms)\n" + timed("{v},{t:.3f}", TIMES_S * 1000),
    "times after row numbers": "n,U,t_us\n"
    + "".join(f"{i},{v},{125 * i}\n" for i, v in enumerate(VOLTS)),
    "jitter": "adc\tmicros\n" + timed("{v}\t{t:.0f}", (TIMES_S + JITTER_S + 9) * 1e6),
    "jitter of several rows": "t,U\n" + timed("{t:.6f},{v}", TIMES_S + 5 * JITTER_S),
    "times that catch up": "t,U\n" + timed("{t:.6f},{v}", LATE_S),
    "whole milliseconds": "adc,millis\n" + timed("{v},{t:.0f}", np.floor(TIMES_S * 1000)),
    "micros that wrap": "adc,micros\n" + timed("{v},{t:.0f}", (TIMES_S - 0.2) * 1e6 % 2**32),
    "labelled times": timed("us:{t:.0f} adc:{v}", TIMES_S * 1e6),
    "headings in a comment": "# U time_s\n" + timed("{v:e} {t:e}", TIMES_S),
    "dates": "when,U\n" + timed("2024-05-06T07:08:{t:09.6f}Z,{v}", TIMES_S),
    "a row of units": "Time,Channel A\n(ms),(V)\n\n" + timed("{t:.3f},{v}", TIMES_S * 1000),
    "Keysight": "x-axis,1\nsecond,Volt\n" + timed("{t:+.6E},{v:+.4E}", TIMES_S - 0.1),
    "Keysight with empty rows first": "x-axis,1\nsecond,Volt\n-3E-4,\n-2E-4,\n"
    + lines("{t:E},{v}"),
    "a unit at the end of the name": "adc,x_us\n" + timed("{v},{t:.0f}", TIMES_S * 1e6),
    "Audacity": "Sample Rate: 8000 Hz.\nDC offset: 0.0 linear, -inf dB.\n\n" + lines("{v}"),
    "Tektronix": beside(
        ["Record Length,5.0e+03,", "Sample Interval,1.25e-04,", ",,", "Vertical Units,V,"],
        lines("  {t:.9f},  {v}").splitlines(),
    ),
    "Tektronix with units": beside(
        ['"Record Length",5000,"Points"', '"Sample Interval",1.25E-4,s', '"",,'],
        lines("{t:.6e},{v}").splitlines(),
    ),
    "settings on the right": lines("{t:.6f},{v}").replace("\n", ",,Sample Rate,8000\n", 2),
    "Rigol": "X,CH1,Start,Increment,\nSequence,Volt,-6.0e-03,1.25e-04\n" + lines("{i},{v:.3e},"),
    "Rigol without times": "CH1V,t0 =-6e-03, tInc = 1.25e-04,\n" + lines("{v:.3e},,"),
    "Siglent": "Record Length,Analog:5000\nSample Interval,CH1:0.000125\nSecond,Volt\n"
    + lines("{t:.6f},{v}"),
    "fewer points than were taken": "Sample Rate,1e9\nSecond,Volt\n" + lines("{t:.6f},{v}"),
    "interval with a unit": german("Time interval:;0.125mS\n" + lines("{i};{v}")),
}


@pytest.mark.parametrize("kind", RATES)
def test_the_rate_comes_from_the_header_or_the_times(tmp_path, kind):
    text = RATES[kind]
    samples, source = load(tmp_path, text)
    rough = kind in ("times that catch up", "jitter of several rows")
    assert source.samp_rate == pytest.approx(8000, rel=2e-4 if rough else 0)
    assert np.allclose(samples, VOLTS)


@pytest.mark.parametrize("first", [20, 3000, 4500, 4990])
@pytest.mark.parametrize(("count", "jitter"), [(1, 0), (7, 0.3)])
def test_missing_rows_keep_the_later_ones_in_place(tmp_path, caplog, first, count, jitter):
    rows = timed("{t:.7f},{v}", TIMES_S + jitter * JITTER_S).splitlines(keepends=True)
    samples, source = load(tmp_path, "".join(["t,U\n", *rows[:first], *rows[first + count :]]))
    expected = VOLTS.copy()
    expected[first : first + count] = 0
    assert np.allclose(samples, expected)
    assert (source.overruns, source.samp_rate) == (1, pytest.approx(8000, rel=1e-4))
    assert f"rows are missing ({count}) before line {first + 2}" in caplog.text


def test_a_slow_signal_beside_named_times_is_no_counter(tmp_path):
    ramp = np.sin(TIMES_S) - 0.1
    text = "CH1,CH2,Time (s)\n" + timed("0.5,{v:.7f},{t:.6f}", TIMES_S, ramp)
    samples, source = load(tmp_path, text, channel=2)
    assert np.allclose(samples, ramp, atol=1e-6)
    assert source.summary == "table, 8000 Hz, column 2 of 2 ('CH2'), real"


@pytest.mark.parametrize(
    ("template", "spell"),
    [('{t},"{v:,.1f}"', str), ("{t};{v:_.1f}", lambda text: german(text).replace("_", "."))]
    + [("{t};{v:_.1f}", lambda text: german(text).replace("_", "\N{NO-BREAK SPACE}"))],
)
def test_thousands_beside_a_decimal_mark(tmp_path, template, spell):
    samples, _ = load(tmp_path, spell(timed(template, TIMES_S, NUMBERS + 0.5)), samp_rate=1)
    assert np.array_equal(samples, NUMBERS + 0.5)


@pytest.mark.parametrize("cell", ["nan", "inf", "n/a", "", "#VALUE!", "about 0.5", "12345"])
@pytest.mark.parametrize("row", [0, 50])
def test_a_bad_time_is_reported_as_that(tmp_path, cell, row):
    rows = lines("{t:.6f},{v}", VOLTS[:400]).splitlines()
    rows[row] = f"{cell},1.5"
    with pytest.raises(ValueError, match=f"line {row + 2}.* has a time"):
        load(tmp_path, "\n".join(["Time (s),CH1", *rows]))


def test_values_that_may_be_decibels_get_a_warning(tmp_path, caplog):
    load(tmp_path, "-16.6\n-7.1\n-6.4\n-12.6\n" * 50, samp_rate=1)
    assert "if they are in dB" in caplog.text


def test_times_without_a_unit_are_why_the_rate_is_unknown(tmp_path):
    with pytest.raises(ValueError, match="no heading such as .*--rate"):
        load(tmp_path, lines("{v},{i}"))


def test_columns_named_i_and_q(tmp_path):
    samples, _ = load(tmp_path, "I,Q\n" + lines("{v},{v}"), samp_rate=1)
    assert samples == pytest.approx(VOLTS * (1 + 1j))


def test_a_comma_that_may_be_either_needs_the_format(tmp_path):
    text = "12,5\n13,25\n11,75\n12,5\n"
    with pytest.raises(ValueError, match="--format csv or --format decimal-comma"):
        load(tmp_path, text, samp_rate=1)
    assert list(load(tmp_path, text, samp_rate=1, format="decimal-comma")[0]) == [0, 0.75, -0.75, 0]
    assert list(load(tmp_path, text, samp_rate=1, format="csv", channel=2)[0]) == [0, 20, 70, 0]


REFUSED = {
    "line 5001, 'oops'": lines("{v}") + "oops\n1.5\n",
    "line 5001, '5000,'": lines("{i},{v}") + "5000,\n5001,1.5\n",
    "line 5001, '1,5'": lines("{v}") + "1,5\n1.5\n",
    "line 5001, '#N/A'": lines("{v}") + "#N/A\n1.5\n",
    "thousands": lines("{v:,}", NUMBERS + 2048),
    "its times are uneven": "Time [s],U\n" + timed("{t},{v}", TIMES_S**2),
    "line 4002, its times are uneven": "t,U\n"
    + timed("{t},{v}", TIMES_S + 0.3 * (TIMES_S - 0.5).clip(0)),
    "run backwards": "U,Time\n" + timed("{v},{t}", TIMES_S[::-1]),
    "are in dB, and so": "Rate: 8000 Hz. Sample values on dB scale.\n\n" + lines("{v}"),
    "are in dB": "Time (s),Level (dBFS)\n" + lines("{t},{v}"),
    "in dB": lines("{v} dB"),
    "look like dB": lines("{v:.4f}", 20 * np.log10(abs(np.sin(np.arange(1, 999)) / 2))),
    "different labels": lines("x:{v}\ny:{v}"),
    "different units": lines("{v} V\n{v} mV"),
    "take turns between 'left' and 'right'": lines("left {v}\nright {v}"),
    "line 5001, 'temp:20'": lines("adc:{v}") + "temp:20\nadc:1\n",
    "line 2, '2 096', is not a plain": "1;5\n2;2 096\n3;2 097\n"
    + lines("{i};{v:,}", NUMBERS + 2048).replace(",", " "),
    "no samples": lines("{t:.6f},"),
    "no numbers": "Dear diary\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_nothing_is_misread_silently(tmp_path, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, REFUSED[message], samp_rate=1)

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
    assert load(tmp_path, text, encoding, samp_rate=1)[0] == pytest.approx(VOLTS)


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
    "minus sign": lines("{v}").replace("-", "\N{MINUS SIGN}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert load(tmp_path, LAYOUTS[layout], samp_rate=1)[0] == pytest.approx(VOLTS)


@pytest.mark.parametrize("template", ["{v}", "0x{v:03X}", "{i},{v}"])
def test_an_unsigned_adc_loses_its_bias(tmp_path, template):
    samples, _ = load(tmp_path, lines(template, NUMBERS + 2048), samp_rate=8000)
    assert samples == pytest.approx(NUMBERS - NUMBERS[:2000].mean(), abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "Time (s),CH1\n" + lines("{t:.6f},{v}"),
        german("Zeit [ms];U\n" + "".join(f"{i / 8};{v}\n" for i, v in enumerate(VOLTS))),
        "; Sample Rate 8000\n; Channels 1\n" + lines("  {t:.6f}  {v}"),
        "# fs = 8 kHz\n" + lines("{v}"),
    ],
    ids=["seconds", "milliseconds", "stated", "stated in kHz"],
)
def test_the_rate_comes_from_the_header_or_the_times(tmp_path, text):
    samples, source = load(tmp_path, text)
    assert source.samp_rate == 8000
    assert samples == pytest.approx(VOLTS)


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
    "thousands": lines("{v:,}", NUMBERS + 2048),
    "uneven": "Time [s],D0\n" + "".join(f"{i}.0,1\n{i}.1,0\n" for i in range(50)),
    "line 2, '2 096', is not a plain": "1;5\n2;2 096\n3;2 097\n"
    + lines("{i};{v:,}", NUMBERS + 2048).replace(",", " "),
    "no samples": lines("{t:.6f},"),
    "no numbers": "Dear diary\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_nothing_is_misread_silently(tmp_path, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, REFUSED[message], samp_rate=1)

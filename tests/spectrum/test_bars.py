"""The Qt block that draws the bank's vectors."""

import os
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, goertzel, gr
from gnuradio.goertzel.display._bars_model import BarStyle, PeakMeter
from support.spectrum import tone


@pytest.mark.parametrize("freqs", [[100], [100, 200, 300]])
@pytest.mark.parametrize("output", [goertzel.POWER, goertzel.MAGNITUDE, goertzel.DB, None])
def test_a_bar_is_the_last_vector_and_a_peak_the_highest(output, freqs):
    x = tone(5000, 0.1) * np.repeat([0.01, 0.01, 1, np.nan, 0.1], 1000)
    if output is None:
        bank = goertzel.bank_fc(1000, freqs, 1000)
    else:
        bank = goertzel.bank_ff(1000, freqs, 1000, output=output)
    bars, top = goertzel.spectrum_bars(freqs, output, peak_hold_s=np.inf), gr.top_block()
    top.connect(blocks.vector_source_f(x), bank, bars)
    top.run()
    assert [db[0] for db in bars.levels()] == pytest.approx([-20, 0], abs=1e-3)
    assert (bars.levels().peaks_db[1:] < -100).all()
    bars.reset_peaks()
    assert bars.levels().peaks_db[0] == pytest.approx(-20, abs=1e-3)


def test_each_peak_is_held_for_its_own_time():
    meter = PeakMeter(2, hold_s=2)
    for now_s, levels_db in (10, [-5, -30]), (11, [-40, -10]), (11.5, [-50, -60]):
        meter.add(np.array(levels_db), np.array(levels_db), now_s)
    peaks = [meter.read(now_s).peaks_db.tolist() for now_s in (11.9, 12.1, 13.1)]
    assert peaks == [[-5, -10], [-50, -10], [-50, -60]]
    meter.set_hold(0)
    assert meter.read(14).peaks_db.tolist() == [-np.inf] * 2


@pytest.mark.parametrize(
    ("freqs", "note_names", "labels"),
    [
        ((62.5, 999.9, 11313.7, -2.4e6, 0), False, ["62.5", "1k", "11.3k", "-2.4M", "0"]),
        ((77490, 77500, 77510), False, ["77.49k", "77.5k", "77.51k"]),
        ((32.7, 440, 466.2, 0), True, ["C1", "A4", "A♯4", ""]),
    ],
)
def test_labels(freqs, note_names, labels):
    assert BarStyle(freqs, 0, 64, 16, note_names, "").bar_labels() == labels


@pytest.mark.parametrize(
    "bad",
    [
        {"freqs": []},
        {"freqs": [np.nan]},
        {"bank_output": "dB"},
        {"top_db": np.inf},
        {"range_db": 0},
        {"segments": 2.5},
        {"peak_hold_s": -1},
    ],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        goertzel.spectrum_bars(**{"freqs": [1], **bad})


def test_the_number_of_bars_is_fixed():
    with pytest.raises(ValueError, match="freqs must be 1 as before"):
        goertzel.spectrum_bars([1]).set_freqs([1, 2])


# Prints the lit segments of each bar, from the widget's pixels.
COUNT_SEGMENTS = """
import itertools
from gnuradio import blocks, goertzel, gr
from PyQt5.QtWidgets import QApplication
application = QApplication([])
for levels in [-12, -20, -200, 9], [-200] * 4000 + [-32] + [-200] * 4000:
    bars, top = goertzel.spectrum_bars(range(len(levels)), goertzel.DB), gr.top_block()
    top.connect(blocks.vector_source_f(levels, False, len(levels)), bars)
    top.run()
    image = bars.qwidget().grab().toImage()
    def lit(x):
        colours = (image.pixelColor(x, y) for y in range(image.height()))
        runs = itertools.groupby(c.saturation() > 100 and c.value() > 150 for c in colours)
        return sum(is_lit for is_lit, _ in runs)
    counts = itertools.groupby(map(lit, range(80, image.width(), 2)))
    print([count for count, _ in counts if count])
"""


def test_the_picture_has_a_segment_for_each_4_db_and_drops_no_bin():
    result = subprocess.run(
        [sys.executable, "-c", COUNT_SEGMENTS],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
    )
    assert result.stdout.splitlines() == ["[13, 11, 16]", "[8]"], result.stderr

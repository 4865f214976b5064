import json
import os
import subprocess

import numpy as np
import pytest
from gnuradio import goertzel
from gnuradio.goertzel.spectrum._design.receiver_config import receiver_config
from support.command import run
from support.spectrum import tone

MAIN = r"""
#include <stdio.h>
#include "bins.h"
int main(void) {
    static tones_state states[TONES_BINS], zero;
    int sample;
    while (scanf("%d", &sample) == 1)
        for (int i = 0; i < TONES_BINS; ++i)
            if (tones_push(&tones_bins[i], &states[i], sample)) {
                printf("%d %d %d %.17g %d\n", i, states[i].d1, states[i].d2,
                       tones_power(&tones_bins[i], &states[i]), states[i].overflowed);
                states[i] = zero;
            }
}
"""


def adc(count, cycles, peak=2000):
    return np.rint(peak * tone(count, cycles, 0.3)).astype(int)


@pytest.mark.parametrize("freq", [130, 3870])
def test_predecimation_rescues_an_edge_bin_with_a_4_bit_coefficient(freq):
    best = goertzel.best_predecimator(8000, freq, 512, 4)
    assert best.mode == (goertzel.MOVING_AVERAGE if freq < 2000 else goertzel.ALTERNATING_SUM)
    assert abs(best.tuning_error_hz) < abs(goertzel.tuning_error(8000, freq, 4)) / 50

    def reading(predecimate):
        [design] = goertzel.fixed_point_bins(8000, freq, 512, 4, predecimate=predecimate)
        return np.sqrt(goertzel.fixed_point_model(adc(4096, freq / 8000), design).power)

    assert reading(False).max() < 200
    np.testing.assert_allclose(reading(True), 2000, rtol=0.02)


@pytest.mark.parametrize("predecimate", [False, True])
@pytest.mark.parametrize("freq", [610, 3310])
def test_the_tuning_error_is_where_the_model_peaks(freq, predecimate):
    [design] = goertzel.fixed_point_bins(8000, freq, 6000, 3, predecimate=predecimate)
    tried = freq + design.predecimation.tuning_error_hz + np.linspace(-1, 1, 5)
    powers = [goertzel.fixed_point_model(adc(6000, f / 8000), design).power[0] for f in tried]
    assert np.argmax(powers) == 2


def test_the_model_follows_the_float_bank():
    x = np.random.default_rng(0).integers(-(2**15), 2**15, 2050)
    [design] = goertzel.fixed_point_bins(8000, 697, 205, 28)
    exact = goertzel.analyze(x, 8000, 697, 205, output=goertzel.POWER)[:, 0]
    np.testing.assert_allclose(goertzel.fixed_point_model(x, design).power, exact, rtol=1e-3)


@pytest.mark.parametrize("freq", [0, 100, 2000, 4000])
def test_the_safe_state_width_is_tight(freq):
    [design] = goertzel.fixed_point_bins(8000, freq, 200)
    omega = np.arccos(design.c / 2**15).clip(1e-6, np.pi - 1e-6)
    worst = 2047 * np.sign(np.sin(omega * np.arange(200, 0, -1))).astype(int)
    bits = design.state_bits(12)
    assert not goertzel.fixed_point_model(worst, design, bits).overflowed[0]
    assert goertzel.fixed_point_model(worst, design, bits - 1).overflowed[0]


@pytest.mark.parametrize("state_bits", [17, 32])
def test_the_header_compiles_and_gives_the_models_results(tmp_path, state_bits):
    freqs, lengths = [130, 2000, 3870, 697], [512, 50, 120, 205]
    flags = ["--rate", "8k", "--freqs", "130,2000,3870,697", "--length", "512,50,120,205"]
    flags += ["--bits", 9, "--predecimate", "--state-bits", state_bits, "--name", "tones"]
    result = run("design", *flags, "--header", tmp_path / "bins.h")
    assert ("overflow" in result.stderr) == (state_bits == 17)
    (tmp_path / "main.c").write_text(MAIN)
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
    subprocess.run(["cc", *strict, "main.c", "-o", "main"], cwd=tmp_path, check=True)

    x = adc(3000, 130 / 8000, 1500) + np.random.default_rng(1).integers(-500, 500, 3000)
    output = subprocess.check_output(tmp_path / "main", input=" ".join(map(str, x)), text=True)
    rows = np.loadtxt(output.splitlines())
    for index, design in enumerate(
        goertzel.fixed_point_bins(8000, freqs, lengths, 9, predecimate=True)
    ):
        model = goertzel.fixed_point_model(x, design, state_bits)
        d1, d2, power, overflowed = rows[rows[:, 0] == index, 1:].T
        np.testing.assert_array_equal([d1, d2, overflowed], [model.d1, model.d2, model.overflowed])
        np.testing.assert_allclose(power, model.power, rtol=1e-9)
    assert rows[:, 4].any() == (state_bits == 17)


def test_the_report_for_the_papers_receiver():
    flags = ["--carrier", "77.5k", "--bandwidth", 2400, "--rate", "24k", "--length", 240]
    report = json.loads(run("design", *flags, "--json").stdout)
    assert len(report["bandpass_rates"]) == 31
    assert report["carrier"] == {"alias_hz": 5500, "mirrored": False, "valid": True}
    [only] = report["bins"]
    assert (only["k"], only["c_fixed"]) == (55, 4277)
    assert [only[q] for q in ("q_m1", "q_m2", "q_m3")] == pytest.approx([1 / 120**2] * 3)
    assert {"22485.7", "25433.3", "0.261052384"} <= set(run("design", *flags).stdout.split())


@pytest.mark.parametrize("columns", [50, 80])
def test_the_tables_fit_the_terminal_and_lose_nothing(columns):
    flags = ["--rate", "44.1k", "--carrier", "77.5k", "--bandwidth", "2.4k", "--scale", "log"]
    narrow, wide = (
        run("design", *flags, "--predecimate", env={**os.environ, "COLUMNS": str(width)}).stdout
        for width in (columns, 200)
    )
    assert max(map(len, narrow.splitlines())) <= columns < max(map(len, wide.splitlines()))
    assert set(narrow.split()) == set(wide.split())


@pytest.mark.parametrize("carrier_hz", [77500, 60000.1])
def test_the_receiver_takes_every_listed_range_to_its_ends_and_no_further(carrier_hz):
    for span in goertzel.bandpass_rates(carrier_hz, 2400):
        for rate, outwards in (span.lowest_hz, -0.01), (span.highest_hz, 0.01):
            assert "DCF77_C " in receiver_config(rate, carrier_hz, 2400)
            with pytest.raises(ValueError, match="mirror") as refusal:
                receiver_config(rate + outwards, carrier_hz, 2400)
            assert receiver_config(float(str(refusal.value).split()[-1]), carrier_hz, 2400)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "--rate"),
        (["--rate", 0], "--rate"),
        (["--rate", "8k", "--freqs", "1,x"], "--freqs"),
        (["--rate", "8k", "--header", "-", "--name", "a b"], "name"),
        (["--rate", "8k", "--header", "no/such.h"], "no folder"),
        (["--carrier", "1k", "--bandwidth", "3k"], "bandwidth"),
        (["--receiver", "-", "--rate", "25.8k"], "mirror"),
        (["--receiver", "-", "--length", 100], "--length"),
        (["--receiver", "-", "--rate", "1M", "--carrier", "2k"], "overflow"),
        (["--receiver", __file__], "--overwrite"),
    ],
)
def test_bad_flags_get_one_line(flags, cause):
    result = run("design", *flags)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr

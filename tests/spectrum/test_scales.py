import numpy as np
import pytest
from gnuradio import goertzel
from support.spectrum import tone

RATE = 48000
SCALES = {
    "log": goertzel.log_scale(RATE, 50, 12800, 17),
    "constant_q": goertzel.constant_q_scale(RATE, 110, 880, 6),
    "linear": goertzel.linear_scale(RATE, 1000, 2000, 11),
    "mel": goertzel.mel_scale(RATE, 100, 8000, 20),
    "notes": goertzel.note_scale(RATE, "A3", "A5"),
}


def test_frequencies():
    assert SCALES["log"].freqs[::2] == pytest.approx(50 * 2 ** np.arange(9))
    assert SCALES["constant_q"].freqs[::6] == pytest.approx([110, 220, 440, 880])
    assert SCALES["linear"] == (list(range(1000, 2001, 100)), [480] * 11)
    mels = 2595 * np.log10(1 + np.array(SCALES["mel"].freqs) / 700)
    assert mels == pytest.approx(np.linspace(150.489, 2840.023, 20), abs=1e-3)
    assert SCALES["notes"].freqs[::12] == pytest.approx([220, 440, 880])
    assert goertzel.note_scale(RATE, "C4", 60).freqs == pytest.approx([261.6256])
    assert goertzel.note_scale(RATE, "G#4", "Ab4", a4_hz=415).freqs == pytest.approx([391.7078])
    assert goertzel.linear_scale(RATE, -100, 100, 3, sharpness=2) == ([-100, 0, 100], [960] * 3)


def test_octaves_are_the_base_2_scale():
    assert goertzel.constant_q_scale(64, 2, 16, 1) == goertzel.base2_scale(64)


@pytest.mark.parametrize("name", SCALES)
def test_each_bin_has_a_null_on_its_lower_neighbour(name):
    scale = SCALES[name]
    for index, freq in enumerate(scale.freqs[:-1]):
        x = tone(max(scale.lengths), freq / RATE, complex_input=True)
        [bins] = abs(goertzel.analyze(x, RATE, *scale))
        assert bins[index] == pytest.approx(1, abs=1e-5)
        assert bins[index + 1] < 0.04


@pytest.mark.parametrize(
    ("name", "make", "arguments"),
    [
        ("samp_rate", goertzel.log_scale, (0, 1, 2, 4)),
        ("low_hz", goertzel.log_scale, (RATE, 0, 2, 4)),
        ("high_hz", goertzel.mel_scale, (RATE, 5, 2, 4)),
        ("high_hz", goertzel.linear_scale, (RATE, 5, np.nan, 4)),
        ("bins", goertzel.linear_scale, (RATE, 1, 2, 1)),
        ("bins", goertzel.base2_scale, (RATE, 40)),
        ("bins_per_octave", goertzel.constant_q_scale, (RATE, 1, 2, 0)),
        ("length", goertzel.log_scale, (RATE, 1e-6, 1, 4)),
        ("low", goertzel.note_scale, (RATE, "H2")),
        ("high", goertzel.note_scale, (RATE, "C4", "C3")),
    ],
)
def test_bad_parameters_are_named(name, make, arguments):
    with pytest.raises(ValueError, match=name):
        make(*arguments)

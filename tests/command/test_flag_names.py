"""Errors name what the user can type."""

import click
import pytest
from gnuradio.goertzel.cli import _group


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("dcf77 sim --rate 1", "^--rate must be from"),
        ("dcf77 sim --sim-cn0 nan", "^--sim-cn0 must be"),
        ("dcf77 sim --sim-clock-error 1e9", "^--sim-clock-error must be"),
        ("dcf77 sim --sim-start soon", "^--sim-start must be .* not 'soon'"),
        ("dcf77 sim --sim-start 1900-01-01", "of --sim-start must be"),
        ("dcf77 sim --duration nan", "not a number of seconds"),
        ("dcf77 sim --duration 0", "not a number of seconds above 0"),
        ("dcf77 a.s16 --rate 8k --channel 2", "^a.s16: --channel must be"),
        ("dcf77 a.s16 --rate 8k --iq", "^a.s16: --iq needs two"),
        ("dcf77 a.s16 --format samp_rate", "^a.s16: --format must be .* not 'samp_rate'"),
        ("dcf77 center_hz", "^center_hz: No such file"),
        ("dcf77 a_5sps.s16 --pulses", "^the sample rate must be"),
        ("spectrum a.s16 --rate 8k --low 900 --high 100", "^--high must be above --low"),
        ("simulate b.wav --amplitude -1", "^--amplitude must be"),
        ("simulate b.cu8 --format s16", "^--format s16 contradicts"),
    ],
)
def test_an_error_names_the_flag(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["gr-goertzel", *arguments.split()])
    for name in "a.s16", "a_5sps.s16":
        (tmp_path / name).write_bytes(bytes(1000))
    with pytest.raises((ValueError, click.BadParameter), match=message):
        _group.main(arguments.split(), standalone_mode=False)

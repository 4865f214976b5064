"""The real gr-audio and ALSA library on a stand-in card."""

import numpy as np
import pytest
from gnuradio import goertzel
from support.command import events, run
from support.dongle import START
from support.radios import assert_right_time, printed_lines, run_program
from support.sound_card import sound_card_environment
from support.sources import assert_one_line

LEVELS = """
for channel in {channels}:
    card = goertzel.sound_card_source({device!r}, 8000, channel=channel, duration_s=0.1)
    print(f"{{play(card).mean():.2f}} {{card.clipping:g}}")
    card.close()
"""


def steady(*levels):
    return np.tile(levels, (8000, 1))


def test_a_sound_card_at_192_khz_gives_the_time(tmp_path):
    samples = goertzel.Dcf77Simulator(192000, start=START, cn0_db_hz=55, amplitude=0.1)
    environment = sound_card_environment(tmp_path, samples.read(192000 * 84)[:, None], "S16_LE")
    assert_right_time(run("dcf77", "audio", "--json", "--duration", 83, env=environment))
    (tmp_path / "card.raw").unlink()


@pytest.mark.parametrize(("flags", "carrier_hz"), [(["--channel", 2], 3000), (["--iq"], -3000)])
def test_a_sound_cards_second_channel(tmp_path, flags, carrier_hz):
    iq = goertzel.Dcf77Simulator(16000, True, -3000, cn0_db_hz=55).read(16000 * 25)
    frames = np.column_stack([iq.real * ("--iq" in flags), iq.imag])
    flags = [*flags, "--rate", 16000, "--json", "--seconds", "--duration", 20]
    result = run("dcf77", "audio:standin", *flags, env=sound_card_environment(tmp_path, frames))
    assert events(result, "second")[-1]["carrier_hz"] == pytest.approx(carrier_hz, abs=1)


@pytest.mark.parametrize(
    ("device", "format", "levels", "channels", "expected"),
    [
        ("", "S16_LE", (0.5, -0.5), [None, 2], ["0.50 0", "-0.50 0"]),
        ("", "S32_LE", (1, 0.9), [None], ["1.00 1"]),
        ("", "S32_LE", (0.1, 0.2, 0.3, 0.4), [None, 3], ["0.10 0", "0.30 0"]),
        ("plug:standin", "S24_3LE", (0.5, -0.5), [None], ["0.50 0"]),
    ],
)
def test_one_channel_is_taken_as_it_is(tmp_path, device, format, levels, channels, expected):
    card = sound_card_environment(tmp_path, steady(*levels), format, exclusive=True)
    assert printed_lines(LEVELS.format(device=device, channels=channels), card) == expected


@pytest.mark.parametrize(
    ("name", "card", "flags", "words"),
    [
        ("audio:absent", {}, [], ["'absent'", "arecord -l"]),
        ("audio:standin", {"format": "S24_3LE"}, [], ["plug:standin"]),
        ("audio", {"rate": 48000}, [], ["--rate 48000"]),
        ("audio", {}, ["--channel", 3], ["no channel 3"]),
    ],
)
def test_a_card_that_cannot_do_it_gets_the_cure(tmp_path, name, card, flags, words):
    environment = sound_card_environment(tmp_path, steady(0, 0), **card)
    environment["GR_CONF_LOG_LOG_LEVEL"] = "off"
    assert_one_line(run("dcf77", name, "--duration", 1, *flags, env=environment), 3, *words)


def test_a_rate_that_alsa_only_makes_up_is_reported(tmp_path):
    card = sound_card_environment(tmp_path, steady(0, 0), rate=48000)
    result = run_program("goertzel.sound_card_source('plug:standin')", card)
    assert "resampled from 48000 Hz" in result.stderr


@pytest.mark.parametrize(("at_end", "words"), [("stall", "sent nothing"), ("unplug", "unplugged")])
def test_a_failed_card_ends_a_users_flowgraph_with_one_line(tmp_path, at_end, words):
    card = sound_card_environment(tmp_path, steady(0, 0), at_end=at_end)
    result = run_program("assert len(play(goertzel.sound_card_source('', 8000))) == 8000", card)
    assert_one_line(result, 0, words)


def test_a_card_that_hangs_in_its_driver_ends_the_command(tmp_path):
    card = sound_card_environment(tmp_path, steady(0, 0), at_end="stall")
    assert_one_line(run("dcf77", "audio", env=card, timeout=60), 3, "sent nothing")

"""A stand-in sound card: ALSA's file plugin, under the real gr-audio."""

import os

import numpy as np


def sound_card_environment(folder, samples=None):
    """For a process whose only sound card, also called `standin`, records `samples` at full speed.

    They are floats, as [frames] or [frames, channels], and must outlast the run. Without them
    the card reads the FIFO `folder/card.raw`, which the caller makes.
    """
    recorded = folder / "card.raw"
    if samples is not None:
        (np.clip(samples, -1, 1 - 2**-23) * 2.0**31).astype("<i4").tofile(recorded)
    card = f'{{ type file slave.pcm {{ type null }} file "/dev/null" infile "{recorded}" }}'
    (folder / "asound.conf").write_text(f"pcm.standin {card}\npcm.default {card}\n")
    return {
        **os.environ,
        "ALSA_CONFIG_PATH": str(folder / "asound.conf"),
        "GR_CONF_AUDIO_AUDIO_MODULE": "alsa",
    }

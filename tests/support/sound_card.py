"""A stand-in sound card, under the real ALSA library and gr-audio."""

import os

import numpy as np

from .standin import library


def sound_card_environment(
    folder, samples, format="S32_LE", rate=0, began_s=0, at_end="silence", exclusive=False
):
    """For a process whose only sound card, also called `standin`, records `samples`.

    They are floats. As [frames] they go to both inputs of a stereo card, and as [frames, channels]
    the card has just so many channels. It takes any rate unless `rate` is given. It records at
    full speed, or in real time from `began_s` on the monotonic clock. `at_end` is "silence",
    "stall" or "unplug". The device `plug:standin` converts as `plughw:` does.
    """
    if np.ndim(samples) == 1:
        samples = np.column_stack([samples, samples])
    width = {"S16_LE": 2, "S24_3LE": 3, "S32_LE": 4}[format]
    words = (np.clip(samples, -1, 1 - 2**-23) * 2.0**31).astype("<i4", order="C")
    words.view(np.uint8).reshape(-1, 4)[:, 4 - width :].copy().tofile(folder / "card.raw")
    settings = {"file": folder / "card.raw", "channels": words.size // len(words)}
    settings |= {"format": format, "rate": rate, "began_s": began_s, "at_end": at_end}
    settings["exclusive"] = int(exclusive)
    card = " ".join(f'{name} "{value}"' for name, value in settings.items())
    (folder / "asound.conf").write_text(
        f'pcm_type.standin.lib "{library("alsa", "alsa/pcm_external.h", "-lasound")}"\n'
        f"pcm.standin {{ type standin {card} }}\npcm.default standin\n"
        "pcm.plug { @args [ SLAVE ] @args.SLAVE.type string type plug slave.pcm $SLAVE }\n"
    )
    return {
        **os.environ,
        "ALSA_CONFIG_PATH": str(folder / "asound.conf"),
        "GR_CONF_AUDIO_AUDIO_MODULE": "alsa",
    }

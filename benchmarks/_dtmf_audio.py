"""Keys, what radios and rooms do to them, and real voices. The tests use these too."""

import itertools
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pmt
import soundfile
from gnuradio import blocks, goertzel, gr
from scipy import signal

RATE = 8000
KEYS = "123A456B789C*0#D"
_PAIRS = itertools.product((697, 770, 852, 941), (1209, 1336, 1477, 1633))
TONES = dict(zip(KEYS, _PAIRS, strict=True))
LEAD_S = 0.1
LEVEL_DB = -20
AMPLITUDE = 10 ** (LEVEL_DB / 20)  # of each tone
COMMAND_TWIST = {"max_twist_db": 12, "max_reverse_twist_db": 12}
ASTERISK = Path("/usr/share/asterisk")
_EMPHASIS = [1, -np.exp(-1 / (750e-6 * RATE))]  # narrow-band FM's 750 µs


def dial(
    keys: str = KEYS,
    rate: float = RATE,
    on_s: float = 0.04,
    off_s: float = 0.04,
    detune: tuple[float, float] = (0, 0),
    level_db: float = LEVEL_DB,
    twist_db: float = 0,
) -> np.ndarray:
    rng = np.random.default_rng(0)
    t = np.arange(round(on_s * rate)) / rate
    gains = 10 ** (np.array([level_db, level_db - twist_db]) / 20)
    parts = [np.zeros(round(LEAD_S * rate))]
    for key in keys:
        freqs = np.array(TONES[key]) * (1 + np.array(detune))
        parts.append(gains @ np.sin(2 * np.pi * (np.outer(freqs, t) + rng.random((2, 1)))))
        parts.append(np.zeros(round(off_s * rate)))
    return np.concatenate(parts)


def events(x: np.ndarray, rate: float = RATE, port: str = "digit", **options: float) -> list[dict]:
    graph, sink = gr.top_block(), blocks.message_debug()
    decoder = goertzel.dtmf_decoder(rate, **options)
    graph.connect(blocks.vector_source_f(x.astype("f4")), decoder)
    graph.msg_connect(decoder, port, sink, "store")
    graph.run()
    return [pmt.to_python(sink.get_message(i)) for i in range(sink.num_messages())]


def digits(x: np.ndarray, rate: float = RATE, **options: float) -> str:
    return "".join(event["digit"] for event in events(x, rate, "digit", **options))


def with_noise(x: np.ndarray, snr_db: float, rms: float = AMPLITUDE) -> np.ndarray:
    """White over 4 kHz. The default `rms` is that of a key's two tones together."""
    return x + np.random.default_rng(1).normal(0, rms * 10 ** (-snr_db / 20), len(x))


def with_tone(x: np.ndarray, freq_hz: float) -> np.ndarray:
    return x + AMPLITUDE * np.sin(2 * np.pi * freq_hz / RATE * np.arange(len(x)))


def with_buzz(x: np.ndarray, freq_hz: float) -> np.ndarray:
    """A sawtooth with the power of one tone."""
    return x + 1.5**0.5 * AMPLITUDE * signal.sawtooth(
        2 * np.pi * freq_hz / RATE * np.arange(len(x))
    )


def with_echo(x: np.ndarray, delay_s: float, echo_db: float) -> np.ndarray:
    gap = np.zeros(round(delay_s * RATE))
    return np.append(x, gap) + 10 ** (echo_db / 20) * np.append(gap, x)


def in_room(x: np.ndarray, direct_db: float, decay_s: float = 0.3) -> np.ndarray:
    """`direct_db` is the direct sound over the reverberation, which falls 60 dB in `decay_s`."""
    count = round(decay_s * RATE)
    response = np.random.default_rng(2).normal(size=count) * np.logspace(0, -3, count)
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] = 1
    return signal.fftconvolve(x, response)


def pre_emphasised(x: np.ndarray) -> np.ndarray:
    return signal.lfilter(_EMPHASIS, 1, x)


def de_emphasised(x: np.ndarray) -> np.ndarray:
    return signal.lfilter([0.5], _EMPHASIS, x)


def clipped(x: np.ndarray) -> np.ndarray:
    """At a tenth of a key's peak."""
    return np.clip(x / (0.2 * AMPLITUDE), -1, 1) / 2


CHANNELS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "CTCSS, 67 Hz": lambda x: with_tone(x, 67),
    "CTCSS, 254.1 Hz": lambda x: with_tone(x, 254.1),
    "hum, 50 Hz": lambda x: with_tone(x, 50),
    "buzz, 120 Hz": lambda x: with_buzz(x, 120),
    "dial tone": lambda x: with_tone(with_tone(x, 350), 440),
    "pre-emphasis": pre_emphasised,
    "de-emphasis": de_emphasised,
    "hard clipping": clipped,
    "echo, 60 ms, -20 dB": lambda x: with_echo(x, 0.06, -20),
    "echo, 250 ms, -20 dB": lambda x: with_echo(x, 0.25, -20),
    "room": lambda x: in_room(x, 6),
    "noise at 6 dB, CTCSS, de-emphasis": lambda x: de_emphasised(
        with_tone(with_noise(x, 6), 162.2)
    ),
}


def recorded(folder: Path) -> np.ndarray:
    """All of a folder of Asterisk's recordings, end to end."""
    paths = sorted(folder.rglob("*.wav"))
    return np.concatenate([soundfile.read(path, dtype="f4")[0] for path in paths])

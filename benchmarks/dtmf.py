"""The DTMF decoder beside multimon-ng and spandsp: keys found, and false keys.

scripts/benchmark dtmf [noise] [channels] [talk-off]

All three get the same 16-bit audio. Ours has the command's settings, the others their defaults.
"""

import ctypes
import ctypes.util
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator

import _dtmf_audio as audio
import numpy as np
from _dtmf_audio import ASTERISK, KEYS, RATE
from scipy.signal import resample_poly

VOICES = {
    "asterisk-core-sounds-en-wav": "sounds/en_US_f_Allison",
    "asterisk-core-sounds-es-wav": "sounds/es_MX_f_Allison",
    "asterisk-core-sounds-it-wav": "sounds/it_IT_m_Carlo",
    "asterisk-core-sounds-fr-wav": "sounds/fr_CA_f_June",
    "asterisk-core-sounds-ru-wav": "sounds/ru_RU_f_IvrvoiceRU",
    "asterisk-moh-opsound-wav": "moh",
}
MULTIMON_RATE = 22050
FULL_SCALE = 32768
PIECE = 300 * RATE
# Each key twice running, so that two presses joined count as a miss.
DIALLED = "".join(2 * key for key in KEYS) * 10
PAUSE_S = 0.0603  # so the keys fall at all places in a decoder's blocks


def as_pcm(x: np.ndarray) -> np.ndarray:
    return np.round(x * FULL_SCALE).clip(-FULL_SCALE, FULL_SCALE - 1).astype(np.int16)


def ours(pcm: np.ndarray) -> str:
    return audio.digits(pcm / FULL_SCALE, **audio.COMMAND_TWIST)


def multimon(pcm: np.ndarray) -> str:
    resampled = as_pcm(resample_poly(pcm / np.float32(FULL_SCALE), MULTIMON_RATE, RATE))
    command = ["multimon-ng", "-q", "-c", "-a", "DTMF", "-t", "raw", "-"]
    result = subprocess.run(command, input=resampled.tobytes(), capture_output=True, check=True)
    return "".join(re.findall(r"DTMF: (.)", result.stdout.decode()))


def spandsp(pcm: np.ndarray) -> str:
    library = ctypes.CDLL(ctypes.util.find_library("spandsp"))
    library.dtmf_rx_init.restype = ctypes.c_void_p
    state = ctypes.c_void_p(library.dtmf_rx_init(None, None, None))
    found, buffer = "", ctypes.create_string_buffer(129)
    for first in range(0, len(pcm), RATE):  # it holds only 128 keys
        second = pcm[first : first + RATE]
        library.dtmf_rx(state, second.ctypes, len(second))
        library.dtmf_rx_get(state, buffer, len(buffer) - 1)
        found += buffer.value.decode()
    library.dtmf_rx_free(state)
    return found


DECODERS: dict[str, Callable[[np.ndarray], str]] = {
    "ours": ours,
    "multimon-ng": multimon,
    "spandsp": spandsp,
}


def keys_in_order(found: str, dialled: str) -> int:
    """The length of the longest common subsequence."""
    wanted, lengths = np.array(list(dialled)), np.zeros(len(dialled) + 1, int)
    for key in found:
        lengths[1:] = np.maximum.accumulate(np.maximum(lengths[1:], lengths[:-1] + (wanted == key)))
    return int(lengths[-1])


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*titles: str) -> None:
    print()
    print_row(*titles, *DECODERS)
    print("|---" * (len(titles) + len(DECODERS)) + "|")


def compare(x: np.ndarray, *labels: object) -> bool:
    """Prints the keys found, and any extra ones. True unless a peer does better on either."""
    found = [decode(as_pcm(x)) for decode in DECODERS.values()]
    right = [keys_in_order(each, DIALLED) for each in found]
    extra = [len(each) - count for each, count in zip(found, right, strict=True)]
    print_row(*labels, *(f"{n} (+{e})" if e else n for n, e in zip(right, extra, strict=True)))
    return right[0] == max(right) and extra[0] == min(extra)


def noise() -> Iterator[bool]:
    print_head("key", "SNR")
    for on_s in (0.04, 0.1):
        keys = audio.dial(DIALLED, on_s=on_s, off_s=PAUSE_S)
        for snr_db in (12, 6, 3, 0, -2, -4, -6):
            yield compare(audio.with_noise(keys, snr_db), f"{on_s * 1000:.0f} ms", f"{snr_db} dB")


def channels() -> Iterator[bool]:
    print_head("channel")
    keys = audio.dial(DIALLED, on_s=0.07, off_s=PAUSE_S)
    for name, channel in audio.CHANNELS.items():
        yield compare(channel(keys), name)


def talk_off() -> Iterator[bool]:
    """False keys in each recording: as it is, and then pre-emphasised, with noise 10 dB down."""
    print_head("audio", "minutes")
    for package, folder in VOICES.items():
        clean = audio.recorded(ASTERISK / folder)
        thin = audio.pre_emphasised(clean)
        versions = clean, audio.with_noise(thin, 10, rms=thin.std())
        counts = np.zeros((len(DECODERS), len(versions)), int)
        for column, x in enumerate(versions):
            for first in range(0, len(x), PIECE):
                pcm = as_pcm(x[first : first + PIECE])
                counts[:, column] += [len(decode(pcm)) for decode in DECODERS.values()]
        print_row(package, round(len(clean) / RATE / 60), *(f"{a} / {b}" for a, b in counts))
        yield bool(np.all(counts[0] == counts.min(axis=0)))


PARTS = {"noise": noise, "channels": channels, "talk-off": talk_off}


def missing_packages(parts: list[str]) -> list[str]:
    present = {
        "multimon-ng": shutil.which("multimon-ng"),
        "libspandsp2": ctypes.util.find_library("spandsp"),
    }
    if "talk-off" in parts:
        present |= {name: (ASTERISK / folder).is_dir() for name, folder in VOICES.items()}
    return [name for name, found in present.items() if not found]


def main() -> int:
    parts = sys.argv[1:] or list(PARTS)
    if not set(parts) <= set(PARTS):
        raise SystemExit(__doc__)
    if missing := missing_packages(parts):
        raise SystemExit(f"this benchmark needs: sudo apt-get install {' '.join(missing)}")
    print(f"Keys found of {len(DIALLED)} (+ extra keys), and false keys in clean / noisy audio.")
    behind = sum(not level for part in parts for level in PARTS[part]())
    print(f"\nRows in which a peer does better: {behind}")
    return int(behind > 0)


if __name__ == "__main__":
    sys.exit(main())

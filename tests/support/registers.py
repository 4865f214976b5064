"""What a dongle does, read from the registers of its RTL2832U and its R820T or R828D."""

import ctypes

CRYSTAL_HZ = 28_800_000
_GRID_HZ = 250  # hides the synthesiser's steps of 55 Hz
# The gain of each step of the tuner's amplifiers, in tenths of a dB
_LNA_STEPS = (0, 9, 13, 40, 38, 13, 31, 22, 26, 31, 26, 14, 19, 5, 35, 13)
_MIXER_STEPS = (0, 5, 10, 10, 19, 9, 10, 25, 17, 10, 8, 16, 13, 6, 3, -8)


class _Registers(ctypes.Structure):
    _fields_ = [
        *[(name, ctypes.c_uint32) for name in ("writes", "streaming", "index", "transfer_bytes")],
        ("tuner", ctypes.c_uint8 * 256),
        ("system", ctypes.c_uint8 * 256),
        ("demodulator", ctypes.c_uint8 * 256 * 16),
    ]


class Registers:
    """The file that standin_libusb.c writes to."""

    def __init__(self, path):
        self._path = path
        path.write_bytes(bytes(_Registers()))

    def read(self):
        return _Registers.from_buffer_copy(self._path.read_bytes())


def settings_of(chip):
    """`frequency` and `rate` hold if the crystal's error is `ppm`. `gain` is in tenths of a dB."""
    tuner, (page_0, page_1) = chip.tuner, chip.demodulator[:2]
    ratio = int.from_bytes(page_1[0x9F:0xA3], "big")
    ratio |= (ratio & 1 << 27) << 1
    shift_hz = -_signed(page_1[0x19:0x1C], 22) * CRYSTAL_HZ / 2**22
    tuner_is_used = page_1[0x15] & 1  # its spectrum is inverted
    ppm = round(-_signed(page_1[0x3E:0x40], 14) * 1e6 / 2**24)
    tuned_hz = (_oscillator_hz(tuner) - shift_hz if tuner_is_used else shift_hz) * (1 + ppm / 1e6)
    return {
        "index": chip.index,
        "transfer_bytes": chip.transfer_bytes,
        "rate": round(CRYSTAL_HZ * 2**22 / ratio),
        "ppm": ppm,
        "frequency": _GRID_HZ * round(tuned_hz / _GRID_HZ),
        "direct_sampling": 0 if tuner_is_used else 2 if page_0[0x06] & 0x10 else 1,
        "agc": bool(page_0[0x19] & 0x20),
        "bias_tee": bool(chip.system[0x01] & chip.system[0x03] & 1),
        "manual_gain": bool(tuner[0x05] & 0x10) and not tuner[0x07] & 0x10,
        "gain": sum(_LNA_STEPS[: tuner[0x05] % 16 + 1] + _MIXER_STEPS[: tuner[0x07] % 16 + 1]),
        "if_gain_step": None if tuner[0x0C] & 0x10 else tuner[0x0C] % 16,  # None is automatic
        "if_filter": tuner[0x0B],
        "v4_upconverter": bool(tuner[0x06] & 0x08),  # the tuner's second cable input
    }


def _oscillator_hz(tuner):
    whole = 4 * (tuner[0x14] & 0x3F) + (tuner[0x14] >> 6) + 13
    fraction = 0 if tuner[0x12] & 0x08 else (tuner[0x16] << 8 | tuner[0x15]) / 2**16
    return 2 * CRYSTAL_HZ * (whole + fraction) / (2 << (tuner[0x10] >> 5))


def _signed(cells, bits):
    value = int.from_bytes(cells, "big") % 2**bits
    return value - 2**bits * (value >> bits - 1)

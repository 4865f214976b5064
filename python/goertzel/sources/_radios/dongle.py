"""Finds, opens and sets an RTL-SDR through pyrtlsdr, and says why when that fails."""

import ctypes
from pathlib import Path
from typing import Any

from ..._errors import DeviceError, pip_cure
from .gain import nearest_step_db, require_direct_sampling_gain
from .quiet import driver_output
from .settings import TOO_LOW, RadioSettings

_NO_ACCESS, _BUSY = -3, -6  # libusb's errors
_DVB_DRIVER = Path("/sys/bus/usb/drivers/dvb_usb_rtl28xxu")
_PLAIN_R828D_CRYSTAL_HZ = 16_000_000  # what a driver from before the V4 takes it to have
_V4, _V4_LITE = "Blog V4", "Blog V4L"  # USB product names
_V4_LITE_KNOWN = "V4 Lite Detected"  # printed by a librtlsdr that can drive it
# For rtlsdr_set_tuner_if_mode: the IF amplifier's own control, or the 16 dB of osmocom's library.
_IF_AUTOMATIC, _IF_FIXED = 0, 10008
_PACKAGE = "'pyrtlsdr[lib]'"
_NO_PERMISSION = (
    "no permission to use the RTL-SDR: install its udev rules (apt install librtlsdr0),"
    " join the group plugdev, and plug it in again"
)


def import_rtlsdr() -> Any:
    try:
        import rtlsdr
    except (ImportError, AttributeError, OSError) as error:
        cure = pip_cure(_PACKAGE)
        if isinstance(error, ModuleNotFoundError):
            raise DeviceError(f"an RTL-SDR needs the package pyrtlsdr: {cure}") from error
        state = "too old for pyrtlsdr" if isinstance(error, AttributeError) else "missing"
        raise DeviceError(f"librtlsdr is {state}: {cure} brings one that works") from error
    return rtlsdr


def open_dongle(device: str, settings: RadioSettings) -> Any:
    with driver_output() as printed:
        rtlsdr = import_rtlsdr()
        index = _find(rtlsdr.librtlsdr, device)
        product = _usb_strings(rtlsdr.librtlsdr, index)[1]
        is_v4 = product in (_V4, _V4_LITE)
        try:
            dongle = rtlsdr.RtlSdr(index)
        except OSError as error:
            raise DeviceError(_why_not_open(error, printed())) from error
        try:
            _require_known(product, _tuner_crystal_hz(rtlsdr.librtlsdr, dongle), printed())
            if is_v4 and settings.direct_sampling:
                raise ValueError("a Blog V4 has its own upconverter: leave out --direct-sampling")
            if settings.below_tuner and not is_v4:
                raise ValueError(TOO_LOW)
            _configure(dongle, settings)
        except (ValueError, DeviceError):
            dongle.close()
            raise
        except OSError as error:
            dongle.close()
            raise DeviceError(f"the RTL-SDR refused a setting: {_reason(error)}") from error
    return dongle


def set_gain(dongle: Any, direct_sampling: bool, gain_db: float | None) -> None:
    if direct_sampling:
        require_direct_sampling_gain(gain_db)
        dongle.set_agc_mode(gain_db is None)
        return
    dongle.set_gain("auto" if gain_db is None else nearest_step_db(gain_db, dongle.valid_gains_db))
    # The library that pyrtlsdr bundles leaves the IF gain automatic, which would undo the rest.
    if set_if_mode := getattr(import_rtlsdr().librtlsdr, "rtlsdr_set_tuner_if_mode", None):
        set_if_mode(dongle.dev_p, _IF_AUTOMATIC if gain_db is None else _IF_FIXED)


def _require_known(product: str, tuner_crystal_hz: int, printed: str) -> None:
    """A library that does not know these dongles opens them, and then they hear nothing."""
    if product == _V4 and tuner_crystal_hz == _PLAIN_R828D_CRYSTAL_HZ:
        raise DeviceError(f"this librtlsdr does not know the Blog V4: {pip_cure(_PACKAGE)}")
    if product == _V4_LITE and _V4_LITE_KNOWN not in printed:
        raise DeviceError(
            "this librtlsdr does not know the Blog V4L: run the rtl_tcp of RTL-SDR Blog's"
            " driver, and use rtl_tcp://localhost"
        )


def _configure(dongle: Any, settings: RadioSettings) -> None:
    dongle.set_sample_rate(settings.samp_rate)
    if settings.direct_sampling:
        dongle.set_direct_sampling("q")
    if round(settings.ppm):  # pyrtlsdr closes the device if this is no change, or not an int
        dongle.set_freq_correction(round(settings.ppm))
    dongle.set_center_freq(settings.tuned_hz)
    set_gain(dongle, settings.direct_sampling, settings.gain_db)
    dongle.set_bias_tee(settings.bias_tee)


def _tuner_crystal_hz(library: Any, dongle: Any) -> int:
    adc, tuner = ctypes.c_uint(), ctypes.c_uint()
    library.rtlsdr_get_xtal_freq(dongle.dev_p, ctypes.byref(adc), ctypes.byref(tuner))
    return tuner.value


def _usb_strings(library: Any, index: int) -> list[str]:
    """Maker, product and serial; empty without permission."""
    buffers = [(ctypes.c_ubyte * 256)() for _ in range(3)]
    library.rtlsdr_get_device_usb_strings(index, *buffers)
    return [bytes(each).partition(b"\0")[0].decode(errors="replace") for each in buffers]


def _find(library: Any, device: str) -> int:
    """Serials are often 00000001, so an exact serial goes before an index."""
    count = library.rtlsdr_get_device_count()
    if not count:
        raise DeviceError("no RTL-SDR found: plug one in, and check that lsusb lists it")
    if not device:
        return 0
    serials = [_usb_strings(library, index)[2] for index in range(count)]
    if device in serials:
        return serials.index(device)
    if device in map(str, range(count)):
        return int(device)
    if not any(serials):
        raise DeviceError(_NO_PERMISSION)
    present = ", ".join(f"{index} (serial {serial})" for index, serial in enumerate(serials))
    raise DeviceError(f"no RTL-SDR has the index or serial {device!r}: choose from {present}")


def _why_not_open(error: OSError, printed: str) -> str:
    unload = "run 'sudo rmmod dvb_usb_rtl28xxu' and blacklist that module"
    if error.errno == _NO_ACCESS:
        return _NO_PERMISSION
    if error.errno != _BUSY:
        return f"the RTL-SDR did not open ({_reason(error)}): plug it in again, or try another port"
    if any(_DVB_DRIVER.glob("*:*")):
        return f"the kernel's DVB driver holds the RTL-SDR: {unload}"
    if "Kernel driver is active" in printed:  # librtlsdr cannot tell which it is
        return (
            f"the DVB driver or another program holds the RTL-SDR: {unload}, or close the program"
        )
    return "the RTL-SDR is busy: close the program that uses it (rtl_tcp, gqrx, ...)"


def _reason(error: OSError) -> str:
    return f"{getattr(error, 'msg', error)}, error {error.errno}"

"""Could an RTL-SDR be opened? Read from sysfs, so that one in use is not disturbed."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..._errors import DeviceError
from ...sources._radios import dongle as _dongle
from ...sources._radios.quiet import driver_output
from .finding import Finding

_DEVICES = Path("/sys/bus/usb/devices")
_NODES = Path("/dev/bus/usb")
_RTL2832U_IDS = ("0bda:2832", "0bda:2838")


def check() -> Iterator[Finding]:
    dongles = [device for device in sorted(_DEVICES.glob("*")) if _is_dongle(device)]
    yield _library(needed=bool(dongles))
    if not dongles:
        yield Finding("note", "RTL-SDR", "none is plugged in; lsusb should list one as RTL283x")
    for device in dongles:
        yield from _access(device)


def _library(needed: bool) -> Finding:
    try:
        with driver_output():
            library = _dongle.import_rtlsdr().librtlsdr
    except DeviceError as error:
        return Finding("FAIL" if needed else "note", "librtlsdr", str(error))
    return Finding("ok", "librtlsdr", library._name)


def _access(device: Path) -> Iterator[Finding]:
    name = f"{_read(device, 'product') or 'a dongle'} at USB port {device.name}"
    node = _NODES / _read(device, "busnum").zfill(3) / _read(device, "devnum").zfill(3)
    problems = []
    if not node.exists():
        problems.append(f"{node} is missing: in a container, pass that device in")
    elif not os.access(node, os.R_OK | os.W_OK):
        problems.append(_as_opening_says(_dongle._NO_ACCESS))
    if _held_by_dvb_driver(device):
        problems.append(_as_opening_says(_dongle._BUSY))
    for problem in problems:
        yield Finding("FAIL", "RTL-SDR", f"{name}: {problem}")
    if not problems:
        yield Finding("ok", "RTL-SDR", f"{name}: you may use it, and no DVB driver holds it")


def _as_opening_says(usb_error: int) -> str:
    return _dongle._why_not_open(OSError(usb_error, ""), printed="")


def _is_dongle(device: Path) -> bool:
    """Other brands have other ids, but the DVB driver knows them."""
    ids = f"{_read(device, 'idVendor')}:{_read(device, 'idProduct')}"
    return ids in _RTL2832U_IDS or _held_by_dvb_driver(device)


def _held_by_dvb_driver(device: Path) -> bool:
    return any(_dongle._DVB_DRIVER.glob(f"{device.name}:*"))


def _read(device: Path, attribute: str) -> str:
    try:
        return (device / attribute).read_text(errors="replace").strip()
    except OSError:  # an interface, or just unplugged
        return ""

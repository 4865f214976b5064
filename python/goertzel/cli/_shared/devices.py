"""Opens the radio or sound card that INPUT names."""

from typing import Any

from ... import sources
from .input_spec import InputSpec, refuse_flags_except

_RADIO_FLAGS = "center upconverter gain ppm"
DEVICES = {
    "rtlsdr": (sources.rtlsdr_source, f"{_RADIO_FLAGS} bias_tee direct_sampling"),
    "rtl_tcp": (sources.rtl_tcp_source, f"{_RADIO_FLAGS} bias_tee direct_sampling reconnect"),
    "soapy": (sources.soapy_source, _RADIO_FLAGS),
    "audio": (sources.sound_card_source, "center iq channel"),
}
_PARAMETERS = {
    "rate": "samp_rate",
    "center": "center_hz",
    "gain": "gain_db",
    "duration": "duration_s",
    "reconnect": "reconnect_s",
}


def open_device(spec: InputSpec, scheme: str, address: str) -> Any:
    make, flags = DEVICES[scheme]
    refuse_flags_except(spec, scheme, flags)
    values = {name: getattr(spec, name) for name in ["rate", "duration", *flags.split()]}
    given = {_PARAMETERS.get(name, name): each for name, each in values.items() if each is not None}
    return make(address.removeprefix("//"), **given)

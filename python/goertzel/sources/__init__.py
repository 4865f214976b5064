"""Where samples come from and go to: recordings, radios and sound cards."""

from .._errors import DeviceError
from ._drivers import soapy_source, sound_card_source
from ._recording import recording_source
from ._rtl_tcp import rtl_tcp_source
from ._rtlsdr import rtlsdr_source
from ._sink import recording_sink

__all__ = [
    "DeviceError",
    "recording_sink",
    "recording_source",
    "rtl_tcp_source",
    "rtlsdr_source",
    "soapy_source",
    "sound_card_source",
]

"""Where samples come from and go to: recordings, radios and sound cards."""

from .._errors import DeviceError
from ._files.recording import recording_source
from ._radios.rtl_tcp import rtl_tcp_source
from ._radios.rtlsdr import rtlsdr_source
from ._radios.soapy import soapy_source
from ._radios.sound_card import sound_card_source
from ._recorder.sink import recording_sink
from ._time_source import time_source_c, time_source_f

__all__ = [
    "DeviceError",
    "recording_sink",
    "recording_source",
    "rtl_tcp_source",
    "rtlsdr_source",
    "soapy_source",
    "sound_card_source",
    "time_source_c",
    "time_source_f",
]

"""Source blocks around GNU Radio's own drivers: gr-audio and gr-soapy."""

import math
import re
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._checks import require_finite, require_within
from ..._errors import DeviceError
from ..._gaps import OVERRUN_TAG
from .._block import WORK_DONE, SourceStatus
from .._encodings import AUDIO
from .._stream import STALL_S
from .settings import DEFAULT_RATE, checked_gain, driver_output, radio_settings

# The drivers hold little, so this buffer must outlast the receiver's busy spells.
_BUFFER_S = 5
_BUFFER_SAMPLES = 1 << 22
_LAG_WINDOW_S = 2.0
_LOST_S = 0.02  # more than any clock's error gives in a window


class _Monitor(gr.sync_block):
    """Passes samples on and keeps the status, since the drivers report nothing to a program."""

    def __init__(self, status: SourceStatus) -> None:
        kind = np.complex64 if status.is_complex else np.float32
        super().__init__("source_monitor", [kind], [kind])
        self.set_min_output_buffer(0, min(round(_BUFFER_S * status.samp_rate), _BUFFER_SAMPLES))
        self._status = status
        self.last_call_s = self.started_s = math.inf
        self._window_end_s = 0.0
        self._least_lag_s = self._previous_lag_s = math.inf

    def start(self) -> bool:
        self.last_call_s = self.started_s = time.monotonic()
        self._window_end_s = self.started_s + _LAG_WINDOW_S
        return True

    def stop(self) -> bool:
        self.started_s = math.inf
        return True

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        status = self._status
        count = status._room(len(output_items[0]))
        if not count:
            return WORK_DONE
        values, out = (items[0][:count].view(np.float32) for items in (input_items, output_items))
        status._clipped_values += AUDIO.to_floats(values, out)
        self.last_call_s = time.monotonic()
        self._watch_lag(status.samples_read + count)
        status.samples_read += count
        return count

    def _watch_lag(self, samples: int) -> None:
        """Samples that fall behind the clock and stay behind were lost in the driver."""
        lag_s = self.last_call_s - samples / self._status.samp_rate
        self._least_lag_s = min(self._least_lag_s, lag_s)
        if self.last_call_s < self._window_end_s:
            return
        if (lost_s := self._least_lag_s - self._previous_lag_s) > _LOST_S:
            self._status.overruns += 1
            tag = pmt.intern(OVERRUN_TAG)
            self.add_item_tag(0, self._status.samples_read, tag, pmt.from_long(0))
            self._status._warn_of_overrun(lost_s)
        self._previous_lag_s, self._least_lag_s = self._least_lag_s, math.inf
        self._window_end_s = self.last_call_s + _LAG_WINDOW_S


class _DriverSource(SourceStatus, gr.hier_block2):
    def __init__(self, name: str, what: str, **status: Any) -> None:
        size = gr.sizeof_gr_complex if status["is_complex"] else gr.sizeof_float
        gr.hier_block2.__init__(self, name, gr.io_signature(0, 0, 0), gr.io_signature(1, 1, size))
        SourceStatus.__init__(self, live=True, **status)
        self._what = what
        self._monitor = _Monitor(self)
        self.connect(self._monitor, self)

    @property
    def error(self) -> Exception | None:
        """A stalled driver calls nobody, so the stall is noticed when this is read."""
        monitor = self._monitor
        silent_s = time.monotonic() - max(monitor.last_call_s, monitor.started_s)
        if self._error is None and silent_s > STALL_S and self._room(1):
            self._error = DeviceError(
                f"{self._what} has sent nothing for {STALL_S:g} s: check that it is plugged in"
            )
        return self._error


class sound_card_source(_DriverSource):
    """A sound card as the ADC, through gr-audio. `device` is ALSA's name, such as "hw:1,0".

    `channel` counts from 1. With `iq`, left and right are a radio's I and Q around `center_hz`.
    """

    def __init__(
        self,
        device: str = "",
        samp_rate: float = 192000,
        center_hz: float | None = None,
        iq: bool = False,
        channel: int | None = None,
        duration_s: float = 0,
    ) -> None:
        from gnuradio import audio, blocks

        if require_within("samp_rate", samp_rate, 1000, 1e7) != int(samp_rate):
            raise ValueError(f"samp_rate of a sound card must be whole, not {samp_rate}")
        if iq and channel is not None:
            raise ValueError("iq takes both channels, so it does not go with channel")
        if channel is not None:
            require_within("channel", channel, 1, 32)
        require_finite("center_hz", center_hz or 0)
        what = f"the sound card {device!r}" if device else "the default sound card"
        with driver_output() as printed:
            try:
                self._card = audio.source(int(samp_rate), device, True)
            except RuntimeError as error:
                reason = printed().strip().rpartition(": ")[2] or error
                raise DeviceError(
                    f"cannot open {what} ({reason}): choose one that 'arecord -l' lists, as"
                    " audio:hw:CARD,DEVICE, and close other programs that record from it"
                ) from error
            # gr-audio would go on at another rate, with only a warning.
            if other := re.search(r"rate \d+\n.*[Cc]ard requested (\d+)", printed()):
                raise DeviceError(
                    f"{what} cannot sample at {samp_rate:g} Hz: try --rate {other[1]}"
                )
        super().__init__(
            "sound_card_source",
            what,
            samp_rate=samp_rate,
            is_complex=iq,
            center_hz=center_hz,
            duration_s=duration_s,
        )
        if iq:
            join = blocks.float_to_complex()
            self.connect(self._card, join, self._monitor)
            self.connect((self._card, 1), (join, 1))
        elif channel is None:
            self.connect(self._card, self._monitor)
        else:
            for port in range(max(2, channel)):
                wanted = port == channel - 1
                sink = self._monitor if wanted else blocks.null_sink(gr.sizeof_float)
                self.connect((self._card, port), sink)


class soapy_source(_DriverSource):
    """Any radio that SoapySDR drives. `device` is its arguments, such as "driver=airspyhf".

    Without `samp_rate`, it takes the radio's lowest from 240 kHz up. See `rtlsdr_source`.
    """

    def __init__(
        self,
        device: str,
        samp_rate: float | None = None,
        center_hz: float | None = None,
        upconverter: str | float | None = None,
        gain_db: float | None = None,
        ppm: float = 0,
        duration_s: float = 0,
    ) -> None:
        asked_rate = DEFAULT_RATE if samp_rate is None else samp_rate
        settings = radio_settings(asked_rate, center_hz, upconverter, gain_db, ppm)
        what = f"the SoapySDR radio {device!r}"
        with driver_output():
            self._radio = radio = _open_soapy(device, what)
            try:
                radio.set_sample_rate(0, samp_rate or _lowest_rate(radio))
                if ppm:
                    radio.set_frequency_correction(0, ppm)
                _require_tunable(radio, settings.tuned_hz)
                radio.set_frequency(0, settings.tuned_hz)
                self.set_gain_db(gain_db)
            except (ValueError, RuntimeError) as error:
                kind = ValueError if isinstance(error, ValueError) else DeviceError
                raise kind(f"{what} refused a setting: {error}") from error
        super().__init__(
            "soapy_source",
            what,
            samp_rate=radio.get_sample_rate(0),
            is_complex=True,
            center_hz=settings.center_hz,
            duration_s=duration_s,
        )
        self.connect(radio, self._monitor)

    def set_gain_db(self, gain_db: float | None) -> None:
        if self._radio.has_gain_mode(0):
            self._radio.set_gain_mode(0, gain_db is None)
        if checked_gain(gain_db) is not None:
            self._radio.set_gain(0, gain_db)


def _open_soapy(device: str, what: str) -> Any:
    try:
        from gnuradio import soapy
    except ImportError as error:
        raise DeviceError("this GNU Radio was built without gr-soapy: install one with") from error
    try:
        return soapy.source(device, "fc32", 1, "", "", [""], [""])
    except (RuntimeError, ValueError) as error:
        raise DeviceError(
            f"cannot open {what} ({error}): install its module (apt install soapysdr-module-all),"
            " and check that 'SoapySDRUtil --find' lists it"
        ) from error


def _lowest_rate(radio: Any) -> float:
    spans = radio.get_sample_rate_range(0)
    fitting = [
        max(DEFAULT_RATE, each.minimum()) for each in spans if each.maximum() >= DEFAULT_RATE
    ]
    return min(fitting, default=max((each.maximum() for each in spans), default=DEFAULT_RATE))


def _require_tunable(radio: Any, tuned_hz: float) -> None:
    lowest_hz = min((each.minimum() for each in radio.get_frequency_range(0)), default=0)
    if tuned_hz < lowest_hz:
        raise ValueError(f"it tunes only from {lowest_hz:.12g} Hz up, so give --upconverter")

"""The source block for any radio that SoapySDR drives."""

import math
from typing import Any

from ..._errors import DeviceError
from .driver_source import DriverSource
from .gain import change_gain, gain_within, require_direct_sampling_gain
from .quiet import driver_output
from .settings import DEFAULT_RATE, dongle_settings, radio_settings, transfer_bytes

_RING_S = 5  # the driver's own buffer must outlast a busy spell
_RING_BYTES = 1 << 25


class soapy_source(DriverSource):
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
        self._arguments = _parse_arguments(device)
        self._direct_sampling = self._arguments.get("direct_samp", "0") != "0"
        if self._direct_sampling:
            dongle_settings(settings, bias_tee=False, direct_sampling=True)
        what = f"the SoapySDR radio {device!r}"
        with driver_output():
            self._radio = _open(device, what, asked_rate)
            try:
                self._radio.set_sample_rate(0, samp_rate or _lowest_rate(self._radio))
                if not self._direct_sampling:  # the driver gives the tuner's range even then
                    _require_tunable(self._radio, settings.tuned_hz)
                self._radio.set_frequency(0, settings.tuned_hz)
                if ppm:  # only now, as tuning clears it
                    self._radio.set_frequency_correction(0, ppm)
                self._apply_gain(gain_db)
            except (ValueError, RuntimeError) as error:
                kind = ValueError if isinstance(error, ValueError) else DeviceError
                self._radio = None
                # Without its traceback, the cause no longer holds the radio open.
                raise kind(f"{what} refused a setting: {error}") from error.with_traceback(None)
        super().__init__(
            "soapy_source",
            what,
            samp_rate=self._radio.get_sample_rate(0),
            is_complex=True,
            center_hz=settings.center_hz,
            duration_s=duration_s,
        )
        self._radio.set_min_output_buffer(0, 2 * transfer_bytes(self.samp_rate))  # four transfers
        self._graph.connect(self._radio, self._tap)

    def close(self) -> None:
        super().close()
        self._radio = None

    def set_gain_db(self, gain_db: float | None) -> None:
        if self._radio:
            change_gain(self._apply_gain, gain_db)

    def _apply_gain(self, gain_db: float | None) -> None:
        radio = self._radio
        if self._direct_sampling:
            require_direct_sampling_gain(gain_db)
            if "digital_agc" not in self._arguments:
                radio.write_setting("digital_agc", gain_db is None)
            return
        if gain_db is not None:  # gr-soapy would only log one that is out of range
            span = radio.get_gain_range(0)
            gain_db = gain_within(gain_db, span.minimum(), span.maximum())
            if "IFGR" in radio.list_gains(0):  # an SDRplay's figures are reductions
                gain_db = span.minimum() + span.maximum() - gain_db
        if radio.has_gain_mode(0):
            radio.set_gain_mode(0, gain_db is None)
        if gain_db is not None:
            radio.set_gain(0, gain_db)


def _parse_arguments(device: str) -> dict[str, str]:
    pairs = (argument.partition("=") for argument in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}


def _open(device: str, what: str, samp_rate: float) -> Any:
    try:
        from gnuradio import soapy
    except ImportError as error:
        raise DeviceError("this GNU Radio was built without gr-soapy: install one with") from error
    # An RTL-SDR's usual buffers outlast gr-soapy's time-out, after which it sleeps.
    length = transfer_bytes(samp_rate)
    count = math.ceil(min(2 * samp_rate * _RING_S, _RING_BYTES) / length)
    may_be_dongle = _parse_arguments(device).get("driver", "rtlsdr") == "rtlsdr"
    stream_arguments = f"bufflen={length},buffers={count}" if may_be_dongle else ""
    try:
        try:
            return soapy.source(device, "fc32", 1, "", stream_arguments, [""], [""])
        except ValueError as error:
            if "stream argument" not in str(error):
                raise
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
        raise ValueError(
            f"it tunes only from {lowest_hz:.12g} Hz up, so give --upconverter,"
            " or add direct_samp=2 for an RTL-SDR Blog V3"
        )

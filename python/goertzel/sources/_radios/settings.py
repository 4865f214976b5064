"""The settings that the radios share."""

from dataclasses import dataclass

from ..._checks import require_finite, require_within
from .._tuning import DCF77_HZ, radio_center_hz, upconverter_offset_hz
from .gain import checked_gain, require_direct_sampling_gain

DEFAULT_RATE = 240000.0
_LOWEST_TUNER_HZ = 22e6
_CRYSTAL_HZ = 28_800_000
_TRANSFER_S = 0.05
_USB_BLOCK_BYTES = 16384
TOO_LOW = (
    "only an RTL-SDR Blog V4 tunes this low by itself: give --upconverter ham-it-up,"
    " spyverter or HZ, or --direct-sampling for a V3"
)


@dataclass
class RadioSettings:
    samp_rate: float
    center_hz: float  # at the antenna
    upconverter_hz: float
    gain_db: float | None
    ppm: float
    bias_tee: bool = False
    direct_sampling: bool = False

    @property
    def tuned_hz(self) -> int:
        return round(self.center_hz + self.upconverter_hz)

    @property
    def below_tuner(self) -> bool:
        return self.tuned_hz < _LOWEST_TUNER_HZ and not self.direct_sampling


def radio_settings(
    samp_rate: float,
    center_hz: float | None,
    upconverter: str | float | None,
    gain_db: float | None,
    ppm: float,
) -> RadioSettings:
    require_within("samp_rate", samp_rate, 1000, 1e9)
    if center_hz is None:
        center_hz = radio_center_hz(DCF77_HZ, samp_rate)
    return RadioSettings(
        samp_rate,
        require_within("center_hz", center_hz, 0, 1e11),
        upconverter_offset_hz(upconverter),
        checked_gain(gain_db),
        require_within("ppm", ppm, -488, 488),  # the range of the RTL2832U's register
    )


def dongle_settings(radio: RadioSettings, bias_tee: bool, direct_sampling: bool) -> RadioSettings:
    rate = round(require_finite("samp_rate", radio.samp_rate))
    if not (225000 < rate <= 300000 or 900000 < rate <= 3200000):
        raise ValueError(
            "samp_rate of an RTL-SDR must be from 225001 to 300000 or from 900001 to 3200000,"
            f" not {rate}: try 240000"
        )
    if direct_sampling and radio.upconverter_hz:
        raise ValueError("direct_sampling bypasses the tuner, so it does not go with upconverter")
    if direct_sampling:
        require_direct_sampling_gain(radio.gain_db)
    highest_hz = _CRYSTAL_HZ if direct_sampling else 2.2e9
    require_within("center_hz, with the upconverter,", radio.tuned_hz, 0, highest_hz)
    radio.samp_rate, radio.bias_tee, radio.direct_sampling = rate, bias_tee, direct_sampling
    return radio


def exact_dongle_rate(samp_rate: float) -> float:
    """The RTL2832U divides its crystal by a number with 20 bits of fraction."""
    return _CRYSTAL_HZ * 2**20 / (_CRYSTAL_HZ * 2**20 // round(samp_rate))


def transfer_bytes(samp_rate: float) -> int:
    """The length of an RTL-SDR's transfers on USB."""
    return _USB_BLOCK_BYTES * max(1, round(2 * samp_rate * _TRANSFER_S / _USB_BLOCK_BYTES))

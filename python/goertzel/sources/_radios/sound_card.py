"""The source block for a sound card."""

from typing import Any

from gnuradio import gr

from ..._checks import require_finite, require_within
from ..._errors import DeviceError
from .._stream import log
from . import alsa
from .driver_source import DriverSource
from .quiet import driver_output


class sound_card_source(DriverSource):
    """A sound card as the ADC, through gr-audio. `device` is ALSA's name, such as "hw:1,0".

    `channel` counts from 1, and is the first by default. With `iq`, left and right are a radio's
    I and Q around `center_hz`.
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
        if require_within("samp_rate", samp_rate, 1000, 1e7) != int(samp_rate):
            raise ValueError(f"samp_rate of a sound card must be whole, not {samp_rate}")
        if iq and channel is not None:
            raise ValueError("iq takes both channels, so it does not go with channel")
        if channel is not None:
            require_within("channel", channel, 1, 32)
        require_finite("center_hz", center_hz or 0)
        what = f"the sound card {device!r}" if device else "the default sound card"
        super().__init__(
            "sound_card_source",
            what,
            samp_rate=samp_rate,
            is_complex=iq,
            center_hz=center_hz,
            duration_s=duration_s,
        )
        self._connect_card(
            _open(device, int(samp_rate), what), [0, 1] if iq else [(channel or 1) - 1]
        )

    def _connect_card(self, card: Any, wanted_ports: list[int]) -> None:
        from gnuradio import blocks

        least, most = card.output_signature().min_streams(), card.output_signature().max_streams()
        if wanted_ports[-1] >= most:
            raise DeviceError(f"{self._what} has no channel {wanted_ports[-1] + 1}, only {most}")
        target = self._tap
        if self.is_complex:
            target = blocks.float_to_complex()
            self._graph.connect(target, self._tap)
        # With one port alone, gr-audio and ALSA would each mix left and right.
        for port in range(max(least, min(2, most), int(wanted_ports[-1]) + 1)):
            if port in wanted_ports:
                self._graph.connect((card, port), (target, wanted_ports.index(port)))
            else:
                self._graph.connect((card, port), blocks.null_sink(gr.sizeof_float))


def _open(device: str, samp_rate: int, what: str) -> Any:
    from gnuradio import audio

    preferences = gr.prefs()
    name = device or preferences.get_string("audio_alsa", "default_input_device", "default")
    uses_alsa = preferences.get_string("audio", "audio_module", "auto") in ("auto", "alsa")
    with driver_output() as printed:
        try:
            able = alsa.abilities(name, samp_rate) if uses_alsa else None
            if able and not able.has_usable_format:
                converting = f"plug{name}" if name.startswith("hw:") else f"plug:{name}"
                problem = (
                    f"gives neither 16 nor 32 bits: name it {converting}, so that ALSA converts"
                )
            elif able and able.nearest_rate != samp_rate:
                problem = f"cannot sample at {samp_rate} Hz: try --rate {able.nearest_rate}"
            else:
                problem, card = "", audio.source(samp_rate, device, True)
        except (OSError, RuntimeError) as error:
            reason = (
                getattr(error, "strerror", "") or printed().strip().rpartition(": ")[2] or error
            )
            raise DeviceError(
                f"cannot open {what} ({reason}): choose one that 'arecord -l' lists, as"
                " audio:hw:CARD,DEVICE, and close other programs that record from it"
            ) from error
    if problem:
        raise DeviceError(f"{what} {problem}")
    if able and able.nearest_hardware_rate < samp_rate:
        rate = able.nearest_hardware_rate
        log.warning(
            "%s is resampled from %d Hz, and has nothing above %d Hz", what, rate, rate // 2
        )
    card.set_log_level("off")  # its failure is reported once, by the source
    return card

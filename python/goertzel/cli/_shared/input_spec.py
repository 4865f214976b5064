"""INPUT and its flags, as the user typed them."""

from dataclasses import dataclass

from .signal_options import Signal


@dataclass(frozen=True)
class InputSpec:
    """What the user typed."""

    input: str
    rate: float | None = None
    format: str | None = None
    center: float | None = None
    iq: bool | None = None
    channel: int | None = None
    duration: float | None = None
    upconverter: str | None = None
    gain: float | None = None
    ppm: float | None = None
    bias_tee: bool = False
    direct_sampling: bool = False
    reconnect: float | None = None
    sim_real_time: bool = False
    signal: Signal = Signal()


def refuse_flags_except(spec: InputSpec, kind: str, allowed: str) -> None:
    """A flag that would do nothing is a misunderstanding, which the user should hear of."""
    unset = InputSpec(spec.input)
    for name, value in vars(spec).items():
        if name not in ["rate", "duration", *allowed.split()] and value != getattr(unset, name):
            special = {"signal": "--sim-...", "iq": "--iq or --stereo"}
            flag = special.get(name, "--" + name.replace("_", "-"))
            raise ValueError(f"{flag} does not apply to {kind}")

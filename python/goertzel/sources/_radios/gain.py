"""A radio's gain: checked against what the radio has, never silently ignored."""

from collections.abc import Callable, Sequence

from ..._checks import require_within
from .._stream import log

_ROUNDING_DB = 0.5  # 50 is a common way to ask for an R820T's 49.6


def checked_gain(gain_db: float | None) -> float | None:
    """Refuses what no radio has."""
    return None if gain_db is None else require_within("gain_db", gain_db, -50, 150)


def gain_within(gain_db: float, least_db: float, most_db: float) -> float:
    if not least_db - _ROUNDING_DB <= gain_db <= most_db + _ROUNDING_DB:
        raise ValueError(
            f"gain_db of this radio must be from {least_db:g} to {most_db:g}, not {gain_db:g}"
        )
    return min(max(gain_db, least_db), most_db)


def nearest_step_db(gain_db: float, steps_db: Sequence[float]) -> float:
    gain_db = gain_within(gain_db, min(steps_db), max(steps_db))
    return min(steps_db, key=lambda step_db: abs(step_db - gain_db))


def require_direct_sampling_gain(gain_db: float | None) -> None:
    """The tuner is off, so the RTL2832U's automatic gain is all that there is to switch."""
    if gain_db:
        raise ValueError(
            f"gain_db must be 0 or automatic in direct sampling, not {gain_db:g}:"
            " the tuner's amplifiers are bypassed"
        )


def change_gain(apply: Callable[[float | None], None], gain_db: float | None) -> None:
    """While a radio runs, a slider that goes too far should not end the program."""
    checked_gain(gain_db)
    try:
        apply(gain_db)
    except ValueError as error:
        log.warning("the gain stays as it was: %s", error)

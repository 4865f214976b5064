"""What a second can carry, and how well each second fits each symbol."""

import numpy as np

from ...stations import _timecode as code
from .soft_bits import UNKNOWN, SoftBits

ZERO, ONE, FIRST, ANY_PHASE_ONE, ANY_PHASE_ZERO, ANY, MARK = range(7)
AMPLITUDE_BITS = np.array([0, 1, 0, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN])
PHASE_BITS = np.array([0, 1, 1, 1, 0, UNKNOWN, 0])


def _any_minute() -> np.ndarray:
    symbols = np.full(60, ANY)
    symbols[: len(code.PHASE_PREAMBLE)] = np.where(
        code.PHASE_PREAMBLE, ANY_PHASE_ONE, ANY_PHASE_ZERO
    )
    symbols[[0, code.START_BIT, 59]] = FIRST, ONE, MARK
    return symbols


ANY_MINUTE = _any_minute()


def either(log_odds: np.ndarray) -> np.ndarray:
    """The log likelihood of a bit that may be 0 or 1, over that of a 0."""
    return np.logaddexp(0, log_odds) - np.log(2)


def likelihoods(soft: SoftBits) -> np.ndarray:
    """[second, symbol]: log likelihoods, over that of ZERO."""
    any_amplitude, both = either(soft.amplitude), soft.both
    columns = [0 * both, both, soft.phase, any_amplitude + soft.phase, any_amplitude]
    return np.stack([*columns, either(both), -soft.drop], axis=1)


def in_minutes(values: np.ndarray, first_second: int, fill: float = 0) -> np.ndarray:
    """[minute, second, ...], when the first value is for that second of its minute."""
    minutes = -(-(first_second + len(values)) // 60)
    padded = np.full((minutes * 60, *values.shape[1:]), fill, values.dtype)
    padded[first_second : first_second + len(values)] = values
    return padded.reshape(minutes, 60, *values.shape[1:])

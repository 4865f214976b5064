"""Finds where the minutes begin, without knowing the time."""

import numpy as np

from ...stations import _timecode as code
from . import symbols
from .soft_bits import SoftBits

# [alignment, second of the minute]: the place in a run of 60 seconds that begins at `alignment`
_PLACES = (np.arange(60) - np.arange(60)[:, None]) % 60
_STEADY = np.r_[code.CALL_BIT : code.START_BIT, code.HOUR.start : code.DATE.stop]
_CHANGE = 0.02  # the chance that such a bit changes within the history


def alignment_scores(soft: SoftBits) -> np.ndarray:
    """The log likelihood that the first soft bit is second 0, 1, ... 59 of its minute."""
    sums = symbols.in_minutes(symbols.likelihoods(soft), 0).sum(axis=0)
    steady = np.logaddexp(
        symbols.either(sums[:, symbols.ONE]) + np.log(1 - _CHANGE),
        sums[:, symbols.ANY] + np.log(_CHANGE),
    )
    scores = sums[_PLACES, symbols.ANY_MINUTE]
    scores[:, _STEADY] = steady[_PLACES[:, _STEADY]]
    return scores.sum(axis=1)


def inserted_second(soft: SoftBits) -> int | None:
    """Roughly where the minutes slip as they do at a leap second, if they seem to."""
    runs = symbols.in_minutes(symbols.likelihoods(soft), 0)
    before = np.cumsum(runs[:, _PLACES, symbols.ANY_MINUTE].sum(axis=2), axis=0)
    split = before + np.roll(before[-1] - before, 1, axis=1)
    run, _ = np.unravel_index(np.argmax(split), split.shape)
    return 60 * (int(run) + 1) if split.max() > before[-1].max() + 5 else None

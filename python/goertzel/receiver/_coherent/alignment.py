"""Finds where the minutes begin, without knowing the time."""

import numpy as np

from ...stations._time_code import UNKNOWN
from .layout import Layout, either, in_minutes
from .soft_bits import SoftBits

_SECONDS = np.arange(60)
# [alignment, second of the minute]: the place in a run of 60 seconds that begins at `alignment`
_PLACES = (_SECONDS - _SECONDS[:, None]) % 60
_CHANGE = 0.02  # the chance that a steady bit changes within the history
_SLIP_LOG_ODDS = 5


def alignment_scores(soft: SoftBits, layout: Layout) -> np.ndarray:
    """The log likelihood that the first soft bit is second 0, 1, ... 59 of its minute."""
    sums = in_minutes(layout.likelihoods(soft), 0).sum(axis=0)
    zero, one, scores = (sums[_PLACES, layout.kinds[:, bit]] for bit in (0, 1, UNKNOWN))
    steady = np.logaddexp(zero + either(one - zero) + np.log(1 - _CHANGE), scores + np.log(_CHANGE))
    scores[:, layout.steady_seconds] = steady[:, layout.steady_seconds]
    if soft.pattern.size:
        scores += in_minutes(soft.pattern, 0).sum(axis=0)[_PLACES, _SECONDS]
    return scores.sum(axis=1)


def weakest_feature(soft: SoftBits, layout: Layout, first_second: int) -> float:
    """The least log odds for anything that every minute has, such as its markers.

    Some alignment is always the best, also for another station's seconds. They lack a feature.
    """
    seconds = (first_second + np.arange(len(soft))) % 60
    known = layout.known_lanes[layout.kinds[seconds, UNKNOWN], :-1]
    features = [
        float(sign * soft.odds[where, window].sum())
        for window in range(known.shape[1])
        for value, sign in ((0, -1), (1, 1))
        if (where := known[:, window] == value).any()
    ]
    if soft.pattern.size:
        any_pattern = np.log(np.exp(soft.pattern).mean(axis=1))
        features.append(float(np.sum(soft.pattern[np.arange(len(soft)), seconds] - any_pattern)))
    return min(features)


def inserted_second(soft: SoftBits, layout: Layout) -> int | None:
    """Roughly where the minutes slip as they do at a leap second, if they seem to."""
    scores = in_minutes(layout.likelihoods(soft), 0)[:, _PLACES, layout.kinds[:, UNKNOWN]]
    if soft.pattern.size:
        scores += in_minutes(soft.pattern, 0)[:, _PLACES, _SECONDS]
    before = np.cumsum(scores.sum(axis=2), axis=0)
    split = before + np.roll(before[-1] - before, 1, axis=1)
    run, _ = np.unravel_index(np.argmax(split), split.shape)
    return 60 * (int(run) + 1) if split.max() > before[-1].max() + _SLIP_LOG_ODDS else None

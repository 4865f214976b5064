"""The checks that every list of bins goes through."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import require_finite, require_within

MAX_BINS: int = _native._MAX_BINS
MAX_LENGTH: int = _native._MAX_LENGTH


def require_whole(name: str, value: float, lowest: float, highest: float = math.inf) -> int:
    if value != int(require_finite(name, value)):
        raise ValueError(f"{name} must be a whole number, not {value}")
    return int(require_within(name, value, lowest, highest))


def paired_bins(freqs: ArrayLike, length: ArrayLike) -> list[tuple[float, int]]:
    """Each frequency with its length, from one length or one for each."""
    hertz = [require_finite("each of freqs", float(freq)) for freq in np.ravel(freqs)]
    require_within("the number of freqs", len(hertz), 1, MAX_BINS)
    lengths = [require_whole("length", each, 1, MAX_LENGTH) for each in np.ravel(length)]
    if len(lengths) == 1:
        lengths *= len(hertz)
    if len(lengths) != len(hertz):
        raise ValueError(
            f"length must be one number, or one for each of the {len(hertz)} freqs, "
            f"not {len(lengths)}"
        )
    return list(zip(hertz, lengths, strict=True))

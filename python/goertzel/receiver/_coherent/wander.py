"""Takes a strong carrier's quick wander out of a second that is keyed in phase."""

import numpy as np

_DEGREE = 9  # of the polynomial for a second and a bit, which follows up to about 4 Hz
_STEP = 1.5  # times the keying's steepest turn
_STEP_JITTERS = 6  # medians, or 4 sigma


class WanderRemover:
    """Fits a polynomial, the elements' gains and the best pattern of either sign together.

    elements, patterns: [which, bin] of their phase, over the same bins as the rows to come.
    """

    def __init__(self, elements: np.ndarray, patterns: np.ndarray) -> None:
        times = np.linspace(-1, 1, patterns.shape[1])
        self._smooth = np.polynomial.legendre.legvander(times, _DEGREE)
        basis = np.hstack([self._smooth, elements.T])
        inverse = np.linalg.pinv(basis)
        self._to_smooth = inverse[: _DEGREE + 1]
        self._steepest = np.abs(np.diff(patterns)).max()
        self._patterns = np.vstack([patterns, -patterns])
        self._unexplained = self._patterns - self._patterns @ inverse.T @ basis.T
        self._energies = (self._unexplained**2).sum(axis=1)

    def process(self, envelopes: np.ndarray) -> np.ndarray:
        """[second, bin] of complex samples to their phase without the wander."""
        turns = np.angle(envelopes[:, 1:] * envelopes[:, :-1].conj())
        # A turn that neither the keying nor noise can make is a step, as lost samples leave.
        magnitudes = np.abs(envelopes)
        jitter = np.median(np.abs(np.diff(magnitudes)), axis=1) / magnitudes.mean(axis=1)
        turns *= np.abs(turns) < (_STEP * self._steepest + _STEP_JITTERS * jitter)[:, None]
        phases = np.cumsum(np.pad(turns, ((0, 0), (1, 0))), axis=1)
        scores = np.einsum("nb,pb->np", phases, self._unexplained) - self._energies / 2
        rest = phases - self._patterns[scores.argmax(axis=1)]
        weights = np.einsum("nb,db->nd", rest, self._to_smooth)
        return phases - np.einsum("nd,bd->nb", weights, self._smooth)

"""The bank for NumPy arrays."""

from typing import Any

import numpy as np
from gnuradio.fft import window as windows
from numpy.typing import ArrayLike

from .. import _native


def as_samples(x: ArrayLike) -> np.ndarray:
    samples = np.asarray(x)
    if samples.ndim != 1:
        raise ValueError(f"x must have one dimension, not the shape {samples.shape}")
    if samples.dtype.kind not in "biufc":
        raise ValueError(f"x must hold numbers, not {samples.dtype}")
    return samples


def analyze(
    x: ArrayLike,
    samp_rate: float,
    freqs: ArrayLike,
    length: ArrayLike,
    *,
    hop: int | None = None,
    output: Any = None,
    average: bool = False,
    compensate: bool = True,
    window: Any = windows.WIN_RECTANGULAR,
    window_param: float | None = None,
    predecimate: bool = False,
) -> np.ndarray:
    """Measure the tones at `freqs` in the real or complex samples `x`, as an array [frames, bins].

    The tone M·cos(ωn + φ), or M·e^(j(ωn + φ)), reads M·e^(jφ) in every frame.

    length: samples in a window; one number, or one for each frequency.
    hop: samples from one frame to the next; by default the longest length. The first frame comes
        when the longest window is full, and all of a frame's windows end together.
    output: POWER, MAGNITUDE or DB for floats in place of complex amplitudes.
    average: average the power of each bin's back-to-back windows in a hop; needs `output`.
    compensate: remove the leakage of a real tone's mirror image.
    window: a type from gnuradio.fft.window, shaped by `window_param` if it takes a parameter.
    predecimate: pre-decimate bins near 0 Hz or Nyquist, which lets aliases in.
    """
    options = hop, output, average, compensate, window, window_param, predecimate
    return _native._analyze(as_samples(x), samp_rate, freqs, length, *options)

"""Finding a peak that drifts, and placing it between samples."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def fold(rows: np.ndarray, max_drift: float) -> tuple[np.ndarray, np.ndarray]:
    """Sum circular rows along straight lines, by their column halfway and their whole drift."""
    count, width = rows.shape
    drifts = np.arange(-round(max_drift), round(max_drift) + 1)
    edges = np.linspace(0, count, min(count, len(drifts) // 2 + 2) + 1).astype(int)
    sums = np.add.reduceat(rows, edges[:-1]).astype(np.float32)
    shifts = np.rint(np.outer(drifts, (edges[:-1] + edges[1:]) / (2 * count) - 0.5)).astype(int)
    turned = sliding_window_view(np.hstack([sums, sums]), width, axis=1)
    groups = np.arange(len(sums))
    return np.array([turned[groups, shift % width].sum(axis=0) for shift in shifts]), drifts


def peak_shift(before: float, peak: float, after: float) -> float:
    """Where the parabola through three neighbours peaks, from the middle one."""
    bend = 2 * peak - before - after
    return float((after - before) / (2 * bend)) if bend > 0 else 0.0

"""The price or the grant at which a project breaks even, for many projects at once."""

from collections.abc import Callable

import numpy as np

from tideworth.model.arrays import Array


def solve(worth: Callable[[Array], Array], x: Array, slope: Array) -> Array:
    """Where a rising `worth` is zero, by secant steps from x with a first guess of its slope.

    Tax and a loan's cap put kinks in it, so a step that leaves the known bracket halves it instead.
    """
    miss, least = worth(x), slope / 50
    low, high = np.array(-np.inf), np.array(np.inf)
    for _ in range(60):
        step = -miss / slope
        if not np.any(going := np.abs(step) > 1e-10 * (1 + np.abs(x))):
            break
        low, high = np.where(miss < 0, x, low), np.where(miss > 0, x, high)
        step = np.where((x + step < low) | (x + step > high), (low + high) / 2 - x, step) * going
        x, before = x + step, miss
        miss = worth(x)
        slope = np.where(going, np.fmax((miss - before) / step, least), slope)
    return np.where(np.abs(miss / slope) < 1e-6 * (1 + np.abs(x)), x, np.nan)

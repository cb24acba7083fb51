"""The internal rate of return of many cash-flow series at once.

With t = −ln(1 + r), the present values of the gains and of the costs are sums of exponentials in t.
The logarithm of each is convex, with a curvature of at most a quarter of the last year squared. So
ln(gains ÷ costs) lies under a known parabola, and a step to that parabola's root can never pass a
true root. From a rate that is too high, such steps close quadratically on the highest.
"""

from collections.abc import Callable

import numpy as np

from tideworth.model.arrays import Array

HIGHEST_RATE, LOWEST_RATE = 999.0, -0.99
# From t and some rows' columns: the present gains, their slope, the present costs, and theirs.
Worths = Callable[..., tuple[Array, Array, Array, Array]]


def highest_root(
    worths: Worths, columns: list[Array], above: Array, last_year: Array, one_peak: Array
) -> Array:
    """The highest rate at which gains equal costs, or NaN. No root is higher than `above`.

    Where `one_peak`, NPV that has begun to fall never rises again, which ends the search early.
    """
    t = -np.log1p(np.minimum(above, HIGHEST_RATE))
    found, rows = np.full(t.shape, np.nan), np.arange(len(t))
    bend, one_peak = (np.broadcast_to(x, t.shape) for x in (last_year**2 / 4, one_peak))
    going = np.ones(t.shape, bool)
    while going.any():
        t = np.where(np.abs(t) < 1e-8, -1e-8, t)  # closed forms are 0 ÷ 0 at a rate of 0
        gains, gains_slope, costs, costs_slope = worths(t, *columns)
        short, slope = np.log(costs / gains), gains_slope / gains - costs_slope / costs
        step = (np.sqrt(slope * slope + 2 * bend * short) - slope) / bend
        t = t + step
        settled = going & (np.abs(step) < 1e-7)
        found[rows[settled]] = t[settled]
        going &= (step >= 1e-7) & (t < -np.log1p(LOWEST_RATE)) & ~(one_peak & (slope < 0))
        if 2 * np.count_nonzero(going) < len(going):
            left = np.flatnonzero(going)
            rows, t, bend, one_peak, going, *columns = (
                x.take(left, -1) for x in (rows, t, bend, one_peak, going, *columns)
            )
    return np.expm1(-found)


def _present(flows: Array, t: Array) -> tuple[Array, Array]:
    """By Horner's rule, with its slope in t."""
    factor = np.exp(t)
    value, slope = flows[-1] + 0 * t, 0 * t
    for flow in flows[-2::-1]:
        slope *= factor
        slope += value
        value *= factor
        value += flow
    return value, slope * factor


def irr(flows: Array) -> Array:
    """Of flows by year (axis 0) that start with an outlay. NaN where NPV is never positive."""
    gains, costs = np.maximum(flows, 0.0), np.maximum(-flows, 0.0)
    gaining_runs = np.count_nonzero((flows[1:] > 0) & (flows[:-1] <= 0), axis=0)
    with np.errstate(all="ignore"):
        return highest_root(
            lambda t, gains, costs: (*_present(gains, t), *_present(costs, t)),
            [gains, costs],
            gains.max(axis=0) / costs[0],  # the rate if the best year went on for ever
            np.float64(len(flows) - 1),
            gaining_runs <= 1,
        )


def has_lower_root(flows: Array, highest: Array, floor: Array) -> Array:
    """Whether NPV turns negative again between the highest root and the rate `floor`."""
    shares = np.linspace(0, 1, 12, endpoint=False)[:, None]
    t = -((1 - shares) * np.log1p(floor) + shares * np.log1p(highest))
    return (highest > floor + 1e-6) & np.any(_present(flows, t)[0] < 0, axis=0)


def roots(flows: Array) -> Array:
    """Every rate at which one series has an NPV of zero, the lowest first."""
    factors = np.roots(flows[::-1])
    return np.sort(1 / factors.real[(np.abs(factors.imag) < 1e-9) & (factors.real > 0)] - 1)

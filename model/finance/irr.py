"""The internal rate of return of many cash-flow series at once.

With t = −ln(1 + r), the present values of the gains and of the costs are sums of exponentials in t.
The logarithm of each is convex, with a curvature of at most a quarter of the last year squared. So
ln(gains ÷ costs) lies under a known parabola, and a step to that parabola's root can never pass a
true root. From a rate that is too high, such steps close quadratically on the highest.
"""

import numpy as np

from tideworth.model.arrays import Array

HIGHEST_RATE, LOWEST_RATE = 999.0, -0.99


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
    """The highest rate at which NPV is zero, for flows by year.

    It is NaN for flows that lose money at every rate, and infinite for a gain with no outlay.
    """
    gains, costs = np.maximum(flows, 0.0), np.maximum(-flows, 0.0)
    # With one run of gains, NPV that has begun to fall never rises again, so the search can end.
    one_peak = np.count_nonzero((flows[1:] > 0) & (flows[:-1] <= 0), axis=0) <= 1
    bend, rows = (len(flows) - 1) ** 2 / 4, np.arange(flows.shape[1])
    found, going = np.full(len(rows), np.nan), np.ones(len(rows), bool)
    with np.errstate(all="ignore"):
        # No root is higher than the rate at which the best year, going on for ever, would pay.
        t = -np.log1p(np.minimum(gains.max(axis=0) / costs[0], HIGHEST_RATE))
        if (capped := gains.max(axis=0) > HIGHEST_RATE * costs[0]).any():
            going = ~(capped & (_present(flows, t)[0] > 0))
            found[~going & (flows.sum(axis=0) >= 0)] = -np.inf
        while going.any():
            (gain, gain_slope), (cost, cost_slope) = _present(gains, t), _present(costs, t)
            short, slope = np.log(cost / gain), gain_slope / gain - cost_slope / cost
            step = (np.sqrt(slope * slope + 2 * bend * short) - slope) / bend
            t = t + step
            settled = going & (np.abs(step) < 1e-7)
            found[rows[settled]] = t[settled]
            going &= (step >= 1e-7) & (t < -np.log1p(LOWEST_RATE)) & ~(one_peak & (slope < 0))
            if 2 * np.count_nonzero(going) < len(going):  # drop the rows that are done
                left = np.flatnonzero(going)
                rows, t, one_peak, going, gains, costs = (
                    x.take(left, -1) for x in (rows, t, one_peak, going, gains, costs)
                )
    return np.expm1(-found)


def has_lower_root(flows: Array, highest: Array, floor: Array) -> Array:
    """Whether NPV turns negative again between the highest root and the rate `floor`."""
    shares = np.linspace(0, 1, 12, endpoint=False)[:, None]
    t = -((1 - shares) * np.log1p(floor) + shares * np.log1p(highest))
    return (highest > floor + 1e-6) & np.any(_present(flows, t)[0] < 0, axis=0)


def roots(flows: Array) -> Array:
    """Every rate at which one series has an NPV of zero, the lowest first."""
    factors = np.roots(flows[::-1])
    return np.sort(1 / factors.real[(np.abs(factors.imag) < 1e-9) & (factors.real > 0)] - 1)

"""The quick search: a scatter of designs, then a few rounds of zooming in on the best.

A call of the model costs as much as some two thousand designs within it, so this makes few calls,
each of many designs.
"""

import numpy as np
from numpy.typing import NDArray

from tideworth.model.arrays import Array

from .search_state import SearchState

# All ours.
SCATTER, ROUND = 1600, 1000  # the designs in the first call, and in each later one
ROUNDS = 7
FIRST_LEADERS, LAST_LEADERS = 12, 3
FIRST_RADIUS, LAST_RADIUS = 0.15, 0.005  # as shares of each input's range
ELITE = 10


def _scatter(tops: Array, whole: NDArray[np.bool_], count: int, rng: np.random.Generator) -> Array:
    """Points spread evenly along each axis. Some lie on its ends, where an optimum often does."""
    shares = np.column_stack([rng.permutation(np.linspace(-0.08, 1.08, count)) for _ in tops])
    shares = shares.clip(0, 1)
    # One more turbine changes a small farm most, so small counts are tried more often.
    return np.where(whole, np.rint(shares**1.5 * tops), shares)


def _elites(points: Array, scores: Array, whole: NDArray[np.bool_], leaders: int) -> Array:
    """The best ELITE points of each of the best counts, by count, rank and axis."""
    ranked = points[np.argsort(scores)]
    counts = ranked @ np.where(whole, np.pi ** np.arange(len(whole)), 0)  # one label for each
    firsts = np.sort(np.unique(counts, return_index=True)[1])[:leaders]
    return ranked[[np.resize(np.flatnonzero(counts == counts[i]), ELITE) for i in firsts]]


def _around(
    elites: Array,
    tops: Array,
    whole: NDArray[np.bool_],
    radius: float,
    count: int,
    rng: np.random.Generator,
) -> Array:
    """New points near each leader, which is the best point so far of its count."""
    leader = np.arange(count) % len(elites)
    shape = (count, len(tops))
    # Some steps leave an input unchanged, so that they can slide along a cliff or a bound.
    blind = radius * rng.normal(size=shape) * (rng.random(shape) < 0.6) * ~whole
    # Good points line up along a valley or a limit, so their differences lead along it.
    ranks = rng.integers(ELITE, size=(2, count))
    best = elites[leader, 0]
    along = rng.normal(size=(2, count, 1)) * (best - elites[leader, ranks])
    kind = rng.random((count, 1))
    steps = np.where(kind < 0.3, blind, 0.7 * along.sum(axis=0) + 0.03 * blind)
    # The rest try another count: one nearby, or one on the line through another leader.
    other = elites[rng.integers(len(elites), size=count), 0]
    hop = rng.normal(size=shape) * np.maximum(tops * rng.random((count, 1)) ** 3 / 2, 1) * whole
    across = np.where(kind < 0.88, hop, rng.normal(size=(count, 1)) * (other - best))
    moved = best + np.where(kind < 0.76, steps, across + 0.3 * steps)
    # An input within a hair of its bound is put on it, so that a rotor is 24 m and not 23.9995.
    return np.where(whole | (np.abs(moved - 0.5) > 0.4998), np.rint(moved), moved).clip(0, tops)


def zoom(state: SearchState, effort: float, rng: np.random.Generator) -> None:
    """Each count of turbines has its own cliffs, so several counts are followed at once."""
    axes = state.branch.axes
    tops = np.array([axis.top for axis in axes])
    whole = np.array([axis.values is not None for axis in axes])
    points = _scatter(tops, whole, round(SCATTER * effort), rng)
    if state.best_point.size:  # a design that is known to be good
        points[0] = state.best_point
    scores = state.score(points)
    radii = np.geomspace(FIRST_RADIUS, LAST_RADIUS, ROUNDS)
    for radius, leaders in zip(
        radii, np.geomspace(FIRST_LEADERS, LAST_LEADERS, ROUNDS), strict=True
    ):
        elites = _elites(points, scores, whole, round(leaders))
        fresh = _around(elites, tops, whole, radius, round(ROUND * effort), rng)
        points, scores = np.vstack([points, fresh]), np.append(scores, state.score(fresh))

"""Spares a search under uncertainty most of its draws, and changes none of its decisions.

A draw that is bad for one design is bad for its rivals too. So a few such draws are often enough to
prove that a rival's quantile cannot beat a design that the search already holds.
"""

from dataclasses import replace

import numpy as np

from tideworth.model.arrays import Array
from tideworth.model.evaluation import evaluate_draws
from tideworth.optim.uncertainty.statistics import Statistic, over_draws

from .objectives import ModelMeasure
from .search_state import SearchState

MOST_SHARE = 0.45  # of the draws. A first round with more than this would save little


def _first_round(state: SearchState) -> ModelMeasure | None:
    """A quick measure whose cost is never above the true one, if the objective allows it.

    Say that the quantile is the k-th worst of all the draws. The median of any 2k − 1 of them is
    their k-th worst, which cannot be worse. It is nearly equal if they are the worst draws of the
    best design so far.
    """
    measure = state.measure
    if not isinstance(measure, ModelMeasure) or not state.feasible:
        return None
    wanted, *others = measure.objectives
    if others or wanted.kind[:1] != "q" or any(Statistic.parse(n).kind for n in measure.limits):
        return None
    count = len(next(iter(measure.draws.values())))
    places = np.arange(count)
    size = 2 * np.count_nonzero(wanted.sign * (places - wanted.of(places)) >= 0) - 1
    if size > MOST_SHARE * count:
        return None
    best = state.branch.inputs(state.best_point[None])
    values = evaluate_draws(measure.project, best, measure.draws).select([wanted.output])
    kept = np.argsort(wanted.sign * values[wanted.output])[-size:]
    draws = {name: drawn[kept] for name, drawn in measure.draws.items()}
    return replace(measure, objectives=[replace(wanted, kind="q50")], draws=draws)


class Race:
    """Scores rivals of designs whose scores are known."""

    def __init__(self, state: SearchState) -> None:
        self._state, self._first_round = state, _first_round(state)

    def score(self, points: Array, to_beat: Array) -> Array:
        """As `SearchState.score`, but a sure loser may get any score above its `to_beat`."""
        state, measure = self._state, self._state.measure
        if self._first_round is None or not isinstance(measure, ModelMeasure):
            return state.score(points)
        costs, excess = replace(state, measure=self._first_round).assess(points)
        if np.any(alive := ~(np.arcsinh(costs[:, 0]) > to_beat)):
            inputs, (wanted,) = state.branch.inputs(points[alive]), measure.objectives
            found = over_draws(measure.project, inputs, measure.draws, [wanted])
            costs[alive, 0] = wanted.sign * found[str(wanted)]
        return state.rank(points, costs, excess)[:, 0]

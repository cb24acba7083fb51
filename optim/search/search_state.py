"""Scores the points that a search method proposes, and remembers what was learnt."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tideworth.model.arrays import Array

from .space import Branch

# From inputs to each cost to minimise, and to how far past each limit a design is.
Measure = Callable[[Mapping[str, Any]], tuple[list[Array], dict[str, Array]]]

UNDEFINED = "undefined objective"
INFEASIBLE = 1000.0  # above the arcsinh of any float, so that no infeasible design wins


@dataclass
class SearchState:
    """The best design is the best in the first objective."""

    branch: Branch
    measure: Measure
    evaluations: int = 0
    best_score: float = np.inf
    best_cost: float = np.nan
    best_point: Array = field(default_factory=lambda: np.empty(0))
    history: list[tuple[int, float]] = field(default_factory=list)  # evaluations, best cost
    least_excess: dict[str, float] = field(default_factory=dict)  # inf if never defined
    best_denied: dict[str, float] = field(default_factory=dict)  # by one limit alone
    broken_at_best: list[str] = field(default_factory=list)
    archive: list[Array] = field(default_factory=list)  # with two objectives: costs, then point
    redone: bool = False  # saved trials no longer fitted the model

    @property
    def feasible(self) -> bool:
        return self.best_score < INFEASIBLE

    def assess(self, points: Array) -> tuple[Array, dict[str, Array]]:
        """The costly half of `score`: a row of costs for each point, and each limit's excess."""
        costs, found = self.measure(self.branch.inputs(points))
        columns = [np.broadcast_to(cost, len(points)) for cost in costs]
        return np.column_stack(columns), {
            n: np.broadcast_to(v, len(points)) for n, v in found.items()
        }

    def rank(self, points: Array, costs: Array, found: dict[str, Array]) -> Array:
        """Feasible points rank by cost, and after them the others by how far out they are."""
        found = {**found, UNDEFINED: np.where(np.isfinite(costs).all(axis=1), -1.0, 1.0)}
        excess = np.nan_to_num(list(found.values()), nan=1.0)  # an undefined output meets no limit
        broken = excess > 0
        count, cost = broken.sum(axis=0), costs[:, 0]
        penalty = INFEASIBLE + np.arcsinh(np.maximum(excess, 0)).sum(axis=0)
        scores = np.where(count[:, None] == 0, np.arcsinh(costs), penalty[:, None])
        for (name, values), breaks in zip(found.items(), broken, strict=True):
            least = self.least_excess.get(name, np.inf)
            self.least_excess[name] = np.fmin.reduce(values, initial=least)
            if name != UNDEFINED and (alone := breaks & (count == 1)).any():
                self.best_denied[name] = min(self.best_denied.get(name, np.inf), cost[alone].min())
        self.evaluations += len(points)
        if scores[best := int(np.argmin(scores[:, 0])), 0] < self.best_score:
            self.best_score, self.best_cost = float(scores[best, 0]), float(cost[best])
            self.best_point = points[best].copy()
            self.broken_at_best = [n for n, b in zip(found, broken[:, best], strict=True) if b]
            if self.feasible:
                self.history.append((self.evaluations, self.best_cost))
        if costs.shape[1] > 1:
            self.archive.append(np.hstack([costs, points])[count == 0])
        return scores

    def score(self, points: Array) -> Array:
        return self.rank(points, *self.assess(points))[:, 0]

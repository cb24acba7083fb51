"""The best design of each foundation, and overall."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tideworth import model
from tideworth.model.catalogue import OUTPUTS, PARAMETERS
from tideworth.model.notes import Kind, Note
from tideworth.optim.execution.runner import Runner
from tideworth.optim.search.best_design import Candidate, branch_name, search, why_excluded
from tideworth.optim.search.objectives import ModelMeasure
from tideworth.optim.search.pareto import pareto_front
from tideworth.optim.uncertainty.statistics import Statistic
from tideworth.studies.analysis.rotor_limit import ROTOR, rotor_limit, rotor_note
from tideworth.studies.analysis.search_space import search_method, search_space, searched
from tideworth.studies.analysis.session import command
from tideworth.studies.analysis.uncertain_inputs import common_draws
from tideworth.studies.case.build import Case
from tideworth.studies.lists import unique
from tideworth.studies.results.study import Study

from .evaluate import Evaluation, evaluate

COMPARED = ("lcoe_eur_per_mwh", "support_mass_t", "capex_eur", "aep_mwh", "npv_eur", "installed_kw")
UNCERTAIN_EFFORT = 0.25  # each design then costs hundreds of evaluations


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Pareto(Study):
    objectives: list[str]
    grid_ratio: float  # the area that the front dominates, over that of a coarse grid's front
    front: pd.DataFrame


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Optimum(Study):
    command = "optimise"
    objective: str
    method: str
    design: dict[str, Any]  # the searched inputs
    results: Evaluation
    by_foundation: pd.DataFrame  # the best design of each, or why there is none
    at_bounds: dict[str, str]  # input → "min" or "max"
    binding_limits: list[str]
    rotor_limit: dict[str, Any] | None  # where the rotor can grow no further, and what that costs
    evaluations: int
    history: pd.DataFrame
    pareto: Pareto | None  # with two objectives; the rest is then about the first


def nominal_candidates(case: Case, runner: Runner) -> list[Candidate]:
    measure = ModelMeasure(case.project, [Statistic(case.plan.objective)], case.plan.limits)
    return search(case, search_space(case)[0], measure, search_method(case), case.seed, runner)


def _pareto(case: Case, candidates: list[Candidate], runner: Runner) -> Pareto | None:
    if not (pair := case.plan.front):
        return None
    space, uncertain = search_space(case)[0], any(objective.kind for objective in pair)
    draws = common_draws(case, space, candidates)[1] if uncertain else {}
    measure = ModelMeasure(case.project, pair, case.plan.limits, draws)
    method = search_method(case, UNCERTAIN_EFFORT if uncertain else 1.0)
    front = pareto_front(case, space, measure, method, case.seed, runner, candidates)
    if not front.designs:
        raise model.InputError(
            f"{case.origin}: no feasible design has both {pair[0]} and {pair[1]} defined"
        )
    rows = [
        {"design.foundation": case.values["design.foundation"]}
        | searched(design)
        | {
            str(objective): objective.sign * cost
            for objective, cost in zip(pair, costs, strict=True)
        }
        for design, costs in zip(front.designs, front.costs, strict=True)
    ]
    notes = []
    if front.grid_ratio < 0.99:
        short = "A coarse grid finds a better Pareto front; raise search.trials."
        notes.append(Note(Kind.UNSETTLED, short))
    return Pareto(
        objectives=list(map(str, pair)),
        grid_ratio=front.grid_ratio,
        front=pd.DataFrame(rows),
        notes=notes,
    )


def candidate_row(case: Case, candidate: Candidate, outputs: list[str]) -> dict[str, Any]:
    choices = candidate.choices or {"design.foundation": case.values["design.foundation"]}
    row = {"choice": branch_name(choices), "feasible": bool(candidate.design)}
    if not candidate.design:
        return row | dict.fromkeys(outputs, np.nan) | {"note": why_excluded(candidate)}
    values = model.evaluate(case, candidate.design).select(outputs)
    return row | searched(candidate.design) | values | {"note": ""}


def limit_on_rotor(case: Case, best: Candidate) -> dict[str, Any] | None:
    return rotor_limit(case.changed(best.design)) if ROTOR in best.design else None


def edge_notes(best: Candidate, limit: dict[str, Any] | None) -> list[Note]:
    notes = [rotor_note(limit)] if limit else []
    for name, side in best.bounds.items():
        if limit and name == ROTOR:
            continue
        value = f"{best.design[name]:,g} {PARAMETERS[name].unit}".strip()
        notes.append(
            Note(
                Kind.SEARCH,
                f"The best {PARAMETERS[name].label}, {value}, is on the search's "
                f"{'upper' if side == 'max' else 'lower'} bound, so a better design may lie "
                "beyond it.",
            )
        )
    return notes


def _tie_notes(candidates: list[Candidate], objective: str) -> list[Note]:
    best = candidates[0].cost
    level = [branch_name(c.choices) for c in candidates if c.cost - best <= 1e-9 * abs(best)]
    if len(level) == 1:
        return []
    tie = (
        f"The choice among {' and '.join(level)} is arbitrary: they are level in "
        f"{OUTPUTS[objective].label}."
    )
    return [Note(Kind.SEARCH, tie)]


def describe_search(case: Case, candidates: list[Candidate], runner: Runner) -> Optimum:
    pareto = _pareto(case, candidates, runner)
    best, objective = candidates[0], case.plan.objective
    results = evaluate(case.changed(best.design))
    outputs = unique([objective], case.plan.limits, COMPARED)
    rows = [candidate_row(case, candidate, outputs) for candidate in candidates]
    history = [
        {"choice": row["choice"], "evaluations": count, "best": OUTPUTS[objective].sign * cost}
        for row, candidate in zip(rows, candidates, strict=True)
        for count, cost in candidate.history
    ]
    limit = limit_on_rotor(case, best)
    return Optimum(
        case=case,
        objective=objective,
        method=case.settings["search.method"],
        design=searched(best.design),
        results=results,
        by_foundation=pd.DataFrame(rows),
        at_bounds=best.bounds,
        binding_limits=best.binding,
        rotor_limit=limit,
        evaluations=sum(candidate.evaluations for candidate in candidates),
        history=pd.DataFrame(history),
        notes=unique(
            results.notes,
            search_space(case)[1],
            edge_notes(best, limit),
            _tie_notes(candidates, objective),
            pareto.notes if pareto else [],
        ),
        pareto=pareto,
    )


@command
def optimise(case: Case, runner: Runner) -> Optimum:
    """The best feasible design in the case's space; with two objectives, the Pareto front too."""
    return describe_search(case, nominal_candidates(case, runner), runner)

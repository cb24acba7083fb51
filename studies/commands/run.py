"""The main job: the best design, how sure its cost is, and which assumptions decide it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tideworth import model
from tideworth.model import InputError
from tideworth.model.evaluation import inputs_read, why_fixed
from tideworth.model.notes import Kind, Note
from tideworth.optim.execution.runner import Runner
from tideworth.optim.search.best_design import Candidate, NoDesignError, branch_name
from tideworth.optim.search.objectives import excesses
from tideworth.studies.analysis import design_curves, market
from tideworth.studies.analysis.search_space import search_space, searched
from tideworth.studies.analysis.session import command
from tideworth.studies.case.build import Case
from tideworth.studies.lists import unique
from tideworth.studies.results.study import Study

from .compare import Comparison, compare
from .dispatch import Dispatch, dispatch
from .evaluate import Evaluation
from .layout import Layout, best_layout, describe_layout, has_lease
from .optimise import Optimum, describe_search, nominal_candidates
from .parameters import parameter_table
from .resource import ResourceSummary, describe_resource
from .robust import Robust, robust_design
from .sensitivity import Sensitivity, analyse
from .sweep import demand_sweep
from .uncertainty import Uncertainty, uncertainty


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Run(Study):
    command = "run"
    description: str
    design: dict[str, Any]
    results: Evaluation
    resource: ResourceSummary
    optimise: Optimum
    layout: Layout | None  # where the case has a lease; the results and studies are then of it
    uncertainty: Uncertainty
    sensitivity: Sensitivity
    robust: Robust | None
    scenarios: Comparison | None  # of the best design, if the case has any
    dispatch: Dispatch | None  # if the case has a [dispatch] table
    demand_sweep: pd.DataFrame
    array_sizes: pd.DataFrame
    rotor_sizes: pd.DataFrame
    discount_rates: pd.DataFrame
    discounted_balance: pd.DataFrame
    market: pd.DataFrame
    real_projects: pd.DataFrame
    walk: pd.DataFrame  # LCoE from the paper's assumptions to the market's, step by step
    learning: pd.DataFrame  # against the power installed worldwide
    assumption_set: str
    assumptions: pd.DataFrame  # every input of the chosen design, with its source
    files: dict[str, dict[str, str]]  # the name and checksum of each file read

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        repeated = ("optimise_results_", "layout_results_", "layout_baseline_")
        return {name: t for name, t in super().tables.items() if not name.startswith(repeated)}


def _robust(
    case: Case, candidates: list[Candidate], runner: Runner
) -> tuple[Robust | None, list[Note]]:
    """If no design meets the limits on chances, that is a finding, and the rest still stands."""
    try:
        found = robust_design(case, candidates, runner)
    except NoDesignError as error:
        reason = " ".join(str(error).split())
        return None, [Note(Kind.UNCONFIRMED, f"Under uncertainty there is {reason}.")]
    return found, [note for note in found.notes if note.kind is Kind.UNCONFIRMED]


def _lays_out(case: Case) -> bool:
    """A case of format 1 keeps the regular rows that it was released with."""
    asked = (
        case.settings["format"] > 1
        or not case.assumptions.understates
        or case.settings["site.boundary"]
    )
    free = case.values["design.rows"] is None and case.values["layout.wakes"]
    return bool(asked and free and has_lease(case))


def _layout(case: Case, runner: Runner) -> tuple[Layout | None, list[Note]]:
    from tideworth.optim.siting.layouts import NoRoomError

    if case.positions_m is not None:
        return describe_layout(case), []
    if not _lays_out(case):
        return None, []
    notes = []
    try:
        try:
            found = best_layout(case, runner)
        except NoRoomError as error:
            if not error.capacity:
                raise
            text = (
                f"The search chose {case.values['design.turbines']} turbines, but the lease holds "
                f"only about {error.capacity}, so that many were laid out."
            )
            notes.append(Note(Kind.INFEASIBLE, text))
            found = best_layout(case.changed({"design.turbines": error.capacity}), runner)
    except InputError as error:
        kind = Kind.INFEASIBLE if isinstance(error, NoRoomError) else Kind.REMARK
        return None, [Note(kind, f"The farm was left in regular rows, since {error}.")]
    if abs(found.results.aep_mwh / model.evaluate(case).aep_mwh - 1) > 0.15 and not notes:
        text = (
            "As laid out, the farm's energy is far from that of the regular rows for which the "
            "search sized it, so another rating or count may do better there."
        )
        notes.append(Note(Kind.SEARCH, text))
    for limit, excess in excesses(found.results.outputs.to_dict(), case.plan.limits).items():  # type: ignore[arg-type]
        if excess > 0:
            text = f"As laid out, the farm misses the limit {limit} by {100 * excess:.2g} %."
            notes.append(Note(Kind.INFEASIBLE, text))
    return found, notes


def _assumptions(best: Case, candidates: list[Candidate]) -> pd.DataFrame:
    """Every input, marking those that the search's designs draw on."""
    read = {name for c in candidates if c.design for name in inputs_read(best, c.design)}
    if not best.has_electrolyser:
        read = {name for name in read if not name.startswith("hydrogen.")}
    table = parameter_table(best)
    table.loc[list(searched(candidates[0].design)), "source"] = "The search"
    return table.assign(used=table.index.isin(read))


@command
def run(case: Case, runner: Runner) -> Run:
    """Optimise, then study the best design. `save` writes the report."""
    candidates = nominal_candidates(case, runner)
    optimum = describe_search(case, candidates, runner)
    in_rows = case.changed(candidates[0].design)
    placed, layout_notes = _layout(in_rows, runner)
    best = placed.case if placed and placed.case else in_rows
    results = placed.results if placed else optimum.results
    rivals = {branch_name(c.choices): c.design for c in candidates[1:] if c.design}
    spread, indices = uncertainty(best, runner=runner), analyse(best, rivals, runner, in_rows)
    robust, robust_notes = _robust(case, candidates, runner)
    rates, balance = design_curves.discount_rates(best)
    plant = None
    if "dispatch" in case.document:
        # The search chose the electrolyser too, and the dispatch is free to choose it again.
        plant = dispatch(best.changed({"search.fixed": case.plan.fixed}), runner=runner)
    redesigns = any(why_fixed(best, name) for keys in case.plan.scenarios.values() for name in keys)
    return Run(
        case=case,
        description=case.settings["description"] or "",
        design={name: best.values[name] for name in optimum.design},
        results=results,
        layout=placed,
        resource=describe_resource(case.sources, {**case.values, **case.settings}, case),
        optimise=optimum,
        uncertainty=spread,
        sensitivity=indices,
        robust=robust,
        scenarios=compare(in_rows if redesigns else best, by="scenario")
        if case.plan.scenarios
        else None,
        dispatch=plant,
        demand_sweep=demand_sweep(best),
        array_sizes=design_curves.array_sizes(case, search_space(case)[0], candidates),
        rotor_sizes=design_curves.rotor_sizes(in_rows),
        discount_rates=rates,
        discounted_balance=balance,
        market=market.published(best),
        real_projects=market.real_projects(),
        walk=market.walk(best),
        learning=market.learning(best),
        # Format 1 has always given the set as the case wrote it.
        assumption_set=case.assumptions.name
        if case.settings["format"] > 1
        else case.settings["assumptions"],
        assumptions=_assumptions(in_rows, candidates),
        files=case.sources.files,
        notes=unique(
            [note for note in optimum.notes if note not in optimum.results.notes],
            layout_notes,
            spread.notes,
            indices.notes,
            robust_notes,
            plant.notes if plant else [],
        ),
    )

"""The model over a grid of inputs."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tideworth import model
from tideworth.model import checks
from tideworth.model.catalogue import PARAMETERS
from tideworth.model.evaluation import CHUNK_ROWS, appraise, why_fixed
from tideworth.model.farm import turbines_per_structure
from tideworth.model.notes import Kind, Note
from tideworth.optim.execution.runner import HERE, Runner
from tideworth.optim.search.space import Range, derived_inputs
from tideworth.optim.search.sweep import grid_table
from tideworth.studies.analysis.market import set_notes
from tideworth.studies.analysis.search_space import refuse_fixed
from tideworth.studies.analysis.session import run_study
from tideworth.studies.case.build import Case
from tideworth.studies.json_values import LongTable
from tideworth.studies.lists import unique
from tideworth.studies.results.study import Study, Summary

from .uncertainty import FARM_OUTPUTS, HYDROGEN_OUTPUTS, deal_outputs

POINTS = 11  # along a range that gives no step or count
ALLOCATION = ["demand_mwh", "export_mwh", "electrolyser_mwh", "compression_mwh", "curtailed_mwh"]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Sweep(Study):
    """The model's outputs over a grid of inputs, as `sweep` gives them.

    Attributes
    ----------
    objective
        The output that the report draws, which is the search's objective.
    inputs
        The dotted names of the inputs that were varied.
    rows
        A row for each combination: the inputs, the main outputs in the units that their names
        carry, and `feasible`. An odd number of turbines on twin structures has no row.

    Examples
    --------
    >>> from tideworth import studies
    >>> studies.sweep("fromveur").inputs
    ['design.foundation', 'design.turbines']
    """

    command = "sweep"
    objective: str
    inputs: list[str]
    rows: pd.DataFrame

    def summary(self) -> Summary:
        # As dicts, a million rows would take up to 2 GB.
        return replace(self, rows=self.rows.head(0)).to_dict() | {"rows": LongTable(self.rows)}


def _values(name: str, options: Range | tuple[Any, ...]) -> tuple[Any, ...]:
    if not isinstance(options, Range):
        return options
    if PARAMETERS[name].whole:
        return tuple(range(int(options.low), int(options.high) + 1))
    return tuple(np.linspace(options.low, options.high, POINTS))


def sweep_over(case: Case, space: dict[str, tuple[Any, ...]], runner: Runner = HERE) -> Sweep:
    refuse_fixed(case, "sweep.vary", space)
    outputs = unique(FARM_OUTPUTS, ["installed_kw"], [case.plan.objective], deal_outputs(case))
    if case.has_electrolyser or "design.electrolyser_kw" in space:
        outputs = unique(outputs, HYDROGEN_OUTPUTS, ["electrolyser_capacity_factor"], ALLOCATION)
    rows = grid_table(case.project, space, outputs, runner)
    notes = []
    if missing := int(np.prod([len(set(values)) for values in space.values()])) - len(rows):
        notes.append(
            Note(
                Kind.REMARK,
                f"{missing} combinations put an odd count on twin structures, and have no row.",
            )
        )
    if infeasible := int((~rows["feasible"]).sum()):
        notes.append(
            Note(
                Kind.INFEASIBLE,
                f"{infeasible} of {len(rows)} rows are infeasible; see the column feasible.",
            )
        )
    if derived_inputs(space) and case.values["design.rated_speed_m_s"] is not None:
        notes.append(
            Note(
                Kind.UNUSED,
                "The case's design.rated_speed_m_s was set aside: each rotor has its own.",
            )
        )
    return Sweep(
        case=case,
        objective=case.plan.objective,
        inputs=list(space),
        rows=rows.astype({name: int for name in space if PARAMETERS[name].whole}),
        notes=unique(case.notes, notes),
    )


def _doubts(case: Case, found: Sweep) -> list[Note]:
    """The model's warnings about the rows, or about a sample of them in a large sweep."""
    rows = found.rows[found.inputs]
    rows = rows.sample(CHUNK_ROWS, random_state=0) if len(rows) > CHUNK_ROWS else rows
    choices = [name for name in found.inputs if PARAMETERS[name].choices]
    derived = derived_inputs(dict.fromkeys(found.inputs, ()))
    counts: Counter[Note] = Counter()
    for values, group in rows.groupby(choices, sort=False) if choices else [((), rows)]:
        numbers = {name: group[name].to_numpy() for name in rows if name not in choices}
        inputs: dict[Any, Any] = derived | numbers | dict(zip(choices, values, strict=True))
        with np.errstate(all="ignore"):
            for each in checks.all_checks(appraise(case, inputs)):
                counts[each.note] += int(np.broadcast_to(each.excess > 0, len(group)).sum())
    return [
        note if count == len(rows) else note.within("In some rows: ")
        for note, count in counts.items()
        if count
    ]


def _equal_energy(case: Case, diameters: Any) -> Sweep:
    """Ordonez's study: each rotor at the case's rated speed, in the number for the same energy."""
    name, own = "design.rotor_diameter_m", model.evaluate(case)
    diameters_m = np.unique(PARAMETERS[name].check(diameters))
    rated_kw = case.values["design.rated_power_kw"] * (diameters_m / case.values[name]) ** 2
    inputs = {name: diameters_m, "design.rated_power_kw": rated_kw}
    share = model.evaluate(case, inputs).aep_mwh / (own.aep_mwh or np.nan)
    if not np.all(share > 0):
        raise model.InputError(
            f"{case.origin}: some of these rotors make no energy; lower design.cut_in_m_s"
        )
    twins = turbines_per_structure(case.inputs)
    structures = np.maximum(np.rint(case.values["design.turbines"] / twins / share), 1)
    inputs["design.turbines"] = (structures * twins).astype(int)
    results = model.evaluate(case, inputs)
    rows = pd.DataFrame(inputs | results.select(FARM_OUTPUTS) | {"feasible": results.feasible})
    rows["share_of_highest_lcoe"] = rows["lcoe_eur_per_mwh"] / rows["lcoe_eur_per_mwh"].max()
    notes = unique(case.notes, results.notes)
    return Sweep(case=case, objective="lcoe_eur_per_mwh", inputs=[name], rows=rows, notes=notes)


def _sweep(case: Case, runner: Runner) -> Sweep:
    if (diameters := case.settings["sweep.equal_energy_diameters_m"]) is not None:
        return _equal_energy(case, diameters)
    asked = case.plan.sweep
    if not asked:
        usual = {
            "design.foundation": case.assumptions.foundations,
            "design.turbines": (2, 4, 8, 16, 24, 32, 48, 64),
        }
        asked = {
            name: values
            for name, values in usual.items()
            if name not in case.plan.fixed and not why_fixed(case, name)
        }
    found = sweep_over(case, {name: _values(name, o) for name, o in asked.items()}, runner)
    return replace(found, notes=unique(found.notes, set_notes(case), _doubts(case, found)))


def sweep(case: Case | str | Path, *, seed: int | None = None, runner: Runner = HERE) -> Sweep:
    """Evaluate every combination of the values in the case's `[sweep.vary]` table.

    Without that table it tries each foundation in arrays of 2 to 64 turbines. With
    `sweep.equal_energy_diameters_m` it tries each of those rotors instead, in the number that
    gives the energy of the case's own farm.

    Parameters
    ----------
    case
        A loaded case, the path of a TOML file, or the name of a bundled case.
    seed
        Replaces the case's seed. The result records it, but the rows do not depend on it.
    runner
        Where the work runs and what is kept of it. By default it runs in this process.

    Returns
    -------
    Sweep
        A row of outputs for each combination.

    Examples
    --------
    >>> from tideworth import studies
    >>> case = studies.load_case("fromveur", {"sweep.vary.design.turbines": [2, 8, 32]})
    >>> studies.sweep(case).rows["lcoe_eur_per_mwh"].round().tolist()
    [586.0, 394.0, 324.0]
    """
    return run_study(_sweep, case, seed, runner)


def demand_sweep(case: Case) -> pd.DataFrame:
    """Vero's figures 3.11 to 3.13: hydrogen as a local demand takes ever more of the power."""
    if not case.has_electrolyser:
        return pd.DataFrame()
    most_kw = 0.9 * model.evaluate(case).installed_kw
    return sweep_over(case, {"demand.power_kw": tuple(np.linspace(0, most_kw, 19))}).rows

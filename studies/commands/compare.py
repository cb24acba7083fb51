"""Cases, scenarios, foundations or cost methods side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tideworth import model
from tideworth.model.catalogue import PARAMETERS
from tideworth.model.errors import raise_faults, unknown
from tideworth.model.notes import Kind, Note
from tideworth.model.project import Project
from tideworth.optim.execution.runner import HERE, Runner, Subject
from tideworth.studies.analysis.market import set_notes
from tideworth.studies.analysis.session import subject
from tideworth.studies.case.build import Case, as_case
from tideworth.studies.currencies import EURO, Currency
from tideworth.studies.lists import unique
from tideworth.studies.results.study import Study

from .uncertainty import FARM_OUTPUTS, deal_outputs

WAYS = {"scenario": "", "foundation": "design.foundation", "method": "costs.method"}
BASE = "base"
_OUTPUTS = [*FARM_OUTPUTS, "lcoh_eur_per_kg", "installed_kw", "capex_eur_per_mw"]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Comparison(Study):
    """Designs side by side, as `compare` gives them.

    Attributes
    ----------
    by
        The ways in which the cases were varied: any of "scenario", "foundation" and "method".
    rows
        A row for each combination. `case` and a column for each way say which it is. Then come
        the main outputs, in the units that their names carry, and `feasible`.

    Examples
    --------
    >>> from tideworth import studies
    >>> rows = studies.compare("fromveur", by="foundation").rows
    >>> rows.sort_values("lcoe_eur_per_mwh")["foundation"].iloc[0]
    'floating'
    """

    command = "compare"
    by: list[str]
    rows: pd.DataFrame
    currency: Currency = field(metadata={"saved": False})  # the cases' own, if they share one

    @property
    def shown_in(self) -> Currency:
        return self.currency


def _variants(
    case: Case, by: Sequence[str]
) -> Iterator[tuple[dict[str, str], Case, dict[str, Any]]]:
    scenarios = {BASE: {}, **case.plan.scenarios} if "scenario" in by else {BASE: {}}
    choices = [way for way in by if way != "scenario"]
    for name, overrides in scenarios.items():
        try:
            changed = case.changed(overrides) if overrides else case
        except model.InputError as error:
            raise model.InputError(f'scenario "{name}" of {error}') from None
        listed = {
            "foundation": changed.assumptions.foundations,
            "method": PARAMETERS["costs.method"].choices,
        }
        for picked in product(*(listed[way] for way in choices)):
            labels = dict(zip(choices, picked, strict=True))
            inputs = {WAYS[way]: value for way, value in labels.items()}
            yield ({"scenario": name} if "scenario" in by else {}) | labels, changed, inputs


def _appraise(
    names: list[str], task: tuple[Project, dict[str, Any]]
) -> tuple[dict[str, Any], list[Note]]:
    try:
        results = model.evaluate(*task)
    except model.InputError as error:  # an odd count on twin structures
        return dict.fromkeys(names, np.nan) | {"feasible": False}, [
            Note(Kind.INFEASIBLE, f"{error}.")
        ]
    return results.select(names) | {"feasible": results.feasible}, results.notes


def compare(
    *cases: Case | str | Path, by: str | Sequence[str] = (), runner: Runner = HERE
) -> Comparison:
    """Set cases, scenarios, foundations or cost methods side by side.

    Each case keeps its own design: nothing is searched.

    Parameters
    ----------
    *cases
        One or more loaded cases, paths of TOML files, or names of bundled cases.
    by
        "scenario", "foundation", "method", or several of them for every combination. By default
        a lone case is compared by its scenarios if it has any, and otherwise by foundation.
    runner
        Where the work runs and what is kept of it. By default it runs in this process.

    Returns
    -------
    Comparison
        The main outputs of each combination.

    Examples
    --------
    >>> from tideworth import studies
    >>> rows = studies.compare("fromveur", "raz-blanchard").rows
    >>> rows["lcoe_eur_per_mwh"].round().tolist()
    [446.0, 656.0]
    """
    loaded, ways = [as_case(case) for case in cases], unique([by] if isinstance(by, str) else by)
    raise_faults([unknown(way, WAYS, "way to compare") for way in ways if way not in WAYS])
    if not loaded:
        raise model.InputError("compare needs at least one case")
    if len(loaded) == 1 and not ways:
        ways = ["scenario" if loaded[0].plan.scenarios else "foundation"]
    names = [case.name for case in loaded]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    variants = [
        ({"case": name} | labels, changed, inputs)
        for name, case in zip(names, loaded, strict=True)
        for labels, changed, inputs in _variants(case, ways)
    ]
    cases_by_name = {name: subject(case).case for name, case in zip(names, loaded, strict=True)}
    deals = [name for _, case, _ in variants for name in deal_outputs(case)]
    appraise = partial(_appraise, unique(_OUTPUTS, deals))
    with runner.session(Subject("compare", cases_by_name)) as bound:
        results = bound.map(
            "Compare", appraise, [(case.project, inputs) for _, case, inputs in variants]
        )
    rows = pd.DataFrame(v[0] | outputs for v, (outputs, _) in zip(variants, results, strict=True))
    where: dict[Note, list[int]] = {}
    for row, ((_, case, _), (_, warnings)) in enumerate(zip(variants, results, strict=True)):
        for warning in unique(case.notes, warnings):
            where.setdefault(warning, []).append(row)
    understated = [
        note.within(after=f" ({name})" if len(loaded) > 1 else "")
        for name, case in zip(names, loaded, strict=True)
        for note in set_notes(case)
    ]
    if "method" in ways and not all(case.assumptions.understates for case in loaded):
        text = (
            "Only the bottom-up method is fitted to real projects. The others keep their papers' "
            "prices."
        )
        understated.append(Note(Kind.OPTIMISTIC, text))
    return Comparison(
        case=loaded[0] if len(loaded) == 1 else None,
        currency=loaded[0].currency if len({case.currency for case in loaded}) == 1 else EURO,
        by=ways,
        rows=rows,
        notes=understated
        + [
            warning.within(after=_which(rows[["case", *ways]], found))
            for warning, found in where.items()
        ],
    )


def _which(labels: pd.DataFrame, found: list[int]) -> str:
    """Name the rows that a warning applies to, by a label that they share where there is one."""
    if len(found) == len(labels):
        return ""
    labels = labels.loc[:, labels.nunique() > 1]
    hit, names = labels.index.isin(found), []
    left = hit.copy()
    for key in labels:
        for value in labels[key].unique():
            if hit[same := (labels[key] == value).to_numpy()].all() and left[same].any():
                names.append(value)
                left &= ~same
    names += [" ".join(row) for row in labels[left].to_numpy()]
    return f" ({'; '.join(names)})"

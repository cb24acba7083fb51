"""Which assumptions decide the case's results: Sobol indices, a tornado and break-even values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from tideworth import model
from tideworth.model.catalogue import OUTPUTS
from tideworth.model.distributions import Distribution
from tideworth.model.notes import Kind, Note
from tideworth.optim.execution.runner import Runner
from tideworth.optim.uncertainty.chaos import MOST_ERROR, chaos_indices
from tideworth.optim.uncertainty.distributions import Sampler
from tideworth.optim.uncertainty.monte_carlo import Model, model_outputs
from tideworth.optim.uncertainty.sobol import Indices, sobol_indices
from tideworth.studies.analysis import one_at_a_time
from tideworth.studies.analysis.market import design_notes
from tideworth.studies.analysis.next_steps import next_steps
from tideworth.studies.analysis.session import command
from tideworth.studies.analysis.uncertain_inputs import (
    input_notes,
    is_model_error,
    sampler_for,
    uncertain_inputs,
)
from tideworth.studies.case.build import Case
from tideworth.studies.lists import unique
from tideworth.studies.results.study import Study

USUAL_OUTPUTS = ["lcoe_eur_per_mwh", "npv_eur", "aep_mwh", "capex_eur", "opex_eur_per_year"]
USUAL_GROUPS = {
    "model_error.": "the model's own error",
    "quote_error.": "the quotes' spread",
    "steel.": "steel prices",
    "failures.": "failure rates",
    "maintenance.failure_rate_factor": "failure rates",
}
WIDEST_INTERVAL = 0.1


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Sensitivity(Study):
    command = "sensitivity"
    method: str
    samples: int
    indices: pd.DataFrame  # by output and input; each `_conf` is half a 95 % interval
    groups: pd.DataFrame  # by output and group; an input in no group stands for itself
    groups_without_model_error: pd.DataFrame  # the same, with that error held at none
    second_order: pd.DataFrame
    constant: list[str]  # outputs that no varied input moves
    undefined: dict[str, int]  # outputs with no indices, and in how many draws they are undefined
    hold_out_error: dict[str, float]  # of polynomial chaos, as a share of each output's variance
    tornado_output: str
    tornado_base: float
    tornado: pd.DataFrame
    break_even: pd.DataFrame
    value_of_information: pd.DataFrame  # by group: the expected gain in NPV from knowing it first
    decision: dict[str, Any]  # the best choice on today's knowledge


def _table(found: Indices, factor: str) -> pd.DataFrame:
    rows = {
        (output, name): indices
        for output, by_factor in found.first_and_total.items()
        for name, indices in by_factor.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["output", factor])


def _joined(sampler: Sampler, groups: Mapping[str, str]) -> dict[str, str]:
    """Each input's factor. Sobol indices need independent ones, so the correlated are merged."""
    labels = {name: groups.get(name, name) for name in sampler.names}
    for linked in sampler.linked.values():
        merged = list(dict.fromkeys(labels[name] for name in linked))
        labels = {
            name: " + ".join(merged) if label in merged else label for name, label in labels.items()
        }
    return labels


def _notes(found: Indices, errors: dict[str, float], sampler: Sampler) -> list[Note]:
    notes = [
        Note(
            Kind.NO_RESULT,
            f"There are no Sobol indices of {OUTPUTS[name].label}: it is undefined in {count:,} "
            "draws.",
        )
        for name, count in found.undefined.items()
    ]
    notes += [
        Note(
            Kind.UNSETTLED,
            f"Polynomial chaos misses {100 * error:.2g} % of the variance of "
            f"{OUTPUTS[name].label} on fresh draws, so it gives no indices for it.",
        )
        for name, error in errors.items()
        if error > MOST_ERROR
    ]
    if sampler.linked:
        notes.append(
            Note(
                Kind.REMARK,
                "Correlated inputs have no Sobol indices of their own, so each set of them is one "
                "input.",
            )
        )
    first = next(iter(found.first_and_total.values())).values()
    if (
        widest := max(max(index["S1_conf"], index["ST_conf"]) for index in first)
    ) > WIDEST_INTERVAL:
        notes.append(
            Note(
                Kind.UNSETTLED,
                f"The Sobol indices are uncertain by up to ±{widest:.2f}: too few samples. Raise "
                "sensitivity.samples.",
            )
        )
    return notes


def _without_error(
    case: Case,
    spreads: Mapping[str, Distribution],
    groups: Mapping[str, str],
    outputs: Model,
    samples: int,
    runner: Runner,
) -> pd.DataFrame:
    """The model's own error hides every other input, so they are also ranked on their own."""
    others = {name: spread for name, spread in spreads.items() if not is_model_error(name)}
    if len(others) in (0, len(spreads)):
        return pd.DataFrame()
    sampler, name = sampler_for(case, others), "Sobol without the model's error"
    labels = _joined(sampler, groups)
    found = sobol_indices(outputs, sampler, samples, case.seed, runner, groups=labels, name=name)
    return _table(found, "group")


def analyse(
    case: Case, rivals: Mapping[str, Mapping[str, Any]], runner: Runner, in_rows: Case | None = None
) -> Sensitivity:
    """`in_rows` is the case's design before it was laid out, which the rivals are not."""
    spreads, settings = uncertain_inputs(case), case.settings
    sampler, break_even = (
        sampler_for(case, spreads),
        one_at_a_time.break_even(case, rivals, in_rows or case),
    )
    hydrogen = ["lcoh_eur_per_kg", "hydrogen_kg_per_year"] if case.has_electrolyser else []
    names = case.plan.sensitivity_outputs or unique([case.plan.objective], USUAL_OUTPUTS, hydrogen)
    usual = {
        n: group for n in spreads for start, group in USUAL_GROUPS.items() if n.startswith(start)
    }
    # The parts of the model's error mean nothing apart, so they stay together.
    errors_together = {name: group for name, group in usual.items() if is_model_error(name)}
    groups = errors_together | (case.plan.groups or usual)
    groupings: list[Mapping[str, str]] = [_joined(sampler, {}), _joined(sampler, groups)]
    samples = 1 << (settings["sensitivity.samples"] - 1).bit_length()
    outputs, pairs = (
        partial(model_outputs, case.project, names),
        settings["sensitivity.second_order"],
    )
    errors: dict[str, float] = {}
    lowered: list[Note] = []
    if settings["sensitivity.method"] == "chaos":
        order = settings["sensitivity.order"]
        (single, grouped), errors = chaos_indices(
            outputs, sampler, spreads, order, case.seed, runner, groupings=groupings
        )
        if single.order != order:
            lowered.append(
                Note(
                    Kind.REMARK,
                    f"The draws cannot pin down polynomials of order {order}, so polynomial chaos "
                    f"stopped at order {single.order}.",
                )
            )
        if errors.get(names[0], 0) > MOST_ERROR:
            remedy = "Use" if lowered else "Raise sensitivity.order, or use"
            raise model.InputError(
                f"{case.origin}: polynomial chaos fits {names[0]} poorly: on fresh draws it misses "
                f"{100 * errors[names[0]]:.3g} % of the variance, over the {100 * MOST_ERROR:g} % "
                f'allowed. {remedy} sensitivity.method = "sobol"'
            )
    else:
        sobol = partial(sobol_indices, outputs, sampler, samples, case.seed, runner)
        single = sobol(groups=groupings[0], second_order=pairs)
        grouped = (
            single
            if groupings[0] == groupings[1]
            else sobol(groups=groupings[1], name="Sobol groups")
        )
    second = [
        pd.DataFrame(rows).assign(output=output)[["output", *rows[0]]]
        for output, rows in single.second_order.items()
        if pairs and rows
    ]
    strays = [
        Note(Kind.UNUSED, f"{name} is in the group {group}, but it was not varied.")
        for name, group in case.plan.groups.items()
        if name not in spreads
    ]
    results = model.evaluate(case)
    worth, decision = next_steps(case, rivals, in_rows or case, runner)
    return Sensitivity(
        case=case,
        method=settings["sensitivity.method"],
        samples=single.samples,
        indices=_table(single, "input"),
        groups=_table(grouped, "group"),
        groups_without_model_error=_without_error(case, spreads, groups, outputs, samples, runner),
        second_order=pd.concat(second, ignore_index=True) if second else pd.DataFrame(),
        constant=single.constant,
        undefined=single.undefined,
        hold_out_error=errors,
        tornado_output=names[0],
        tornado_base=results.select(names[:1])[names[0]],
        tornado=one_at_a_time.tornado(case, sampler, names[0]),
        break_even=break_even,
        value_of_information=worth,
        decision=decision,
        notes=unique(
            design_notes(case),
            sampler.notes,
            input_notes(case),
            strays,
            lowered,
            _notes(single, errors, sampler),
        ),
    )


@command
def sensitivity(case: Case, runner: Runner) -> Sensitivity:
    """Which uncertain inputs cause each output's variance, and how wrong each may be."""
    return analyse(case, one_at_a_time.same_turbine_elsewhere(case), runner)

"""The sections that make up the report of each command."""

from collections.abc import Callable

from tideworth.studies.report.blocks import Data, Grid, Section
from tideworth.studies.report.formats import capital, number, quantity, trimmed

from . import (
    advice,
    compare,
    context,
    costs,
    deal,
    decisions,
    design,
    dispatch,
    finance,
    hydrogen,
    information,
    layout,
    memo,
    resource,
    risk,
    screen,
    sweep,
    validation,
)


def _evaluate(data: Data) -> list[Section]:
    return [
        costs.results_section(data),
        Section("Energy", layout.energy_blocks(data)),
        costs.costs_section(data),
        *hydrogen.hydrogen_sections(data),
        deal.deal_section(data),
        Section(
            "Cash flow",
            [
                deal.terms_sentence(data),
                *finance.closing_early(data),
                *finance.cash_flow_grids(data, False),
            ],
        ),
    ]


def _optimise(data: Data) -> list[Section]:
    return [
        Section("Search", [*design.search_blocks(data), design.history_chart(data)]),
        Section("Trade-off", decisions.front_blocks(data["pareto"]) if data["pareto"] else []),
        costs.results_section(data["results"]),
        *hydrogen.hydrogen_sections(data["results"]),
    ]


def _parameters(data: Data) -> list[Section]:
    settings = [
        (name, capital(row["label"]), trimmed(row["value"]), row.get("usual", ""))
        for name, row in data["settings"].items()
    ]
    outputs = [
        (name, capital(row["label"]), row["better"]) for name, row in data["outputs"].items()
    ]
    return [
        Section(
            "Inputs",
            [
                f"These are the values of the set {data['assumption_set']}. The usual ranges are "
                "this project's assumptions: a value outside one gets a warning.",
                *context.parameter_grids(data["parameters"]),
            ],
        ),
        Section("Settings", [Grid("", ("Name", "Meaning", "Default", "Usual"), settings, (0, 1))]),
        Section("Outputs", [Grid("", ("Name", "Meaning", "Better if"), outputs, (0, 1, 2))]),
    ]


def _benchmark(data: Data) -> list[Section]:
    rates = [
        (
            row["evaluation"],
            number(row["per_cpu_second"]),
            "–" if row["times_sam"] is None else number(row["times_sam"]),
            number(row["in_lcoe_evaluations"], 2),
        )
        for row in data["evaluations"]
    ]
    blocks: list[str | Grid] = [
        f"Machine: {data['machine']}. Peak memory: {quantity(data['peak_memory_mb'], 'MB')}.",
        Grid(
            "Evaluations on one core",
            ("", "Per CPU second", "Times SAM", "In LCoE evaluations"),
            rates,
        ),
        Grid(
            "Studies",
            ("", "Seconds"),
            [(row["study"], number(row["seconds"], 2)) for row in data["studies"]],
        ),
        Grid(
            "One AEP of 40 placed turbines",
            ("", "Milliseconds", "Times as long"),
            [
                (r["tool"], number(r["milliseconds"]), number(r["times_as_long"]))
                for r in data["layout"]
            ],
        ),
    ]
    return [Section("Speed", blocks)]


def _sensitivity(data: Data) -> list[Section]:
    return [
        Section("The recommendation", advice.advice_blocks(data)),
        Section("Sensitivity", [*risk.sensitivity_blocks(data), *decisions.stress_blocks(data)]),
        Section("What to find out", information.information_blocks(data, False)),
    ]


_COMMANDS: dict[str, Callable[[Data], list[Section]]] = {
    "benchmark": _benchmark,
    "compare": lambda data: [compare.compare_section(data)],
    "site": lambda data: [compare.site_section(data)],
    "validate": validation.validation_sections,
    "dispatch": lambda data: [dispatch.dispatch_section(data)],
    "evaluate": _evaluate,
    "layout": lambda data: [layout.layout_section(data), costs.results_section(data["results"])],
    "optimise": _optimise,
    "parameters": _parameters,
    "resource": lambda data: [resource.resource_section(data)],
    "run": memo.memo_sections,
    "screen": lambda data: [screen.screen_section(data)],
    "sensitivity": _sensitivity,
    "robust": lambda data: [Section("The robust design", decisions.robust_blocks(data))],
    "sweep": lambda data: [sweep.sweep_section(data)],
    "uncertainty": lambda data: [
        Section("Uncertainty", [*risk.uncertainty_blocks(data), *finance.lender_blocks(data)])
    ],
}


def sections(summary: Data) -> list[Section]:
    return [part for part in _COMMANDS[summary["command"]](summary) if part.blocks]

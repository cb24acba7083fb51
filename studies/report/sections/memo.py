"""The report of `run`, as a memo: a first page, the evidence for it, and appendices."""

from dataclasses import replace

from tideworth.studies.report.blocks import Chart, Data, Grid, Section, charts_of
from tideworth.studies.report.formats import capital, quantity, show, span, title, unit_of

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
    market,
    resource,
    risk,
    verdict,
)
from .assumption_map import assumption_map_blocks

FIRST_PAGE = "The decision"


def _details(run: Data) -> list[Section]:
    """Every section that the run can show, by subject. The memo's body picks from them."""
    results, indices = run["results"], run["sensitivity"]
    parts = [
        market.market_section(run),
        resource.resource_section(run["resource"]),
        design.design_section(run),
        layout.layout_section(run["layout"])
        if run["layout"]
        else Section("Energy", layout.energy_blocks(results)),
        costs.costs_section(results, folded=True),
        finance.finance_section(run),
        Section("The range of outcomes", risk.uncertainty_blocks(run["uncertainty"], folded=True)),
        Section(
            "Sensitivity",
            [
                *risk.sensitivity_blocks(indices, folded=True),
                *decisions.stress_blocks(indices),
                *information.information_blocks(indices, folded=True),
            ],
        ),
    ]
    if run["robust"]:
        parts.append(Section("The robust design", decisions.robust_blocks(run["robust"])))
    parts += hydrogen.hydrogen_sections(results, True, run["demand_sweep"])
    if run["dispatch"]:
        parts.append(dispatch.dispatch_section(run["dispatch"], folded=True))
    return [*parts, context.assumptions_section(run)]


def rivals_grid(run: Data) -> Grid:
    """Each foundation against the best.

    All are in regular rows, so only the differences are shown.
    """
    objective = run["optimise"]["objective"]
    rows = [row for row in run["optimise"]["by_foundation"] if row["feasible"]]
    best, design = rows[0][objective], run["optimise"]["results"]["design"]

    def cells(row: Data) -> list[str]:
        own, gap = design | {k: v for k, v in row.items() if v is not None}, row[objective] - best
        behind = ("+" if gap > 0 else "") + quantity(gap, unit_of(objective), 2)
        rotor = [
            show(key, own[key]) for key in ("design.rotor_diameter_m", "design.rated_power_kw")
        ]
        count = f"{own['design.turbines']:.0f}"
        return [capital(row["choice"]), count, *rotor, "the best" if row is rows[0] else behind]

    table = list(map(cells, rows))
    table[0][3] = show("design.rated_power_kw", run["results"]["design"]["design.rated_power_kw"])
    header = ("", "Turbines", "Rotor", "Rating", title(objective))
    return Grid("The best design on each foundation", header, table)


def _risk_sentence(run: Data) -> str:
    results, npv = run["results"], run["uncertainty"]["outputs"]["npv_eur"]
    return (
        f"The {advice.size(results['design'])} farm's NPV is {show('npv_eur', results['npv_eur'])} "
        f"on the central figures, and its 80\u00a0% range is {span(npv['q10'], npv['q90'], '€')}. "
        f"It {risk.shortfall_chances(run['uncertainty'], results)}"
    )


def _evidence(run: Data, charts: dict[str, Chart]) -> list[Section]:
    def pick(*names: str, most: int = 2) -> list[Chart]:
        """Take the first `most` of these charts that exist and have not been shown above."""
        return [charts.pop(name) for name in [n for n in names if n in charts][:most]]

    results, indices = run["results"], run["sensitivity"]
    price = "market"
    if verdict.headline_cost(run).startswith("lcoh"):
        price = "distribution-lcoh_eur_per_kg"
    elif results["demand_mwh"] or results["hydrogen_kg_per_year"]:
        # Show LCoE, since a strike price would put every cost on the exports alone.
        price = "distribution"
    first = [*advice.sizes_charts(indices), *pick(price, "market", most=1)]
    parts = [Section(FIRST_PAGE, first)]
    mean, peak = (quantity(run["resource"][f"{k}_speed_m_s"], "m/s") for k in ("mean", "peak"))
    speeds = f"The currents, as read, have a mean of {mean} and a peak of {peak}."
    parts += [
        Section(
            "Energy",
            [
                " ".join(
                    [speeds, run["uncertainty"]["currents"], *layout.slowing(results)]
                ).replace("  ", " "),
                *pick("energy-losses", "layout-map", "resource-map", "resource-speeds"),
                *layout.track_record_blocks(results),
            ],
        ),
        Section(
            "The choice of design",
            [
                *design.search_blocks(run["optimise"])[1:-1],
                rivals_grid(run),
                *pick("array-size", "chance-best"),
            ],
        ),
        Section(
            "Costs",
            [
                costs.costs_sentence(results),
                costs.basis_grid(results),
                *pick("capex", "real-projects"),
            ],
        ),
    ]
    if results["hydrogen_kg_per_year"]:
        parts.append(
            Section("Hydrogen", [hydrogen.plant_sentence(results), *pick("lcoh", "energy-use")])
        )
    parts.append(deal.deal_section(results, run["uncertainty"]))
    spreads = pick("distribution-npv_eur", "tornado", "distribution")
    parts += [
        Section("Risk", [_risk_sentence(run), *finance.closing_early(results), *spreads]),
        Section(
            "What would change the decision",
            [
                *(assumption_map_blocks(run) or pick("cumulative-npv")),
                decisions.needed_grid(indices),
            ],
        ),
    ]
    if front := run["optimise"]["pareto"]:
        parts.append(Section("Trade-off", decisions.front_blocks(front)))
    if run["scenarios"]:
        outputs = ["lcoe_eur_per_mwh", "npv_eur"]
        parts.append(
            Section("Scenarios", compare.comparison_blocks(run["scenarios"], outputs, "scenarios"))
        )
    return [*parts, context.limits_section(run)]


def memo_sections(run: Data) -> list[Section]:
    details = _details(run)
    evidence = _evidence(run, charts_of(details))
    said = [block for part in evidence for block in part.blocks]
    appendices = [
        replace(part, blocks=[b for b in part.blocks if b not in said], folded=True)
        for part in details
    ]
    return [part for part in [*evidence, *appendices] if part.blocks]

"""The hydrogen plant: what it makes, what that costs, and where the power goes."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tideworth.studies.report.blocks import Chart, Data, Section, column, output_grid
from tideworth.studies.report.formats import axis, money_axis, show, title
from tideworth.studies.report.plotting import BLUE, GREEN, ORANGE, SKY, legend_above, lines

from .costs import breakdown_chart, breakdown_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLANT = (
    "hydrogen_kg_per_year",
    "lcoh_eur_per_kg",
    "lcoh_net_eur_per_kg",
    "electrolyser_capacity_factor",
    "peak_hydrogen_kg_per_h",
    "compressor_kw",
    "tank_kg",
    "hydrogen_capex_eur",
)
TAKERS = ("demand_mwh", "export_mwh", "electrolyser_mwh", "compression_mwh", "curtailed_mwh")


def _shares(rows: list[Data], ax: "Axes") -> None:
    x_label, factor = axis("demand.power_kw", column(rows, "demand.power_kw"))
    names, colours = (
        ("Demand", "Grid", "Electrolyser", "Compression", "Curtailed"),
        (ORANGE, GREEN, BLUE, SKY, "#c9d0d6"),
    )
    shares = np.array([column(rows, key, 100) for key in TAKERS]) / np.maximum(
        column(rows, "aep_mwh"), 1e-9
    )
    ax.stackplot(column(rows, "demand.power_kw", factor), shares, labels=names, colors=colours)
    ax.set(xlabel=x_label, ylabel="Share of the farm's energy (%)")
    ax.margins(0)
    legend_above(ax)


def _against_demand(rows: list[Data], output: str, ax: "Axes") -> None:
    if output != "lcoh_eur_per_kg":
        lines(ax, {"": rows}, "demand.power_kw", output)
        return
    net = [row | {output: row["lcoh_net_eur_per_kg"]} for row in rows]
    _, factor = lines(ax, {"All costs": rows, "Net of sales": net}, "demand.power_kw", output)
    # Limit the axis, since LCoH grows without bound as the hydrogen falls to zero.
    if first := (rows[0][output] or 0) * factor:
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, -2 * first), min(high, 5 * first))


def demand_charts(rows: list[Data]) -> list[Chart]:
    """The charts of a sweep over the local demand."""
    if len(rows) < 2:
        return []
    return [
        Chart(
            "demand-shares",
            "Where the energy goes as the local demand grows.",
            partial(_shares, rows),
        ),
        *(
            Chart(
                f"demand-{name}",
                f"{title(name)} against the local demand.",
                partial(_against_demand, rows, name),
            )
            for name in ("hydrogen_kg_per_year", "electrolyser_capacity_factor", "lcoh_eur_per_kg")
        ),
    ]


def plant_sentence(results: Data) -> str:
    return (
        f"The plant makes {show('hydrogen_kg_per_year', results['hydrogen_kg_per_year'])} "
        f"at an LCoH of {show('lcoh_eur_per_kg', results['lcoh_eur_per_kg'])}, which "
        "charges the whole farm to hydrogen. LCoE, CapEx and OpEx elsewhere are the farm's "
        "own; NPV, IRR, ROI and payback are the whole project's."
    )


def hydrogen_sections(
    results: Data, folded: bool = False, sweep: list[Data] | None = None
) -> list[Section]:
    """The sections on hydrogen or local demand. A farm that exports all its energy has none."""
    flows = output_grid("Where the energy goes", results, TAKERS)
    if "design.electrolyser_kw" not in results["design"]:
        shared = results["demand_mwh"] or results["curtailed_mwh"]
        return [Section("Local demand and grid", [flows])] if shared else []
    parts, takers = results["lcoh_breakdown_eur_per_kg"], {name: results[name] for name in TAKERS}
    charts = [
        breakdown_chart("lcoh", "LCoH by cost.", parts, money_axis("LCoH", "€/kg")),
        breakdown_chart(
            "energy-use", "Where the energy goes.", takers, ("Energy (GWh/year)", 1e-3)
        ),
    ]
    return [
        Section(
            "Hydrogen",
            [
                plant_sentence(results),
                output_grid("The plant", results, PLANT),
                flows,
                *(charts if results["hydrogen_kg_per_year"] else []),
                *demand_charts(sweep or []),
                breakdown_grid("LCoH in full", parts, "€/kg", folded),
            ],
        )
    ]

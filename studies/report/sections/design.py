"""The search's outcome, and how the results change with the size of array and rotor."""

from functools import partial
from typing import TYPE_CHECKING

from tideworth.model.catalogue import OUTPUTS
from tideworth.studies.report.blocks import (
    Chart,
    Data,
    Grid,
    Section,
    column,
    grouped,
    output_grid,
    scaled_row,
)
from tideworth.studies.report.formats import (
    axis,
    capital,
    describe_design,
    label,
    listed,
    quantity,
    show,
    title,
)
from tideworth.studies.report.plotting import FOUNDATION_COLOURS, GREY, INK, legend_above, lines

from .costs import ENERGY, row_grids, support_grids

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TARGET_EUR_PER_MWH = 100  # the target for 2030, from Petri section 1


def comparison_grid(caption: str, rows: list[Data]) -> Grid:
    """A table with a column for each design, so that many quantities fit a narrow page."""
    left_out = {
        "feasible",
        *(name for name, value in rows[0].items() if isinstance(value, str | bool)),
    }
    names = [name for name in dict.fromkeys(k for row in rows for k in row) if name not in left_out]
    body = [scaled_row(name, [row.get(name) for row in rows]) for name in names]
    return Grid(caption, ["", *(capital(row["choice"]) for row in rows)], body)


def _history(data: Data, ax: "Axes") -> None:
    y_label, factor = axis(data["objective"], (row["best"] for row in data["history"]))
    for choice, rows in grouped(data["history"], "choice").items():
        points = column(rows, "evaluations"), column(rows, "best", factor)
        ax.step(*points, where="post", label=choice, color=FOUNDATION_COLOURS.get(choice))
    ax.set(xlabel="Designs tried", ylabel=y_label)
    legend_above(ax)


def search_blocks(data: Data) -> list[str | Grid | Chart]:
    objective, rows = data["objective"], data["by_foundation"]
    best = "lowest" if OUTPUTS[objective].better == "lower" else "highest"
    blocks: list[str | Grid | Chart] = [
        f"Of {data['evaluations']:,} designs tried ({data['method']}), the {best} "
        f"{label(objective)} is {show(objective, data['results'][objective])}, from "
        f"{describe_design(data['results']['design'])}."
    ]
    if data["binding_limits"]:
        blocks.append(f"A better design is kept out by: {listed(data['binding_limits'])}.")
    blocks += [f"Not feasible: {row['choice']}, as {row['note']}." for row in rows if row["note"]]
    feasible = [row for row in rows if row["feasible"]]
    return [
        *blocks,
        comparison_grid("The best design of each foundation, in regular rows", feasible),
    ]


def history_chart(data: Data) -> Chart:
    return Chart(
        "search-history", "The best value found as the search went on.", partial(_history, data)
    )


def _array_size(rows: list[Data], output: str, ax: "Axes") -> None:
    x_factor, y_factor = lines(ax, grouped(rows, "choice"), "installed_kw", output)
    for marked, style in (
        (
            [row for row in rows if not row["within_limits"]],
            {"color": "white", "ms": 2, "marker": "o"},
        ),
        ([row for row in rows if row["best"]], {"color": INK, "ms": 5, "marker": "o"}),
    ):
        points = column(marked, "installed_kw", x_factor), column(marked, output, y_factor)
        ax.plot(*points, linestyle="", **style)  # type: ignore[arg-type]
    best = [row[output] * y_factor for row in rows if row["best"] and row[output] is not None]
    if output.startswith("lco") and best and min(best) > 0:
        # The high costs of tiny arrays would otherwise flatten the rest.
        ax.set_ylim(0, min(ax.get_ylim()[1], 2 * max(best)))
    if output == "lcoe_eur_per_mwh":
        ax.axhline(TARGET_EUR_PER_MWH * y_factor, color=GREY, linestyle="--", linewidth=1)
    ax.set_xlim(left=0)


def _rotor(rows: list[Data], output: str, best_m: float, ax: "Axes") -> None:
    lines(ax, {"": rows}, "design.rotor_diameter_m", output)
    ax.axvline(best_m, color=GREY, linestyle=":", linewidth=1.2)


def design_section(run: Data) -> Section:
    sizes, rotors, objective = run["array_sizes"], run["rotor_sizes"], run["optimise"]["objective"]
    limited = not all(row["within_limits"] for row in sizes)
    charts = [
        Chart(
            "array-size",
            "LCoE against array size, for each foundation's best turbine. Dots mark the chosen "
            f"designs, and the dashed line the {quantity(TARGET_EUR_PER_MWH, '€/MWh')} target for "
            "2030." + (" Beaded stretches break a limit." if limited else ""),
            partial(_array_size, sizes, "lcoe_eur_per_mwh"),
        )
    ]
    others = dict.fromkeys([objective, "npv_eur", "roi", "capex_eur", "opex_eur_per_year"])
    charts += [
        Chart(
            f"array-size-{name}",
            f"{title(name)} against array size.",
            partial(_array_size, sizes, name),
        )
        for name in others
        if name not in ("lcoe_eur_per_mwh", "installed_kw")
    ]
    best_m = run["results"]["design"]["design.rotor_diameter_m"]
    charts += [
        Chart(
            f"rotor-size-{name}",
            f"{title(name)} against rotor diameter, all else held. The dotted line is the design.",
            partial(_rotor, rotors, name, best_m),
            2.8,
        )
        for name in ("lcoe_eur_per_mwh", "aep_mwh", "capacity_factor")
        if len(rotors) > 1
    ]
    energy = output_grid("The best design", run["results"], ENERGY)
    return Section(
        "Design",
        [
            *search_blocks(run["optimise"]),
            energy,
            *support_grids(run["results"]),
            *row_grids(run["results"]),
            *charts,
        ],
    )

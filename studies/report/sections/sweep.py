"""The report of a sweep."""

from functools import cache, partial
from typing import TYPE_CHECKING, Any

from tideworth.studies.report.blocks import (
    Chart,
    Data,
    Grid,
    Section,
    record_grid,
)
from tideworth.studies.report.formats import (
    label,
    listed,
    show,
    title,
)
from tideworth.studies.report.plotting import lines

from .hydrogen import demand_charts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _sweep_lines(data: Data, x: str, y: str, ax: "Axes") -> None:
    others = [name for name in data["inputs"] if name != x]
    shown = cache(show)
    series: dict[str, list[Data]] = {}
    for row in data["rows"]:
        name = ", ".join([shown(other, row[other]) for other in others])
        if name in series or len(series) < 6:
            series.setdefault(name, []).append({x: row[x], y: row[y] if row["feasible"] else None})
    lines(ax, series, x, y)


def sweep_section(data: Data) -> Section:
    rows, inputs, objective = data["rows"], data["inputs"], data["objective"]
    names = list(dict.fromkeys([*inputs, objective, "aep_mwh", "capex_eur", "npv_eur"]))
    if "lcoh_eur_per_kg" in rows[0]:
        hydrogen = ["hydrogen_kg_per_year", "electrolyser_capacity_factor", "lcoh_net_eur_per_kg"]
        names = list(dict.fromkeys([*inputs, objective, *hydrogen, "npv_eur"]))
    if equal_energy := "share_of_highest_lcoe" in rows[0]:
        sizes = ["design.rated_power_kw", "design.turbines", "aep_mwh", "capacity_factor"]
        names = [*inputs, *sizes, objective, "share_of_highest_lcoe"]
    seen: dict[str, set[Any]] = {name: set() for name in [*inputs, "feasible"]}
    for row in rows:
        for name, values in seen.items():
            values.add(row[name])
    if not all(seen["feasible"]):
        names.append("feasible")
    caption = f"The first 60 of {len(rows):,} rows" if len(rows) > 60 else "Every combination"
    blocks: list[str | Grid | Chart] = [record_grid(caption, rows[:60], names)]
    numeric = [name for name in inputs if not isinstance(rows[0][name], str | bool)]
    if inputs == ["demand.power_kw"] and "lcoh_eur_per_kg" in rows[0]:
        blocks += demand_charts(rows)
    elif numeric:
        x = max(numeric, key=lambda name: len(seen[name]))
        others = [label(name) for name in inputs if name != x]
        by = f", by {listed(others)} (six lines at most)" if others else ""
        blocks += [
            Chart(
                f"sweep-{y}",
                f"{title(y)} against {label(x)}{by}.",
                partial(_sweep_lines, data, x, y),
            )
            for y in dict.fromkeys([objective, "capacity_factor" if equal_energy else "npv_eur"])
        ]
    return Section("Sweep", blocks)

"""Comparisons, and the ranking of regions with their map."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tideworth.studies.report.blocks import Chart, Data, Grid, Section, column, grouped, record_grid
from tideworth.studies.report.formats import axis, number, show, title
from tideworth.studies.report.plotting import (
    FOUNDATION_COLOURS,
    INK,
    PALETTE,
    bar_rows,
    bars_height_in,
    legend_above,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _bars(rows: list[Data], keys: list[str], output: str, ax: "Axes") -> None:
    """Draw grouped bars: a group for each value of the first keys, a colour for the last key's."""
    *outer, inner = keys if len(keys) > 1 else [*keys, ""]
    clusters = list(dict.fromkeys(", ".join(row[key] for key in outer) for row in rows))
    series = grouped(rows, inner) if inner else {"": rows}
    x_label, factor = axis(output, (row[output] for row in rows))
    bar_rows(ax, clusters)
    height = 0.8 / len(series)
    for place, (name, records) in enumerate(series.items()):
        spots = [clusters.index(", ".join(row[key] for key in outer)) for row in records]
        values = column(records, output, factor)
        colour = FOUNDATION_COLOURS.get(name, PALETTE[place % len(PALETTE)])
        bars = ax.barh(
            np.add(spots, (place + 0.5) * height - 0.4),
            np.nan_to_num(values),
            height,
            color=colour,
            label=name,
        )
        texts = [
            ("" if np.isnan(v) else number(v)) + ("" if r["feasible"] else " infeasible")
            for v, r in zip(values, records, strict=True)
        ]
        ax.bar_label(bars, texts, padding=3, fontsize=8.5)
    ax.set_xlabel(x_label)
    ax.margins(x=0.35 if not all(row["feasible"] for row in rows) else 0.15)
    if len(series) > 1:
        legend_above(ax)


def side_by_side(name: str, rows: list[Data], keys: list[str], outputs: list[str]) -> list[Chart]:
    height_in = min(bars_height_in(len(rows), 0.22) + 0.4, 12)
    return [
        Chart(
            f"{name}-{output}",
            f"{title(output)}, by {' and '.join(keys)}.",
            partial(_bars, rows, keys, output),
            height_in,
        )
        for output in outputs
        if any(row[output] is not None for row in rows)
    ]


def _shown(rows: list[Data], names: list[str]) -> list[str]:
    return names if all(row["feasible"] for row in rows) else [*names, "feasible"]


def comparison_blocks(
    data: Data, outputs: list[str], name: str = "compare"
) -> list[str | Grid | Chart]:
    rows = data["rows"]
    keys = data["by"]
    if len(grouped(rows, "case")) > 1 or not keys:
        keys = ["case", *keys]
    names = [
        *keys,
        "lcoe_eur_per_mwh",
        "lcoh_eur_per_kg",
        "capex_eur",
        "opex_eur_per_year",
        "aep_mwh",
        "npv_eur",
        *(name for name in ("equity_irr", "min_dscr") if name in rows[0]),
    ]
    return [
        record_grid(f"By {' and '.join(keys)}", rows, _shown(rows, names)),
        *side_by_side(name, rows, keys, outputs),
    ]


def compare_section(data: Data) -> Section:
    outputs = ["lcoe_eur_per_mwh", "lcoh_eur_per_kg", "capex_eur_per_mw", "npv_eur"]
    return Section("Comparison", comparison_blocks(data, outputs))


def _map(data: Data, ax: "Axes") -> None:
    from matplotlib.colors import ListedColormap

    grid = data["map"]
    x, y, index = grid["x_km"], grid["y_km"], np.array(grid["index"], float)
    ax.pcolormesh(x, y, grid["wet"], cmap=ListedColormap(["#e8e0cc", "#9aa3ad"]), vmin=0, vmax=1)
    mesh = ax.pcolormesh(x, y, np.ma.masked_invalid(index), cmap="Blues")
    ax.figure.colorbar(mesh, ax=ax, label="Index", location="bottom", shrink=0.6)
    for place, (name, cells) in enumerate(grid["regions"].items()):
        inside = np.isin(np.arange(index.size), cells).reshape(index.shape)
        if inside.any() and not inside.all():
            ax.contour(x, y, inside.astype(float), [0.5], colors=INK, linewidths=0.8)
            rows, columns = np.nonzero(inside)
            edge = np.argmax(columns) if place % 2 else np.argmin(columns)
            box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0}
            ax.text(
                x[columns[edge]],
                y[round(np.mean(rows[columns == columns[edge]]))],
                name,
                ha="center",
                va="center",
                fontsize=8,
                bbox=box,
            )
    ax.set(xlabel="East (km)", ylabel="North (km)", aspect="equal")
    ax.grid(False)


def site_section(data: Data) -> Section:
    ranking, best = data["ranking"], data["ranking"][0]
    header = ("Region", "Mean index", "Area (hm²)", "Mean depth (m)", "Mean speed (m/s)")
    regions = [
        (
            row["region"],
            *(
                number(row[key])
                for key in ("mean_index", "area_hm2", "mean_depth_m", "mean_speed_m_s")
            ),
        )
        for row in data["regions"]
    ]
    order = [row["region"] for row in data["regions"]]
    by_region = sorted(ranking, key=lambda row: order.index(row["region"]))
    names = [name for name in best if name not in ("feasible", "mean_speed_m_s")]
    lead = "No pair of region and device is feasible and makes energy."
    if best["feasible"] and best["lcoe_eur_per_mwh"] is not None:
        lead = (
            f"The lowest LCoE is {show('lcoe_eur_per_mwh', best['lcoe_eur_per_mwh'])}, from "
            f"{best['design.turbines']:,} of {best['device']} in region {best['region']}."
        )
    return Section(
        "Site selection",
        [
            f"{lead} The regions are cut by {data['index']}.",
            record_grid("Ranking", ranking, _shown(ranking, names)),
            Grid("Regions", header, regions),
            Chart(
                "site-map",
                "The kept regions. Land is beige, and excluded water grey.",
                partial(_map, data),
                3.6,
            ),
            *side_by_side(
                "site", by_region, ["region", "device"], ["lcoe_eur_per_mwh", "aep_mwh", "access"]
            ),
        ],
    )

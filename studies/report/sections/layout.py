"""The farm on its map, and what the flow does to its energy."""

from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from tideworth.studies.coordinates import in_words
from tideworth.studies.report.blocks import (
    Chart,
    Data,
    Grid,
    Section,
    column,
    scaled_row,
)
from tideworth.studies.report.formats import capital, number, quantity, show, title, trimmed
from tideworth.studies.report.plotting import GREY, INK, RED, WIDTH_IN, bars_height_in, steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LAND, SEA = "#e8e0cc", "#e9f2f9"
COMPARED = ("lcoe_eur_per_mwh", "aep_mwh", "wake_loss", "capex_eur")


def _field(grid: Data, ax: "Axes") -> None:
    from matplotlib.colors import ListedColormap

    x, y = np.divide(grid["x_m"], 1000), np.divide(grid["y_m"], 1000)
    speed, depth = (
        np.ma.masked_invalid(np.array(grid[k], float)) for k in ("mean_speed_m_s", "depth_m")
    )
    ax.set_facecolor(LAND)
    mesh = ax.pcolormesh(x, y, speed, cmap="Blues", vmax=speed.max() * 1.15)
    ax.figure.colorbar(
        mesh, ax=ax, label="Mean speed (m/s)", location="bottom", shrink=0.5, aspect=30
    )
    ax.pcolormesh(x, y, np.ma.masked_equal(grid["excluded"], 0), cmap=ListedColormap([GREY]))
    if min(depth.shape) > 1 and np.ptp(depth.compressed()) > 1:
        contours = ax.contour(x, y, depth, 5, colors="white", linewidths=0.5)
        ax.clabel(contours, fmt="%g m", fontsize=6.5)
    ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))


def _map(data: Data, ax: "Axes") -> None:
    from matplotlib.collections import LineCollection

    grid = data["map"]
    ax.grid(False)
    if "x_m" in grid:
        _field(grid, ax)
    else:
        ax.set_facecolor(SEA)
    for ring in grid["lease_m"]:
        ax.plot(*np.transpose(ring) / 1000, color=INK, linewidth=1, linestyle="--")
    ends = [
        column(data["cables"], key, 1e-3) for key in ("from_x_m", "from_y_m", "to_x_m", "to_y_m")
    ]
    runs = np.transpose(ends).reshape(-1, 2, 2)
    ax.add_collection(LineCollection(list(runs), color=RED, linewidth=0.6, zorder=3))
    ax.plot(*runs[:, 0].mean(axis=0), "s", color=RED, ms=4, zorder=4)
    points = (column(data["positions"], key, 1e-3) for key in ("x_m", "y_m"))
    ax.plot(*points, "o", color=INK, markeredgecolor="white", mew=0.4, ms=3.6, zorder=5)
    for toward_rad in np.radians(np.subtract(grid["toward_deg"], grid.get("grid_north_deg", 0))):
        tail = -16 * np.sin(toward_rad), -16 * np.cos(toward_rad)
        tip = 0.08 + 0.055 * np.sin(toward_rad), 0.93 + 0.055 * np.cos(toward_rad)
        ax.annotate(
            "", tip, tail, "axes fraction", "offset points", {"arrowstyle": "->", "color": INK}
        )
    ax.locator_params(nbins=5)
    ax.margins(0.16)
    ax.set(xlabel="East (km)", ylabel="North (km)")
    ax.set_aspect("equal", "box" if "x_m" in grid else "datalim")


def map_chart(data: Data) -> Chart:
    grid = data["map"]
    where = "the substation" if data["network"] == "substation" else "where they meet to run ashore"
    caption = f"Turbines, and their cables to {where}. Arrows show the flow"
    caption += ", and dashes where turbines may stand." if grid["lease_m"] else "."
    if abs(north_deg := grid.get("grid_north_deg", 0)) >= 0.05:
        caption += (
            f" North here is the field's grid north, {north_deg:.1f}° clockwise of true north."
        )
    if "x_m" not in grid:
        return Chart("layout-map", caption, partial(_map, data), 3.0)
    shape = np.clip(np.ptp(grid["y_m"]) / np.ptp(grid["x_m"]), 0.3, 1.1)
    caption += " Land is beige, and excluded water grey."
    return Chart("layout-map", caption, partial(_map, data), 0.85 * WIDTH_IN * shape + 1.3)


def _gain(data: Data) -> str:
    def change(share: float | None, words: tuple[str, str]) -> str:
        if share is None or abs(share) < 0.0005:
            return "the same"
        return f"{quantity(abs(share), '%', 2)} {words[share < 0]}"

    return (
        "Against the best regular rows in the same lease, under the same wake, energy is "
        f"{change(data['gain']['aep'], ('higher', 'lower'))} and LCoE is "
        f"{change(data['gain']['lcoe'], ('lower', 'higher'))}. The wake is fitted to one flume, so "
        "take a gain of a per cent or two as none. Cables may cross: they are priced, not designed."
    )


def lease_blocks(data: Data) -> list[str]:
    if not (lease := data.get("lease")):
        return []
    point = lease["latitude_deg"], lease["longitude_deg"]
    place = "has no place on the earth" if None in point else f"is at {in_words(point)}"
    size = "{long_side_m:,.0f} by {short_side_m:,.0f} m, and covers {area_hm2:,.1f} hm²"
    return [f"The lease, read as {lease['system']}, {place}. It spans {size.format(**lease)}."]


def layout_blocks(data: Data) -> list[str | Grid | Chart]:
    header = ("Turbine", "East (m)", "North (m)", "Depth (m)", "Energy (MWh/year)")
    rows = [
        (
            str(r["turbine"]),
            *(number(round(r[key])) for key in ("x_m", "y_m", "depth_m", "aep_mwh")),
        )
        for r in data["positions"]
    ]
    blocks: list[str | Grid | Chart] = [
        *lease_blocks(data),
        map_chart(data),
        Grid("Positions", header, rows, (), True),
    ]
    if not data["baseline"]:
        return blocks
    both = [scaled_row(name, [data["results"][name], data["baseline"][name]]) for name in COMPARED]
    return [_gain(data), Grid("The layout", ("", "Laid out", "Regular rows"), both), *blocks]


def _losses(parts: Data, ax: "Axes") -> None:
    effects = {name: mwh / 1000 for name, mwh in parts.items() if abs(mwh) > 1e-9 * parts["gross"]}
    after = np.cumsum(list(effects.values()))
    shares = [f"{100 * (now / before - 1):+z.1f} %" for before, now in pairwise(after)]
    texts = [number(after[0]), *shares, number(after[-1])]
    steps(ax, [*map(title, effects), "Net"], after, texts, rise_is_good=True)
    ax.set_xlabel("Annual energy (GWh/year)")


def slowing(results: Data) -> list[str]:
    if results["channel_speed_ratio"] >= 1:
        return []
    slowed = quantity(1 - results["channel_speed_ratio"], "%", 2)
    gained = quantity(results["blockage_speed_ratio"] - 1, "%", 2)
    return [
        f"The farm slows the flow through its channel by about {slowed}. By blocking it, the "
        f"rotors gain {gained} in speed."
    ]


def track_record_blocks(results: Data) -> list[str | Grid]:
    if not (rows := results["track_record"]):
        return []
    names = ("long_outages_per_year", "availability", "aep_mwh", "lcoe_eur_per_mwh", "npv_eur")
    cells = [scaled_row(name, [row[name] for row in rows]) for name in names]
    cells[0] = ["Long outages a year, each turbine", *(trimmed(row[names[0]]) for row in rows)]
    return [
        "Some real turbines have had no long outage, and MeyGen's stayed out for months at a time. "
        "Judge which yours will be like.",
        Grid(
            "The same farm, by its track record", ("", *(capital(r["record"]) for r in rows)), cells
        ),
    ]


def energy_blocks(results: Data) -> list[str | Grid | Chart]:
    parts = results["aep_breakdown_mwh"]
    if not results["aep_mwh"] or not parts["gross"]:
        return []
    rows = [(title(name), show("aep_mwh", mwh)) for name, mwh in parts.items() if abs(mwh) > 1e-6]
    caption = "From gross energy to net. Each share is of what was left before it."
    blocks: list[str | Grid | Chart] = [
        Chart(
            "energy-losses", caption, partial(_losses, parts), bars_height_in(len(rows) + 1, 0.32)
        ),
        Grid("From gross energy to net", (), [*rows, ("Net", show("aep_mwh", results["aep_mwh"]))]),
    ]
    return [*slowing(results), *blocks, *track_record_blocks(results)]


def layout_section(data: Data) -> Section:
    return Section("Layout", [*layout_blocks(data), *energy_blocks(data["results"])])

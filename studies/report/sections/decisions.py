"""Choices under uncertainty: the robust design, the tornado, break-even values and trade-offs."""

from functools import partial
from typing import TYPE_CHECKING

from tideworth.studies.report.blocks import Chart, Data, Grid, column, grouped, record_grid
from tideworth.studies.report.formats import (
    axis,
    capital,
    describe_design,
    label,
    listed,
    number,
    quantity,
    show,
    title,
    unit_of,
)
from tideworth.studies.report.plotting import (
    BLUE,
    FOUNDATION_COLOURS,
    INK,
    ORANGE,
    bar_rows,
    bars_height_in,
    labelled_bars,
    legend_above,
    plain_log_ticks,
)

from .design import comparison_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 8
FACTORS = {
    "resource.speed_factor": ("slower", "faster"),
    "maintenance.failure_rate_factor": ("lower", "higher"),
    "equipment.cost_factor": ("cheaper", "dearer"),
    "steel.price_factor": ("cheaper", "dearer"),
}


def _chances(rows: list[Data], ax: "Axes") -> None:
    shares = column(rows, "chance_of_being_best", 100)
    colours = [FOUNDATION_COLOURS.get(row["choice"], BLUE) for row in rows]
    labelled_bars(
        ax,
        [capital(row["choice"]) for row in rows],
        shares,
        ["<1 %" if s < 1 else ">99 %" if s > 99 else f"{s:.0f} %" for s in shares],
        colours,
    )
    ax.set(xlabel="Chance of being the best (%)", xlim=(0, 120), xticks=range(0, 101, 20))


def robust_sentence(data: Data) -> str:
    objective, (robust, nominal) = data["objective"], data["beside_nominal"]
    if all(robust[name] == nominal[name] for name in data["design"]):
        return (
            f"Judged by {label(objective)}, which is {show(objective, data['value'])}, the nominal "
            "optimum is still the best design."
        )
    figures = data["value"], nominal[objective], data["value_error"]
    level = None not in figures and abs(figures[0] - figures[1]) <= 2 * figures[2]
    return (
        f"Judged by {label(objective)}, the robust design is "
        f"{describe_design(data['results']['design'])}: {show(objective, data['value'])}, against "
        f"{show(objective, nominal[objective])} for the nominal optimum."
        + (" The two are level, within the sampling error." if level else "")
    )


def robust_blocks(data: Data) -> list[str | Grid | Chart]:
    objective, rows = data["objective"], [row for row in data["by_foundation"] if row["feasible"]]
    output = "npv_eur" if objective == "loss_probability" else objective.partition(".")[0]
    pair = [
        row | {"choice": f"{row['optimum']} ({row['choice']})"} for row in data["beside_nominal"]
    ]
    shown = [
        {f"{output}.regret" if k == "expected_regret" else k: v for k, v in r.items()} for r in rows
    ]
    blocks: list[str | Grid | Chart] = [
        f"{robust_sentence(data)} The search met the same {data['samples']:,} draws at every "
        f"design. The figures here are from {data['check_samples']:,} fresh ones, and have a "
        f"sampling error of about {show(objective, data['value_error'])}. "
        + (
            "On them it keeps its limits and is not clearly beaten."
            if data["confirmed"]
            else "They do not confirm the choice."
        )
    ]
    if data["binding_limits"]:
        blocks.append(f"A better design is kept out by: {listed(data['binding_limits'])}.")
    blocks += [
        f"Not feasible: {r['choice']}, as {r['note']}." for r in data["by_foundation"] if r["note"]
    ]
    blocks.append(comparison_grid("The robust and the nominal optimum", pair))
    if len(rows) > 1:
        caption = f"How often each foundation's best design has the best {label(output)}."
        blocks.append("Expected regret is how far a design falls behind the best, on average.")
        blocks.append(
            Chart("chance-best", caption, partial(_chances, rows), bars_height_in(len(rows), 0.4))
        )
        blocks.append(comparison_grid("The robust design of each foundation", shown))
    return blocks


def _tornado(data: Data, rows: list[Data], ax: "Axes") -> None:
    x_label, factor = axis(data["tornado_output"], [data["tornado_base"]])
    base, places = (
        data["tornado_base"] * factor,
        bar_rows(ax, [title(row["input"]) for row in rows]),
    )
    for key, name, colour in (
        ("at_low", "Input low", BLUE),
        ("at_high", "Input high", ORANGE),
    ):
        ax.barh(
            places,
            [end - base for end in column(rows, key, factor)],
            0.65,
            left=base,
            color=colour,
            label=name,
        )
    ax.axvline(base, color=INK, linewidth=1)
    ax.use_sticky_edges = False
    ax.set_xlabel(x_label)
    legend_above(ax)


def _in_words(name: str, value: float) -> str:
    """A factor on an assumption reads best as a change to it."""
    if name not in FACTORS:
        return show(name, value)
    if abs(value - 1) < 5e-4:
        return "as assumed"
    if value > 2:
        return f"{number(value, 2)} times as much"
    return f"{quantity(abs(value - 1), '%', 2)} {FACTORS[name][value > 1]}"


def _break_even(row: Data) -> tuple[str, ...]:
    name = row["input"]
    value = "never" if row["value"] is None else _in_words(name, row["value"])
    if row["value"] is not None and "€" in unit_of(name):
        value = quantity(row["value"], unit_of(name))  # as on the memo's first page
    jump = " (in a jump)" if row["value"] is not None and not row["exact"] else ""
    what = title(name).removesuffix(" factor").replace("Common failure rate", "Failure rates")
    return capital(row["event"]), what, _in_words(name, row["case_value"]), value + jump


def stress_blocks(data: Data) -> list[str | Grid | Chart]:
    # Show only the shared part of the model's error. Its other parts would crowd out the inputs.
    inputs = [
        row
        for row in data["tornado"]
        if row["input"] == "model_error.shared" or not row["input"].startswith("model_error.")
    ]
    output, rows = data["tornado_output"], inputs[:MOST_BARS]
    blocks: list[str | Grid | Chart] = []
    if data["tornado_base"] is not None:
        caption = f"{title(output)} as one input at a time crosses its 80\u00a0% range."
        blocks.append(
            Chart(
                "tornado", caption, partial(_tornado, data, rows), bars_height_in(len(rows), 0.34)
            )
        )
    ends = [
        (
            title(r["input"]),
            f"{show(r['input'], r['low'])} to {show(r['input'], r['high'])}",
            show(output, r["at_low"]),
            show(output, r["at_high"]),
        )
        for r in rows
    ]
    return [
        *blocks,
        Grid(
            "The tornado's figures",
            ("Input", "From q10 to q90", "At q10", "At q90"),
            ends,
            folded=True,
        ),
        "Each break-even value moves one input and holds the designs and all else fixed. "
        "“Never” means not within the input's allowed range.",
        Grid(
            "Break-even values",
            ("Event", "Input", "In the case", "Break-even"),
            list(map(_break_even, data["break_even"])),
            (0, 1),
        ),
    ]


def _front(data: Data, ax: "Axes") -> None:
    rows = data["front"]
    (y_label, y_factor), (x_label, x_factor) = (
        axis(n, column(rows, n)) for n in data["objectives"]
    )
    y, x = data["objectives"]
    for choice, points in grouped(rows, "design.foundation").items():
        ax.plot(
            column(points, x, x_factor),
            column(points, y, y_factor),
            "o",
            ms=4,
            label=choice,
            color=FOUNDATION_COLOURS[choice],
        )
    ax.set(xlabel=x_label, ylabel=y_label)
    if 0 < 10 * min(column(rows, y)) < max(column(rows, y)) and y.startswith("lco"):
        ax.set_yscale("log")  # otherwise the high costs of tiny farms would flatten the rest
        plain_log_ticks(ax.yaxis)
    legend_above(ax)


def front_blocks(data: Data) -> list[str | Grid | Chart]:
    rows, names = data["front"], listed(map(label, data["objectives"]))
    check = ""
    if data["grid_ratio"] is not None:
        check = (
            f" It dominates {quantity(data['grid_ratio'], '%', 4)} of the area that a coarse "
            "grid's front does."
        )
    shown = rows if len(rows) <= 12 else [rows[round(i * (len(rows) - 1) / 11)] for i in range(12)]
    return [
        f"The Pareto front has {len(rows)} designs that no other beats in both {names}.{check}",
        Chart("pareto", f"The trade-off between {names}.", partial(_front, data)),
        record_grid("Designs along the front", shown, list(rows[0])),
    ]


def needed_grid(data: Data) -> Grid:
    """A table of the input values at which NPV is zero."""
    rows = [_break_even(row)[1:] for row in data["break_even"] if row["event"] == "NPV is zero"]
    return Grid(
        "On the central figures, NPV is zero if any one of these holds",
        ("Input", "In the case", "Break-even"),
        rows,
    )

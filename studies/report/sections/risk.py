"""How sure the results are, and which assumptions decide them."""

from functools import partial
from typing import TYPE_CHECKING

from tideworth.studies.report.blocks import Chart, Data, Grid, column, scaled_row
from tideworth.studies.report.formats import (
    axis,
    chance,
    converted,
    counted,
    exceedance,
    label,
    number,
    quantity,
    rough_chance,
    show,
    title,
    unit_of,
)
from tideworth.studies.report.plotting import (
    BLUE,
    INK,
    ORANGE,
    RED,
    SKY,
    bar_rows,
    bars_height_in,
    legend_above,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 8


def shortfall_chances(chances: Data, results: Data) -> str:
    """The end of a sentence about a farm."""
    rate = show("finance.discount_rate", results["cash_flow_inputs"]["discount_rate"])
    missed, lost = (
        rough_chance(chances[f"{k}_probability"]) for k in ("missed_return", "capital_loss")
    )
    return (
        f"has a chance of {missed} of missing a {rate} return, and {lost} of not getting the money "
        "back."
    )


def _histogram(data: Data, output: str, ax: "Axes") -> None:
    rows, found = [r for r in data["histograms"] if r["output"] == output], data["outputs"][output]
    x_label, factor = axis(output)
    edges = [*column(rows, "low", factor), rows[-1]["high"] * factor]
    shares = column(rows, "share", 100)
    ax.stairs(shares, edges, fill=True, color=SKY)
    if output == "npv_eur" and edges[0] < 0:
        losing = sum(edge < 0 for edge in edges[:-1])
        ax.stairs(shares[:losing], [*edges[:losing], min(edges[losing], 0)], fill=True, color=RED)
    for name, side in (("q10", "right"), ("q50", "center"), ("q90", "left")):
        place = found[name] * factor
        ax.axvline(
            place, ymax=0.86, color=INK, linewidth=1, linestyle="-" if name == "q50" else "--"
        )
        text = f"{exceedance(output, name)}\n{number(place)}"
        ax.text(place, 0.87, text, transform=ax.get_xaxis_transform(), ha=side, fontsize=9)
    ax.locator_params("x", nbins=6)
    ax.set(xlabel=x_label, ylabel="Chance (%)", ylim=(0, 1.2 * max(shares)))


def draws_sentence(data: Data) -> str:
    samples, errs = data["samples"], any(name.startswith("model_error.") for name in data["inputs"])
    missed, lost = (
        chance(data[f"{k}_probability"], samples) for k in ("missed_return", "capital_loss")
    )
    return (
        f"In {samples:,} draws of {counted(len(data['inputs']), 'uncertain input')}, the "
        f"share with a loss (a negative NPV) is {chance(data['loss_probability'], samples)}"
        + (". " if errs else ", without the model's own error. ")
        + f"The case's own discount rate is missed in {missed}, and the money is not got back in "
        f"{lost}. "
        "A tenth of the draws fall below q10, half below q50 and nine tenths below q90."
    )


def uncertainty_blocks(data: Data, folded: bool = False) -> list[str | Grid | Chart]:
    outputs = data["outputs"]
    rows = [
        scaled_row(name, [found[key] for key in ("q10", "q50", "q90", "mean", "std")])
        for name, found in outputs.items()
    ]
    errors = [
        (
            title(name),
            *(show(name, found[f"{key}_error"]) for key in ("q10", "q50", "q90", "mean")),
            "constant" if found["constant"] else f"{found['undefined']:,}",
        )
        for name, found in outputs.items()
    ]
    inputs = [
        (
            title(name),
            *(show(name, row[key]) for key in ("value", "q10", "q90")),
            row["distribution"] + (", in euros" if converted(unit_of(name))[1] != 1 else ""),
        )
        for name, row in data["inputs"].items()
    ]
    drawn = dict.fromkeys(row["output"] for row in data["histograms"])
    charts = [
        Chart(
            "distribution" + ("" if name == "lcoe_eur_per_mwh" else f"-{name}"),
            f"The range of {label(name)}. P90 is bettered nine times in ten."
            + (" Shortfalls are in red." if name == "npv_eur" else ""),
            partial(_histogram, data, name),
        )
        for name in drawn
    ]
    header = ("", "q10", "q50", "q90", "Mean")
    return [
        draws_sentence(data),
        *filter(None, [data["currents"]]),
        "Lenders' P90, the cautious figure, is q10 for energy and q90 for cost. It is of the mean "
        "over the life, and a single year can be far worse. The median need not be the central "
        "figure, since an input's range may lean to one side.",
        *charts,
        Grid("Spread of each result", (*header, "SD"), rows),
        Grid(
            "Sampling error (one standard error)",
            (*header, "Undefined draws"),
            errors,
            folded=folded,
        ),
        Grid(
            "What was varied",
            ("Input", "Case", "q10", "q90", "Distribution"),
            inputs,
            (0, 4),
            folded,
        ),
    ]


def by_importance(indices: Data) -> list[tuple[str, Data]]:
    known = [(name, found) for name, found in indices.items() if found["ST"] is not None]
    return sorted(known, key=lambda item: -item[1]["ST"])


def output_with_indices(indices: Data, wanted: str = "") -> str:
    """The output whose Sobol indices to show: `wanted` if it has any, else the first that has."""
    return next(
        (n for n in (wanted, *indices) if by_importance(indices.get(n, {}))), next(iter(indices))
    )


def _sobol(rows: list[tuple[str, Data]], output: str, ax: "Axes") -> None:
    places, found = bar_rows(ax, [title(name) for name, _ in rows]), [f for _, f in rows]
    for index, name, colour, shift in (
        ("ST", "Total", BLUE, -0.19),
        ("S1", "Alone (first order)", ORANGE, 0.19),
    ):
        ax.barh(
            [place + shift for place in places],
            column(found, index, 100),
            0.38,
            xerr=column(found, f"{index}_conf", 100),
            color=colour,
            label=name,
            error_kw={"linewidth": 0.8, "ecolor": INK},
        )
    ax.set(xlabel=f"Share of {label(output)}'s variance (%)", xlim=(0, None))
    legend_above(ax)


def sobol_chart(indices: Data, output: str, name: str, what: str) -> list[Chart]:
    rows = by_importance(indices[output])[:MOST_BARS]
    caption = f"Sobol indices of {label(output)} for {what}, with 95\u00a0% intervals."
    chart = Chart(name, caption, partial(_sobol, rows, output), bars_height_in(len(rows), 0.36))
    return [chart] if rows else []


def _interval(found: Data, index: str) -> str:
    text = f"{round(found[index], 3) + 0.0:.3f}".replace("-", "−")
    return text if found[f"{index}_conf"] is None else f"{text} ± {found[f'{index}_conf']:.3f}"


def sensitivity_blocks(data: Data, folded: bool = False) -> list[str | Grid | Chart]:
    first = output_with_indices(data["indices"])
    blocks: list[str | Grid | Chart] = [
        "An input's first-order index is the share of an output's variance that it causes alone. "
        "Its total index adds what it causes together with other inputs."
    ]
    blocks += [f"{title(name)} is constant: no varied input moves it." for name in data["constant"]]
    if (error := data["hold_out_error"].get(first)) is not None:
        blocks.append(
            f"They come from a polynomial chaos expansion, which misses {quantity(error, '%', 2)} "
            f"of the variance of {label(first)} on fresh draws."
        )
    grouping = set(data["groups"][first]) != set(data["indices"][first])
    if grouping:
        blocks += sobol_chart(data["groups"], first, "sobol-groups", "groups of inputs")
    if others := data["groups_without_model_error"]:
        blocks += sobol_chart(
            others, first, "sobol-inputs", "the inputs alone, without the model's error"
        )
    else:
        blocks += sobol_chart(data["indices"], first, "sobol", "the weightiest single inputs")
    tables = [(f"{title(first)}, by group", data["groups"][first])] if grouping else []
    if others:
        tables.append((f"{title(first)}, without the model's error", others[first]))
    for caption, indices in [*tables, *((title(name), i) for name, i in data["indices"].items())]:
        rows = [
            (title(name), _interval(found, "S1"), _interval(found, "ST"))
            for name, found in by_importance(indices)[:MOST_BARS]
            if found["ST"] > 0
        ]
        if rows:
            header = ("Input", "First order", "Total")
            blocks.append(Grid(f"Sobol indices: {caption}", header, rows, folded=folded))
    pairs = sorted(
        (row for row in data["second_order"] if row["output"] == first), key=lambda row: -row["S2"]
    )
    if rows := [
        (title(r["first"]), title(r["second"]), _interval(r, "S2")) for r in pairs[:MOST_BARS]
    ]:
        blocks.append(
            Grid(
                f"Sobol indices of pairs: {title(first)}",
                ("Input", "With", "Second order"),
                rows,
                (0, 1),
                folded,
            )
        )
    return blocks

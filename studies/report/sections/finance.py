"""Returns, and how they depend on the discount rate."""

from functools import partial
from typing import TYPE_CHECKING

from tideworth.model.finance.equity import DEBT_COLUMNS
from tideworth.studies.report.blocks import (
    Chart,
    Data,
    Grid,
    Section,
    column,
    grouped,
    output_grid,
    record_grid,
)
from tideworth.studies.report.formats import (
    axis,
    counted,
    listed,
    money_axis,
    quantity,
    show,
    span,
    unit_of,
)
from tideworth.studies.report.plotting import INK, legend_above

from .costs import returns
from .deal import cover_risk

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _balance(rows: list[Data], own_rate: float, ax: "Axes") -> None:
    y_label, factor = money_axis("Cumulative NPV", "M€")
    for rate, years in grouped(rows, "discount_rate").items():
        points = column(years, "year"), column(years, "balance_eur", factor)
        ax.plot(*points, label=f"{100 * rate:.3g} %", linewidth=2.8 if rate == own_rate else 1.3)
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.set(xlabel="Year", ylabel=y_label)
    legend_above(ax, 6)


def _lcoe(rows: list[Data], ax: "Axes") -> None:
    y_label, factor = axis("lcoe_eur_per_mwh")
    ax.plot(
        column(rows, "discount_rate", 100), column(rows, "lcoe_eur_per_mwh", factor), marker="o"
    )
    ax.set(xlabel="Discount rate (%)", ylabel=y_label, ylim=(0, None))


def assumed(run: Data, name: str) -> str:
    return show(name, run["assumptions"][name]["value"])


def sold_at(run: Data, drawn: bool = False) -> str:
    """The prices behind the revenue, in words. If `drawn`, an uncertain one is a range."""
    results, inputs, prices = run["results"], run["assumptions"], []

    def price(name: str) -> str:
        if drawn and (row := run["uncertainty"]["inputs"].get(name)):
            return f"about {span(row['q10'], row['q90'], unit_of(name))}"
        return assumed(run, name)

    local = results["demand_mwh"] and inputs["demand.price_eur_per_mwh"]["value"] is not None
    if (
        results["export_mwh"]
        or (results["demand_mwh"] and not local)
        or not results["hydrogen_kg_per_year"]
    ):
        prices.append(f"electricity at {price('finance.electricity_price_eur_per_mwh')}")
        term, life, extension = (
            inputs[f"finance.{name}_years"]["value"]
            for name in ("contract", "lifetime", "extension")
        )
        if term is not None and term < life + extension:
            prices[0] += f" ({price('finance.market_price_eur_per_mwh')} after {term} years)"
    if local:
        prices.append(f"local demand at {price('demand.price_eur_per_mwh')}")
    if results["hydrogen_kg_per_year"]:
        prices.append(f"hydrogen at {price('hydrogen.price_eur_per_kg')}")
    if not inputs["finance.price_escalation_rate"]["value"]:
        return listed(prices)
    return f"{listed(prices)}, changing by {assumed(run, 'finance.price_escalation_rate')} a year"


def closing_early(results: Data) -> list[str]:
    if not (closure := results["early_closure"]):
        return []
    years = counted(closure["after_years"], "year")
    return [
        f"The farm loses money after {years} of operation. Closing it then would add "
        f"{quantity(closure['gain_eur'], '€', 2)} to NPV, which the figures here do not count."
    ]


def cash_flow_grids(results: Data, folded: bool) -> list[Grid]:
    rows = results["cash_flow"]
    debt = [name for name in DEBT_COLUMNS if name in rows[0]]
    project = [name for name in rows[0] if name not in (*debt, "year", "depreciation_eur")]
    tables = {"Cash flow by year": project} | ({"Debt and equity by year": debt} if debt else {})
    money = ", in each year's money" if results["cash_flow_inputs"]["indexation_rate"] else ""
    return [
        record_grid(
            caption + money,
            rows,
            ["year", *(n for n in names if any(row[n] for row in rows))],
            folded,
        )
        for caption, names in tables.items()
    ]


def lender_blocks(spread: Data) -> list[str | Grid]:
    if not (cover := spread["debt_cover"]):
        return []
    return [
        "DSCR is a year's cash after costs and tax over its debt service. P50 and P90 are the "
        "energies exceeded in half, and in nine tenths, of the draws.",
        *cover_risk(spread),
        record_grid("Debt cover", cover, list(cover[0])),
    ]


def finance_section(run: Data) -> Section:
    results, rate = run["results"], run["assumptions"]["finance.discount_rate"]["value"]
    return Section(
        "Finance",
        [
            f"With {sold_at(run)}, a discount rate of {assumed(run, 'finance.discount_rate')} and "
            f"a life of {assumed(run, 'finance.lifetime_years')}, NPV is "
            f"{show('npv_eur', results['npv_eur'])}.",
            *lender_blocks(run["uncertainty"]),
            output_grid("Returns", results, returns(results)),
            Chart(
                "cumulative-npv",
                "Cumulative NPV by year at several discount rates. The case's is bold.",
                partial(_balance, run["discounted_balance"], rate),
            ),
            Chart(
                "discount-rate",
                "LCoE against the discount rate.",
                partial(_lcoe, run["discount_rates"]),
            ),
            *cash_flow_grids(results, folded=True),
        ],
    )

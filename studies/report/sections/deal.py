"""The deal: its terms, who pays for the farm, and what the lender and the owners get."""

from functools import partial
from typing import TYPE_CHECKING

from tideworth.studies.report.blocks import Chart, Data, Grid, Section, column, output_grid
from tideworth.studies.report.formats import (
    counted,
    listed,
    money_axis,
    number,
    quantity,
    rough_chance,
    show,
    title,
)
from tideworth.studies.report.plotting import INK, ORANGE, SKY, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RETURNS = ("equity_irr", "equity_npv_eur", "bid_price_eur_per_mwh", "debt_eur", "min_dscr")


def _term(results: Data, name: str) -> str:
    return show(f"finance.{name}", results["cash_flow_inputs"][name])


def paid_by(results: Data, item: str) -> float:
    return float(sum(r["amount_eur"] for r in results["sources_and_uses"] if r["item"] == item))


def _aid(results: Data) -> list[str]:
    terms, term, aid = results["cash_flow_inputs"], partial(_term, results), []
    if grant_eur := paid_by(results, "grant"):
        aid.append(f"a grant of {quantity(grant_eur, '€')}")
    if terms["investment_credit_share"]:
        aid.append(f"an investment credit of {term('investment_credit_share')}")
    if terms["production_credit_eur_per_mwh"]:
        credit = term("production_credit_eur_per_mwh")
        aid.append(f"a credit of {credit} for {term('production_credit_years')}")
    return aid


def _loan(results: Data) -> str:
    terms, term = results["cash_flow_inputs"], partial(_term, results)
    cover, size = "", quantity(results["debt_eur"], "€")
    if terms["debt_cover"]:
        energy = quantity(terms["debt_energy_share"], "%", 2)
        cover = f", with a cover of at least {term('debt_cover')} on {energy} of the energy"
    return f"a loan of {size} at {term('debt_rate')} over {term('debt_years')}{cover}"


def terms_sentence(results: Data, farm: str = "") -> str:
    """Every term that a reader needs in order to know what a return means, and those it lacks.

    `farm` says whose grant and loan these are, on a page that speaks of several sizes.
    """
    terms, term = results["cash_flow_inputs"], partial(_term, results)
    basis = "before inflation is taken out" if terms["inflation_rate"] else "above inflation"
    tax = f"after tax of {term('tax_rate')}" if terms["tax_rate"] else "before tax"
    building = "Building is taken to need no time"
    if years := terms["construction_years"]:
        building = f"Building takes {counted(years, 'year')}"
    royalty = [f"a royalty of {term('royalty_share')}"] if terms["royalty_share"] else []
    aid, loan = _aid(results), [_loan(results)] if results["debt_eur"] else []
    lacks = [what for what, has in (("no grant", aid), ("no loan", loan)) if not has]
    money = ", but ".join(listed(part) for part in ([*aid, *royalty, *loan], lacks) if part)
    if terms["debt_share"] and terms["debt_cover"] and not loan:
        money += " (none would meet the lender's cover)"
    there = f"For {farm} there" if farm and (aid or terms["debt_share"]) else "There"
    text = (
        f"The return asked is {term('discount_rate')} a year, {basis} and {tax}. {building}, and "
        f"the farm runs for {counted(terms['lifetime_years'] + terms['extension_years'], 'year')}. "
        f"{there} is {money}."
    )
    if not terms["indexation_rate"]:
        return text
    follows = {0: "none of", 1: "all of"}.get(terms["contract_indexed_share"])
    follows = follows or f"{term('contract_indexed_share')} of"
    return f"{text} Inflation is {term('indexation_rate')}, and {follows} the price follows it."


def has_deal(results: Data) -> bool:
    terms = results["cash_flow_inputs"]
    return bool(terms["debt_share"] or _aid(results) or terms["target_equity_irr"] is not None)


def _sources_and_uses(results: Data) -> Grid:
    sides = [
        [row for row in results["sources_and_uses"] if row["side"] == side]
        for side in ("sources", "uses")
    ]
    whole = quantity(sum(row["amount_eur"] for row in sides[1]), "€")
    rows = []
    for place in range(max(map(len, sides))):
        cells = [side[place] if place < len(side) else None for side in sides]
        pairs = [
            (title(r["item"]), quantity(r["amount_eur"], "€")) if r else ("", "") for r in cells
        ]
        rows.append([*pairs[0], *pairs[1]])
    caption = "Sources and uses" + (
        ", as spent" if results["cash_flow_inputs"]["indexation_rate"] else ""
    )
    return Grid(caption, ("Source", "", "Use", ""), [*rows, ["Total", whole] * 2], (0, 2))


def _cover(rows: list[Data], ax: "Axes") -> None:
    y_label, factor = money_axis("Each year", "M€")
    years, service = column(rows, "year"), column(rows, "debt_service_eur", factor)
    cash = [cover * due for cover, due in zip(column(rows, "dscr"), service, strict=True)]
    bars = ax.bar(years, cash, 0.8, color=SKY, label="Cash available")
    ax.bar(years, service, 0.45, color=ORANGE, label="Debt service")
    step = -(-len(rows) // 8)
    texts = [number(r["dscr"], 2) if n % step == 0 else "" for n, r in enumerate(rows)]
    ax.bar_label(bars, texts, padding=2, fontsize=9, color=INK)
    ax.margins(y=0.12)
    ax.locator_params("x", integer=True)
    ax.set(xlabel="Year", ylabel=y_label)
    legend_above(ax)


def _owners(results: Data) -> list[str]:
    target = results["cash_flow_inputs"]["target_equity_irr"]
    if target is None or (bid := results["bid_price_eur_per_mwh"]) is None:
        return []
    return [
        f"On the central figures the owners earn their target of {quantity(target, '%')}, "
        f"inflation included, at a price of {quantity(bid, '€/MWh')}. That is the price to bid. "
        "It holds nothing back for risk."
    ]


def cover_risk(spread: Data) -> list[str]:
    if (chance := spread["cover_under_one_probability"]) is None:
        return []
    return [
        "The chance that in some year the cash does not cover the debt service is "
        f"{rough_chance(chance)}. It is the risk of signing the loan on today's figures, and "
        "it narrows as the costs, the currents and the turbine's record become known."
    ]


def deal_section(results: Data, spread: Data | None = None) -> Section:
    if not has_deal(results):
        return Section("The deal", [])
    shown = [name for name in RETURNS if name == "equity_irr" or results[name]]
    blocks: list[str | Grid | Chart] = [
        " ".join([*_owners(results), *(cover_risk(spread) if spread else [])]),
        _sources_and_uses(results),
        output_grid("For the owners and the lender", results, shown),
    ]
    if repaying := [row for row in results["cash_flow"] if row.get("dscr") is not None]:
        caption = "Cash available and debt service on the central figures, with the cover (DSCR)."
        blocks.append(Chart("cover", caption, partial(_cover, repaying)))
    return Section("The deal", [block for block in blocks if block])

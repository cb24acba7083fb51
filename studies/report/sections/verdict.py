"""The memo's first page: the figures behind the advice, in plain sentences."""

from tideworth.studies.report.blocks import Data, KeyPoint
from tideworth.studies.report.formats import (
    UNDEFINED,
    capital,
    describe_design,
    label,
    listed,
    quantity,
    rough,
    rough_chance,
    show,
    span,
    title,
    unit_of,
)

from . import advice
from .deal import terms_sentence
from .decisions import robust_sentence
from .finance import assumed, sold_at
from .market import LCOE, STRIKE, auctions
from .risk import by_importance, output_with_indices, shortfall_chances

PRICES = {
    "finance.electricity_price_eur_per_mwh": "an electricity price",
    "hydrogen.price_eur_per_kg": "a hydrogen price",
}
_SIZES = ("design.turbines", "design.rotor_diameter_m", "design.rated_power_kw")
BID = "bid_price_eur_per_mwh"


def headline_cost(run: Data) -> str:
    """The price or levelised cost that the reader is after."""
    objective, results = run["optimise"]["objective"], run["results"]
    if objective.startswith("lcoh"):
        return str(objective)
    sells_power = results["export_mwh"] or results["demand_mwh"]
    if results["hydrogen_kg_per_year"]:
        return LCOE if sells_power else "lcoh_eur_per_kg"
    drawn = STRIKE in run["uncertainty"]["outputs"]
    return STRIKE if drawn and results[STRIKE] is not None and not results["demand_mwh"] else LCOE


def _range(run: Data, name: str) -> str:
    found = run["uncertainty"]["outputs"][name]
    if found["q10"] is None:
        return UNDEFINED
    return span(found["q10"], found["q90"], unit_of(name))


def _weightiest(indices: Data, count: int) -> list[str]:
    return [label(name) for name, found in by_importance(indices)[:count] if found["ST"] >= 0.05]


def _what_matters(run: Data) -> list[str]:
    groups = run["sensitivity"]["groups"]
    output = output_with_indices(groups, headline_cost(run))
    if not (weighty := _weightiest(groups[output], 3)):
        return []
    return [f"The doubt in {label(output)} comes most from {listed(weighty)}."]


def terms(run: Data) -> str:
    results = run["results"]
    alone = "decision" not in run or _is_advised(run)  # the live page has only its own farm
    farm = "" if alone else f"the {advice.size(results['design'])} farm"
    text = f"The farm sells {sold_at(run, drawn=True)}. {terms_sentence(results, farm)}"
    if rate := run["uncertainty"]["inputs"].get("finance.discount_rate"):
        rates = span(rate["q10"], rate["q90"], "%", 2)
        text += f" Expected NPV allows for doubt in the return asked, of about {rates}."
    return text


def _is_advised(run: Data) -> bool:
    """Whether the advice is about the search's own farm."""
    design = run["decision"]["design"]
    return all(design.get(name, value) == value for name, value in run["results"]["design"].items())


def _farm(run: Data) -> KeyPoint:
    results, objective = run["results"], run["optimise"]["objective"]
    p90_mwh = run["uncertainty"]["outputs"]["aep_mwh"]["q10"]
    text = f"{capital(describe_design(results['design']))}."
    held = [label(name) for name in _SIZES if name not in run["design"]]
    if len(run["optimise"]["by_foundation"]) == 1 or "design.foundation" not in run["design"]:
        held.insert(0, "foundation")
    if held:
        text += f" The {listed(held)} {'were' if len(held) > 1 else 'was'} given, not searched."
    text += (
        f" It yields {quantity(results['aep_mwh'] / 1000, 'GWh')} a year, and "
        f"{quantity(p90_mwh / 1000, 'GWh')} at P90, which is beaten nine times in ten."
    )
    if not _is_advised(run) and run["decision"]["recommendation"] != "stop":
        text += " The pages that follow are for this farm"
        if run["decision"]["recommendation"] == "build":
            text += ", not the one advised. Before you sign, run the advised design on its own"
        text += "."
    robust, key = run["robust"], "design.foundation"
    if robust and robust["design"].get(key) != run["design"].get(key):
        text += f" {robust_sentence(robust)}"
    size = quantity(results["installed_kw"] / 1000, "MW")
    size += " and hydrogen" if results["hydrogen_capex_eur"] else ""
    cost = show("capex_eur", results["project_capex_eur"])
    return KeyPoint(f"The farm with the best {label(objective)}", f"{size} for {cost}", text)


def _break_even_prices(run: Data) -> list[str]:
    """The prices at which NPV is zero. Each alone is enough to break even."""
    return [
        f"{PRICES[row['input']]} of {quantity(row['value'], unit_of(row['input']))}"
        for row in run["sensitivity"]["break_even"]
        if row["input"] in PRICES and row["event"] == "NPV is zero" and (row["value"] or 0) > 0
    ]


def _price(run: Data) -> KeyPoint:
    results, cost = run["results"], headline_cost(run)
    spread = run["uncertainty"]["outputs"][cost]
    text = f"Its 80\u00a0% range is {_range(run, cost)}."
    if spread["constant"]:
        text = "No varied input moves it."
    elif spread["q10"] is None:
        text = "It has no value in any case that was tried."
    if cost == STRIKE:
        cleared = [row["low"] for row in auctions(run)]
        text = (
            f"If every estimate holds, the {advice.size(results['design'])} farm breaks even at "
            "this price, fixed for "
            f"{assumed(run, 'finance.contract_years')}. {text} The UK's tidal auctions have "
            f"cleared at {span(min(cleared), max(cleared), unit_of(cost))}. "
            f"LCoE is {show(LCOE, results[LCOE])}."
        )
    elif prices := _break_even_prices(run):
        text += f" If every estimate holds, that farm breaks even at {', or at '.join(prices)}."
    if results[BID] is not None:
        target = quantity(results["cash_flow_inputs"]["target_equity_irr"], "%", 2)
        text += f" For its owners to earn {target}, the price to bid is {show(BID, results[BID])}."
    return KeyPoint(title(cost), show(cost, results[cost]), text)


def _left_out(run: Data) -> list[str]:
    """What the figures for risk do not allow for."""
    groups, texts = run["results"]["cost_basis"], []
    bases = {row["basis"] for row in groups if row["group"] != "allowances"} - {"given"}
    if "scaled from a quote" in bases or ("quoted" in bases and not _is_advised(run)):
        texts.append("The quotes are for another design, but count as just as firm for this one.")
    has_error = any(name.startswith("model_error.") for name in run["uncertainty"]["inputs"])
    if not has_error and bases - {"quoted", "scaled from a quote"}:
        texts.append("These figures leave out the model's own error.")
    return texts


def _risk(run: Data) -> KeyPoint:
    decision, spread = run["decision"], run["uncertainty"]
    course, farm = decision["recommendation"], advice.size(decision["design"])
    worst_eur = decision["options"][course]["worst_tenth_eur"]
    # For the search's own farm the Monte Carlo gives these chances too, and one figure must stand.
    chances = shortfall_chances(spread if _is_advised(run) else decision, run["results"])
    texts = [f"Built today, the {farm} farm {chances}"]
    figure = "Nothing, if you stop"
    if course == "build":
        figure = rough(-worst_eur, "€")
        worst = "The worst tenth of outcomes misses the return asked by this much, on average."
        if worst_eur >= 0:
            figure = f"{show('capex_eur', decision['capex_eur'])} of CapEx"
            worst = "Even the worst tenth of outcomes earns the return asked, on average."
        texts.insert(0, worst)
    elif course == "find-out":
        figure = f"{rough(decision['studies_cost_eur'], '€')} now"
        if worst_eur < -2 * decision["studies_cost_eur"]:
            texts.insert(
                0,
                "More is at risk if you go on to build: the worst tenth of all outcomes loses "
                f"{rough(-worst_eur, '€')} on average.",
            )
    if (cover := spread["cover_under_one_probability"]) is not None:
        whose = "its" if _is_advised(run) else f"the {advice.size(run['results']['design'])} farm's"
        texts.append(
            f"The chance that {whose} cash fails to cover the loan is {rough_chance(cover)}."
        )
    texts += _what_matters(run)
    return KeyPoint("At risk", figure, " ".join([*texts, *_left_out(run)]))


def key_points(run: Data) -> list[KeyPoint]:
    return [_risk(run), advice.walk_away(run["decision"]), _farm(run), _price(run)]


def sentences(run: Data) -> list[str]:
    """The first page as plain text."""
    return [
        f"{advice.headline(run['decision'])} {advice.reasons(run['decision'])}",
        f"The terms: {terms(run)}",
        *(f"{point.topic}: {point.figure}. {point.text}" for point in key_points(run)),
    ]

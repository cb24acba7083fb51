"""The report's first page: the answer, in plain sentences made from the numbers."""

from tideworth.studies.report.blocks import Data, KeyPoint
from tideworth.studies.report.formats import (
    UNDEFINED,
    capital,
    describe_design,
    label,
    listed,
    quantity,
    rough_chance,
    show,
    span,
    title,
    unit_of,
)

from .decisions import robust_sentence
from .finance import assumed, sold_at
from .information import next_step
from .market import LCOE, STRIKE, auctions
from .risk import by_importance, output_with_indices

PRICES = {
    "finance.electricity_price_eur_per_mwh": "an electricity price",
    "hydrogen.price_eur_per_kg": "a hydrogen price",
}
_SIZES = ("design.turbines", "design.rotor_diameter_m", "design.rated_power_kw")


def headline_cost(run: Data) -> str:
    """The output that leads the report: the strike price, LCoE or LCoH, as suits the farm."""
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


def _most_important(indices: Data, count: int) -> list[str]:
    return [
        f"{label(name)} ({quantity(min(found['ST'], 1.0), '%', 2)})"
        for name, found in by_importance(indices)[:count]
        if found["ST"] > 0
    ]


def _what_matters(run: Data) -> list[str]:
    groups, alone = (run["sensitivity"][key] for key in ("groups", "groups_without_model_error"))
    output = output_with_indices(groups, headline_cost(run))
    if not (weighty := _most_important(groups[output], 1 if alone else 3)):
        return []
    text = f"What matters most, by share of the variance of {label(output)}: {listed(weighty)}."
    if alone and (inputs := _most_important(alone[output], 3)):
        text += f" Among the inputs alone: {listed(inputs)}."
    return [text]


def lead(run: Data) -> str:
    """The opening sentence, on whether the farm pays.

    It reports the mean over the draws too, since the central figures leave out the risk.
    """
    central, mean = run["results"]["npv_eur"], run["uncertainty"]["outputs"]["npv_eur"]["mean"]
    chance = run["uncertainty"]["loss_probability"]
    outcome = {
        (True, True): "pays" if chance < 0.05 else "pays on the central figures and on average",
        (True, False): "pays on the central figures, but loses money on average",
        (False, True): "does not pay on the central figures, but gains on average",
        (False, False): "does not pay"
        + ("" if chance > 0.95 else " on the central figures, nor on average"),
    }[central >= 0, (mean or 0) >= 0]
    return f"With {sold_at(run, drawn=True)}, this farm {outcome}."


def _farm(run: Data) -> KeyPoint:
    results, objective = run["results"], run["optimise"]["objective"]
    p90_mwh = run["uncertainty"]["outputs"]["aep_mwh"]["q10"]
    text = f"The best {label(objective)} comes from {describe_design(results['design'])}."
    held = [label(name) for name in _SIZES if name not in run["design"]]
    if len(run["optimise"]["by_foundation"]) == 1 or "design.foundation" not in run["design"]:
        held.insert(0, "foundation")
    if held:
        text += f" The {listed(held)} {'were' if len(held) > 1 else 'was'} given, not searched."
    text += (
        f" It yields {quantity(results['aep_mwh'] / 1000, 'GWh')} a year, and over "
        f"{quantity(p90_mwh / 1000, 'GWh')} in nine draws out of ten (P90)."
    )
    robust, key = run["robust"], "design.foundation"
    if robust and robust["design"].get(key) != run["design"].get(key):
        text += f" {robust_sentence(robust)}"
    size = quantity(results["installed_kw"] / 1000, "MW")
    size += " and hydrogen" if results["hydrogen_capex_eur"] else ""
    return KeyPoint(
        "The farm", f"{size} for {show('capex_eur', results['project_capex_eur'])}", text
    )


def _break_even_prices(run: Data) -> list[str]:
    """The prices of electricity or hydrogen at which NPV is zero, each changed on its own."""
    return [
        f"{PRICES[row['input']]} of {quantity(row['value'], unit_of(row['input']))}"
        for row in run["sensitivity"]["break_even"]
        if row["input"] in PRICES and row["event"] == "NPV is zero" and (row["value"] or 0) > 0
    ]


def _price(run: Data) -> KeyPoint:
    results, cost = run["results"], headline_cost(run)
    spread = run["uncertainty"]["outputs"][cost]
    text = f"In eight draws out of ten it is from {_range(run, cost)}."
    if spread["constant"]:
        text = "No varied input moves it."
    elif spread["q10"] is None:
        text = "No draw gives it a value."
    if cost == STRIKE:
        cleared = [row["low"] for row in auctions(run)]
        text = (
            f"This price, held for {assumed(run, 'finance.contract_years')}, breaks even. "
            f"{text} The UK's tidal auctions have cleared at "
            f"{span(min(cleared), max(cleared), unit_of(cost))}, for 15 years. "
            f"LCoE is {show(LCOE, results[LCOE])}."
        )
    elif prices := _break_even_prices(run):
        text += f" On the central figures, the project breaks even at {', or at '.join(prices)}."
    return KeyPoint(title(cost), show(cost, results[cost]), text)


def _risk(run: Data) -> KeyPoint:
    spread = run["uncertainty"]
    texts = [
        f"NPV is {show('npv_eur', run['results']['npv_eur'])} on the central figures, and from "
        f"{_range(run, 'npv_eur')} in eight draws out of ten.",
        *_what_matters(run),
    ]
    if not any(name.startswith("model_error.") for name in spread["inputs"]):
        texts.append("These ranges leave out the model's own error.")
    return KeyPoint(
        "Chance of a loss", capital(rough_chance(spread["loss_probability"])), " ".join(texts)
    )


def key_points(run: Data) -> list[KeyPoint]:
    return [_farm(run), _price(run), _risk(run), next_step(run["sensitivity"])]


def sentences(run: Data) -> list[str]:
    """The first page as plain text."""
    return [lead(run), *(f"{f.topic}: {f.figure}. {f.text}" for f in key_points(run))]

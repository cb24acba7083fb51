"""A design beside the market: real projects, auctions, the paper's costs, and learning."""

import numpy as np
import pandas as pd

from tideworth import model
from tideworth.model.catalogue import OUTPUTS, REFERENCE_SET, read_rows
from tideworth.model.costs.registry import base_method
from tideworth.model.evaluation import appraise
from tideworth.model.notes import Kind, Note
from tideworth.studies.case.build import Case
from tideworth.studies.case.written.keys import DATA

PAPER = "petri-2025"
CHANNEL = "Slowdown and blockage"
# From the paper to the market: each step, and how the names of the inputs that it changes start.
STEPS = {
    CHANNEL: ("channel.",),
    "Loads and steel prices": ("support.", "steel."),
    "The electrical network": ("electrical.",),
    "Vessels for the lift": ("installation.",),
    "Waits, lifts and fixed operations": ("maintenance.",),
    "Site, port and contingency": ("development.",),
    "The market factor (fitted)": ("market.",),
    "The discount rate": ("",),  # and so anything that is left
}
WORLDWIDE_MW = (35, 178, 500, 1000, 2000, 5000, 10_000)  # 143 MW more is under contract in the UK


def _is_bottom_up(case: Case) -> bool:
    return base_method(case.values["costs.method"]) == "bottom-up"


def set_notes(case: Case) -> list[Note]:
    """Only the bottom-up method on the market's assumptions has been held to real projects."""
    method, name = base_method(case.values["costs.method"]), case.assumptions.name
    if method != case.values["costs.method"]:
        with np.errstate(all="ignore"):
            pricing = appraise(case).costs.pricing
        if pricing.final.keys() <= {*pricing.users_groups, "operation"}:
            return []  # none of the CapEx is the built-in method's
    if case.assumptions.understates and _is_bottom_up(case):
        text = f"Real projects have cost two to five times what {name} gives"
        remedy = f'Under assumptions = "{REFERENCE_SET}"'
    elif not case.assumptions.understates and not _is_bottom_up(case):
        text = (
            f"The {method} method keeps its paper's prices. Neither its costs nor its range were "
            "fitted to real projects"
        )
        remedy = 'With costs.method = "bottom-up"'
    else:
        return []
    money = case.currency
    kept = case.values["costs.method"] if _is_bottom_up(case) else "bottom-up"
    fitted = case.changed({"assumptions": REFERENCE_SET, "costs.method": kept})
    if np.isfinite(lcoe := model.evaluate(fitted).lcoe_eur_per_mwh):
        text += (
            f". {remedy} this design's LCoE is {lcoe / money.eur_per_unit:,.0f} {money.symbol}/MWh"
        )
    return [Note(Kind.OPTIMISTIC, f"{text}.")]


def design_notes(case: Case) -> list[Note]:
    """All that has to be said of the case's own design."""
    return [*set_notes(case), *case.notes, *model.evaluate(case).notes]


def walk(case: Case) -> pd.DataFrame:
    """The design's LCoE as the paper's assumptions give way to the market's. The case's stay."""
    if not _is_bottom_up(case):
        return pd.DataFrame()
    paper, amended, market = (
        case.changed({"assumptions": name}) for name in (PAPER, "petri-amended", REFERENCE_SET)
    )
    stages = {
        "Petri's paper": dict(paper.values),
        "Downtime, wakes and surveys": dict(amended.values),
    }
    values = dict(amended.values)
    for step, starts in STEPS.items():
        changes = {name: value for name, value in market.values.items() if name.startswith(starts)}
        stages[step] = values = values | changes
    if market.values["channel.width_m"] is None:
        del stages[CHANNEL]
    lcoe = [model.evaluate(market, inputs).lcoe_eur_per_mwh for inputs in stages.values()]
    return pd.DataFrame({"step": list(stages), "lcoe_eur_per_mwh": lcoe})


def learning(case: Case) -> pd.DataFrame:
    """A scenario, not a forecast: the same design as more is built worldwide."""
    if case.values["market.cost_factor"] <= 1 or not _is_bottom_up(case):
        return pd.DataFrame()
    key = "market.installed_worldwide_mw"
    worldwide_mw = np.unique([*WORLDWIDE_MW, case.values[key]])
    outputs = ["lcoe_eur_per_mwh", "strike_price_eur_per_mwh", "capex_eur_per_mw"]
    return pd.DataFrame(
        {key: worldwide_mw} | model.evaluate(case, {key: worldwide_mw}).select(outputs)
    )


def real_projects() -> pd.DataFrame:
    rows = []
    for row in read_rows(DATA / "real-projects.csv"):
        installed_kw = int(row["turbines"]) * float(row["rated_power_kw"])
        per_mw = 1000 * float(row["capex_eur_2024"]) / installed_kw
        words = {key: row[key] for key in ("project", "status", "foundation")}
        rows.append(words | {"installed_kw": installed_kw, "capex_eur_per_mw": per_mw})
    return pd.DataFrame(rows)


def published(case: Case) -> pd.DataFrame:
    """Published figures beside this design's."""
    results = model.evaluate(case).select(OUTPUTS)
    return pd.DataFrame(
        {
            "quantity": row["quantity"],
            "this_design": results[row["quantity"]],
            "low": float(row["low"]),
            "high": float(row["high"]),
            "label": row["label"],
            "source": row["source"],
        }
        for row in read_rows(DATA / "market.csv")
        if row["foundation"] in ("", case.values["design.foundation"])
    )

"""Petri's bottom-up method, with every line of a real budget where the assumptions give one."""

from functools import partial

import numpy as np

from tideworth.model.arrays import Array, total
from tideworth.model.costs import Costs, start_pricing
from tideworth.model.costs.groups import Lines, market_factor
from tideworth.model.farm import Farm
from tideworth.model.structures.support import Support

from .electrical import electrical_eur
from .installation import MARINE_WORK, onshore_preparation_eur
from .maintenance import MAINTENANCE
from .supports import SIZINGS, support_eur
from .turbine import turbine_eur
from .validity_warnings import limits, validity_warnings

ON_TOP = {
    "contingency": "development.contingency_share",
    "reserves": "development.reserves_share",
    "construction_insurance": "development.insurance_share",
}


def _given(*lines: tuple[str, Array, Array]) -> Lines:
    """Each line's price × its quantity, but for those that the assumptions leave at nothing."""
    return {line: price * quantity for line, price, quantity in lines if np.any(price)}


def _site_eur(farm: Farm) -> Lines:
    """A cabled berth has all of this already."""
    p, mw = farm.p, farm.installed_kw / 1000
    lines = {"surveys_and_consents": p["development.surveys_eur"]}
    if np.any(price := p["development.engineering_eur"]):
        lines["development"] = price * mw**0.51
    fixed, per_mw = p["development.onshore_eur"], p["development.onshore_eur_per_mw"]
    if np.any(fixed + per_mw):
        lines["onshore_works_and_grid"] = fixed + per_mw * mw
    return dict.fromkeys(lines, np.float64(0)) if p.flag("site.cabled_berth") else lines


def _groups(farm: Farm, support: Support) -> dict[str, tuple[Array, Lines]]:
    """Each group's lines, and the factor that takes them to the farm's market price."""
    p, market = farm.p, market_factor(farm.p)
    equipment = market * p["equipment.cost_factor"]
    electrical, cable_laying = electrical_eur(farm)
    installation = {
        "cable_laying": cable_laying,
        "marine_installation": MARINE_WORK[p.choice("installation.vessels")](farm, support),
        "onshore_preparation": onshore_preparation_eur(farm),
    }
    return {
        "turbines": (equipment * farm.turbines, turbine_eur(farm)),
        "electrical": (equipment, electrical),
        "supports": (p["steel.price_factor"] * farm.structures, support_eur(farm, support)),
        "installation": (market, installation),
        "site": (np.float64(1), _site_eur(farm)),
    }


def costs(farm: Farm) -> Costs:
    p, mw = farm.p, farm.installed_kw / 1000
    support, pricing = SIZINGS[p.choice("support.sizing")](farm), start_pricing(farm)
    capex: Lines = {}
    for group, (factor, lines) in _groups(farm, support).items():
        capex |= pricing.price(group, lines, factor)
    capex |= _given(("commissioning_and_port", p["development.commissioning_eur_per_mw"], mw))
    direct_eur = total(capex.values()) / (1 - p["development.share"])
    capex["development"] = capex.get("development", 0.0) + direct_eur * p["development.share"]
    on_top = _given(*((line, p[share], direct_eur) for line, share in ON_TOP.items()))
    capex_eur = total([direct_eur, *on_top.values()])

    opex, availability = MAINTENANCE[p.choice("maintenance.downtime")](farm, capex)
    opex["insurance"] = p["maintenance.insurance_share"] * capex_eur
    fixed, per_mw = p["maintenance.fixed_eur_per_year"], p["maintenance.fixed_eur_per_mw_year"]
    if np.any(fixed + per_mw):
        opex["fixed_operations"] = fixed + per_mw * mw

    if "decommissioning.capex_share" in p:
        decommissioning = p["decommissioning.capex_share"] * capex_eur
    else:
        each_eur = p[f"decommissioning.{farm.foundation.replace('-', '_')}_eur"]
        decommissioning = each_eur * farm.structures
    return Costs(
        capex | on_top,
        pricing.price("operation", opex),
        decommissioning,
        availability,
        validity_warnings=lambda: list(validity_warnings(farm, support)),
        limits=partial(limits, support),
        support=support,
        pricing=pricing,
    )

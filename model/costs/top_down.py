"""Ordonez's top-down screening: the rotor's cost, divided by its usual share of the whole."""

import numpy as np

from tideworth.model.arrays import ZERO
from tideworth.model.farm import Farm
from tideworth.model.notes import Check

from .estimate import Estimate, Group, Operation

_SCREENING = Check(
    np.True_,
    "The top-down method prices the rotor's diameter and the number of turbines alone. Rated "
    "power, foundation, depth and distance cost nothing in it, so use it to screen and not to "
    "design.",
)


def estimate(farm: Farm) -> Estimate:
    p = farm.p
    if p.choice("top_down.rotor_fit") == "linear":
        rotor_eur = p["top_down.rotor_eur_per_m"] * farm.diameter_m  # equation 3
    else:
        rotor_eur = p["top_down.rotor_eur"] * farm.diameter_m**2.7  # equation 2
    share = p[f"top_down.{p.choice('top_down.site').replace('-', '_')}_share"]
    undiscounted_eur = farm.turbines * p["equipment.cost_factor"] * rotor_eur / share
    doublings = np.log2(farm.turbines)
    capex_eur = undiscounted_eur * (1 - p["top_down.capex_fall"]) ** doublings
    opex_eur = (
        undiscounted_eur * p["top_down.opex_share"] * (1 - p["top_down.opex_fall"]) ** doublings
    )
    groups = {
        "turbines": Group({"devices": share * capex_eur}),
        "site": Group({"rest_of_the_farm": (1 - share) * capex_eur}),
    }
    operation = Operation({"operation": opex_eur}, p["top_down.availability"], ZERO)
    return Estimate(groups, lambda *_: operation, validity_warnings=lambda: [_SCREENING])

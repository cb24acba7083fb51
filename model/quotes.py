"""Prices that the user knows better than the model does."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .catalogue import PARAMETERS

CAPEX_GROUPS = ("turbines", "supports", "electrical", "installation", "site")
GROUPS = (*CAPEX_GROUPS, "operation")
# What is bought. A quote's price follows these by the model, and no other input moves it.
DESIGN = [
    *(name for name in PARAMETERS if name.startswith(("design.", "clearance."))),
    "layout.spacing_diameters",
    "layout.row_spacing_diameters",
    "turbine.drivetrain",
    "pile.diameter_limit_m",
]


@dataclass(frozen=True)
class Quote:
    total_eur: float  # a year's, for operation
    spread: float  # the deviation of the logarithm of the final price
    design: Mapping[str, Any] | None  # that it is for; None for whichever is being priced
    in_rows: bool = False  # it is for regular rows, whatever positions the farm has since


@dataclass(frozen=True)
class Extras:
    """Lines that the model lacks, by name."""

    once_eur: Mapping[str, float]
    yearly_eur: Mapping[str, float]
    eur_per_kw_year: Mapping[str, float]  # of installed power
    eur_per_mwh: Mapping[str, float]  # of all the energy that the farm makes

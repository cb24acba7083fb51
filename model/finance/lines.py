"""Every cost and sale as a line: a name, a kind, an amount and a schedule.

The workbook calls these functions too, with its cells in place of numbers, to write its formulas.
So an amount is plain arithmetic, with no `if` on a value. Lines of one name share a row there.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from tideworth.model.arrays import ZERO, Array, Inputs, total

from .timeline import Schedule, Timeline


class Kind(Enum):
    """How tax and lenders treat a line."""

    REVENUE = "Revenue"
    CAPEX = "CapEx"
    OPEX = "Running costs"
    DECOMMISSIONING = "Decommissioning"


@dataclass(frozen=True)
class Line:
    """Costs are positive, as sales are. The kind gives the sign."""

    name: str
    kind: Kind
    amount_eur: Array
    schedule: Schedule

    @property
    def present_eur(self) -> Array:
        return self.amount_eur * self.schedule.present


def present_eur(lines: Iterable[Line]) -> Array:
    return total(line.present_eur for line in lines)


@dataclass(frozen=True)
class Asset:
    """What a farm, a hydrogen plant or a battery costs, before escalation."""

    capex_eur: Array
    opex_eur_per_year: Array
    decommissioning_eur: Array = ZERO


@dataclass(frozen=True)
class Sold:
    """In a year."""

    export_mwh: Array
    demand_mwh: Array = ZERO
    hydrogen_kg: Array = ZERO
    timing_premium_eur: Array = ZERO  # what exports earn over the mean of hourly prices


def asset_lines(name: str, asset: Asset, when: Timeline) -> list[Line]:
    end_eur = asset.decommissioning_eur
    return [
        Line(f"{name}'s CapEx", Kind.CAPEX, asset.capex_eur, when.building),
        Line(f"{name}'s OpEx", Kind.OPEX, asset.opex_eur_per_year, when.yearly_cost),
        Line(f"{name}'s decommissioning", Kind.DECOMMISSIONING, end_eur, when.last_year),
    ]


def farm_lines(p: Inputs, farm: Asset, when: Timeline) -> list[Line]:
    share = p["finance.extension_capex_share"] * (p["finance.extension_years"] > 0)
    extension = Line("Life extension", Kind.OPEX, share * farm.capex_eur, when.extension)
    return [*asset_lines("Farm", farm, when), extension]


def renewal_line(name: str, price_eur: Array, per_year: Array, when: Timeline) -> Line:
    return Line(name, Kind.OPEX, price_eur, when.renewals(per_year))


def sales_lines(p: Inputs, sold: Sold, when: Timeline) -> list[Line]:
    price = p["finance.electricity_price_eur_per_mwh"]
    contracted_eur = sold.export_mwh * price + sold.timing_premium_eur
    market_eur = sold.export_mwh * p["finance.market_price_eur_per_mwh"]
    local_eur = sold.demand_mwh * p.get("demand.price_eur_per_mwh", price)
    hydrogen_eur = sold.hydrogen_kg * p["hydrogen.price_eur_per_kg"]
    return [
        Line("Sales to the grid", Kind.REVENUE, contracted_eur, when.contract),
        Line("Sales to the grid", Kind.REVENUE, market_eur, when.after_contract),
        Line("Sales to the local demand", Kind.REVENUE, local_eur, when.yearly_sale),
        Line("Sales of hydrogen", Kind.REVENUE, hydrogen_eur, when.yearly_sale),
    ]

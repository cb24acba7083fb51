"""Cost methods. Each is a module here with `costs(farm) -> Costs`, chosen by `costs.method`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib import import_module

from tideworth.model.arrays import Array, scalar
from tideworth.model.farm import Farm
from tideworth.model.notes import Check
from tideworth.model.structures.support import Support

from .groups import Lines, Pricing


@dataclass(frozen=True)
class Costs:
    """What a method says about a farm, in 2024 euros."""

    capex_eur: Lines
    opex_eur_per_year: Lines
    decommissioning_eur: Array
    availability: Array
    # Called only when asked for, so that an ordinary evaluation does not pay for them.
    validity_warnings: Callable[[], list[Check]] = list
    limits: Callable[[], list[Check]] = list
    support: Support | None = None  # where the method sizes one
    pricing: Pricing | None = None  # where it takes quotes and the model's error


def _by_method(farm: Farm) -> Costs:
    method = import_module(f"{__name__}.{farm.p.choice('costs.method').replace('-', '_')}")
    costs: Costs = method.costs(farm)
    return costs


def start_pricing(farm: Farm) -> Pricing:
    return Pricing(farm, lambda other: _by_method(other).pricing or start_pricing(other))


def _with(lines: Lines, extra_eur: Mapping[str, float]) -> Lines:
    return lines | {
        f"{n} (extra)" if n in lines else n: scalar(eur) for n, eur in extra_eur.items()
    }


def farm_costs(farm: Farm) -> Costs:
    costs, extras = _by_method(farm), farm.project.extras
    if extras is None:
        return costs
    return replace(
        costs,
        capex_eur=_with(costs.capex_eur, extras.once_eur),
        opex_eur_per_year=_with(costs.opex_eur_per_year, extras.yearly_eur),
    )

"""The public records with which users bring a cost method of their own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from math import inf

from tideworth.model.arrays import Numbers


@dataclass(frozen=True)
class Input:
    """A number that a cost method reads. It works like any input of the model.

    Parameters
    ----------
    name
        A table and a key, such as "acme.eur_per_kw". Put the unit in the key. With `eur` in it, a
        case in another currency may give it in that, as `acme.gbp_per_kw`.
    value
        The default, in `unit`. Money is in 2024 euros.
    unit
        Such as "€/kW". A unit with € marks money. "%" marks a fraction, given as 0.08 for 8 %.
    allowed
        The least and the greatest value that a case may give.
    uncertainty
        One distribution, as in a case's `[uncertainty.vary]`: "uniform", "triangular", "pert",
        "normal" or "lognormal", with its numbers. Where a case gives the input another value, the
        distribution is scaled with it.
    source
        Where the value comes from. The report shows it.
    label
        The words for it in the report. By default they come from the name.

    Examples
    --------
    >>> from tideworth.model import Input
    >>> spread = {"pert": [2000, 2500, 4000]}
    >>> price = Input("acme.eur_per_kw", 2500, unit="€/kW", uncertainty=spread)
    """

    name: str
    value: float
    _: KW_ONLY
    unit: str = ""
    allowed: tuple[float, float] = (0, inf)
    uncertainty: Mapping[str, Sequence[float]] | None = None
    source: str = ""
    label: str = ""


@dataclass(frozen=True)
class FarmView:
    """The farm that a cost method prices. It is read-only.

    A search or a Monte-Carlo study prices many farms at once, so each number may be an array. Use
    arithmetic and `numpy.where`, and no `if` on a number.

    Attributes
    ----------
    foundation
        "gravity", "floating", "monopile" or "seabed-pile".
    turbines
        The number of turbines.
    structures
        The number of supports, each of which carries one turbine or two.
    rotor_diameter_m
        Of each rotor.
    rated_power_kw
        Of each turbine.
    installed_kw
        Of the whole farm.
    hub_height_m
        Above the seabed.
    depth_m
        Of the water.
    inputs
        Every input that is set, by its dotted name: the method's own, and the model's, such as
        "steel.price_factor" or "site.shore_distance_m".

    Examples
    --------
    >>> import numpy as np
    >>> def piles(farm):
    ...     each_eur = np.where(farm.depth_m > 30, 1.4e6, 0.9e6)
    ...     return {"supports": {"piles": each_eur * farm.structures}}
    """

    foundation: str
    turbines: Numbers
    structures: Numbers
    rotor_diameter_m: Numbers
    rated_power_kw: Numbers
    installed_kw: Numbers
    hub_height_m: Numbers
    depth_m: Numbers
    inputs: Mapping[str, Numbers]


Prices = Mapping[str, float | Numbers]


@dataclass(frozen=True)
class CostMethod:
    """Your own prices for some or all of a farm. Give it to `register`.

    Its lines are final prices: the market factor and the model's error stay off the groups that it
    gives. A quote still applies, and is carried to other designs by this method's prices.

    Parameters
    ----------
    name
        What a case gives as `costs.method`: small letters, digits and hyphens.
    base
        The built-in method for all that is not given here, and for availability and
        decommissioning: "bottom-up", "life-cycle" or "top-down". Its spares, insurance and
        allowances follow your totals.
    inputs
        The numbers that the method adds to a case.
    capex
        From a `FarmView` to euros by group, then by line. The groups are "turbines", "supports",
        "electrical", "installation" and "site". "allowances" replaces what the base adds on top of
        them, such as contingency.
    opex
        From a `FarmView` and the final CapEx by line, to euros a year by line. It replaces all
        the base's OpEx, insurance included.

    Examples
    --------
    >>> from tideworth.model import CostMethod, Input
    >>> acme = CostMethod(
    ...     name="acme",
    ...     inputs=[Input("acme.eur_per_kw", 2500, unit="€/kW")],
    ...     capex=lambda farm: {
    ...         "turbines": {"acme_turbines": farm.inputs["acme.eur_per_kw"] * farm.installed_kw}
    ...     },
    ... )
    """

    name: str
    _: KW_ONLY
    base: str = "bottom-up"
    inputs: Sequence[Input] = ()
    capex: Callable[[FarmView], Mapping[str, Prices]] | None = None
    opex: Callable[[FarmView, Mapping[str, Numbers]], Prices] | None = None

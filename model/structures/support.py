"""One support structure, however it was sized."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tideworth.model.arrays import ONE, ZERO, Array, scalar
from tideworth.model.farm import Farm

CHAIN_T_PER_M3 = 21.9  # a chain's mass per metre ÷ the square of its bar's diameter
NONE = scalar(np.nan)


@dataclass(frozen=True)
class Support:
    mass_t: Array  # of a base, a platform, or a pile with its arms
    anchors_t: Array = ZERO
    chain_t: Array = ZERO
    arms_t: Array = ZERO  # the part of `mass_t` that is in the arms
    pile_diameter_m: Array = NONE
    embedment_m: Array = ZERO
    # These two are functions, so that they cost nothing unless they are called.
    # How far the load exceeds the strength, as a share; positive if the support would fail.
    overload: Callable[[], Array] | None = None
    # One design's loads and sizes, for a person to check.
    workings: Callable[[], dict[str, float | str]] = dict


def gravity_base_t(farm: Farm, thrust_kn: Array) -> Array:
    """The mass of a gravity base, in proportion to its rotors' thrust (Vero appendix A)."""
    return farm.p["support.gravity_t_per_kn"] * farm.turbines_per_structure * thrust_kn


def platform(farm: Farm, thrust_kn: Array, scaled: bool = True) -> Support:
    """A floating platform with its anchors and chain (Petri table 1).

    The table's masses are for two reference rotors. If `scaled`, they follow the thrust.
    """
    p, size = farm.p, ONE
    if scaled:
        size = thrust_kn * (farm.turbines_per_structure / 2 / p["support.reference_thrust_kn"])
    chain_m = p["support.mooring_lines"] * p["support.chain_depths"] * farm.depth_m
    return Support(
        p["support.platform_t"] * size,
        anchors_t=p["support.mooring_lines"] * p["support.anchor_t"] * size,
        chain_t=chain_m * CHAIN_T_PER_M3 * p["support.chain_diameter_m"] ** 2 * size,
    )

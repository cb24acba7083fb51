"""The market's supports, against an independent calculation from the manual's equations.

Each tube is sized here by a bracketing root finder, and the drag on a pile by adaptive quadrature.
The sea is calm unless a test says otherwise. `test_loads.py` has the loads from waves.
"""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import gamma

from tideworth import studies
from tideworth.model import evaluate

DEPTH_M, ARM_M = 49, 0.7 * 20
HALF_RHO_T_M3, AREA_M2 = 1.025 / 2, np.pi * 10**2
RATED_M_S = (1000 / (HALF_RHO_T_M3 * AREA_M2 * 0.4)) ** (1 / 3)
RATED_KN = 0.9 * HALF_RHO_T_M3 * AREA_M2 * RATED_M_S**2
PEAK_KN = RATED_KN * (1 + 3 * 1.25 * 0.1) ** 2
DEVIATION_KN = 2 * 0.1 * RATED_KN
ARM_DRAG_KN_M2 = 0.3 * HALF_RHO_T_M3 * RATED_M_S**2
CALM = {"site.storm_wave_height_m": 0}
TWIN_BASE = CALM | {"design.foundation": "gravity", "design.turbines_per_structure": 2}

# The inputs, with the S-N curve's intercept and the years that the steel must last.
STEELS = [
    pytest.param({}, 15.606, 25, id="fatigue"),
    pytest.param({"finance.extension_years": 10}, 15.606, 35, id="fatigue in a longer life"),
    pytest.param({"pile.fatigue_log_a": 20}, 20, 25, id="strength"),
]


def wall_m(diameter_m):
    return 0.00635 + diameter_m / 100


def steel_t_per_m(diameter_m):
    return 7.85 * np.pi / 4 * (diameter_m**2 - (diameter_m - 2 * wall_m(diameter_m)) ** 2)


def second_moment_m4(diameter_m):
    return np.pi / 64 * (diameter_m**4 - (diameter_m - 2 * wall_m(diameter_m)) ** 4)


def cycles(found, years):
    """One every 10 s, for the share of the life that the gross capacity factor gives."""
    return years * 3600 * 0.1 * found.aep_breakdown_mwh["gross"] / (found.installed_kw / 1000)


def least_diameter_m(moment_kn_m, deviation_kn_m, log_a, cycles):
    """Of a tube that neither yields nor tires. The moment is a function of its fouled width."""

    def usage(diameter_m):
        mpa_per_kn_m = diameter_m / 2 / second_moment_m4(diameter_m) / 1000
        stress_mpa = 1.35 * 1.1 * moment_kn_m(diameter_m + 2 * 0.05) * mpa_per_kn_m
        thickness = max(wall_m(diameter_m) / 0.025, 1) ** 0.2
        range_mpa = 2 * np.sqrt(2) * 1.1 * thickness * deviation_kn_m * mpa_per_kn_m
        damage = 3 * cycles * range_mpa**5 * gamma(1 + 5 / 2) / 10**log_a  # Miner, Rayleigh ranges
        return max(stress_mpa / 355, damage)

    return brentq(lambda diameter_m: usage(diameter_m) - 1, 0.2, 20)


def arm(log_a, cycles):
    """One arm's diameter and mass."""
    diameter_m = least_diameter_m(
        lambda width_m: PEAK_KN * ARM_M + ARM_DRAG_KN_M2 * width_m * ARM_M**2 / 2,
        DEVIATION_KN * ARM_M,
        log_a,
        cycles,
    )
    return diameter_m, 0.7 * 1.3 * ARM_M * steel_t_per_m(diameter_m)


def pile_t(diameter_m, above_bed_m):
    embedment_m = 2 * (200e9 * second_moment_m4(diameter_m) / 4e6) ** 0.2
    return steel_t_per_m(diameter_m) * (embedment_m + 0.7 * above_bed_m)


def drag_moment_kn(hub_m, top_m):
    """About the bed, for each metre of a pile's width, with the rated speed at the hub."""
    integral, _ = quad(lambda z: z * (RATED_M_S * (z / hub_m) ** (1 / 7)) ** 2, 0, top_m)
    return 1.05 * HALF_RHO_T_M3 * integral


@pytest.mark.parametrize(("steel", "log_a", "years"), STEELS)
def test_a_twin_gravity_base_pays_for_two_arms_in_pile_steel(market, steel, log_a, years):
    found = evaluate(market, TWIN_BASE | steel)
    base_t, arms_t = 2 * 1.3726 * PEAK_KN / 2, 2 * arm(log_a, cycles(found, years))[1]
    assert found.support_mass_t - base_t == pytest.approx(arms_t, rel=1e-3)
    each_eur = found.capex_breakdown_eur["support_structure"] / 16
    assert each_eur - 1130 * base_t == pytest.approx(3350 * arms_t, rel=1e-3)


def test_only_the_twins_among_many_gravity_bases_have_arms(market):
    found = evaluate(market, TWIN_BASE | {"design.turbines_per_structure": [1, 2]})
    twin_t = evaluate(market, TWIN_BASE).support_mass_t
    assert found.support_mass_t == pytest.approx([1.3726 * PEAK_KN / 2, twin_t])


@pytest.mark.parametrize(("steel", "log_a", "years"), STEELS)
def test_a_monopile_carries_two_rotors_and_their_arms(market, steel, log_a, years):
    found = evaluate(market, CALM | steel | {"design.foundation": "monopile"})
    hub_m, count = DEPTH_M - 4.4 - 10, cycles(found, years)
    arm_diameter_m, arm_t = arm(log_a, count)
    carried_kn = 2 * (PEAK_KN + ARM_DRAG_KN_M2 * ARM_M * (arm_diameter_m + 2 * 0.05))
    diameter_m = least_diameter_m(
        lambda width_m: carried_kn * hub_m + width_m * drag_moment_kn(hub_m, DEPTH_M),
        2 * DEVIATION_KN * hub_m,
        log_a,
        count,
    )
    mass_t = pile_t(diameter_m, DEPTH_M + 9) + 2 * arm_t
    assert found.pile_diameter_m == pytest.approx(diameter_m, rel=5e-4)
    assert found.support_mass_t == pytest.approx(mass_t, rel=1e-3)
    assert found.capex_breakdown_eur["support_structure"] == pytest.approx(
        16 * 3350 * mass_t, rel=1e-3
    )


@pytest.mark.parametrize(("steel", "log_a", "years"), STEELS)
def test_a_seabed_pile_ends_at_its_hub(market, steel, log_a, years):
    found = evaluate(market, CALM | steel | {"design.foundation": "seabed-pile"})
    diameter_m = least_diameter_m(
        lambda width_m: PEAK_KN * 16 + width_m * drag_moment_kn(16, 16),
        DEVIATION_KN * 16,
        log_a,
        cycles(found, years),
    )
    assert found.pile_diameter_m == pytest.approx(diameter_m, rel=5e-4)
    assert found.capex_breakdown_eur["support_structure"] == pytest.approx(
        32 * 3350 * pile_t(diameter_m, 16), rel=1e-3
    )


def test_a_monopile_stands_clear_of_a_high_storms_crest(market):
    stormy = market.changed({"design.foundation": "monopile", "site.storm_wave_height_m": 10})
    found = studies.evaluate(stormy).to_dict()
    crest_m = 0.6 * 1.86 * 10
    assert found["support_mass_t"] - found["support"]["arms_t"] == pytest.approx(
        pile_t(found["pile_diameter_m"], DEPTH_M + crest_m + 1.5)
    )


@pytest.mark.parametrize("rotors", [1, 2])
def test_a_platform_and_its_moorings_follow_the_design_load(market, rotors):
    found = evaluate(market, CALM | {"design.turbines_per_structure": rotors})
    size, platforms = rotors * PEAK_KN / 2 / (2 * 817.4), 32 / rotors
    anchors_t, chain_t = 4 * 140 * size, 4 * 5 * DEPTH_M * 21.9 * 0.076**2 * size
    lines = found.capex_breakdown_eur
    assert found.support_mass_t == pytest.approx(360 * size)
    assert lines["support_structure"] == pytest.approx(platforms * 3630 * 360 * size)
    assert lines["mooring"] == pytest.approx(platforms * (500 * anchors_t + 2380 * chain_t))

"""The market's supports, against an independent calculation from the manual's equations.

Each tube is sized here by a bracketing root finder, and the drag on a pile by adaptive quadrature.
The sea is calm unless a test says otherwise. `test_loads.py` has the waves' loads on a pile.
"""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import gamma

from tideworth import studies
from tideworth.model import evaluate
from tideworth.model.flow.waves import Sea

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


def cycles(gross_mwh, years):
    """One every 10 s, for the share of the life that the gross capacity factor gives."""
    return years * 3600 * 0.1 * gross_mwh / 32


def least_diameter_m(moment_kn_m, deviation_kn_m, log_a, cycles):
    """Of a tube that neither yields nor tires. Both moments are functions of its width."""

    def usage(diameter_m):
        mpa_per_kn_m = diameter_m / 2 / second_moment_m4(diameter_m) / 1000
        width_m = diameter_m + 2 * 0.05  # with marine growth
        stress_mpa = 1.35 * 1.1 * moment_kn_m(width_m) * mpa_per_kn_m
        thickness = max(wall_m(diameter_m) / 0.025, 1) ** 0.2
        range_mpa = 2 * np.sqrt(2) * 1.1 * thickness * deviation_kn_m(width_m) * mpa_per_kn_m
        damage = 3 * cycles * range_mpa**5 * gamma(1 + 5 / 2) / 10**log_a  # Miner, Rayleigh ranges
        return max(stress_mpa / 355, damage)

    return brentq(lambda diameter_m: usage(diameter_m) - 1, 0.2, 20)


def arm(log_a, cycles):
    """One arm's diameter and mass."""
    diameter_m = least_diameter_m(
        lambda width_m: PEAK_KN * ARM_M + ARM_DRAG_KN_M2 * width_m * ARM_M**2 / 2,
        lambda _: DEVIATION_KN * ARM_M,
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
    base_t, arms_t = (
        2 * 1.3726 * PEAK_KN / 2,
        2 * arm(log_a, cycles(found.aep_breakdown_mwh["gross"], years))[1],
    )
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
    hub_m, count = DEPTH_M - 4.4 - 10, cycles(found.aep_breakdown_mwh["gross"], years)
    arm_diameter_m, arm_t = arm(log_a, count)
    carried_kn = 2 * (PEAK_KN + ARM_DRAG_KN_M2 * ARM_M * (arm_diameter_m + 2 * 0.05))
    diameter_m = least_diameter_m(
        lambda width_m: carried_kn * hub_m + width_m * drag_moment_kn(hub_m, DEPTH_M),
        lambda _: 2 * DEVIATION_KN * hub_m,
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
        lambda _: DEVIATION_KN * 16,
        log_a,
        cycles(found.aep_breakdown_mwh["gross"], years),
    )
    assert found.pile_diameter_m == pytest.approx(diameter_m, rel=5e-4)
    assert found.capex_breakdown_eur["support_structure"] == pytest.approx(
        32 * 3350 * pile_t(diameter_m, 16), rel=1e-3
    )


# Water so deep that the waves do not feel the bed, and blunt arms, so that their drag counts.
DEEP = {
    "design.foundation": "monopile",
    "site.depth_m": 150,
    "site.storm_wave_height_m": 6,
    "loads.arm_drag_coefficient": 2,
    "loads.fatigue_sea_share": 0.8,
}


def wave_at_hub(significant_m):
    """The largest wave's speed 14.4 m down, and its angular frequency."""
    omega = 2 * np.pi / (11.1 * np.sqrt(significant_m / 9.81))
    return 1.86 * significant_m / 2 * omega * np.exp(-(omega**2) / 9.81 * 14.4), omega


def morison_kn_per_m(width_m, current_m_s, significant_m):
    """On a blunt arm: the current's drag, the drag that the largest wave adds, and its inertia."""
    wave_m_s, omega = wave_at_hub(significant_m)
    steady, both = (
        2 * HALF_RHO_T_M3 * width_m * u**2 for u in (current_m_s, current_m_s + wave_m_s)
    )
    return steady, both - steady, 2 * 1.025 * np.pi * width_m**2 / 4 * omega * wave_m_s


DEVIATION_SHARE = (1 / 4) / (1.86 / 2)  # the surface's deviation, over the largest amplitude
WAVE_DEVIATION_KN = 2 * RATED_KN * DEVIATION_SHARE * wave_at_hub(0.8 * 6)[0] / RATED_M_S


def arm_tired_by_waves_m(cycles):
    def deviation_kn_m(width_m):
        _, drag, inertia = np.multiply(morison_kn_per_m(width_m, RATED_M_S, 0.8 * 6), ARM_M / 2)
        in_step_kn = WAVE_DEVIATION_KN + DEVIATION_SHARE * drag
        return ARM_M * np.linalg.norm([DEVIATION_KN, in_step_kn, DEVIATION_SHARE * inertia])

    return least_diameter_m(lambda _: 0, deviation_kn_m, 15.606, cycles)


def test_waves_tire_an_arm(market):
    found = studies.evaluate(market.changed(DEEP)).to_dict()
    diameter_m = arm_tired_by_waves_m(cycles(found["aep_breakdown_mwh"]["gross"], 25))
    assert found["support"]["arms_t"] == pytest.approx(
        2 * 0.7 * 1.3 * ARM_M * steel_t_per_m(diameter_m), rel=1e-3
    )


def test_the_storm_sizes_an_arm_whose_parked_rotor_has_much_drag(market):
    inputs = DEEP | {"loads.parked_drag_coefficient": 1, "pile.fatigue_log_a": 20}
    support = studies.evaluate(market.changed(inputs)).to_dict()["support"]
    current_m_s = support["extreme_current_m_s"] * ((150 - 14.4) / (0.4 * 150)) ** (1 / 7)
    rotor_kn = HALF_RHO_T_M3 * AREA_M2 * (current_m_s + wave_at_hub(6)[0]) ** 2

    def moment_kn_m(width_m):
        steady, drag, inertia = morison_kn_per_m(width_m, current_m_s, 6)
        return rotor_kn * ARM_M + (steady + np.hypot(drag, inertia)) * ARM_M**2 / 2

    diameter_m = least_diameter_m(moment_kn_m, lambda _: 0, 20, 0)
    assert support["arms_t"] == pytest.approx(
        2 * 0.7 * 1.3 * ARM_M * steel_t_per_m(diameter_m), rel=1e-3
    )


def test_waves_on_the_arms_tire_the_pile(market):
    """The flow on the pile itself is left out, and on the arms their inertia."""
    bare = DEEP | {"loads.tube_drag_coefficient": 0, "loads.tube_inertia_coefficient": 0}
    found = studies.evaluate(market.changed(bare)).to_dict()
    arm_t_per_m = found["support"]["arms_t"] / (2 * 0.7 * 1.3 * ARM_M)
    arm_width_m = brentq(lambda d: steel_t_per_m(d) - arm_t_per_m, 0.2, 20) + 2 * 0.05
    _, drag, _ = morison_kn_per_m(arm_width_m, RATED_M_S, 0.8 * 6)
    each_kn = np.hypot(DEVIATION_KN, WAVE_DEVIATION_KN + DEVIATION_SHARE * drag * ARM_M)
    count = cycles(found["aep_breakdown_mwh"]["gross"], 25)
    diameter_m = least_diameter_m(lambda _: 0, lambda _: 2 * each_kn * (150 - 14.4), 15.606, count)
    assert found["pile_diameter_m"] == pytest.approx(diameter_m, rel=5e-4)


def test_the_largest_wave_breaks_on_the_depth_or_by_its_steepness():
    """At 0.78 of the depth in shallow water, and at 0.142 of its length in deep."""
    assert Sea(10.0, 11.1, 4.0).highest_m == pytest.approx(0.78 * 4)
    length_m = 9.81 * (7 * np.sqrt(10 / 9.81)) ** 2 / (2 * np.pi)
    assert Sea(10.0, 7.0, 500.0).highest_m == pytest.approx(0.142 * length_m)


def test_the_storm_meets_a_current_that_the_farm_has_not_slowed(market):
    strait = market.changed({"channel.width_m": 2000, "channel.length_m": 4000})
    slowed, natural = (studies.evaluate(case).to_dict() for case in (strait, market))
    assert slowed["channel_speed_ratio"] < 0.999
    assert slowed["support"] == natural["support"]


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

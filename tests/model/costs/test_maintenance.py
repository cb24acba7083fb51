"""The market's repairs, against sums on paper from the manual's equations.

Only gearboxes and supports fail. The tide and the waves come in steps, so that each share of hours
and each mean wait can be counted by hand.
"""

import numpy as np
import pandas as pd
import pytest

from tideworth.model import evaluate

SPEEDS_M_S = [0.5] * 6 + [2.0] * 12 + [3.0] * 6
WAVES_M = [1.0] * 30 + [1.8] * 6 + [3.0] * 12


def mean_wait_h(closed_h, cycle_h):
    """For a job that cannot start during some hours on end of each cycle."""
    return sum(range(closed_h + 1)) / cycle_h


# Work in place needs an hour under 1 m/s and 1.5 m. A lift needs 12 under 2.5 m/s and 2 m.
SLACK, CALM, CALM_FOR_LIFTS = 6 / 24, 30 / 48, 36 / 48
VISIT_WAIT_H = mean_wait_h(18, 24) / CALM + mean_wait_h(18, 48)
LIFT_WAIT_H = mean_wait_h(6 + 11, 24) / CALM_FOR_LIFTS + mean_wait_h(12 + 11, 48)

TRAVEL_H = 4 * 37 / 18.5  # two round trips a job
MULTICAT_EUR_PER_H = 4800 / 24 + 0.8 * 1790 * 210e-6 * 600
GEARBOX_RATE, SUPPORT_RATE = 1.5 * 0.4, 1.5 * 0.1
FAILURES, WORK_H = GEARBOX_RATE + SUPPORT_RATE, GEARBOX_RATE * 31.5 + SUPPORT_RATE * 350


@pytest.fixture(scope="module")
def case(market, tmp_path_factory):
    folder = tmp_path_factory.mktemp("steps")
    time = pd.date_range("2025", periods=48 * 200, freq="h")
    for name, column, cycle in (("flow", "speed_m_s", SPEEDS_M_S), ("waves", "hs_m", WAVES_M)):
        series = pd.DataFrame({"time": time, column: np.resize(cycle, len(time))})
        series.to_csv(folder / f"{name}.csv", index=False)
    rates = {name: 0 for name in market.values if name.startswith("failures.")}
    rates |= {"failures.gearbox_per_year": 0.4, "failures.support_per_year": 0.1}
    return market.changed(
        rates
        | {
            "resource.file": folder / "flow.csv",
            "resource.measured_at": "depth-averaged",
            "waves.file": folder / "waves.csv",
            "site.storm_wave_height_m": 6,
            "site.port_distance_m": 37_000,
            "maintenance.failure_rate_factor": 1.5,
            "vessels.multicat_eur_per_day": 4800,
            "vessels.fuel_eur_per_t": 600,
        }
    )


def visit_eur(repair_h, technicians, pace=1):
    return (repair_h / (pace * SLACK * CALM) + TRAVEL_H) * (MULTICAT_EUR_PER_H + 50 * technicians)


def all_lifted(wait_h):
    """The availability of a seabed turbine that is lifted for every failure."""
    overhauled = (24 * 30 + wait_h + 2 * 12) / (5 * 8760)
    return (1 - overhauled) * 8760 / (8760 + FAILURES * (24 * (14 + 30) + 2 * (wait_h + 12)))


def test_repairs_at_the_surface_are_spares_at_market_prices_and_visits(case):
    found = evaluate(case)
    capex, opex = found.capex_breakdown_eur, found.opex_breakdown_eur_per_year
    assert opex["gearbox_repairs"] == pytest.approx(
        GEARBOX_RATE * (0.15 * capex["gearbox"] + 32 * visit_eur(31.5, 4))
    )
    supports_eur = capex["support_structure"] + capex["mooring"]
    assert opex["support_repairs"] == pytest.approx(
        SUPPORT_RATE * (0.15 * supports_eur + 16 * visit_eur(350, 8))
    )
    down_h = WORK_H / (SLACK * CALM) + FAILURES * (VISIT_WAIT_H + TRAVEL_H)
    assert found.availability == pytest.approx(0.98 * 8760 / (8760 + down_h))


@pytest.mark.parametrize("lifted", [0, 0.3, 1])
def test_a_lifted_turbine_is_mended_ashore_by_paid_technicians(case, lifted):
    found = evaluate(case, {"design.foundation": "gravity", "maintenance.lift_share": lifted})
    workshop_eur = 31.5 * 4 * 50
    each_eur = lifted * workshop_eur + (1 - lifted) * visit_eur(31.5, 4, pace=0.7)
    assert found.opex_breakdown_eur_per_year["gearbox_repairs"] == pytest.approx(
        GEARBOX_RATE * (0.15 * found.capex_breakdown_eur["gearbox"] + 32 * each_eur)
    )


@pytest.mark.parametrize("foundation", ["gravity", "seabed-pile"])
def test_lifts_keep_a_turbine_down_and_hire_a_vessel(case, foundation):
    found = evaluate(case, {"design.foundation": foundation, "maintenance.lift_share": 0.3})
    in_place_h = WORK_H / (0.7 * SLACK * CALM) + FAILURES * (VISIT_WAIT_H + TRAVEL_H)
    lifted_h = FAILURES * (24 * (14 + 30) + 2 * (LIFT_WAIT_H + 12))
    overhauled = (24 * 30 + LIFT_WAIT_H + 2 * 12) / (5 * 8760)
    available = (1 - overhauled) * 8760 / (8760 + 0.7 * in_place_h + 0.3 * lifted_h)
    assert found.availability == pytest.approx(available)

    jobs = 2 * (0.3 * FAILURES * available + 1 / 5)  # for one turbine, out and back
    jobs_per_hire = 1 + 31 * jobs * (24 * 14 + LIFT_WAIT_H) / 8760
    paid_h = 32 * jobs * ((16 + 2 * 37 / 17.6) / CALM_FOR_LIFTS + 72 / jobs_per_hire)
    assert found.opex_breakdown_eur_per_year["lifting_vessel"] == pytest.approx(
        paid_h * 1.3 * 1810 * (1.2 * 100) ** 0.616 / 24
    )


def test_each_wait_is_cut_off_on_its_own(case):
    """At 6 hours the wait for the tide is cut off, and that for the weather is not."""
    found = evaluate(case, {"maintenance.longest_wait_days": 0.25})
    down_h = WORK_H / (SLACK * CALM) + FAILURES * (6 + mean_wait_h(18, 48) + TRAVEL_H)
    assert found.availability == pytest.approx(0.98 * 8760 / (8760 + down_h))


def test_a_slower_tide_shortens_the_wait_for_a_lift(case):
    """At 0.8 of its speed the current never passes 2.5 m/s, so a lift waits only for weather."""
    inputs = {"design.foundation": "gravity", "maintenance.lift_share": 1}
    found = evaluate(case, inputs | {"resource.speed_factor": 0.8})
    assert found.availability == pytest.approx(all_lifted(mean_wait_h(12 + 11, 48)))


def test_without_a_wave_record_the_wait_for_weather_follows_from_the_storm(case):
    """The closed form is worked out on paper here. `test_waiting.py` holds it to a simulation."""
    inputs = {"design.foundation": "gravity", "maintenance.lift_share": 1}
    found = evaluate(case.changed({"waves.file": None}), inputs | {"resource.speed_factor": 0.8})
    rough = np.exp(-((2 / (6 / 5.21)) ** 1.5))  # the share of hours over 2 m
    rough_h = 28.6 / (-np.log(rough)) ** 0.674
    calm_h = rough_h * (1 - rough) / rough
    too_short_h = (np.exp(12 / calm_h) - 1) * (calm_h + rough_h) - 12
    assert found.availability == pytest.approx(all_lifted(2 * rough * rough_h + too_short_h))

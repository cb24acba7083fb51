"""The market's marine work and cables, against sums on paper from the manual's equations."""

import numpy as np
import pytest

from tideworth import studies

FACTOR = 3  # the market's, made round
INPUTS = {
    "market.cost_factor": FACTOR,
    "site.port_distance_m": 22_000,
    "vessels.rate_factor": 1.25,
    "vessels.fuel_eur_per_t": 600,
    "vessels.multicat_eur_per_day": 4800,
    "vessels.workboat_eur_per_day": 2400,
    "vessels.tug_eur_per_day": 9600,
}
STORMS_M = [0, 6, 10]


def results(market, inputs):
    return studies.evaluate(market.changed(INPUTS | inputs)).to_dict()


def workable_share(storm_m):
    """Of hours with waves under 2 m, in a Weibull climate of shape 1.5."""
    return 1 - np.exp(-((2 / (storm_m / 5.21)) ** 1.5)) if storm_m else 1


def vessel_eur_per_h(day_eur, engine_kw, crew):
    return 1.25 * day_eur / 24 + 0.8 * engine_kw * 210e-6 * 600 + 50 * crew


def campaign_eur(lift_t, jobs, each_h, storm_m, rig_eur_per_day=0):
    day_eur = 1.25 * (1.3 * 1810 * (1.2 * lift_t) ** 0.616 + rig_eur_per_day)
    return day_eur / 24 * (72 + jobs * (each_h + 2 * 22 / 17.6) / workable_share(storm_m))


@pytest.mark.parametrize("storm_m", STORMS_M)
def test_a_platforms_vessels_are_paid_while_they_wait_for_weather(market, storm_m):
    """Four lines and four blades; a trip to lay, one to hook up, and one for each blade."""
    multicat = vessel_eur_per_h(4800, 1790, 3) * (4 * (34 + 10) + 4 * 6 + 6 * 2 * 22 / 18.5)
    workboat = vessel_eur_per_h(2400, 294, 2) * (40 + 2 * 22 / 16.5)
    tugs = 2 * vessel_eur_per_h(9600, 4700, 1.5) * (22 / 5 + 22 / 20)
    lines = results(market, {"site.storm_wave_height_m": storm_m})["capex_breakdown_eur"]
    assert lines["marine_installation"] == pytest.approx(
        FACTOR * 16 * (multicat + workboat + tugs) / workable_share(storm_m)
    )


@pytest.mark.parametrize("storm_m", STORMS_M)
def test_a_gravity_base_is_placed_as_a_frame_and_then_its_ballast(market, storm_m):
    found = results(market, {"design.foundation": "gravity", "site.storm_wave_height_m": storm_m})
    frame_t, ballast_t = 0.2 * found["support_mass_t"], 0.8 * found["support_mass_t"]
    assert frame_t > 200  # so it is the frame that sizes the vessel
    bases = campaign_eur(frame_t, 32, 10 + 6.2 + 6.2 * ballast_t / 200, storm_m)
    turbines = campaign_eur(100, 32, 12.4, storm_m)
    assert found["capex_breakdown_eur"]["marine_installation"] == pytest.approx(
        FACTOR * (bases + turbines)
    )


@pytest.mark.parametrize("storm_m", STORMS_M)
def test_a_monopile_is_lifted_without_its_arms_and_its_turbines_as_a_pair(market, storm_m):
    found = results(market, {"design.foundation": "monopile", "site.storm_wave_height_m": storm_m})
    support = found["support"]
    lift_t, drilling_h = found["support_mass_t"] - support["arms_t"], support["embedment_m"] / 0.375
    piles = campaign_eur(lift_t, 16, 27.4 + drilling_h, storm_m, rig_eur_per_day=12_200)
    turbines = campaign_eur(2 * 60, 16, 12.4, storm_m)
    assert found["capex_breakdown_eur"]["marine_installation"] == pytest.approx(
        FACTOR * (piles + turbines)
    )


def test_the_smallest_crane_lifts_25_tonnes(market):
    """These turbines weigh 10 t. Their piles, too, are under the least lift of 200 t."""
    inputs = {"design.foundation": "seabed-pile", "design.rated_power_kw": 100}
    found = results(market, inputs)
    drilling_h = found["support"]["embedment_m"] / 0.375
    piles = campaign_eur(200, 32, 27.4 + drilling_h, 6, rig_eur_per_day=12_200)
    turbines = campaign_eur(25 / 1.2, 32, 12.4, 6)
    assert found["capex_breakdown_eur"]["marine_installation"] == pytest.approx(
        FACTOR * (piles + turbines)
    )


# 16 platforms, 100 m apart, in three rows of six that are 200 m apart; the shore is 1,600 m away.
ROWS = {"site.width_m": 600, "electrical.cable_eur_per_m": 250}
EXPORT_LAYING_EUR_PER_M = (2 * 100 + 282) / 3  # a third is buried


def test_a_cable_ashore_from_each_platform_starts_where_the_platform_is(market):
    found = results(market, ROWS | {"electrical.substation_eur_per_kw": 10_000})
    lines, route_m = found["capex_breakdown_eur"], np.hypot(1600, (500 + 400) / 4)
    assert (found["rows"], found["columns"], lines["substation"]) == (3, 6, 0)
    assert lines["cable_laying"] == pytest.approx(FACTOR * 16 * route_m * EXPORT_LAYING_EUR_PER_M)
    assert lines["umbilicals"] / lines["export_cable"] == pytest.approx(1.3 * 49 / route_m)


def test_an_array_cable_runs_along_the_rows_and_between_them(market):
    """At 33 kV the farm's 32 MW are 589 A, so one cable goes ashore."""
    found = results(market, ROWS | {"electrical.substation_eur_per_kw": 10})
    lines, array_m = found["capex_breakdown_eur"], (5 + 5 + 3) * 100 + 2 * 200
    assert lines["substation"] == pytest.approx(FACTOR * 10 * 32_000)
    assert lines["cable_laying"] == pytest.approx(
        FACTOR * (1600 * EXPORT_LAYING_EUR_PER_M + array_m * 100)
    )
    assert lines["umbilicals"] / lines["array_cable"] == pytest.approx(16 * 1.3 * 49 / array_m)
    link_a = 2000 / (0.95 * np.sqrt(3) * 11)  # a platform's two turbines, at 11 kV
    section_mm2 = 28.348 * np.exp(0.0044 * link_a)  # this fit and the next are Vero's
    eur_per_m = 250 * (0.9819 + 0.0078 * 11) * (0.6553 + 0.0035 * section_mm2)
    assert lines["array_cable"] == pytest.approx(FACTOR * array_m * eur_per_m)

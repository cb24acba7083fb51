"""The search against exhaustive grids."""

import numpy as np
import pytest

from tideworth.model import InputError, evaluate
from tideworth.studies import load_case, optimise

SITES = ["fall-of-warness", "fromveur", "raz-blanchard", "punta-pezzo", "cozumel"]


@pytest.mark.slow
@pytest.mark.parametrize("site", [*SITES, "fall-of-warness-hydrogen"])
def test_ten_seeds_come_close_to_a_fine_grid(site):
    fine, coarse = (30, 12) if "hydrogen" in site else (96, 28)  # each 2 to 5 million designs
    case = load_case(site)

    def best(method, seed=0, more=()):
        found = optimise(case.changed({"search.method": method, **dict(more)}), seed=seed)
        assert found.results.feasible
        return found.by_foundation.set_index("choice")[found.objective].sort_index()

    low_hub = {"search.grid_points": fine, "clearance.bed_m": case.values["clearance.bed_m"]}
    grid = np.fmin(best("grid", more=low_hub), best("grid", more={"search.grid_points": coarse}))
    for seed in range(10):
        assert (best("scipy", seed) <= 1.001 * grid).all()
        assert (best("optuna", seed) <= 1.01 * grid).all()


def test_an_optimum_on_a_cliff_is_found(warness):
    """Analytic: in 350 m, three twin columns fit up to a rotor of 350 ÷ 15 m."""
    overrides = {"site.width_m": 350, "site.length_m": 0, "design.foundation": "floating"}
    found = optimise(warness.changed(overrides))
    assert found.design["design.turbines"] == 6
    assert found.design["design.rotor_diameter_m"] == pytest.approx(350 / 15, abs=0.01)
    assert "site.length_m" in found.binding_limits


@pytest.mark.parametrize("method", ["scipy", "optuna", "grid"])
def test_limits_hold_and_are_reported(warness, method):
    limits = {"capex_eur": {"max": 60e6}, "installed_kw": {"max": 1e6}, "aep_mwh": {"min": 5e4}}
    overrides = {"search.objective": "npv_eur", "search.limits": limits, "search.method": method}
    found = optimise(warness.changed(overrides))
    assert 57e6 < found.results.capex_eur <= 60e6
    assert found.binding_limits == ["capex_eur at most 60,000,000"]
    assert found.at_bounds == {"design.rotor_diameter_m": "max"}
    assert any("upper bound" in warning for warning in found.warnings)
    assert found.results.npv_eur == found.by_foundation["npv_eur"].max()
    assert evaluate(warness, found.design).npv_eur == found.results.npv_eur
    twins = found.by_foundation.query("choice != 'gravity'")
    assert (twins["design.turbines"] % 2 == 0).all()
    for _, steps in found.history.groupby("choice"):
        assert np.all(np.diff(steps["best"]) >= 0)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"search.limits.capex_eur.max": 1e6}, "every design breaks capex_eur at most 1,000,000"),
        ({"site.depth_m": 14, "resource.measured_mean_depth_m": 5}, "rotor clearance"),
        ({"resource.speed_factor": 0.1}, "undefined for every design"),
        ({"search.limits": {"capex_eur": {"max": 2e7}, "aep_mwh": {"min": 2e5}}}, "together"),
        ({"search.vary": {"design.turbines": [3, 5]}}, "even number"),
        ({"search.method": "grid", "search.grid_points": 5000}, "over the limit"),
    ],
)
def test_an_impossible_search_says_why(warness, overrides, message):
    with pytest.raises(InputError, match=message):
        optimise(warness.changed(overrides))


def test_a_search_derives_the_rated_speed(warness):
    fixed = optimise(warness.changed({"design.rated_speed_m_s": 0.5}))
    assert fixed.design == optimise(warness).design
    assert fixed.results.rated_speed_m_s > 2


def test_an_input_that_was_set_is_not_searched(warness):
    found = optimise(warness.changed({"design.foundation": "gravity", "design.turbines": 7}))
    assert set(found.design) == {"design.rotor_diameter_m", "design.rated_power_kw"}
    assert found.results.design["design.turbines"] == 7

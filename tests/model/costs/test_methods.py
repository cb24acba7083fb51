"""The life-cycle and top-down methods, and the drivetrain options."""

import numpy as np
import pytest

from tideworth import studies
from tideworth.model import evaluate

ES17 = 115 / 95
US02 = 313.1 / 179.9 * 0.92


@pytest.fixture(scope="module")
def alderney():
    return studies.load_case("alderney-race")


def stage(parts, name):
    return sum(cost for item, cost in parts.items() if item.startswith(name)) / ES17


def test_seguras_own_inputs_to_the_euro(alderney):
    """Table 1 where the paper agrees with itself, else an independent sum of its table A1."""
    r = evaluate(alderney)
    expected = {
        "concept": 7_350_000,
        "design": 200_000,
        "nacelles": 33_979_900.07,
        "supports": 21_938_280,
        "export": 41_606_400,
        "installation": 27_700_000,
    }
    assert {name: stage(r.capex_breakdown_eur, name) for name in expected} == pytest.approx(
        expected, abs=0.01
    )
    upkeep = 86_456.4 + 761_859.67 + 1_064_365.81 + 215_109.47
    assert r.opex_eur_per_year / ES17 == pytest.approx(
        upkeep + 0.02 * sum(expected.values()), abs=0.05
    )
    assert upkeep + 0.02 * 138_863_935.88 == pytest.approx(4_905_070.07, abs=0.01)


def test_seguras_rows_and_energy(alderney):
    """Rows of 11, 10, 11 and 10, each 4.6 % slower, by a plain sum over the record."""
    hub = alderney.resource.speed_m_s * (20 / 16) ** (1 / 7)
    expected = []
    for count in (11, 10, 11, 10):
        power = np.minimum(0.5125 * np.pi * 100 * 0.45 * hub**3, 1200) * (hub >= 1)
        expected.append(count * power.mean() * 8.76 * 0.97 * 0.946 * 0.8667)
        hub = hub * (1 - 0.04559)
    assert list(evaluate(alderney).aep_by_row_mwh.values()) == pytest.approx(expected, rel=5e-4)


def test_interpolated_payback_life_extension_and_salvage(alderney):
    """Segura equation 44, on flows built by hand."""
    inputs = {"finance.electricity_price_eur_per_mwh": 300, "life_cycle.salvage_eur": 1e6}
    r = evaluate(
        alderney, inputs | {"finance.extension_years": 5, "finance.extension_capex_share": 0.1}
    )
    years = np.arange(1, 26)
    worth = 1.015 ** (years - 1) * (1.02 / 1.07) ** years
    flows = (300 * r.aep_mwh - r.opex_eur_per_year - 0.1 * r.capex_eur * (years == 20)) * worth
    assert r.npv_eur == pytest.approx(flows.sum() + 1e6 * worth[-1] - r.capex_eur)
    assert r.payback_years == pytest.approx(
        np.interp(r.capex_eur, np.cumsum(flows)[:19], years[:19])
    )


def test_scaling_to_another_design(alderney):
    """Twice the area and twice the power is twice the thrust."""
    base = evaluate(alderney).capex_breakdown_eur
    inputs = {
        "design.rotor_diameter_m": 20 * 2**0.5,
        "design.rated_power_kw": 2400,
        "design.turbines": 21,
    }
    scaled = evaluate(alderney, inputs).capex_breakdown_eur
    ratios = {"supports.steelwork": 1, "export.platform": 1, "installation.turbines": 0.5}
    assert {name: scaled[name] / base[name] for name in ratios} == pytest.approx(ratios)


def test_fouzs_options(alderney):
    """Fouz table 3, equation 4, and the times of table 6 for a bottom-fixed device."""
    for foundation, item, each in (
        ("floating", "moorings", 3 * 200 * 40),
        ("monopile", "piles", 40 * 15_000),
    ):
        r = evaluate(alderney, {"design.foundation": foundation})
        assert stage(r.capex_breakdown_eur, f"supports.{item}") == pytest.approx(21 * each)
    assert not r.feasible  # 40 m is past the pile's 30 m
    for turbines, saving in ((42, 0.35), (5, 0.084805 * np.log(6) + 0.058782)):
        full, cut = (
            evaluate(
                alderney, {"design.turbines": turbines, "life_cycle.economies_of_scale": on}
            ).capex_breakdown_eur
            for on in (False, True)
        )
        assert stage(cut, "nacelles") == pytest.approx((1 - saving) * stage(full, "nacelles"))
        assert stage(cut, "concept") == stage(full, "concept")
    r = evaluate(alderney, {"life_cycle.repair_protocol": "fouz"})
    down_h = 1.3 * (1 + 2 * (1 + 4 / r.access) + 32)
    assert r.availability == pytest.approx(0.98 - 4.54 * down_h / 8760)


@pytest.mark.parametrize(("fit", "rotor_gbp"), [("linear", 27_400 * 20), ("power", 80.4 * 20**2.7)])
def test_top_down(warness, fit, rotor_gbp):
    """Ordonez equations 2 and 3. Thirty-two turbines are five doublings."""
    r = evaluate(warness, {"costs.method": "top-down", "top_down.rotor_fit": fit})
    assert r.capex_eur == pytest.approx(32 * rotor_gbp * 1.44 / 0.05 * 0.9**5)
    assert r.opex_eur_per_year == pytest.approx(32 * rotor_gbp * 1.44 / 0.05 * 0.04 * 0.85**5)


def test_the_equal_energy_study():
    """Analytic: at one hub speed, a rotor half as wide needs four times the number."""
    rows = studies.sweep("rotor-study-ocean-current").rows
    assert list(rows["design.turbines"]) == [16, 7, 4, 2, 1]
    assert rows["capacity_factor"].between(0.6, 0.8).all()  # Ordonez section III
    assert rows["share_of_highest_lcoe"].max() == 1


def test_drivetrains(warness):
    """Vero equations 2.18 and 2.19."""
    torque = 1000 * 10 / (6 * evaluate(warness).rated_speed_m_s)
    single, direct = (
        evaluate(warness, {"turbine.drivetrain": k}) for k in ("single-stage", "direct-drive")
    )
    assert single.capex_breakdown_eur["gearbox"] == pytest.approx(
        32 * US02 * 529.74 * torque**0.774
    )
    assert any("no generator" in warning for warning in single.warnings)
    assert direct.capex_breakdown_eur["generator"] == pytest.approx(
        32 * US02 * 219.33 * 2 * np.pi * torque / 3
    )
    assert "gearbox_repairs" not in direct.opex_breakdown_eur_per_year


@pytest.mark.parametrize("method", ["life-cycle", "top-down"])
def test_search_sobol_and_monte_carlo_work_with_each_method(warness, method):
    found = studies.run(
        warness.changed(
            {
                "costs.method": method,
                "sensitivity.samples": 256,
                "uncertainty.samples": 1024,
                "robust.samples": 16,
            }
        )
    )
    assert (
        found.results.lcoe_eur_per_mwh
        < evaluate(warness, {"costs.method": method}).lcoe_eur_per_mwh
    )
    assert found.sensitivity.indices.loc[("capex_eur", "equipment.cost_factor"), "ST"] > 0.3
    assert found.uncertainty.outputs.loc["lcoe_eur_per_mwh", "std"] > 0

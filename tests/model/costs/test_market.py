"""The market's budget, against sums on paper."""

import numpy as np
import pytest

from tideworth.model import evaluate
from tideworth.model.evaluation import appraise

ON_TOP = ("contingency", "reserves", "construction_insurance")
SITE = ("development", "onshore_works_and_grid")


def test_every_line_of_the_budget(market, warness):
    found, bare = evaluate(market), evaluate(market, {"market.cost_factor": 1}).capex_breakdown_eur
    lines, factor = found.capex_breakdown_eur, market.values["market.cost_factor"]
    assert set(lines) >= set(evaluate(warness).capex_breakdown_eur)
    supports = bare["support_structure"] + bare["mooring"]
    factored = sum(bare.values()) - supports - sum(bare[n] for n in (*ON_TOP, *SITE)) - 125e3 * 32
    site = 2.82e6 * 32**0.51 + 2.85e6 + 191e3 * 32
    assert found.capex_eur == pytest.approx(
        1.12 * (factor * factored + supports + site + 125e3 * 32)
    )
    berth = evaluate(market, {"site.cabled_berth": True})
    assert found.capex_eur - berth.capex_eur == pytest.approx(1.12 * site)
    opex = found.opex_breakdown_eur_per_year
    assert opex["fixed_operations"] == 0.84e6 + 30e3 * 32
    assert opex["insurance"] == pytest.approx(0.01 * found.capex_eur)


def test_the_cheaper_network_is_taken(market):
    lines = evaluate(market, {"site.shore_distance_m": [100, 30_000]}).capex_breakdown_eur
    assert list(lines["substation"] > 0) == [False, True]
    for foundation in ("gravity", "monopile", "seabed-pile"):
        assert (
            evaluate(market, {"design.foundation": foundation}).capex_breakdown_eur["umbilicals"]
            == 0
        )
    spread_out = evaluate(market, {"site.width_m": None, "layout.spacing_diameters": [2.5, 10]})
    assert spread_out.capex_eur[1] > spread_out.capex_eur[0]


def test_vessels_follow_the_lift(market):
    inputs = {
        "design.foundation": "seabed-pile",
        "site.port_distance_m": 0,
        "market.cost_factor": 1,
    }
    found = appraise(market, inputs)
    pile, calm = found.costs.estimate.support, 1 - np.exp(-((5.21 * 2 / 6) ** 1.5))
    assert pile.mass_t < 200

    def campaign_eur(lift_t, rig_eur, each_h):
        return (1810 * 1.3 * (1.2 * lift_t) ** 0.616 + rig_eur) / 24 * (32 * each_h / calm + 72)

    expected = campaign_eur(200, 12_200, 27.4 + pile.embedment_m / 0.375) + campaign_eur(
        100, 0, 12.4
    )
    assert found.costs.capex_eur["marine_installation"] == pytest.approx(expected)


def test_learning_lowers_the_factor_as_far_as_one(market):
    learnt = evaluate(market, {"market.installed_worldwide_mw": [35, 70, 1e6]}).capex_eur
    factor = market.values["market.cost_factor"]
    assert learnt == pytest.approx(
        evaluate(market, {"market.cost_factor": [factor, 0.85 * factor, 1]}).capex_eur
    )


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {
            "finance.tax_rate": 0.3,
            "finance.construction_years": 2,
            "finance.price_escalation_rate": 0.02,
        },
        {"demand.power_kw": 3000, "grid.export_limit_kw": 9000, "design.electrolyser_kw": 5000},
    ],
)
def test_npv_is_zero_at_the_strike_price(market, inputs):
    inputs = inputs | {"design.turbines": [2, 32], "model_error.shared": [[0.3], [2]]}
    price = evaluate(market, inputs).strike_price_eur_per_mwh
    at_it = evaluate(market, inputs | {"finance.electricity_price_eur_per_mwh": price})
    assert at_it.npv_eur == pytest.approx(np.zeros((2, 2)), abs=1)


def test_the_strike_price_is_lcoe_for_a_whole_life_and_undefined_without_sales(market):
    whole = evaluate(market, {"finance.contract_years": 25})
    assert whole.strike_price_eur_per_mwh == pytest.approx(whole.lcoe_eur_per_mwh)
    assert np.isnan(evaluate(market, {"design.electrolyser_kw": 100}).strike_price_eur_per_mwh)

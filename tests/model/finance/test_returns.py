"""Finance against numpy-financial and analytic answers."""

from pathlib import Path

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tideworth.model import evaluate
from tideworth.model.evaluation import appraise
from tideworth.model.finance.irr import irr
from tideworth.studies import load_case

FORMAT_1_WARNESS = Path(__file__).parents[2] / "studies/format-1/cases/fall-of-warness.toml"


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([-100, -5, -5], np.nan),
        ([-100, 40, 40], 2 / (np.sqrt(11) - 1) - 1),  # the quadratic's root, which is negative
        ([-50, -100, 600, 300, -100], 1.8544),  # not the other root, −76.9 %
        ([-1, 500], 499),
    ],
)
def test_irr_of_known_flows(flows, expected):
    found = irr(np.array(flows, float)[:, None])[0]
    assert found == pytest.approx(expected, abs=1e-4, nan_ok=True)


@given(
    st.floats(0, 0.3),
    st.integers(5, 40),
    st.floats(100, 400),
    st.floats(0, 0.05),
    st.floats(0, 0.03),
)
def test_measures_match_numpy_financial(warness, rate, life, price, price_rise, cost_rise):
    inputs = {
        "finance.discount_rate": rate,
        "finance.inflation_rate": 0.02,
        "finance.lifetime_years": life,
        "finance.electricity_price_eur_per_mwh": price,
        "finance.price_escalation_rate": price_rise,
        "finance.cost_escalation_rate": cost_rise,
    }
    r, real, years = evaluate(warness, inputs), (1 + rate) / 1.02 - 1, np.arange(life)
    costs = np.array([r.capex_eur, *(r.opex_eur_per_year * (1 + cost_rise) ** years)])
    costs[-1] += r.decommissioning_eur * (1 + cost_rise) ** (life - 1)
    flows = np.array([0, *(r.aep_mwh * price * (1 + price_rise) ** years)]) - costs
    assert r.npv_eur == pytest.approx(npf.npv(real, flows), abs=1)
    assert r.roi == pytest.approx(npf.npv(real, flows) / npf.npv(real, costs))
    energy = npf.npv(real, [0] + [r.aep_mwh] * life)
    assert r.lcoe_eur_per_mwh == pytest.approx(npf.npv(real, costs) / energy)
    assert npf.npv(r.irr, flows) == pytest.approx(0, abs=1)
    assert npf.npv(r.irr + 0.01, flows) < 0


@pytest.mark.parametrize("rate", [0, 1e-12])
def test_no_discounting_is_the_plain_sum(warness, rate):
    r = evaluate(warness, {"finance.discount_rate": rate})
    cost = r.capex_eur + 25 * r.opex_eur_per_year + r.decommissioning_eur
    assert r.lcoe_eur_per_mwh == pytest.approx(cost / (25 * r.aep_mwh), rel=1e-9)
    assert r.undiscounted_coe_eur_per_mwh == pytest.approx(r.lcoe_eur_per_mwh, rel=1e-9)
    assert r.payback_years == pytest.approx(r.capex_eur / (207 * r.aep_mwh - r.opex_eur_per_year))


def test_payback_is_petri_equation_b14(warness):
    r = evaluate(warness)
    margin = 207 * r.aep_mwh - r.opex_eur_per_year
    expected = np.log(margin / (margin - 0.05 * r.capex_eur)) / np.log(1.05)
    assert r.payback_years == pytest.approx(expected)
    assert np.isnan(evaluate(warness, {"finance.lifetime_years": int(expected)}).payback_years)


def test_closed_system_hydrogen_by_independent_calculation(warness):
    farm, r = evaluate(warness), evaluate(warness, {"design.electrolyser_kw": 20_000})
    plant = 20_000 * (1000 + 500 * 3 * 0.7 / 33.33) + 80 * r.hydrogen_kg_per_year / 365
    annuity = -npf.pv(0.05, 25, 1)
    cost = farm.lcoe_eur_per_mwh * farm.aep_mwh * annuity
    cost += plant * (1 + 0.02 * annuity + 0.21 / 1.05**25)
    assert r.lcoh_eur_per_kg == pytest.approx(cost / (r.hydrogen_kg_per_year * annuity))
    assert r.npv_eur == pytest.approx(8 * r.hydrogen_kg_per_year * annuity - cost)  # no kWh is sold
    assert (r.lcoe_eur_per_mwh, r.capex_eur) == (farm.lcoe_eur_per_mwh, farm.capex_eur)


@pytest.mark.parametrize("price", [198, 204])
def test_two_rates_of_return_are_both_found_and_told(price):
    """Against a plain scan of NPV over rates, at steps of a thousandth of a per cent."""
    money = {
        "discount_rate": 0.03,
        "contract_years": 10,
        "market_price_eur_per_mwh": 20,
        "cost_escalation_rate": 0.04,
        "electricity_price_eur_per_mwh": price,
    }
    case = load_case(FORMAT_1_WARNESS, {f"finance.{key}": value for key, value in money.items()})
    flows, rates = appraise(case).cash_flow.project_eur[:, 0], np.arange(0, 0.3, 1e-5)
    npv = (1 + rates[:, None]) ** -np.arange(len(flows)) @ flows
    low, high = rates[np.flatnonzero(np.diff(npv > 0))]
    results = evaluate(case)
    assert results.irr == pytest.approx(high, abs=2e-5)
    assert results.npv_eur < 0
    assert f"zero at {100 * low:.3g} % and {100 * high:.3g} %" in results.warnings[0]


def test_roots_closer_together_than_any_grid():
    """Analytic: the flows of −(1 − a·x)(1 − b·x) have their roots at the rates a − 1 and b − 1."""
    a, gap = np.linspace(0.6, 3, 200), 1e-4
    flows = np.array([-np.ones(200), 2 * a + gap, -a * (a + gap)])
    assert irr(flows) == pytest.approx(a + gap - 1, abs=1e-7)
    assert np.isnan(irr(flows - [[0], [1e-6], [0]])).all()


def test_the_root_that_decommissioning_adds_is_not_warned_of(warness):
    assert not any("unique" in warning for warning in evaluate(warness).warnings)


def test_irr_is_the_highest_root_of_any_flows():
    """Against the eigenvalues of each polynomial's companion matrix, by NumPy."""
    flows = np.random.default_rng(0).normal(0.05, 0.3, (15, 600))
    flows[0] = -1
    expected = []
    for series in flows.T:
        x = np.roots(series[::-1])
        expected.append(
            max(1 / x.real[(x.imag == 0) & (x.real > 0) & (x.real < 100)] - 1, default=np.nan)
        )
    assert 50 < np.isnan(expected).sum() < 550
    assert irr(flows) == pytest.approx(expected, abs=1e-9, nan_ok=True)


@given(
    st.fixed_dictionaries(
        {
            "discount_rate": st.floats(0, 0.3),
            "inflation_rate": st.floats(-0.02, 0.1),
            "price_escalation_rate": st.floats(-0.1, 0.1),
            "cost_escalation_rate": st.floats(-0.1, 0.1),
            "construction_years": st.integers(0, 5),
            "lifetime_years": st.integers(1, 40),
            "extension_years": st.integers(0, 10),
            "extension_capex_share": st.floats(0, 1),
            "contract_years": st.none() | st.integers(0, 50),
            "tax_rate": st.sampled_from([0, 1e-9, 0.3]),
            "indexation_rate": st.just(0) | st.floats(-0.02, 0.1),
            "contract_indexed_share": st.floats(0, 1),
            "royalty_share": st.floats(0, 0.2),
            "grant_eur": st.none() | st.floats(0, 5e8),
            "grant_share": st.none() | st.floats(0, 1),
            "investment_credit_share": st.floats(0, 0.5),
            "production_credit_eur_per_mwh": st.floats(0, 50),
            "production_credit_years": st.integers(0, 50),
        }
    )
)
def test_each_closed_form_is_the_sum_of_its_years(market, terms):
    """Against numpy-financial's NPV of each line's row, and of the whole table."""
    terms = terms | ({"inflation_rate": 0} if terms["indexation_rate"] else {})
    plant = {"design.electrolyser_kw": 5000, "hydrogen.stack_life_h": 30_000}
    plant |= {"demand.power_kw": 2000, "grid.export_limit_kw": 8000}
    found = appraise(market, plant | {f"finance.{key}": value for key, value in terms.items()})
    flow, rate = found.cash_flow, (1 + terms["discount_rate"]) / (1 + terms["inflation_rate"]) - 1
    rate = (1 + rate) * (1 + terms["indexation_rate"]) - 1
    assert len(flow.lines) >= 9
    for line in flow.lines:
        row = np.ravel(line.amount_eur * line.schedule.by_year(found.timeline.year))
        assert line.present_eur == pytest.approx(npf.npv(rate, row), rel=1e-9, abs=1e-3), line.name
    assert found.npv_eur == pytest.approx(npf.npv(rate, flow.project_eur[:, 0]), abs=1)

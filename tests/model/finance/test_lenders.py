"""Construction, tax, debt and a contract: a case worked on paper, and numpy-financial."""

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tideworth import studies
from tideworth.model import evaluate
from tideworth.model.catalogue import defaults
from tideworth.model.finance.cash_flow import CashFlow
from tideworth.model.finance.equity import Financed
from tideworth.model.finance.lines import Asset, Sold, farm_lines
from tideworth.model.finance.loan import size_loan
from tideworth.model.finance.timeline import Timeline
from tideworth.model.project import as_inputs


def test_a_case_worked_on_paper():
    """100 is spent in year 0, half of it borrowed at 10 %, and building takes a year.

    The debt is then 55, and two level payments are 55 × 1.21 ÷ 2.1 = 31.690, with interest of 5.5
    and 2.881. Margins are 70, 70 and, after the contract, 20. Depreciation is 50 for two years.
    Without debt the profits are 20, 20 and 20 − 5 of decommissioning, taxed at 25 %.
    """
    terms = {
        "lifetime_years": 3,
        "construction_years": 1,
        "contract_years": 2,
        "tax_rate": 0.25,
        "depreciation_years": 2,
        "debt_share": 0.5,
        "debt_rate": 0.1,
        "debt_years": 2,
    }
    terms |= {"electricity_price_eur_per_mwh": 80, "market_price_eur_per_mwh": 30}
    p = as_inputs(defaults() | {f"finance.{key}": value for key, value in terms.items()})
    timeline = Timeline(p)
    project = CashFlow(p, timeline, farm_lines(p, Asset(100, 10, 5), timeline), Sold(1))
    assert np.ravel(project.project_eur) == pytest.approx([-100, 0, 65, 65, 11.25])
    flow = Financed(project, size_loan(project, 1))
    equity = [-50, 0, 70 - 3.625 - 31.690, 70 - 4.280 - 31.690, 11.25]
    expected = {
        "interest_eur": [0, 0, 5.5, 2.881, 0],
        "tax_with_debt_eur": [0, 0, 3.625, 4.280, 3.75],
        "equity_eur": equity,
        "dscr": [np.nan, np.nan, 66.375 / 31.690, 65.720 / 31.690, np.nan],
    }
    for name, values in expected.items():
        assert np.ravel(getattr(flow, name)) == pytest.approx(values, abs=1e-3, nan_ok=True), name
    assert flow.equity_irr[0] == pytest.approx(npf.irr(equity), abs=1e-4)


@given(
    st.integers(0, 4),
    st.floats(0.1, 0.9),
    st.floats(0.001, 0.12),
    st.integers(3, 25),
    st.floats(0, 0.4),
    st.integers(5, 25),
)
def test_against_numpy_financial(warness, build, debt, interest, term, tax, contract):
    """The tax is worked out here year by year, carrying losses forward."""
    keys = (
        "construction_years",
        "debt_share",
        "debt_rate",
        "debt_years",
        "tax_rate",
        "contract_years",
    )
    interest = round(interest, 4)
    inputs = {
        f"finance.{k}": v
        for k, v in zip(keys, (build, debt, interest, term, tax, contract), strict=True)
    }
    r = studies.evaluate(warness.changed(inputs | {"finance.depreciation_years": 4}))
    table = r.cash_flow.iloc[build + 1 :]
    parts = max(build, 1)
    owed = sum(
        debt * r.capex_eur / parts * (1 + interest) ** (build - year) for year in range(parts)
    )
    assert table["debt_service_eur"].iloc[:term].to_numpy() == pytest.approx(
        -npf.pmt(interest, term, owed)
    )
    due = -npf.ipmt(interest, np.arange(1, term + 1), term, owed)
    assert table["interest_eur"].iloc[:term].to_numpy() == pytest.approx(due, abs=1e-3)
    flows, carried = [-r.capex_eur / parts * (year < parts) for year in range(build + 1)], 0
    for year in range(1, 26):
        margin = r.aep_mwh * (207 if year <= contract else 70) - r.opex_eur_per_year
        margin -= r.decommissioning_eur * (year == 25)
        profit = margin - r.capex_eur / 4 * (year <= 4) + carried
        carried = min(profit, 0)
        flows.append(margin - tax * max(profit, 0))
    assert r.cash_flow["project_eur"].to_numpy() == pytest.approx(flows, abs=1e-3)
    assert [r.npv_eur, r.cash_flow["cumulative_npv_eur"].iloc[-1]] == pytest.approx(
        [npf.npv(0.05, flows)] * 2, abs=1
    )
    assert npf.npv(r.equity_irr, r.cash_flow["equity_eur"]) == pytest.approx(0, abs=10) or np.isnan(
        r.equity_irr
    )


def test_cover_on_p50_and_p90_energy(warness):
    case = warness.changed({"finance.debt_share": 0.7})
    found, r = studies.uncertainty(case), evaluate(case)
    energy = found.outputs.loc["aep_mwh", ["q50", "q10"]].to_numpy(float)
    expected = (207 * energy - r.opex_eur_per_year) / -npf.pmt(0.06, 15, 0.7 * r.capex_eur)
    assert found.debt_cover["min_dscr"].to_numpy() == pytest.approx(expected)

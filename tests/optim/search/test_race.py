"""Expected values are those of the same search when every design meets every draw."""

import pytest

from tideworth import studies
from tideworth.optim.search import race


@pytest.mark.parametrize("objective", ["lcoe_eur_per_mwh.q90", "npv_eur.q10"])
def test_dropping_sure_losers_changes_no_result(newest, monkeypatch, objective):
    keys = {"robust.objective": objective, "robust.samples": 64, "robust.check_samples": 256}
    limits = {"search.limits": {"capex_eur": {"max": 80e6}}, "design.foundation": "floating"}
    case, survivors, over_draws = newest.changed(keys | limits), [], race.over_draws

    def counted(project, inputs, *more):
        survivors.append(len(inputs["design.turbines"]))
        return over_draws(project, inputs, *more)

    monkeypatch.setattr(race, "over_draws", counted)
    raced = studies.robust(case)
    monkeypatch.setattr(race, "MOST_SHARE", 0)
    whole = studies.robust(case)

    assert min(survivors) < max(survivors) / 2
    assert raced.design == pytest.approx(whole.design, rel=1e-12)
    assert raced.search_value == pytest.approx(whole.search_value, rel=1e-12)
    assert raced.binding_limits == whole.binding_limits

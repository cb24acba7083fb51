"""Expected values are those of the same search when every design meets every draw."""

import pytest

from tideworth import studies
from tideworth.optim.search import race
from tideworth.optim.search.search_state import SearchState


@pytest.mark.parametrize("objective", ["lcoe_eur_per_mwh.q90", "npv_eur.q10"])
def test_dropping_sure_losers_changes_no_result(newest, monkeypatch, objective):
    keys = {"robust.objective": objective, "robust.samples": 64, "robust.check_samples": 256}
    limits = {"search.limits": {"capex_eur": {"max": 80e6}}, "design.foundation": "floating"}
    case, judged, score = newest.changed(keys | limits), [], SearchState.score

    def counted(state, points):
        judged.append(len(points) * bool(state.measure.draws))
        return score(state, points)

    monkeypatch.setattr(SearchState, "score", counted)
    raced, in_full = studies.robust(case), sum(judged)
    judged.clear()
    monkeypatch.setattr(race, "MOST_SHARE", 0)
    whole = studies.robust(case)

    assert in_full < 0.7 * sum(judged)
    assert raced.design == pytest.approx(whole.design, rel=1e-12)
    assert raced.search_value == pytest.approx(whole.search_value, rel=1e-12)
    assert raced.binding_limits == whole.binding_limits

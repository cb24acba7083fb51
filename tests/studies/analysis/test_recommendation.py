"""Stop, build or find out first. Expected values are analytic, or from the other commands."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from tideworth import model, studies
from tideworth.optim.uncertainty.choice import Draws, build_now, find_out
from tideworth.studies.analysis.farm_options import farm_options
from tideworth.studies.analysis.recommendation import recommend
from tideworth.studies.json_values import plain
from tideworth.studies.report.sections import advice, deal

PRICE = "finance.electricity_price_eur_per_mwh"


def advised(case, samples=8192):
    return recommend(case, {}, case, samples)[0]


def mean_npv(case, decision, changes):
    case = case.changed(decision["design"]).changed(changes | {"uncertainty.samples": 16384})
    return studies.uncertainty(case).outputs.loc["npv_eur", "mean"]


@pytest.mark.parametrize(
    ("revenue", "cost", "s"), [(100, 100, 0.4), (100, 160, 0.5), (200, 120, 0.3)]
)
def test_finding_out_against_the_closed_form(revenue, cost, s):
    def draws(seed):
        z = ndtri((np.random.default_rng(seed).permutation(16384) + 0.5) / 16384)
        return Draws((revenue - cost * np.exp(s * z))[None], {"cost": np.exp(s * z)})

    edge, mean_cost = np.log(revenue / cost) / s, cost * np.exp(s * s / 2)
    found = find_out(draws(0), draws(1), ["cost"], 2, 0.9)
    worth = revenue * ndtr(edge) - mean_cost * ndtr(edge - s)
    assert found.expected_eur == pytest.approx(0.9 * worth - 2, rel=1e-3)
    assert found.chance_of_going_on == pytest.approx(ndtr(edge), abs=1e-3)
    now = build_now(draws(0), draws(1))
    assert now.expected_eur == pytest.approx(revenue - mean_cost, abs=0.02)
    worst = revenue - mean_cost * ndtr(s - ndtri(0.9)) / 0.1
    assert now.worst_tenth_eur == pytest.approx(worst, abs=0.2)


def test_a_study_of_pure_noise_is_worth_nothing():
    rng = np.random.default_rng(0)
    sets = [
        Draws(rng.normal(0, 1, (3, 512)), {str(k): rng.normal(size=512) for k in range(7)})
        for _ in "ab"
    ]
    lucky, judged = (find_out(sets[0], each, list(sets[0].shown), 0, 1) for each in sets)
    assert lucky.expected_eur > 0.1
    assert abs(judged.expected_eur) < 3 * judged.error_eur


@pytest.mark.parametrize(
    ("price", "course", "words"),
    [(200, "stop", "Stop."), (650, "find-out", "Find out first"), (2000, "build", "Build 96")],
)
def test_each_course_is_advised_in_its_turn(newest, price, course, words):
    decision = advised(newest.changed({PRICE: price}))
    assert decision["recommendation"] == course
    assert list(decision["options"]) == ["stop", "build", "find-out"]
    assert advice.headline(plain(decision)).startswith(words)


def test_a_long_shot_is_not_advised(newest):
    free = {"decision.tender_cost_eur": 0, "decision.survey_cost_eur": 0}
    decision = advised(newest.changed({PRICE: 380} | free))
    study = decision["options"]["find-out"]
    assert study["expected_npv_eur"] > 0 < study["chance_of_going_on"] < 0.1
    assert decision["recommendation"] == "stop"
    assert "long shot" in advice.reasons(plain(decision))


def test_a_tie(newest):
    case = newest.changed({"uncertainty.vary": {"steel.price_factor": {"uniform": [0.5, 1.5]}}})
    case = case.changed({"search.limits": {"installed_kw": {"min": 32_000, "max": 32_000}}})
    price = advised(case)["price_needed_eur_per_mwh"]
    dear = {"decision.tender_cost_eur": 1e9}
    means = [
        advised(case.changed({PRICE: p} | dear))["options"]["build"] for p in (price, price + 1)
    ]
    level = price - means[0]["expected_npv_eur"] / (
        means[1]["expected_npv_eur"] - means[0]["expected_npv_eur"]
    )
    assert advised(case.changed({PRICE: level} | dear))["tied_with"] in ("stop", "build")
    assert advised(case.changed({PRICE: level + 5} | dear))["tied_with"] is None


def test_each_thing_that_would_change_a_stop_brings_expected_npv_to_zero(newest):
    case = newest.changed({PRICE: 350, "finance.tax_rate": 0.2})
    decision = advised(case)
    assert decision["recommendation"] == "stop"
    small = 0.01 * decision["capex_eur"]
    assert mean_npv(case, decision, {}) < -20 * small
    assert abs(mean_npv(case, decision, {PRICE: decision["price_needed_eur_per_mwh"]})) < small
    assert (
        abs(mean_npv(case, decision, {"finance.grant_eur": decision["grant_needed_eur"]})) < small
    )
    farm = case.changed(decision["design"])
    groups = studies.evaluate(farm).cost_basis.set_index("group")["cost_eur"]

    def quotes(factor):
        names = ("turbines", "supports", "electrical", "installation", "site")
        return {f"quotes.{g}": {"total_eur": factor * groups[g], "spread": 0} for g in names}

    ends = [model.evaluate(farm.changed(quotes(f))).capex_eur for f in (0.2, 1)]
    firm = quotes(np.interp(decision["walk_away_capex_eur"], ends, (0.2, 1)))
    assert abs(mean_npv(case, decision, firm)) < small


def test_the_sizes_keep_to_the_lease_and_the_limits(newest):
    def counts(changes):
        case = newest.changed(changes)
        return sorted(o.design["design.turbines"] for o in farm_options(case, {}, case))

    assert counts({}) == [16, 32, 48, 64, 96]
    assert counts({"site.length_m": 0}) == [16, 32]  # one row of 2,000 m holds 40
    assert counts({"search.limits": {"installed_kw": {"max": 50_000}}}) == [16, 32, 48]
    plant = newest.changed({"design.electrolyser_kw": 8000})
    assert {
        o.design["design.electrolyser_kw"] / o.design["design.turbines"]
        for o in farm_options(plant, {}, plant)
    } == {250}


def test_only_what_is_unknown_is_studied(newest):
    groups = ("turbines", "supports", "electrical", "installation", "site", "operation")
    quoted = newest.changed(
        {PRICE: 500} | {f"quotes.{g}.total_eur": 2e7 / (1 + 2 * (g == "operation")) for g in groups}
    )
    decision = advised(quoted)
    assert (decision["studies"], decision["studies_cost_eur"]) == (["survey"], 3e5)


def test_the_chances_of_missing_the_return_and_of_losing_money(market):
    """Analytic: each is the share of prices under the strike price at that rate."""
    vary = {PRICE: {"uniform": [100, 600]}, "finance.discount_rate": {"uniform": [0.1, 0.3]}}
    found = studies.uncertainty(
        market.changed({"uncertainty.vary": vary, "uncertainty.samples": 4096})
    )
    strike = model.evaluate(market, {"finance.discount_rate": [0.09, 0]}).strike_price_eur_per_mwh
    chances = found.missed_return_probability, found.capital_loss_probability
    assert chances == pytest.approx((strike - 100) / 500, abs=2e-3)
    assert found.loss_probability > chances[0] + 0.1


def test_closing_early(newest):
    closure = studies.evaluate(newest).early_closure
    closed = model.evaluate(newest, {"finance.lifetime_years": 15})
    assert closure == pytest.approx(
        {"after_years": 15, "gain_eur": closed.npv_eur - model.evaluate(newest).npv_eur}
    )
    assert studies.evaluate(newest.changed({"finance.contract_years": 25})).early_closure is None


@pytest.mark.slow
def test_a_laid_out_farm_is_retuned_and_is_the_one_that_the_decision_weighs():
    few = {"sensitivity.samples": 512, "robust.samples": 16, "robust.check_samples": 256}
    quick = {"search.method": "zoom", "layout.effort": 0.1}
    run = studies.run(studies.load_case("headland", few | quick))
    key = "design.rated_power_kw"
    assert run.design[key] > 1.05 * run.optimise.design[key]
    untuned = model.evaluate(run.results.case, {key: run.optimise.design[key]})
    assert run.results.lcoe_eur_per_mwh < untuned.lcoe_eur_per_mwh
    own = run.sensitivity.farms.iloc[0]
    assert own["capex_eur"] == run.results.capex_eur
    mean = run.uncertainty.outputs.loc["npv_eur", "mean"]
    assert own["expected_npv_eur"] == pytest.approx(mean, abs=0.02 * run.results.capex_eur)


def test_no_grant_is_named_where_all_of_capex_would_not_do():
    # At a price of nothing, the farm cannot pay for its own operation.
    case = studies.load_case("fromveur", {"finance.electricity_price_eur_per_mwh": 0})
    assert np.isnan(recommend(case, {}, case, 512)[0]["grant_needed_eur"])


def test_there_is_no_chance_of_missing_cover_where_nothing_is_lent():
    case = studies.load_case("pentland-firth", {"uncertainty.samples": 256})
    case = case.changed({"finance.debt_energy_share": 0.01})
    assert model.evaluate(case).debt_eur == 0
    assert np.isnan(studies.uncertainty(case).cover_under_one_probability)


def test_an_infinite_equity_irr_is_not_undefined(newest):
    vary = {"equipment.cost_factor": {"uniform": [0.1, 1]}}
    terms = {PRICE: 900, "finance.debt_share": 0.9, "uncertainty.samples": 256}
    found = studies.uncertainty(newest.changed(terms | {"uncertainty.vary": vary}))
    rates = found.draws["equity_irr"]
    assert np.isinf(rates).any()
    assert found.outputs.loc["equity_irr", "undefined"] == rates.isna().sum()


def test_a_walk_away_cost_is_not_rounded_past_the_estimate():
    design = {"design.turbines": 10, "design.rated_power_kw": 2000, "design.electrolyser_kw": 0}
    costs = {"walk_away_capex_eur": 104e6, "capex_eur": 102e6}
    point = advice.walk_away({"recommendation": "build", "design": design} | costs)
    assert point.figure == "€104m"
    assert "€102m" in point.text


def test_what_would_change_a_stop_is_for_the_cases_own_farm_and_not_a_long_shots(newest):
    decision = advised(newest.changed({PRICE: 380}))
    assert decision["recommendation"] == "stop"
    assert decision["options"]["find-out"]["design"]["design.turbines"] > 32
    assert decision["design"]["design.turbines"] == 32


def test_the_terms_say_why_a_loan_that_was_asked_for_is_not_there():
    case = studies.load_case("pentland-firth", {"finance.debt_energy_share": 0.01})
    words = "no loan (none would meet the lender's cover)"
    assert words in deal.terms_sentence(studies.evaluate(case).summary())
    unasked = case.changed({"finance.debt_share": 0})
    assert "cover" not in deal.terms_sentence(studies.evaluate(unasked).summary())


@pytest.mark.parametrize(("worths", "said"), [([1, 2], True), ([2, 1], False), ([-2, -1], False)])
def test_the_chart_of_sizes_says_when_the_best_is_the_largest(worths, said):
    farms = [
        {"design.foundation": "floating", "installed_kw": kw, "expected_npv_eur": eur}
        for kw, eur in zip((1000, 2000), worths, strict=True)
    ]
    assert ("a larger one" in advice.sizes_charts({"farms": farms})[0].caption) == said

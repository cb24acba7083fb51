"""Each command as a user runs it, and the JSON keys that are promised."""

import json
import tomllib

import pandas as pd
import pytest

from tideworth import model, studies

EVALUATE_KEYS = {"capex_eur", "opex_eur_per_year", "decommissioning_eur", "aep_mwh", "availability"}
EVALUATE_KEYS |= {"capacity_factor", "lcoe_eur_per_mwh", "npv_eur", "irr", "roi", "payback_years"}
EVALUATE_KEYS |= {"co2_avoided_t_per_year", "hydrogen_kg_per_year", "lcoh_eur_per_kg", "warnings"}
EVALUATE_KEYS |= {"capex_breakdown_eur", "opex_breakdown_eur_per_year"}
QUICK = (
    "--set",
    "uncertainty.samples=512",
    "--set",
    "sensitivity.samples=64",
    "--set",
    "robust.samples=32",
)


def test_evaluate(cli):
    warness = studies.load_case("fall-of-warness")
    found = cli("evaluate", "fall-of-warness", "--set", "finance.discount_rate=.08", "--json").json
    assert set(found) >= EVALUATE_KEYS
    assert found["lcoh_eur_per_kg"] is None
    assert found["npv_eur"] == model.evaluate(warness, {"finance.discount_rate": 0.08}).npv_eur
    assert "Infeasible" in cli("evaluate", "cozumel").out


def test_optimise_under_both_spellings(cli):
    words = "fall-of-warness-hydrogen", "--json", "--set", "design.foundation=floating"
    found = cli("optimize", *words).json
    assert found == cli("optimise", *words).json
    assert set(found["results"]) >= EVALUATE_KEYS
    assert "design.electrolyser_kw" in found["design"]


def test_uncertainty_varies_the_usual_suspects(cli):
    found = cli("uncertainty", "fall-of-warness", "--json", *QUICK).json
    assert set(found["outputs"]["lcoe_eur_per_mwh"]) >= {
        "mean",
        "std",
        "q10",
        "q50",
        "q90",
        "undefined",
    }
    assert found["outputs"]["decommissioning_eur"]["constant"]
    assert set(found["inputs"]) >= {
        "steel.platform_eur_per_kg",
        "maintenance.failure_rate_factor",
        "finance.discount_rate",
        "resource.speed_factor",
        "vessels.rate_factor",
        "model_error.shared",
    }
    assert "equipment.cost_factor" not in found["inputs"]
    assert "steel.gravity_eur_per_kg" not in found["inputs"]
    assert found != cli("uncertainty", "fall-of-warness", "--json", "--seed", 1, *QUICK).json


def test_chance_of_a_loss(warness):
    """Analytic: with only the price uncertain, a loss is a price under the LCoE."""
    vary = {"finance.electricity_price_eur_per_mwh": {"uniform": [50, 250]}}
    found = studies.uncertainty(warness.changed({"uncertainty.vary": vary}))
    expected = (model.evaluate(warness).lcoe_eur_per_mwh - 50) / 200
    assert found.loss_probability == pytest.approx(expected, abs=1e-3)
    assert list(found.inputs.index) == list(vary)


def test_sensitivity_of_a_linear_cost(cli):
    """Analytic: CapEx is linear in each steel price, so the shares go as the squared costs."""
    platform, mooring = "steel.platform_eur_per_kg", "steel.mooring_eur_per_kg"
    vary = f'{{"{platform}" = {{uniform = [2, 3]}}, "{mooring}" = {{uniform = [0.4, 0.6]}}}}'
    found = cli(
        "sensitivity", "fall-of-warness", "--json", "--set", f"uncertainty.vary={vary}"
    ).json
    prices = {platform: 2.5, mooring: 0.5}  # each range is ± 20 % of these
    parts = model.evaluate(studies.load_case("fall-of-warness"), prices).capex_breakdown_eur
    share = 1 / (1 + (parts["mooring"] / parts["support_structure"]) ** 2)
    assert found["indices"]["capex_eur"][platform]["S1"] == pytest.approx(share, abs=0.01)
    assert found["groups"]["capex_eur"]["steel prices"]["ST"] == pytest.approx(1, abs=0.01)
    assert found["constant"] == ["aep_mwh"]
    assert found["indices"]["aep_mwh"][platform] == dict.fromkeys(
        ["S1", "S1_conf", "ST", "ST_conf"]
    )


def test_sweep(cli):
    warness = studies.load_case("fall-of-warness")
    vary = '{"design.turbines" = {min=1, max=4}, "design.foundation" = ["gravity", "floating"]}'
    found = cli(
        "sweep", "fall-of-warness", "--set", f"sweep.vary={vary}", "--json", "--out", "s"
    ).json
    assert [row["design.turbines"] for row in found["rows"]] == [1, 2, 3, 4, 2, 4]
    assert found["rows"][-1]["npv_eur"] == pytest.approx(
        model.evaluate(warness, {"design.turbines": 4}).npv_eur
    )
    assert len(pd.read_csv("s/tables/rows.csv")) == 6


def test_parameters(cli):
    found = cli("parameters", "--json", "--assumptions", "petri-2025").json["parameters"]
    assert found["electrical.connector_eur"]["published"] == "200000 UK13"
    assert found["energy.availability"]["value"] == 1
    assert "steel.platform_eur_per_kg" in cli("parameters", "cozumel").out


def test_init_writes_a_case_that_runs_and_never_overwrites(cli, tmp_path):
    assert cli("init").status == 0
    assert cli("evaluate", "case.toml", "--json").json["aep_mwh"] > 0
    text = (tmp_path / "case.toml").read_text()
    examples = text[text.index("# [search.vary]") :].replace("# ", "")
    (tmp_path / "case.toml").write_text(text + examples)
    assert cli("init").status == 2
    assert len(studies.load_case("case.toml").plan.distributions) == 4


@pytest.mark.slow
def test_run_writes_a_report_and_can_be_repeated(cli, tmp_path):
    first = cli(
        "run", "fall-of-warness", "--json", "--seed", 7, "--set", "design.turbines=10", *QUICK
    ).json
    folder = tmp_path / "results" / "fall-of-warness"
    assert json.loads((folder / "summary.json").read_text()) == first
    figures = {path.stem for path in (folder / "figures").iterdir()}
    assert figures >= {"resource-speeds", "capex", "array-size", "distribution", "sobol-inputs"}
    assert figures >= {"market", "real-projects", "walk", "learning"}
    assert tomllib.loads((folder / "resolved-case.toml").read_text())["seed"] == first["seed"] == 7
    assert studies.run(folder / "resolved-case.toml").to_dict() == first


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "=1+1", "../x", "[bold]$a^$"])
def test_a_name_stays_text(cli, tmp_path, name):
    groups = f'uncertainty.groups={{"{name}" = ["steel.price_factor", "resource.speed_factor"]}}'
    outcome = cli(
        "sensitivity", "fromveur", "--set", f"name={name}", "--set", groups, "--out", "a/b", *QUICK
    )
    assert name in outcome.out
    assert [path.name for path in tmp_path.iterdir()] == ["a"]
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["b"]
    assert "<script" not in (tmp_path / "a/b/report.html").read_text()
    cells = set(pd.read_csv(tmp_path / "a/b/tables/groups.csv")["group"])
    assert (f"'{name}" if name[0] == "=" else name) in cells


def test_compare_the_five_sites_by_foundation(cli):
    sites = ["fall-of-warness", "fromveur", "raz-blanchard", "punta-pezzo", "cozumel"]
    found = cli("compare", *sites, "--by", "foundation", "--json", "--out", "c").json
    assert len(found["rows"]) == 20
    expected = model.evaluate(studies.load_case("fromveur"), {"design.foundation": "monopile"})
    assert found["rows"][6]["lcoe_eur_per_mwh"] == expected.lcoe_eur_per_mwh
    assert any(w.startswith("Infeasible") and w.endswith("(Cozumel)") for w in found["warnings"])


def test_compare_scenarios_and_methods(case_file):
    path = case_file(more='[scenarios."steel 1.5x"]\n"steel.price_factor" = 1.5\n')
    rows = studies.compare(path, by=["scenario", "method"]).rows.set_index(["scenario", "method"])
    expected = model.evaluate(
        studies.load_case(path), {"steel.price_factor": 1.5, "costs.method": "life-cycle"}
    )
    assert rows.loc[("steel 1.5x", "life-cycle"), "capex_eur"] == expected.capex_eur
    assert list(studies.compare(path).rows["scenario"]) == ["base", "steel 1.5x"]
    assert list(studies.compare(path, by="foundation").rows["feasible"]) == [
        True,
        False,
        False,
    ]  # one turbine
    with pytest.raises(
        studies.InputError, match=r"scenarios\.x: .*did you mean steel\.price_factor"
    ):
        studies.load_case(case_file(more="[scenarios.x]\nsteel.factor = 2"))


def test_a_search_with_everything_held_gives_the_cases_own_design(warness):
    held = {"search.vary": {}, "search.objective": ["npv_eur", "capex_eur"]}
    found = studies.optimise(warness.changed(held))
    assert found.results.npv_eur == model.evaluate(warness).npv_eur
    assert (len(found.pareto.front), found.pareto.grid_ratio) == (1, 1)


def test_a_search_says_why_it_fails_or_ties(warness):
    case = warness.changed({"search.method": "grid", "search.grid_points": 2})
    with pytest.raises(studies.InputError, match=r"floating, monopile: .*always undefined"):
        studies.optimise(case.changed({"search.limits.min_dscr.min": 1.3}))
    tied = studies.optimise(case.changed({"search.objective": "installed_kw"}))
    assert any("is arbitrary" in warning for warning in tied.warnings)


def test_uncertain_inputs_that_do_not_do_what_they_seem_to_are_named(cli):
    vary = "{finance.discount_rate={uniform=[0.1,0.2]}, steel.gravity_eur_per_kg={uniform=[0,9]}}"
    for command in ("uncertainty", "sensitivity"):
        found = cli(command, "cozumel", "--set", f"uncertainty.vary={vary}", "--json", *QUICK).json
        warnings = " ".join(found["warnings"])
        assert "finance.discount_rate = 0.09 lies outside its distribution" in warnings
        assert "Infeasible" in warnings
    idle = "--set", f"uncertainty.vary={vary}", "--set", "uncertainty.groups.g=[site.depth_m]"
    warnings = " ".join(
        cli("sensitivity", "fall-of-warness", *idle, "--json", *QUICK).json["warnings"]
    )
    assert "steel.gravity_eur_per_kg is varied, but it moves no result" in warnings
    assert "site.depth_m is in the group g, but it was not varied" in warnings


def test_a_break_even_value_is_sought_only_as_far_as_the_other_inputs_allow(warness):
    """The water cannot be shallower than the depth at which the current was measured."""
    case = warness.changed({"sensitivity.break_even": ["site.depth_m"], "sensitivity.samples": 16})
    depth_m = studies.sensitivity(case).break_even["value"][0]
    assert model.evaluate(case, {"site.depth_m": depth_m}).npv_eur == pytest.approx(0, abs=1)


def test_storage_that_would_keep_nothing_is_refused(cli):
    outcome = cli("uncertainty", "fromveur", "--storage", "sqlite:///trials.db")
    assert (outcome.status, "--resume" in outcome.err) == (2, True)


def test_a_sweep_warns_as_evaluate_does(warness):
    warnings = studies.sweep(warness.changed({"site.width_m": None})).warnings
    assert any("nothing limits the array" in warning for warning in warnings)
    assert any(warning.startswith("In some rows: The monopile") for warning in warnings)


def test_it_gives_the_reason_for_an_infeasible_row():
    """A rotor of 45 m and 10.4 m of clearance do not fit in 49 m."""
    vary = {
        "design.rotor_diameter_m": [20, 45],
        "layout.wakes": [True, False],
        "resource.measured_at": ["hub", 10],
    }
    warnings = studies.sweep(studies.load_case("fall-of-warness", {"sweep.vary": vary})).warnings
    assert any(warning.startswith("In some rows: Infeasible: the rotor") for warning in warnings)


def test_warnings_are_plain_strings_and_the_gravest_comes_first():
    found = studies.evaluate(studies.load_case("cozumel", {"design.rotor_diameter_m": 30}))
    assert {type(warning) for warning in found.warnings} == {str}
    assert found.warnings[0].startswith("Infeasible")  # although the case's own were noted first
    assert found.to_dict()["warnings"] == found.warnings


@pytest.mark.parametrize("order", [1, 4])  # one fits poorly, and the other has too many terms
def test_a_refusal_of_polynomial_chaos_points_to_sobol_and_to_no_other_order(order):
    keys = {"sensitivity.method": "chaos", "sensitivity.order": order}
    with pytest.raises(studies.InputError, match=r'Use sensitivity.method = "sobol"') as refusal:
        studies.sensitivity(studies.load_case("fall-of-warness", keys))
    assert "sensitivity.order" not in str(refusal.value)


def test_a_layout_says_when_it_does_not_seek_the_cases_objective():
    case = studies.load_case("pentland-firth", {"design.turbines": 2, "layout.effort": 0.1})
    words = "least LCoE, not the best price to bid"
    assert words in " ".join(studies.layout(case).warnings)
    asked = case.changed({"layout.objective": "lcoe_eur_per_mwh"})
    assert words not in " ".join(studies.layout(asked).warnings)


@pytest.mark.slow
def test_a_dispatch_says_once_that_its_sizes_ignore_tax():
    found = studies.dispatch(studies.load_case("island", {"finance.tax_rate": 0.2}))
    assert sum("tax" in warning and "The sizes" in warning for warning in found.warnings) == 1

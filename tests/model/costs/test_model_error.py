"""Which costs each part of the model's error moves, as the manual states it."""

import pytest

from tideworth.model import evaluate

OWN_ERRORS = {"turbines": 1.1, "supports": 1.2, "electrical": 1.3, "installation": 1.4, "site": 1.5}
A_LINE = {
    "turbines": "gearbox",
    "supports": "support_structure",
    "electrical": "export_cable",
    "installation": "marine_installation",
    "site": "onshore_works_and_grid",
}
FOUNDATION_ERRORS = {"gravity": 0.6, "floating": 0.7, "monopile": 0.8, "seabed_pile": 0.9}


@pytest.mark.parametrize("foundation", FOUNDATION_ERRORS)
def test_a_group_takes_the_shared_error_its_foundations_and_its_own(market, foundation):
    design = {"design.foundation": foundation.replace("_", "-")}
    errors = OWN_ERRORS | FOUNDATION_ERRORS | {"shared": 2}
    usual = evaluate(market, design).capex_breakdown_eur
    found = evaluate(market, design | {f"model_error.{name}": errors[name] for name in errors})
    for group, line in A_LINE.items():
        factor = 2 * FOUNDATION_ERRORS[foundation] * OWN_ERRORS[group]
        assert found.capex_breakdown_eur[line] == pytest.approx(factor * usual[line])
    assert found.capex_breakdown_eur["commissioning_and_port"] == 125e3 * 32


def test_operation_takes_only_its_own_error(market):
    usual = evaluate(market)
    found = evaluate(market, {"model_error.operation": 1.5})
    assert found.opex_eur_per_year == pytest.approx(1.5 * usual.opex_eur_per_year)
    assert found.capex_eur == usual.capex_eur
    shared = evaluate(market, {"model_error.shared": 2}).opex_breakdown_eur_per_year
    assert shared["fixed_operations"] == 0.84e6 + 30e3 * 32

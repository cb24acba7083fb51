"""What a row of the catalogue says of its input."""

import pytest

from tideworth.model import InputError
from tideworth.model.catalogue import PARAMETERS, Parameter


def row(name, unit, allowed):
    blank = dict.fromkeys(("label", "basis", "source", "uncertainty"), "")
    return Parameter.from_row(
        blank | {"name": name, "value": "1", "unit": unit, "allowed": allowed}
    )


def test_the_unit_says_what_is_money():
    assert row("acme.price", "€/kW", "[0 1e5]").is_money
    assert not row("acme.eur_index", "", "[0 1e5]").is_money


def test_the_word_fraction_is_a_flag_and_not_a_choice():
    margin = row("acme.margin", "", "fraction [0 1]")
    assert (margin.is_fraction, margin.allowed) == (True, "a number from 0 to 1")
    assert not row("acme.feed_rate", "", "[0 1]").is_fraction


@pytest.mark.parametrize(
    ("name", "value", "hinted"),
    [
        ("finance.discount_rate", 8, True),
        ("finance.discount_rate", 45, True),
        ("energy.availability", 95, True),
        ("vessels.lifting_extras_share", 30, True),
        ("finance.discount_rate", 80, False),  # 0.8 is not allowed either
        ("support.chain_diameter_m", 8, False),
    ],
)
def test_a_fraction_given_in_per_cent_gets_a_hint(name, value, hinted):
    with pytest.raises(InputError) as refusal:
        PARAMETERS[name].check(value)
    assert (f"(if it is in per cent, write {value / 100})" in str(refusal.value)) == hinted

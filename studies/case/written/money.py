"""Money keys that carry a currency's code in place of eur, such as `capex_gbp`."""

import re
from typing import Any

from tideworth.model import InputError
from tideworth.model.catalogue import OUTPUTS
from tideworth.studies.currencies import CURRENCIES, Currency

from .keys import KEYS

# The last part of every name of money.
_MONEY = {
    leaf
    for name in (*KEYS, *OUTPUTS, "total_eur", "eur", "eur_per_year")
    if "eur" in (leaf := name.rpartition(".")[2]).split("_")
} - {"eur_per_currency_unit"}
_NOT_MONEY = ("count", "sigma")  # within a money key's range or distribution
_LISTS_OF_NAMES = ("search", "robust", "sensitivity", "uncertainty")


def _leaf_in_euros(leaf: str, code: str) -> str:
    renamed = re.sub(rf"(?<![a-z]){re.escape(code.lower())}(?![a-z])", "eur", leaf)
    return renamed if renamed in _MONEY else leaf


def name_in_euros(name: str, code: str) -> str:
    return ".".join(_leaf_in_euros(leaf, code) for leaf in name.split("."))


def _scaled(value: Any, rate: float, key: str = "") -> Any:
    if isinstance(value, dict):
        return {k: v if k in _NOT_MONEY else _scaled(v, rate, k) for k, v in value.items()}
    if isinstance(value, list):
        if key == "lognormal":  # a median, and a sigma that has no unit
            return [*_scaled(value[:1], rate), *value[1:]]
        return [_scaled(item, rate) for item in value]
    return value * rate if type(value) in (int, float) else value


def in_euros(node: Any, currency: Currency, path: str = "") -> Any:
    """A document with each such key renamed and converted, in every table and list of names."""
    if isinstance(node, list):
        return [in_euros(item, currency, path) for item in node]
    if isinstance(node, str) and set(path.split(".")) & set(_LISTS_OF_NAMES):
        return name_in_euros(node, currency.code)
    if not isinstance(node, dict):
        return node
    converted = {}
    for key, value in node.items():
        name, renamed = f"{path}.{key}".lstrip("."), _leaf_in_euros(key, currency.code)
        if renamed != key and renamed in node:
            raise InputError(f"{name} is given in euros too, as {renamed}; keep one")
        for code in CURRENCIES.keys() - {currency.code} if renamed not in _MONEY else ():
            if code.lower() in key and _leaf_in_euros(key, code) != key:
                raise InputError(
                    f"{name} is in {code}, but the case is in {currency.code}: set "
                    f'currency = "{code}", '
                    "or convert it"
                )
        value = in_euros(value, currency, name)
        converted[renamed] = value if renamed == key else _scaled(value, currency.eur_per_unit)
    return converted

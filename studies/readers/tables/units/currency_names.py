"""The ways in which a currency is written."""

import re
import unicodedata
from dataclasses import dataclass

from tideworth.studies.currencies import CURRENCIES

# ISO 4217 codes that have no exchange rate here. They are listed so that prices in them are never
# mistaken for the case's own currency.
_OTHER_CODES = """AED AOA ARS BDT BGN BHD BMD BSD BYN CLP COP CRC CVE CZK DZD EGP FJD FKP GHS GIP
HKD HRK HUF ILS IQD IRR JMD KES KWD KZT LKR MAD MUR MVR MYR MZN NAD NGN OMR PEN PGK PKR QAR RON RSD
RUB SAR SGD THB TND TRY TTD TWD TZS UAH UYU VND XAF XCD XOF XPF ZAR"""
CODES = frozenset({*CURRENCIES, *_OTHER_CODES.split()})
# Rarer codes count only in capitals. Codes that are also words or market terms are left out.
_RARE_CODES = """AFN AMD AWG AZN BBD BIF BND BOB BTN BWP BZD DJF DOP ERN ETB GEL GMD GNF GTQ GYD HNL
HTG JOD KGS KHR KMF KPW KYD LAK LBP LRD LYD MGA MKD MMK MNT MOP MRU MWK NIO NPR PAB PYG RWF SBD SCR
SDG SHP SLE SRD SYP SZL TJS TMT UGX UZS VES VUV YER ZMW"""
_IN_CAPITALS = frozenset(_RARE_CODES.split())
_DOLLARS = frozenset({"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "FJD", "BMD", "BSD", "XCD"})
_PESOS = frozenset({"MXN", "PHP", "CLP", "ARS", "COP", "UYU"})
_POUNDS = frozenset({"GBP", "FKP", "GIP"})
_CROWNS = frozenset({"NOK", "DKK", "SEK", "ISK"})
_WHOLE = {
    "€|euros?": {"EUR"},
    "£|pounds?|sterling": {"GBP"},
    r"\$|dollars?": _DOLLARS | _PESOS,
    "pesos?": _PESOS,
    "kr|kron(e|er|a|or|ur)": _CROWNS,
    "¥": {"JPY", "CNY"},
    "yen": {"JPY"},
    "yuan|rmb": {"CNY"},
    "₩": {"KRW"},
    "₹": {"INR"},
    "rs|rupees?": {"INR", "PKR", "LKR", "MUR"},
    "₱": {"PHP"},
    "zł|zloty": {"PLN"},
    "rupiah": {"IDR"},
}
_HUNDREDTHS = {
    "¢|c|cts?|cents?|centimes?": _DOLLARS | _PESOS | {"EUR", "CHF", "BRL", "ZAR"},
    "euro?(c|ct|cents?)|ceur": {"EUR"},
    "p|pence|penny": _POUNDS,
    "gbx": {"GBP"},
    "øre|öre|ore|oere": _CROWNS,
}
# Prefixes that say whose dollar or cent it is, as in US$ or NZ$.
_NATIONS = {"us": "USD", "c": "CAD", "ca": "CAD", "can": "CAD", "canadian": "CAD", "a": "AUD"}
_NATIONS |= {"au": "AUD", "australian": "AUD", "nz": "NZD", "r": "BRL", "mx": "MXN", "s": "SGD"}
_NATIONS |= {"hk": "HKD", "nt": "TWD", "cn": "CNY"}


@dataclass(frozen=True)
class Money:
    codes: frozenset[str]  # the currencies that it could be
    size: float = 1.0  # 0.01 for cents and pence


def money_in(word: str, before: str = "") -> Money | None:
    """The money that a word or sign stands for, or None. An unknown sign gets no `codes`."""
    if word == "GBp":
        return Money(frozenset({"GBP"}), 0.01)
    if word.upper() in CODES or word in _IN_CAPITALS:
        return Money(frozenset({word.upper()}))
    for forms, size in ((_WHOLE, 1.0), (_HUNDREDTHS, 0.01)):
        for form, codes in forms.items():
            if re.fullmatch(form, word.lower()):
                nation = _NATIONS.get(before.lower())
                shared = len(codes) > 1 and nation and (nation in codes or word == "$")
                return Money(frozenset({nation} if nation and shared else codes), size)
    return Money(frozenset()) if unicodedata.category(word[0]) == "Sc" else None

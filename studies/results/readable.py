"""Replaces characters that cannot be written to a file.

Python keeps the bytes of a file name that the locale cannot decode as lone surrogates. No page,
workbook, TOML file or strict reader of JSON accepts those.
"""

import re
from typing import Any, TypeVar, cast

import pandas as pd

Value = TypeVar("Value")
_SURROGATE = re.compile("[\ud800-\udfff]")


def _text(text: str) -> str:
    try:  # under an ASCII locale, the undecoded bytes are most often UTF-8
        return text.encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:
        return _SURROGATE.sub("\ufffd", text)


def _damaged(value: Any) -> bool:
    return isinstance(value, str) and not value.isascii() and bool(_SURROGATE.search(value))


def readable(value: Value) -> Value:
    """`value` with valid text throughout. Lists and dicts may be huge, so they change in place."""
    if isinstance(value, str):
        return cast(Value, _text(value)) if _damaged(value) else value
    if isinstance(value, list):
        value[:] = map(readable, value)
    elif isinstance(value, dict):
        for key, item in value.items():
            if not isinstance(item, float):
                value[key] = readable(item)
        if not "".join(value).isascii():
            items = [(readable(key), item) for key, item in value.items()]
            value.clear()
            value.update(items)
    return value


def readable_table(table: pd.DataFrame) -> pd.DataFrame:
    words = table.select_dtypes(exclude=["number", "bool"])
    damaged = {
        name: cells.map(readable) for name, cells in words.items() if any(map(_damaged, cells))
    }
    if damaged or any(map(_damaged, table.columns)):
        table = table.copy()
        for name, cells in damaged.items():
            table[name] = cells
        table = table.rename(columns=readable)
    return table

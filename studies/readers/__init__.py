"""Readers of users' files. Each gives the right numbers, or an error that says why it cannot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

# The case's settings by dotted name, such as "resource.unit".
Settings = Mapping[str, Any]


@dataclass(frozen=True)
class ColumnUse:
    """How one column of a file was understood."""

    file: str
    column: str
    quantity: str
    unit: str
    used: bool = True

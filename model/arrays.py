"""The array type and the few helpers that every equation shares."""

from collections.abc import Iterable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

# One value for each row of a chunk, or a NumPy scalar that stands for all rows. NumPy's stubs
# type much of its arithmetic as Any, so admitting that keeps casts out of the equations.
Array: TypeAlias = NDArray[Any] | Any
# The public type of such values.
Numbers: TypeAlias = NDArray[np.float64]

HOURS_PER_YEAR = 8760.0


def scalar(value: float) -> Array:
    """A constant that divides by zero as arrays do, without raising."""
    return np.float64(value)


ZERO = scalar(0.0)
ONE = scalar(1.0)


def total(parts: Iterable[Array]) -> Array:
    terms = [part for part in parts if part is not ZERO]
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    found = terms[0] + terms[1]
    for term in terms[2:]:
        if isinstance(found, np.ndarray) and found.shape == getattr(term, "shape", None):
            found += term  # quicker than a new array, and this one is ours
        else:
            found = found + term
    return found


def ratio(top: Array, bottom: Array) -> Array:
    """top ÷ bottom, undefined (NaN) unless bottom is positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


class Inputs(dict[str, Array]):
    """Every input by dotted name. An optional input that is not set is absent."""

    def choice(self, name: str) -> str:
        return cast(str, self[name])

    def flag(self, name: str) -> bool:
        return bool(self[name])

"""A checksum of a user's cost method, so that saved work is done again when its code changes."""

import hashlib
from collections.abc import Iterator
from functools import partial
from types import CodeType, FunctionType, MethodType

import numpy as np

from .method import CostMethod


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _parts(thing: object, seen: dict[int, object]) -> Iterator[str]:
    """The code and the data that a function reaches. Comments and line numbers play no part."""
    if thing is None or isinstance(thing, str | bytes | int | float | np.number):
        yield repr(thing)
        return
    if id(thing) in seen:
        return
    seen[id(thing)] = thing  # kept alive, so that its id is not used again
    inner: list[object] = []
    if isinstance(thing, np.ndarray):
        inner = thing.ravel().tolist()
    elif isinstance(thing, frozenset | set):
        inner = [*sorted(map(repr, thing))]
    elif isinstance(thing, list | tuple | dict):
        inner = [*(thing.items() if isinstance(thing, dict) else thing)]
    elif isinstance(thing, CodeType):
        inner = [thing.co_code, thing.co_names, thing.co_consts]
    elif isinstance(thing, partial):
        inner = [thing.func, thing.args, thing.keywords]
    elif isinstance(thing, MethodType):
        inner = [thing.__func__, thing.__self__]
    elif isinstance(thing, FunctionType):
        inner = [thing.__code__, thing.__defaults__, thing.__kwdefaults__]
        if not thing.__module__.startswith(("numpy", "scipy", "pandas", "tideworth")):
            inner += [cell.cell_contents for cell in thing.__closure__ or ()]
            inner += [thing.__globals__.get(name) for name in sorted(_names(thing.__code__))]
    elif callable(thing) and isinstance(call := type(thing).__call__, FunctionType):
        inner = [call, getattr(thing, "__dict__", None)]
    for each in inner:
        yield from _parts(each, seen)


def code_checksum(method: CostMethod) -> str:
    """It does not look inside modules or other objects. A resumed study also redoes one batch."""
    parts = _parts([method.base, repr(method.inputs), method.capex, method.opex], {})
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]

"""A checksum of a user's cost method, so that saved work is done again when its code changes."""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

from .method import CostMethod

_LIBRARIES = {"tideworth", *sys.stdlib_module_names}


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _is_users(module: str | None, home: set[str]) -> bool:
    """Of the installed packages, only the method's own. A library's state differs in every run."""
    path = getattr(sys.modules.get(_package(module)), "__file__", None) or ""
    installed = "site-packages" in path or "dist-packages" in path
    return _package(module) not in _LIBRARIES and (_package(module) in home or not installed)


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _reached(function: FunctionType, home: set[str]) -> Iterator[object]:
    """What a function names outside itself, and what it names within the user's own modules."""
    names = sorted(_names(function.__code__))
    reached = [function.__globals__.get(name) for name in names]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            reached.append(cell.cell_contents)
    for each in reached:
        yield each
        if isinstance(each, ModuleType) and _is_users(each.__name__, home):
            yield from map(vars(each).get, names)


def _within(thing: object, home: set[str]) -> Iterable[object]:
    if isinstance(thing, np.ndarray):
        return [*thing.ravel().tolist()]
    if isinstance(thing, frozenset | set):
        return sorted(map(repr, thing))
    if isinstance(thing, list | tuple | dict):
        return thing.items() if isinstance(thing, dict) else thing
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_names, thing.co_consts
    if isinstance(thing, partial):
        return thing.func, thing.args, thing.keywords
    if isinstance(thing, MethodType | staticmethod | classmethod | property):
        return [getattr(thing, name, None) for name in ("__func__", "__self__", "fget")]
    if isinstance(thing, FunctionType):
        reached = _reached(thing, home) if _is_users(thing.__module__, home) else ()
        return thing.__code__, thing.__defaults__, thing.__kwdefaults__, *reached
    if isinstance(thing, type):
        own = [vars(each) for each in thing.__mro__ if _is_users(each.__module__, home)]
        return [item for each in own for item in each.items() if item[0] != "__firstlineno__"]
    if type(thing).__module__.startswith("pandas") and hasattr(thing, "to_dict"):
        return [thing.to_dict()]
    if callable(thing) or _is_users(type(thing).__module__, home):
        return type(thing), getattr(thing, "__dict__", None)
    return ()


def code_checksum(method: CostMethod) -> str:
    """Of the code and the data that a method reaches. Comments and line numbers play no part.

    It does not see a file that the method reads. A resumed study also redoes one batch.
    """
    found, seen = hashlib.sha256(), dict[int, object]()
    waiting: list[object] = [method.base, repr(method.inputs), method.capex, method.opex]
    home = {_package(getattr(part, "__module__", None)) for part in (method.capex, method.opex)}
    while waiting:
        thing = waiting.pop()
        if thing is None or isinstance(thing, str | bytes | int | float | np.number):
            found.update(f"{thing!r}\n".encode())
        elif id(thing) not in seen:
            seen[id(thing)] = thing  # kept alive, so that its id is not used again
            waiting += _within(thing, home)
    return found.hexdigest()[:16]

"""What a NetCDF variable's CF attributes say: its unit, valid range, flags, axes and dates."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from tideworth.model import InputError
from tideworth.model.arrays import Array
from tideworth.model.notes import Kind, Note
from tideworth.studies.readers import Settings

_METRE = r"m|met(er|re)s?"
_LENGTHS = {
    _METRE: 1.0,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"km|kilomet(er|re)s?": 1000.0,
    r"ft|f(oo|ee)t": 0.3048,
    r"fathoms?": 1.8288,
}
_SECOND, _HOUR = r"s|sec|seconds?", r"h|hr|hours?"
_RATES = {
    "m/s": (_METRE, _SECOND),
    "cm/s": (r"cm|centimet(er|re)s?", _SECOND),
    "mm/s": (r"mm|millimet(er|re)s?", _SECOND),
    "ft/s": (r"ft|f(oo|ee)t", _SECOND),
    "km/h": (r"km|kilomet(er|re)s?", _HOUR),
    "mph": (r"mi|miles?", _HOUR),
}
_SPEEDS = {
    unit: rf"({length})((/|per|p)({time})|[.*·]?({time})((\^|\*\*)?[{{(]?[-−]1[)}}]?|⁻¹))"
    for unit, (length, time) in _RATES.items()
} | {"knots": r"kn|knots?|kts?"}
_BAD_FLAG = r"(?<!not_)bad|fail|missing|invalid|reject|suspect|question|doubt|spike|out_of"
_FINE_FLAG = r"good|pass|ok|valid|no_?qc|not_eval|unknown|interp|changed|nominal|not_used"


def attribute(variable: Any, name: str) -> str:
    return str(variable.attrs.get(name, "")).strip().lower()


def label(variable: Any) -> str:
    """A variable's name, standard name and long name, as lower-case words."""
    names = str(variable.name), *(attribute(variable, n) for n in ("standard_name", "long_name"))
    return " ".join(names).lower().replace("_", " ")


def _units(variable: Any) -> str:
    return attribute(variable, "units") or attribute(variable, "unit")


def speed_unit(path: Path, variable: Any, settings: Settings, notes: list[Note]) -> str | None:
    """The unit of a speed: the case's, or else the file's. None if neither gives one."""
    text, given = _units(variable), settings["resource.unit"]
    joined = re.sub(r"[\s_]", "", text)
    stated = next((unit for unit, form in _SPEEDS.items() if re.fullmatch(form, joined)), None)
    if text and not stated and not given:
        raise InputError(
            f'{path}: the unit "{text}" of {variable.name} is not a known speed; if it is one of '
            f"{', '.join(_SPEEDS)}, set resource.unit"
        )
    if text and given and stated != given:
        clash = f"The file says {stated or text}, but resource.unit says {given}, which was used."
        notes.append(Note(Kind.UNUSED, clash))
    return given or stated


def metres_in(path: Path, variable: Any) -> float:
    """The metres in a variable's unit of length. Words may follow the unit, as in "m below MSL"."""
    first, _, rest = (_units(variable) or "m").partition(" ")
    for form, metres in _LENGTHS.items():
        if re.fullmatch(form, first) and not re.search(r"\d|/|\bper\b", rest):
            return metres
    raise InputError(
        f'{path}: the unit "{_units(variable)}" of {variable.name} is not a known length; convert '
        "it to m"
    )


def dbar_in(path: Path, variable: Any) -> float:
    known = {"dbar": 1.0, "decibar": 1.0, "db": 1.0, "bar": 10.0, "kpa": 0.1, "pa": 1e-4}
    if (text := _units(variable).removesuffix("s") or "dbar") not in known:
        raise InputError(
            f'{path}: the unit "{text}" of {variable.name} is not a known pressure; convert it to '
            "dbar"
        )
    return known[text]


def degrees_in(path: Path, variable: Any) -> float:
    if (text := _units(variable)).startswith("rad"):
        return 180 / np.pi
    if text and not re.search("deg|°", text):
        raise InputError(
            f'{path}: the unit "{text}" of {variable.name} is not a known angle; convert it to '
            "degrees"
        )
    return 1.0


def _limit(variable: Any, value: Any) -> float:
    """A valid limit in real units.

    If the values are stored as scaled integers, an integer limit is scaled in the same way.
    """
    stored, packing = np.asarray(value).dtype, variable.encoding
    if stored.kind in "iu" and (stored == packing.get("dtype") or abs(int(value)) >= 1000):
        return float(value) * float(packing.get("scale_factor", 1)) + packing.get("add_offset", 0)  # type: ignore[no-any-return]
    return float(value)


def valid(variable: Any, dtype: Any = float) -> Array:
    """The values, with NaN outside `valid_range`, `valid_min` and `valid_max`."""
    values, attrs = np.asarray(variable.to_numpy(), dtype), variable.attrs
    stated = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
    if isinstance(stated, str):
        stated = re.findall(r"-?[\d.]+(?:e[-+]?\d+)?", stated.lower())
    for sign, value in zip((-1, 1), stated, strict=False):
        if value is not None:
            limit = _limit(variable, value)
            values = np.where(sign * (values - limit) > 1e-6 * abs(limit), np.nan, values)
    return values


def flags_of(data: Any, name: str) -> list[str]:
    """The names of the variables that hold this variable's quality flags."""
    listed = str(data[name].attrs.get("ancillary_variables", "")).split()
    own = rf"({re.escape(name.lower())}_)?(qc|qc_flags?|flags?|quality(_control|_flags?)?)"
    return [
        other
        for other, variable in data.variables.items()
        if set(variable.dims) <= set(data[name].dims)
        and (
            re.fullmatch(own, other.lower())
            or (other in listed and re.search("flag|qc|quality", f"{other} {variable.attrs}"))
        )
    ]


def bad_by(flag: Any, notes: list[Note]) -> Array:
    """Where a flag marks a value as bad, by its `flag_meanings`."""
    values, meanings = flag.to_numpy(), attribute(flag, "flag_meanings").split()
    bad, understood = np.zeros(values.shape, bool), np.zeros(values.shape, bool)
    masks = "flag_values" not in flag.attrs
    codes = flag.attrs.get("flag_masks" if masks else "flag_values", [])
    codes = [int(c) for c in re.findall(r"-?\d+", codes)] if isinstance(codes, str) else codes
    if values.dtype.kind in "biuf":
        whole = np.nan_to_num(values).astype(int)
        understood = ~np.isfinite(values) | ((whole == 0) & (masks or bool(meanings)))
        for code, meaning in zip(np.atleast_1d(codes), meanings, strict=False):
            here = (whole & int(code)) > 0 if masks else values == code
            if re.search(rf"{_BAD_FLAG}|not?_good", meaning):
                bad |= here
            elif re.search(_FINE_FLAG, meaning):
                understood |= here
    all_clear = not meanings and ((values == 0).all() or (values == 1).all())
    if (unclear := ~(understood | bad)).any() and not all_clear:
        text = (
            f"The flag {flag.name} has values whose meaning is not known "
            f"({', '.join(map(str, np.unique(values[unclear])[:5]))}), and those speeds were kept. "
            "If they are bad, empty them."
        )
        notes.append(Note(Kind.DATA, text))
    return bad


def method(variable: Any, *axes: str) -> str | None:
    """The method, such as "mean", that `cell_methods` gives for any of these axes. Or None."""
    text = re.sub(r"\(.*?\)", "", attribute(variable, "cell_methods"))
    for names, done in re.findall(r"((?:\w+\s*:\s*)+)(\w+)", text):
        if {axis.lower() for axis in axes} & set(re.findall(r"\w+", names)) and done != "point":
            return str(done)
    return None


def bounds_of(data: Any, name: str) -> Any:
    """A coordinate's two bounds for each cell, or None."""
    stated = data[name].attrs.get("bounds") or data[name].encoding.get("bounds")
    if stated not in data.variables or data[stated].size != 2 * data[name].size:
        return None
    return data[stated].transpose(*data[name].dims, ...)


def degree_axes(data: Any) -> tuple[str | None, str | None]:
    """The names of the latitude and longitude variables. A dimension is preferred to others."""

    def named(standard: str, short: str, way: str) -> str | None:
        variables = data.variables if hasattr(data, "variables") else data.coords
        found = [
            str(name)
            for name, variable in variables.items()
            if str(name).lower() in (standard, short, f"nav_{short}")
            or attribute(variable, "standard_name") == standard
            or re.fullmatch(rf"degrees?_?({way}|{way[0]})", _units(variable))
        ]
        return min(found, key=lambda name: name not in data.dims, default=None)

    return named("latitude", "lat", "north"), named("longitude", "lon", "east")


def is_dated(variable: Any) -> bool:
    return bool(variable.dtype.kind == "M" or " since " in variable.encoding.get("units", ""))


def time_of(data: Any, name: str) -> str | None:
    """The name of the variable that holds the dates of the variable `name`, or None."""
    found = [
        str(other)
        for other, variable in data.variables.items()
        if variable.ndim <= 1 and set(variable.dims) <= set(data[name].dims) and is_dated(variable)
    ]
    return max(found, key=lambda n: (data[n].size, n in data.dims), default=None)


def dates(variable: Any, notes: list[Note]) -> Array:
    """The dates, in UTC.

    On another calendar, such as one of 360 days, the intervals are kept and not the dates, since
    the tide follows elapsed time.
    """
    values = np.atleast_1d(variable.to_numpy())
    if values.dtype.kind == "M":
        return values.astype("M8[ms]")
    first = values.flat[0]
    text = (
        f"The file's calendar is {first.calendar}. Its steps were kept from the first date on, so "
        "later dates may be days out against prices or demand."
    )
    notes.append(Note(Kind.ASSUMED, text))
    month = first.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    start = np.datetime64(f"{first.year:04}-{first.month:02}", "ms")
    return np.asarray(start + (values - month).astype("m8[ms]"))

"""`evaluate`: checks inputs, broadcasts them, and runs the model a chunk at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from . import checks
from .appraisal import Appraisal
from .arrays import Array, Inputs
from .catalogue import OUTPUTS, PARAMETERS
from .errors import InputError, raise_faults, unknown
from .farm import Farm
from .notes import Note, gravest_first
from .project import Project, as_inputs

CHUNK_ROWS = 16384  # small enough that a chunk's arrays stay in the processor's cache
# Once glibc has freed a block this large, it keeps freed memory for reuse instead of handing it
# back after every chunk and faulting it in again. The block is never touched.
np.empty(30_000_000, np.uint8)
BREAKDOWNS = (
    "capex_breakdown_eur",
    "opex_breakdown_eur_per_year",
    "lcoh_breakdown_eur_per_kg",
    "aep_by_row_mwh",
    "aep_breakdown_mwh",
)
# Outputs whose workings add no axis of their own, such as the years of a cash flow.
ELEMENTWISE = {"lcoe_eur_per_mwh", "capex_eur", "opex_eur_per_year", "aep_mwh"}
REPLACED_BY_CURVE = (
    "design.cut_in_m_s",
    "design.cut_out_m_s",
    "design.power_coefficient",
    "design.stall_power_coefficient",
)
FIXED_BY_CURVE = ("design.rotor_diameter_m", "design.rated_power_kw", *REPLACED_BY_CURVE)


FIXED_BY_POSITIONS = (
    "design.turbines",
    "design.rotor_diameter_m",
    "design.rows",
    "layout.spacing_diameters",
    "layout.row_spacing_diameters",
    "layout.wake_thrust_coefficient",
    "layout.wake_growth",
    "layout.wake_growth_per_intensity",
    "layout.direction_spread_deg",
)


def why_fixed(project: Project, name: str) -> str | None:
    """Why an input cannot differ from the case's own value, if it cannot."""
    placed = project.placement
    if placed and (name in FIXED_BY_POSITIONS or (name == "site.depth_m" and placed.depths_m)):
        return (
            f"{name} cannot vary while design.positions is given: their wakes were worked out for "
            "one farm. Remove the positions, or fix this input"
        )
    if project.power_curve is None or name not in FIXED_BY_CURVE:
        return None
    return (
        f"{name} cannot vary while design.power_curve is given: the curve belongs to one rotor, "
        "so the cost would change and the energy would not. Remove the curve, or fix this input"
    )


def evaluate(case: Project, overrides: Mapping[str, Any] | None = None) -> "Results":
    """What the case's farm yields and costs, with some inputs replaced.

    `overrides` maps dotted names to values. Numbers may be arrays, which broadcast against each
    other, and None clears an optional input. Raises `InputError` for a name or value that is not
    allowed.
    """
    checked, faults = {}, []
    for name, value in (overrides or {}).items():
        try:
            if name not in PARAMETERS:
                raise InputError(unknown(str(name), PARAMETERS, "input"))
            checked[name] = PARAMETERS[name].check(value)
            if (why := why_fixed(case, name)) and np.any(checked[name] != case.values[name]):
                raise InputError(why)
        except InputError as error:
            faults.append(str(error))
    raise_faults(faults)
    return Results(case, checked)


class Results:
    """Outputs as attributes: floats for one design, otherwise arrays of the inputs' shape.

    What is undefined is NaN. Each output is computed when first read; `select` computes several
    in one pass. `tideworth parameters` lists them.
    """

    def __init__(self, project: Project, overrides: Mapping[str, Any]) -> None:
        inputs = Inputs(project.inputs | as_inputs(overrides))
        for name, value in overrides.items():
            if value is None:
                inputs.pop(name, None)
        arrays = {name: value for name, value in overrides.items() if isinstance(value, np.ndarray)}
        try:
            self._shape = np.broadcast_shapes(*(value.shape for value in arrays.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {value.shape}" for name, value in arrays.items())
            raise InputError(f"these arrays do not broadcast together: {shapes}") from None
        if 0 in self._shape:
            raise InputError("an array of inputs is empty: give at least one value")
        raise_faults(checks.contradictions(inputs))
        self._project, self._inputs, self._size = project, inputs, prod(self._shape)
        self._arrays = arrays
        self._known: dict[str, Any] = {}

    @cached_property
    def _columns(self) -> dict[str, Array]:
        return {n: np.broadcast_to(v, self._shape).reshape(-1) for n, v in self._arrays.items()}

    def _appraise(self, rows: slice) -> Appraisal:
        inputs = Inputs(self._inputs)
        inputs.update((name, column[rows]) for name, column in self._columns.items())
        return Appraisal(Farm(self._project, inputs))

    @cached_property
    def _only_chunk(self) -> Appraisal:
        return self._appraise(slice(None))

    def _chunks(self) -> Iterator[tuple[slice, Appraisal]]:
        if self._size <= CHUNK_ROWS:
            yield slice(0, self._size), self._only_chunk
            return
        for start in range(0, self._size, CHUNK_ROWS):
            rows = slice(start, min(start + CHUNK_ROWS, self._size))
            yield rows, self._appraise(rows)

    def _gather(self, read: Callable[[Appraisal], Mapping[str, Array]]) -> dict[str, Any]:
        columns: dict[str, Array] = {}
        with np.errstate(all="ignore"):  # undefined results are NaN, and `warnings` says why
            for rows, appraisal in self._chunks():
                for name, values in read(appraisal).items():
                    if name not in columns:
                        columns[name] = np.zeros(self._size)
                    columns[name][rows] = values
        return {
            name: column.reshape(self._shape) if self._shape else float(column[0])
            for name, column in columns.items()
        }

    def _gather_crossed(self, names: list[str]) -> dict[str, Any]:
        """Designs by draws, left unflattened: what depends on only one is worked out once."""
        found = {name: np.empty(self._shape) for name in names}
        step = CHUNK_ROWS // self._shape[1]
        with np.errstate(all="ignore"):
            for rows in (slice(start, start + step) for start in range(0, self._shape[0], step)):
                down = {n: v[rows] for n, v in self._arrays.items() if v.ndim == 2 and len(v) > 1}
                appraisal = Appraisal(Farm(self._project, Inputs(self._inputs | down)))
                for name in names:
                    found[name][rows] = getattr(appraisal, name)
        return found

    def select(self, names: Iterable[str]) -> dict[str, Any]:
        """Several outputs by name, computed in one pass."""
        wanted = list(names)
        raise_faults(unknown(name, OUTPUTS, "output") for name in wanted if name not in OUTPUTS)
        if missing := [name for name in wanted if name not in self._known]:
            if len(self._shape) == 2 and self._shape[1] <= CHUNK_ROWS and {*missing} <= ELEMENTWISE:
                self._known |= self._gather_crossed(missing)
            else:
                self._known |= self._gather(lambda a: {name: getattr(a, name) for name in missing})
        return {name: self._known[name] for name in wanted}

    def __getattr__(self, name: str) -> Any:
        if name in OUTPUTS:
            return self.select([name])[name]
        if name not in BREAKDOWNS:
            raise AttributeError(unknown(name, [*OUTPUTS, *BREAKDOWNS], "output"))
        if name not in self._known:
            self._known[name] = self._gather(lambda a: getattr(a, name))
        return self._known[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *OUTPUTS, *BREAKDOWNS]

    def __repr__(self) -> str:
        return f"<Results of shape {self._shape}>"

    @cached_property
    def violations(self) -> dict[str, Any]:
        """For each physical limit, how far past it a design is, as a share. Negative is within."""
        return self._gather(lambda a: {found.limit: found.excess for found in checks.limits(a)})

    @property
    def feasible(self) -> Any:
        """Whether each design can be built at the site."""
        within = np.all([excess <= 0 for excess in self.violations.values()], axis=0)
        return within if self._shape else bool(within)

    @cached_property
    def notes(self) -> list[Note]:
        counts: Counter[Note] = Counter()
        with np.errstate(all="ignore"):
            for rows, appraisal in self._chunks():
                for found in checks.all_checks(appraisal):
                    applies = np.broadcast_to(found.excess > 0, rows.stop - rows.start)
                    counts[found.note] += int(applies.sum())
        return [
            note if count == self._size else note.within(f"In {count} of {self._size} rows: ")
            for note, count in counts.items()
            if count
        ]

    @property
    def warnings(self) -> list[str]:
        """Why a design is infeasible, a result undefined or a number doubtful."""
        return gravest_first(self.notes)

    def to_dict(self) -> dict[str, Any]:
        """Every output, the breakdowns, `feasible` and `warnings`."""
        extras = {name: getattr(self, name) for name in (*BREAKDOWNS, "feasible", "warnings")}
        return self.select(OUTPUTS) | extras


def appraise(project: Project, overrides: Mapping[str, Any] | None = None) -> Appraisal:
    """The model's workings for one design, for studies that need more than its outputs."""
    return evaluate(project, overrides)._only_chunk


def inputs_read(project: Project, overrides: Mapping[str, Any]) -> set[str]:
    """The inputs that one design's outputs and warnings draw on."""
    read = set()

    class Watched(Inputs):
        def __getitem__(self, name: str) -> Array:
            read.add(name)
            return super().__getitem__(name)

        def get(self, name: str, default: Any = None, /) -> Array:
            read.add(name)
            return super().get(name, default)

    appraisal = Appraisal(Farm(project, Watched(appraise(project, overrides).p)))
    with np.errstate(all="ignore"):
        checks.all_checks(appraisal)
        for name in OUTPUTS:
            getattr(appraisal, name)
    return read

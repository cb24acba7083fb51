"""Where a case's farm may stand: its lease, its part of a field, and any positions given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tideworth.model import InputError
from tideworth.model.arrays import Array
from tideworth.model.flow.currents import Resource
from tideworth.model.notes import Note
from tideworth.optim.siting.inflow import Inflow
from tideworth.studies.readers import ColumnUse, Settings
from tideworth.studies.readers.currents.record import hours_each
from tideworth.studies.readers.grids.netcdf import Point
from tideworth.studies.readers.grids.places import read_lease, read_positions
from tideworth.studies.readers.grids.survey import Survey

MOST_CELLS = 250_000  # the most cells of a field that a lease may cover


@dataclass(frozen=True, eq=False)
class Lease:
    """The case's field, lease boundary and turbine positions, all in metres east and north."""

    survey: Survey | None = None
    boundary: Any = None  # a shapely area
    origin: Point | None = None  # the latitude and longitude of x = y = 0, if they are known
    positions_m: Array | None = None
    toward_deg: float = 90.0  # the flood's direction, used if the currents have none
    # How the file of positions was understood.
    columns: list[ColumnUse] = field(default_factory=list)
    _inflows: dict[Any, Inflow] = field(default_factory=dict)

    @cached_property
    def open_cells(self) -> Array:
        assert self.survey
        return self.survey.wet & (
            True if self.survey.excluded is None else ~(self.survey.excluded > 0)
        )

    @cached_property
    def cells(self) -> Array:
        """A mask of the field's open cells that lie inside the boundary, or within half a cell."""
        import shapely

        assert self.survey
        near = self.boundary.buffer(self.survey.cell_m2**0.5 / 2)
        return self.open_cells & shapely.contains_xy(
            near, *np.meshgrid(self.survey.x_m, self.survey.y_m)
        )

    def window(self, bounds: Array) -> tuple[slice, slice]:
        """Slices of the field's rows and columns that cover some bounds, with a margin."""
        assert self.survey
        spans = [
            slice(max(int(np.searchsorted(axis, low)) - 3, 0), int(np.searchsorted(axis, high)) + 3)
            for axis, low, high in zip(
                (self.survey.y_m, self.survey.x_m), bounds[1::-1], bounds[:1:-1], strict=True
            )
        ]
        return spans[0], spans[1]

    def inflow(self, record: Resource, window: tuple[slice, slice] | None = None) -> Inflow:
        if (key := str(window)) not in self._inflows:
            self._inflows[key] = (
                self._in_field(*window) if window else Inflow.from_record(record, self.toward_deg)
            )
        return self._inflows[key]

    def _in_field(self, rows: slice, columns: slice) -> Inflow:
        survey = self.survey
        assert survey
        cells = (self.open_cells if self.boundary is None else self.cells)[rows, columns]
        if cells.size > MOST_CELLS:
            raise InputError(
                f"the lease covers {cells.size:,} cells of the field, over the limit of "
                f"{MOST_CELLS:,}: give a smaller site.boundary, or a larger siting.cell_m"
            )
        if not cells.any():
            raise InputError("the field has no open water there; check the positions and the lease")
        return Inflow.from_field(
            (survey.y_m[rows], survey.x_m[columns]),
            survey.depth_m[rows, columns],
            survey.speed_m_s[:, rows, columns],
            self.toward_deg if survey.toward_deg is None else survey.toward_deg[:, rows, columns],
            np.ones(len(survey.speed_m_s)) if survey.time is None else hours_each(survey.time)[0],
            cells,
        )

    def extents_m(self, record: Resource) -> dict[str, float]:
        """The width and length of a rectangle that stands in for the lease, for regular rows.

        It is as wide across the flow as the boundary, and has the same area.
        """
        import shapely

        window = self.window(self.boundary.bounds) if self.survey else None
        corners = shapely.get_coordinates(self.boundary) @ [1, 1j]
        width_m = float(
            np.ptp(np.imag(corners * np.exp(-1j * self.inflow(record, window).axis_rad)))
        )
        return {"site.width_m": width_m, "site.length_m": self.boundary.area / width_m}


def _check_against_field(lease: Lease, path: str) -> None:
    import shapely

    survey = lease.survey
    assert survey
    covered = shapely.box(survey.x_m[0], survey.y_m[0], survey.x_m[-1], survey.y_m[-1])
    if not lease.boundary.intersects(covered):
        spans = [
            "x {:,.0f} to {:,.0f}, y {:,.0f} to {:,.0f}".format(
                *np.array(area.bounds)[[0, 2, 1, 3]]
            )
            for area in (lease.boundary, covered)
        ]
        raise InputError(
            f"{path}: the lease ({spans[0]} m) lies outside the field ({spans[1]} m); give both "
            "in the same coordinates, with longitude before latitude"
        )
    if not lease.cells.any():
        raise InputError(
            f"{path}: the lease is all dry or excluded in the field; move it to open water"
        )


def inline_positions(table: Mapping[str, Any]) -> Array:
    try:
        xy_m = np.column_stack([table["x_m"], table["y_m"]]).astype(float, casting="safe")
    except (KeyError, ValueError, TypeError):
        xy_m = np.empty(0)
    if (
        len(table) != 2
        or not 0 < xy_m.size <= 4000
        or xy_m.shape[1] != 2
        or not np.isfinite(xy_m).all()
    ):
        raise InputError(
            "design.positions must be a file, or two lists of up to 2,000 numbers, like "
            "{ x_m = [0, 0], y_m = [0, 60] }"
        )
    return xy_m


def read_ground(settings: Settings, survey: Survey | None, notes: list[Note]) -> Lease:
    origin = survey.origin if survey else None
    if origin is None and None not in (
        point := (settings["site.latitude_deg"], settings["site.longitude_deg"])
    ):
        origin = None if survey else point
    in_metres, boundary, positions_m = survey is not None and origin is None, None, None
    if path := settings["site.boundary"]:
        boundary, origin = read_lease(Path(path), origin, in_metres)
        in_metres = origin is None
    columns: list[ColumnUse] = []
    if isinstance(file := settings["design.positions"], str):
        positions_m, origin = read_positions(
            Path(file), origin, in_metres, settings, notes, columns
        )
    lease = Lease(survey, boundary, origin, positions_m, settings["site.flow_toward_deg"], columns)
    if survey and boundary is not None:
        _check_against_field(lease, path)
    return lease

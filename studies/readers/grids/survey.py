"""A grid of currents and depths over an area."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from tideworth.model import InputError
from tideworth.model.arrays import Array
from tideworth.model.notes import Kind, Note
from tideworth.studies.readers import ColumnUse

from .netcdf import Point, offsets_m

MOST_VALUES = 100_000_000  # cells × time steps
ASSUMED_M_S = Note(
    Kind.ASSUMED,
    "The grid names no unit of speed, so m/s was assumed. If it is not, set resource.unit.",
)


@dataclass(frozen=True, eq=False)
class Survey:
    """Currents and depths on a regular grid, whose x and y ascend.

    Each layer has the axes y and x. The currents are depth-averaged, and have time before those.
    """

    x_m: Array
    y_m: Array
    time: Array | None
    speed_m_s: Array
    depth_m: Array
    index: Array | None = None
    excluded: Array | None = None
    toward_deg: Array | None = None  # clockwise from north; None if the file has only speeds
    # The latitude and longitude of x = y = 0; None for a grid in its own metres.
    origin: Point | None = None
    columns: list[ColumnUse] = field(default_factory=list)
    # Whether the reader averaged the speeds over depth, which overrides the case.
    from_levels: bool = False

    @property
    def cell_m2(self) -> float:
        return float(
            np.ptp(self.x_m) / (len(self.x_m) - 1) * np.ptp(self.y_m) / (len(self.y_m) - 1)
        )

    @cached_property
    def wet(self) -> Array:
        return (self.depth_m > 0) & np.isfinite(self.speed_m_s).any(axis=0)


def check_size(path: Path, values: float) -> None:
    if values > MOST_VALUES:
        raise InputError(
            f"{path}: cells × time steps is over the limit of {MOST_VALUES:,}; crop the grid"
        )


def in_metres(x: Array, y: Array, degrees: bool) -> tuple[Array, Array, Point | None]:
    if not degrees:
        return x, y, None
    origin = float(np.mean(y)), float((x[0] + 180) % 360 - 180)
    return *offsets_m(origin, y, x), origin


def bearing_deg(east: Array, north: Array) -> Array:
    angle: Array = np.degrees(np.arctan2(east, north, dtype=np.float32)) % 360
    return angle

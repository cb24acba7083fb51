"""A lease's outline and turbines' positions, in their files' own coordinates."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tideworth.model import InputError
from tideworth.model.arrays import Array
from tideworth.model.notes import Kind, Note
from tideworth.studies.coordinates import (
    System,
    convert,
    given_system,
    look_like_degrees,
    name_of,
    system_named,
    unit_m,
    wgs84,
)
from tideworth.studies.readers import ColumnUse, Settings
from tideworth.studies.readers.tables.columns.column_units import metres_in
from tideworth.studies.readers.tables.headings import SPEED_WORDS, Quantity
from tideworth.studies.readers.tables.table import Table, read_table, words

from .layers import is_layer, read_layer

MOST_POSITIONS = 2000
MOST_JSON_VALUES = 1_000_000
SAME_POINT_M = 0.01
_METRES = ("x", "easting", "eastings", "east"), ("y", "northing", "northings", "north")
_DEGREES = ("longitude", "lon", "long", "lng"), ("latitude", "lat")


@dataclass(frozen=True, eq=False)
class Outline:
    """One feature of a layer: the values of its properties, its name, and its shapely polygons."""

    values: tuple[str, ...]
    name: str
    parts: list[Any]

    @property
    def corners(self) -> Array:
        return np.concatenate([part.exterior.coords for part in self.parts])


def _of_kind(path: Path, kind: str, remedy: str) -> tuple[list[Any], System]:
    """The properties and coordinates of each geometry of one kind, or part of a Multi geometry."""
    features, system = read_layer(path, MOST_JSON_VALUES)
    found = []
    for properties, geometry in features:
        if geometry.get("type") == kind:
            found.append((properties, geometry["coordinates"]))
        elif geometry.get("type") == f"Multi{kind}" and isinstance(geometry["coordinates"], list):
            found += [(properties, part) for part in geometry["coordinates"]]
    if not found:
        held = " and ".join(sorted({str(geometry.get("type")) for _, geometry in features}))
        raise InputError(f"{path}: it holds no {kind}{held and f', only {held}'}; {remedy}")
    return found, system


def _system(path: Path, stated: System, settings: Settings, degrees: bool) -> System:
    """The system that a file states, or else that of site.crs, or WGS 84 for degrees."""
    if stated and stated.is_projected and degrees:
        raise InputError(
            f"{path}: it looks like degrees, but its system is {name_of(stated)}; correct that"
        )
    return stated or given_system(settings, degrees) or (wgs84() if degrees else None)


def _pairs(path: Path, positions: Any) -> Array:
    """GeoJSON positions as rows of two numbers. A third number, the height, is dropped."""

    def is_position(item: Any) -> bool:
        return (
            isinstance(item, list)
            and len(item) >= 2
            and all(type(value) in (int, float) and abs(value) < 1e9 for value in item[:2])
        )

    for item in positions if isinstance(positions, list) and positions else [None]:
        if not is_position(item):
            raise InputError(
                f"{path}: {str(item)[:40]} stands where a position of two numbers should; export "
                "it again as GeoJSON"
            )
    return np.array([item[:2] for item in positions], float)


def read_outlines(path: Path, settings: Settings) -> tuple[list[Outline], System]:
    """A layer's areas and their system. Polygons with the same properties are one area."""
    import shapely

    found, stated = _of_kind(path, "Polygon", "draw the lease as a closed polygon")
    outlines: dict[tuple[str, ...], Outline] = {}
    for properties, rings in found:
        rings = [_pairs(path, r) for r in (rings if isinstance(rings, list) and rings else [None])]
        if any(len(np.unique(ring, axis=0)) < 3 for ring in rings):
            raise InputError(f"{path}: a ring has fewer than three corners; draw it again")
        said = {k: str(v).strip() for k, v in properties.items() if v is not None and str(v)}
        name = min(
            said, key=lambda k: ("name" not in k.lower(), said[k][-1:].isdigit()), default=""
        )
        values = tuple(said.values())
        outline = outlines.setdefault(values, Outline(values, said.get(name, ""), []))
        outline.parts.append(shapely.Polygon(rings[0], rings[1:]))
    corners = [outline.corners for outline in outlines.values()]
    degrees = np.abs(np.vstack(corners)).max() <= 360 and any(map(look_like_degrees, corners))
    return list(outlines.values()), _system(path, stated, settings, bool(degrees))


def _pair(table: Table, names: tuple[tuple[str, ...], ...], several: bool) -> list[int]:
    flows = {Quantity.SPEED, Quantity.EAST, Quantity.NORTH, Quantity.DIRECTION}
    moving = {
        column
        for column in table.holding(*flows)
        if table.headings[column].has("speed") or table.headings[column].names & SPEED_WORDS
    }
    found = [
        [c for c in table.starting(*axis) if c not in moving]
        or [c for c in table.find(set(axis).intersection) if c not in moving]
        for axis in names
    ]
    if not all(found):
        return []
    if not several and any(len(columns) > 1 for columns in found):
        titles = [table.header[column] for columns in found for column in columns]
        raise table.fault(f"several columns could be the position: {titles}; keep one pair")
    # A column called just "east" may be a component of the current, so prefer any other.
    return [min(columns, key=lambda c: bool(table.headings[c].quantity)) for columns in found]


def coordinate_columns(table: Table, *, several: bool = False) -> tuple[list[int], list[int]]:
    """The x and y columns in metres, and the longitude and latitude columns.

    Either may be empty.
    """
    metres, degrees = _pair(table, _METRES, several), _pair(table, _DEGREES, several)
    if degrees and metres and all(table.headings[column].quantity for column in metres):
        lengths = any(unit.kind == "length" for unit in table.headings[metres[0]].units)
        return metres if lengths else [], degrees
    return metres, degrees


def _from_table(
    table: Table, prefer_metres: bool, unit: str | None, notes: list[Note]
) -> tuple[Array, Array, bool]:
    """The positions, the metres in each column's unit if stated, and whether they are degrees."""
    metres, degrees = coordinate_columns(table)
    if metres and (prefer_metres or not any(any(table.text(column)) for column in degrees)):
        degrees = []
    if not (columns := degrees or metres):
        raise table.fault(
            f"no positions among the columns {table.header}; call them x_m and y_m, or longitude "
            "and latitude"
        )
    pairs = np.column_stack([table.numbers(column, large=not degrees) for column in columns])
    if not (known := (np.abs(pairs) < 1e9).all(axis=1)).all():
        raise table.fault(
            "the position is missing; fill it in, or remove the row", int(np.argmin(known))
        )
    titles = [set(words(table.header[column])) for column in columns]
    if degrees:
        if (beyond := (np.abs(pairs) > (360, 90)).any(axis=1)).any():
            raise table.fault(
                "this is no longitude and latitude; give decimal degrees, and check that the "
                "columns are not swapped",
                int(np.argmax(beyond)),
            )
        _use_degrees(table, columns)
        # Under a header such as "Longitude (°W)", positive numbers are west or south.
        backward = [titles[0] & {"w", "west"}, titles[1] & {"s", "south"}]
        return np.where(list(map(bool, backward)), -np.abs(pairs), pairs), None, True
    headings = [table.headings[column] for column in columns]
    bare = not unit and not any(heading.units for heading in headings)
    # GIS programs call longitude and latitude X and Y. A farm whose X and Y span less than 3 cannot
    # be in metres, so it is in degrees.
    if headings[0].has("angle") or (bare and len(pairs) > 1 and look_like_degrees(pairs)):
        _use_degrees(table, columns)
        return pairs, None, True
    key = "design.positions_unit"
    sizes = [
        metres_in(table, c, role, notes, key, unit) for c, role in zip(columns, "xy", strict=True)
    ]
    return pairs, None if bare and sizes == [1, 1] else sizes, False


def _use_degrees(table: Table, columns: list[int]) -> None:
    for column, role in zip(columns, ("longitude", "latitude"), strict=True):
        table.use(column, role, "°")


def _sheet(settings: Settings) -> str | None:
    """The sheet that holds the positions.

    It is `design.positions_sheet`, or else `resource.sheet` unless that is needed for the currents.
    """
    if own := settings.get("design.positions_sheet"):
        return str(own)
    others = [settings.get(key) for key in ("resource.file", "siting.grid")]
    if any(str(other).lower().endswith(".xlsx") for other in others):
        return None
    return settings.get("resource.sheet")


def read_positions(
    path: Path,
    settings: Settings,
    notes: list[Note],
    columns: list[ColumnUse],
    prefer_metres: bool = False,
    usual: System = None,
) -> tuple[Array, System]:
    """The positions in the file's order, and their system. Without one they are metres.

    `usual` is the system of the case's other files, whose unit holds where a table states none.
    If the file is a table, its warnings are added to `notes` and its columns' uses to `columns`.
    """
    import shapely

    key, table, sizes, stated = "design.positions_crs", None, None, None
    own = system_named(settings.get(key), key)
    if is_layer(path):
        found, stated = _of_kind(path, "Point", "give each turbine as a point")
        pairs = _pairs(path, [position for _, position in found])
        degrees = look_like_degrees(pairs)
        if len(layers := sorted({str(properties.get("layer")) for properties, _ in found})) > 1:
            text = f"Every point of {path.name} counts as a turbine, in the layers {layers}."
            notes.append(Note(Kind.DATA, text))
    else:
        table = read_table(path, _sheet(settings), "design.positions_sheet")
        prefer_metres = own.is_projected if own else prefer_metres
        unit = settings.get("design.positions_unit")
        pairs, sizes, degrees = _from_table(table, prefer_metres, unit, notes)
        columns += table.account()
    if own and stated and not own.equals(stated, ignore_axis_order=True):
        raise InputError(f"{path}: it states {name_of(stated)}, so remove {key}")
    system = _system(path, stated or own, settings if degrees else {}, degrees)
    if system is None or system.is_projected:
        meant = system or usual or given_system(settings)
        pairs = pairs * [unit_m(meant, size) for size in sizes or (None, None)] / unit_m(system)

    def place(row: int) -> str:
        return f"line {table.rows.lines[row]}" if table else f"point {row + 1}"

    def fault(message: str, row: int) -> InputError:
        return InputError(f"{path}, {place(row)}: {message}")

    if len(pairs) > MOST_POSITIONS:
        raise fault(
            f"its {len(pairs):,} positions are over the limit of {MOST_POSITIONS:,}; cut the list",
            MOST_POSITIONS,
        )
    points = shapely.points(pairs)
    least = SAME_POINT_M / (1e5 if system and system.is_geographic else 1)
    close = shapely.STRtree(points).query(points, "dwithin", least)
    if (repeats := close[:, close[0] > close[1]]).size:
        later, earlier = min(repeats.T.tolist())
        raise fault(f"this position repeats that of {place(earlier)}; list each place once", later)
    return pairs, system


def in_degrees(path: Path, pairs: Array, system: System) -> Array:
    """Longitudes and latitudes in WGS 84, after checking that the system can hold the pairs."""
    degrees = convert(pairs, system, wgs84())
    if not np.all(np.abs(degrees) <= (360, 90)):
        remedy = "check its coordinate system, or set site.crs"
        if np.abs(pairs).max() <= 360:
            remedy = "longitude and latitude seem swapped; GeoJSON has the longitude first"
        raise InputError(
            f"{path}: its positions are not on the earth in {name_of(system)}; {remedy}"
        )
    return degrees

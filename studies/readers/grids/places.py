"""A lease's outline and turbines' positions, in metres east and north."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from tideworth.model import InputError
from tideworth.model.arrays import Array
from tideworth.model.notes import Note
from tideworth.studies.readers import ColumnUse, Settings
from tideworth.studies.readers.tables.columns.column_units import metres_in
from tideworth.studies.readers.tables.counts import read_json
from tideworth.studies.readers.tables.files import first_bytes
from tideworth.studies.readers.tables.headings import SPEED_WORDS, Quantity
from tideworth.studies.readers.tables.table import Table, read_table, words

from .netcdf import EARTH_RADIUS_M, Point, middle_of, offsets_m, unwrapped

MOST_POSITIONS = 2000
MOST_JSON_VALUES = 1_000_000
FURTHEST_KM = 300  # from the origin; further out, a flat map is too poor a fit to the earth
WIDEST_DEG = 3  # no farm spans more degrees, so small coordinates that do must be metres
SAME_POINT_M = 0.01
_METRES = ("x", "easting", "eastings", "east"), ("y", "northing", "northings", "north")
_DEGREES = ("longitude", "lon", "long", "lng"), ("latitude", "lat")


def to_degrees(xy_m: Array, origin: Point) -> tuple[Array, Array]:
    """Longitude and latitude: the inverse of `offsets_m`."""
    east, north = np.moveaxis(np.degrees(np.asarray(xy_m, float) / EARTH_RADIUS_M), -1, 0)
    longitude = origin[1] + east / np.cos(np.radians(origin[0]))
    return (longitude + 180) % 360 - 180, origin[0] + north


def _projected(degrees: Array, origin: Point) -> Array:
    return np.column_stack(offsets_m(origin, degrees[:, 1], degrees[:, 0]))


def _origin_for(path: Path, degrees: Array, origin: Point | None, in_metres: bool) -> Point:
    """The origin for turning these degrees into metres, after checking that they fit the site."""
    if origin is None and in_metres:
        raise InputError(
            f"{path}: it is in degrees, but the case is in its own metres, and nothing ties the "
            "two together; give these coordinates in the same metres, or the field in degrees"
        )
    swap = "longitude and latitude seem swapped; GeoJSON has the longitude first"
    if np.abs(degrees[:, 1]).max() > 90:
        raise InputError(f"{path}: a latitude is beyond 90°, so {swap}")
    about = origin or middle_of(degrees)
    away_km, swapped_km = (
        np.hypot(*_projected(pairs, about).T).max() / 1000 for pairs in (degrees, degrees[:, ::-1])
    )
    if away_km > FURTHEST_KM:
        remedy = swap if swapped_km <= FURTHEST_KM else "check its coordinates, and their signs"
        raise InputError(
            f"{path}: it reaches {away_km:,.0f} km from the site at latitude {about[0]:g}, "
            f"longitude {about[1]:g}; {remedy}"
        )
    return about


def _are_degrees(pairs: Array) -> bool:
    if np.abs(pairs).max() > 360:
        return False
    # Longitudes jump by 360 at the 180° meridian, which would make them look like metres.
    astride = np.abs(np.abs(pairs[:, 0]) - 180).max() < WIDEST_DEG
    return bool(np.ptp(unwrapped(pairs) if astride else pairs, axis=0).max() <= WIDEST_DEG)


def _geometries(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, list):
        for item in node:
            yield from _geometries(item)
    elif isinstance(node, dict):
        if "coordinates" in node:
            yield node
        for key in ("features", "geometry", "geometries"):
            yield from _geometries(node.get(key))


def _read_geojson(path: Path, kind: str, remedy: str) -> list[Any]:
    """The coordinates of each geometry of one kind. A Multi geometry is split into its parts."""
    if first_bytes(path).startswith((b"\0\0\x27\x0a", b"PK", b"SQLite")):
        raise InputError(f"{path}: shapefiles, KMZ and GeoPackages are not read; export GeoJSON")
    try:
        document = read_json(path, MOST_JSON_VALUES)
        geometries = list(_geometries(document))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not GeoJSON ({error}); export it again") from None
    if isinstance(document, dict) and re.search(r"\b(3857|900913)\b", str(document.get("crs"))):
        raise InputError(
            f"{path}: it is in Web Mercator, whose metres are not true; export it in WGS 84 "
            "(EPSG:4326)"
        )
    found = []
    for geometry in geometries:
        if geometry.get("type") == kind:
            found.append(geometry["coordinates"])
        elif geometry.get("type") == f"Multi{kind}" and isinstance(geometry["coordinates"], list):
            found += geometry["coordinates"]
    if not found:
        held = " and ".join(sorted({str(geometry.get("type")) for geometry in geometries}))
        raise InputError(f"{path}: it holds no {kind}{held and f', only {held}'}; {remedy}")
    return found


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


def read_lease(path: Path, origin: Point | None, in_metres: bool) -> tuple[Any, Point | None]:
    """The polygons of a GeoJSON file as one shapely geometry in metres, and those metres' origin.

    `in_metres` says that the case has its own coordinates in metres. A file in degrees can then be
    placed only if `origin` is known.
    """
    import shapely

    found = _read_geojson(path, "Polygon", "draw the lease as a closed polygon")
    polygons = [
        [_pairs(path, ring) for ring in (rings if isinstance(rings, list) and rings else [None])]
        for rings in found
    ]
    shapes = []
    for rings in polygons:
        if any(len(np.unique(ring, axis=0)) < 3 for ring in rings):
            raise InputError(f"{path}: a ring has fewer than three corners; draw it again")
        shapes.append(shapely.Polygon(rings[0], rings[1:]))
    corners = np.concatenate([ring for rings in polygons for ring in rings])
    placed = shapes
    if _are_degrees(corners):
        origin = about = _origin_for(path, corners, origin, in_metres)
        placed = [
            shapely.transform(shape, lambda ring: _projected(ring, about)) for shape in shapes
        ]
    for shape, in_place in zip(shapes, placed, strict=True):
        if not in_place.is_valid:
            # The reason names a point, so give it in the file's own coordinates if possible.
            reason = shapely.is_valid_reason(in_place if shape.is_valid else shape)
            raise InputError(
                f"{path}: the outline is not a valid polygon ({reason}); list the corners in order "
                "so that no side crosses another, with each hole inside"
            )
    return shapely.union_all(placed), origin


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
) -> tuple[Array, bool]:
    """The positions, and whether they are degrees."""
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
        return np.where(list(map(bool, backward)), -np.abs(pairs), pairs), True
    headings = [table.headings[column] for column in columns]
    bare = not unit and not any(heading.units for heading in headings)
    # GIS programs call longitude and latitude X and Y. A farm whose X and Y span less than 3 cannot
    # be in metres, so it is in degrees.
    if headings[0].has("angle") or (bare and len(pairs) > 1 and _are_degrees(pairs)):
        _use_degrees(table, columns)
        return pairs, True
    key = "design.positions_unit"
    sizes = [
        metres_in(table, c, role, notes, key, unit) for c, role in zip(columns, "xy", strict=True)
    ]
    return pairs * sizes, False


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
    origin: Point | None,
    in_metres: bool,
    settings: Settings,
    notes: list[Note] | None = None,
    columns: list[ColumnUse] | None = None,
) -> tuple[Array, Point | None]:
    """The positions as rows of metres east and north, in the file's order, and their origin.

    If the file is a table, its warnings are added to `notes` and its columns' uses to `columns`.
    """
    table = None
    if first_bytes(path).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        pairs = _pairs(path, _read_geojson(path, "Point", "give each turbine as a point"))
        degrees = _are_degrees(pairs) and bool(pairs.any())
    else:
        table = read_table(path, _sheet(settings), "design.positions_sheet")
        unit = settings.get("design.positions_unit")
        pairs, degrees = _from_table(table, in_metres, unit, [] if notes is None else notes)
        if columns is not None:
            columns += table.account()

    def place(row: int) -> str:
        return f"line {table.rows.lines[row]}" if table else f"point {row + 1}"

    def fault(message: str, row: int) -> InputError:
        return InputError(f"{path}, {place(row)}: {message}")

    if len(pairs) > MOST_POSITIONS:
        raise fault(
            f"its {len(pairs):,} positions are over the limit of {MOST_POSITIONS:,}; cut the list",
            MOST_POSITIONS,
        )
    if degrees:
        origin = _origin_for(path, pairs, origin, in_metres)
        pairs = _projected(pairs, origin)
    x, y = pairs.T
    if (same := np.tril(np.hypot(x - x[:, None], y - y[:, None]) < SAME_POINT_M, -1)).any():
        later, earlier = map(int, np.argwhere(same)[0])
        raise fault(f"this position repeats that of {place(earlier)}; list each place once", later)
    return pairs, origin

"""Reads TELEMAC's SELAFIN results.

They are Fortran records: each has its length in bytes written before it and after it.
"""

import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from tideworth.model import InputError
from tideworth.model.arrays import Array
from tideworth.model.notes import Kind, Note
from tideworth.studies.readers.tables.files import first_bytes, reading

from .mesh import Mesh, after, check_elements, undated

# The file starts with the length of its title, 80, which shows the byte order.
_TITLE = {b"\0\0\0\x50": ">", b"\x50\0\0\0": "<"}
_NAMES = {
    "VELOCITY U": "u",
    "VITESSE U": "u",
    "VELOCITY V": "v",
    "VITESSE V": "v",
    "WATER DEPTH": "depth",
    "HAUTEUR D'EAU": "depth",
    "FREE SURFACE": "surface",
    "SURFACE LIBRE": "surface",
    "BOTTOM": "bed",
    "FOND": "bed",
}


def is_selafin(path: Path) -> bool:
    head = first_bytes(path)
    return head[:4] in _TITLE and head[84:88] == head[:4]


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: this SELAFIN file is cut short or damaged; copy or export it again")


class _Records:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self._path, self._file, self.size = path, file, path.stat().st_size
        self.order = _TITLE[first_bytes(path)[:4]]

    def next(self) -> bytes:
        mark = self._file.read(4)
        count = int.from_bytes(mark, "big" if self.order == ">" else "little")
        if len(mark) < 4 or count > self.size:
            raise _damaged(self._path)
        content = self._file.read(count)
        if self._file.read(4) != mark:
            raise _damaged(self._path)
        return content

    def numbers(self, kind: str, count: int) -> Array:
        """The next record as integers ("i") or floats ("f"). Its length shows their precision."""
        content = self.next()
        if count < 1 or len(content) not in (4 * count, 8 * count):
            raise _damaged(self._path)
        return np.frombuffer(content, f"{self.order}{kind}{len(content) // count}")


def _times(path: Path, date: Array | None, seconds: Array, notes: list[Note]) -> Array:
    if not np.all(np.abs(seconds) < 1e12):
        raise _damaged(path)
    try:
        year, month, day, *clock = (0, 0, 0) if date is None else map(int, date)
        start = datetime.datetime.combine(datetime.date(year, month, day), datetime.time(*clock))  # type: ignore[arg-type]
    except ValueError:
        return undated(seconds, notes)
    return after(np.datetime64(start, "ms"), seconds)


def read_selafin(path: Path, notes: list[Note]) -> Mesh:
    with reading(path), path.open("rb") as file:
        records = _Records(path, file)
        records.next()
        count = int(records.numbers("i", 2).sum())
        names = [records.next()[:16].decode("latin-1").strip().upper() for _ in range(count)]
        options = records.numbers("i", 10)
        date = records.numbers("i", 6) if options[9] == 1 else None
        elements, points, corners, _ = map(int, records.numbers("i", 4))
        if options[6] > 1 or corners > 4:
            raise InputError(
                f"{path}: these are 3D results; give the 2D result file of the same run, which "
                "holds the depth-averaged currents"
            )
        check_elements(path, elements)
        faces = records.numbers("i", elements * corners).reshape(-1, corners).astype(int) - 1
        records.next()  # skip the numbering of the boundary's nodes
        x, y = records.numbers("f", points), records.numbers("f", points)
        start = file.tell()
    place = {_NAMES[name]: index for index, name in enumerate(names) if name in _NAMES}
    if not {"u", "v"} <= set(place) or not {"depth", "bed"} & set(place):
        raise InputError(
            f"{path}: it needs VELOCITY U, VELOCITY V, and WATER DEPTH or BOTTOM, but has {names}; "
            "add U, V and H to the variables for graphic printouts"
        )

    def record(length: int) -> list[Any]:
        return [("before", "V4"), ("values", x.dtype, (length,)), ("after", "V4")]

    frame = np.dtype([("time", record(1)), ("variables", record(points), (count,))])
    steps, left_over = divmod(records.size - start, frame.itemsize)
    if left_over:
        notes.append(Note(Kind.DATA, "The mesh's last time step is cut short, and was left out."))

    def read(offset: int, length: int) -> Array:
        """Read one record. Mapping the file instead would keep gigabytes of it in memory."""
        with reading(path):
            (found,) = np.fromfile(path, np.dtype(record(length)), 1, offset=start + offset)
        if found["before"] != found["after"]:
            raise _damaged(path)
        values: Array = found["values"].astype(float)
        return values

    def variable(name: str, step: int) -> Array:
        within = frame["time"].itemsize + place[name] * frame["variables"].base.itemsize
        return read(step * frame.itemsize + within, points)

    def depth_m(step: int) -> Array:
        if "depth" in place:
            return variable("depth", step)
        return (variable("surface", step) if "surface" in place else 0) - variable("bed", step)

    seconds = np.array([read(step * frame.itemsize, 1)[0] for step in range(steps)])
    nodes = np.column_stack([x, y]).astype(float) + options[2:4]
    # The file does not name the unit of its coordinates. They are taken as degrees if, read as
    # metres, the water would be deeper than the mesh is long.
    could_be_degrees = steps > 0 and np.all(np.abs(nodes) <= (360, 90))
    used = ["depth"] if "depth" in place else [key for key in ("surface", "bed") if key in place]
    return Mesh(
        nodes,
        faces,
        degrees=bool(could_be_degrees and np.any(depth_m(0) > np.ptp(nodes, axis=0).max())),
        steps=steps,
        time=_times(path, date, seconds, notes),
        velocity=lambda step: np.column_stack([variable("u", step), variable("v", step)]),
        velocity_on_faces=False,
        unit="m/s",
        depth_m=depth_m,
        depth_on_faces=False,
        depth_from=" and ".join(names[place[key]] for key in used),
    )

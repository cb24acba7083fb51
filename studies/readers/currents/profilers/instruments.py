"""Reads profilers' NetCDF as MHKiT's dolfyn saves it, and tells users to convert raw files."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from tideworth.model import InputError
from tideworth.model.arrays import Array
from tideworth.model.notes import Kind, Note
from tideworth.studies.readers import Settings
from tideworth.studies.readers.currents.record import Record
from tideworth.studies.readers.grids import cf
from tideworth.studies.readers.tables.columns.speeds import in_m_s, without_fill
from tideworth.studies.readers.tables.files import first_bytes

from .adcp import Bins, read_bins
from .turbulence import Spread

LEAST_CORRELATION = 0.5  # our limit, as a share of the full scale
# The first bytes of UTF-16, NetCDF and xlsx.
_NOT_RAW = b"\xff\xfe", b"\xfe\xff", b"CDF", b"\x89HDF", b"PK"
_RAW = {  # each maker's raw files: their first bytes, and their suffixes
    "Teledyne RDI": (rb"\x7f[\x7f\x79]", r"pd0|\d{3}|en[rsx]|[sl]ta"),
    "Nortek": (rb"\xa5[\x05\x0a\x0c]", r"ad2cp|vec|wpr|prf|aqd"),
}


def refuse_raw(path: Path) -> None:
    """Refuse an instrument's raw file, and say how to convert it.

    A text export may keep the instrument's suffix, so the suffix counts only for a binary file.
    """
    start = first_bytes(path)
    binary = re.search(rb"[\0-\x08]", start) and not start.startswith(_NOT_RAW)
    for maker, (mark, suffixes) in _RAW.items():
        if re.match(mark, start) or (binary and re.fullmatch(suffixes, path.suffix[1:].lower())):
            raise InputError(
                f"{path}: this is a raw {maker} instrument file; convert it with MHKiT's dolfyn: "
                'ds = dolfyn.read(file); dolfyn.rotate2(ds, "earth"); dolfyn.save(ds, "adcp.nc")'
            )


def _velocity(data: Any) -> str | None:
    names = [name for name in ("vel", "vel_avg") if name in data]
    return next((name for name in names if "dir" in data[name].dims), None)


def is_dolfyn(data: Any) -> bool:
    return _velocity(data) is not None


def _turn_deg(path: Path, data: Any) -> float | None:
    """The angle of the first velocity axis, anticlockwise from east. None if it is unknown."""
    first = str(data["dir"].to_numpy()[0]).lower()
    guess = {"e": "earth", "streamwise": "principal", "x": "inst"}.get(first, "beam")
    frame = cf.attribute(data, "coord_sys") or guess
    if frame in ("earth", "enu"):
        return 0.0
    if frame == "principal":
        heading = data.attrs.get("principal_heading")
        return None if heading is None else 90 - float(heading)
    raise InputError(
        f"{path}: its velocities are in {frame} coordinates; turn them with MHKiT's "
        'dolfyn.rotate2(ds, "earth"), and save it again'
    )


def _poorly_correlated(data: Any, name: str, dims: list[str]) -> Array | None:
    if name not in data or set(data[name].dims) != {"beam", *dims}:
        return None
    values = data[name].transpose("beam", *dims).to_numpy()
    in_counts = cf.attribute(data[name], "units") != "%" and np.nanmax(values) > 100
    # RDI gives correlation in counts up to 255, and takes 64 as the lowest good one.
    poor: Array = (values < (64 if in_counts else 100 * LEAST_CORRELATION)).any(axis=0)
    return poor


def _looks_down(data: Any) -> bool:
    if (way := cf.attribute(data, "orientation")) == "ahrs" and "orientmat" in data:
        return bool(data["orientmat"].isel(earth=2, inst=2).median() < 0)
    return way == "down"


def read_dolfyn(path: Path, data: Any, settings: Settings) -> Record:
    name, turn_deg = str(_velocity(data)), _turn_deg(path, data)
    ending, notes = name.removeprefix("vel"), list[Note]()
    if (clock := cf.time_of(data, name)) is None:
        raise InputError(f"{path}: {name} has no dates; save it again with dolfyn.save")
    along = list(data[clock].dims)
    across = [dim for dim in data[name].dims if dim not in ("dir", *along)]
    if len(across) > 1 or not along:
        raise InputError(f"{path}: {name} must lie on dir, range and time, not {data[name].dims}")
    dims, count, used = along + across, data[clock].size, [name]

    def speeds(variable: Any) -> Array:
        unit = cf.speed_unit(path, variable, settings, notes)
        values = without_fill(cf.valid(variable), unit).ravel()
        return in_m_s(values, unit, lambda text, _: InputError(f"{path}: {text}")).reshape(
            count, -1
        )

    def beside(other: str, axes: list[str]) -> Any:
        if other not in data or set(data[other].dims) != set(axes):
            return None
        used.append(other)
        return data[other].transpose(*axes)

    first, second = (speeds(data[name].isel(dir=i).transpose(*dims)) for i in (0, 1))
    flow = (first + 1j * second) * np.exp(1j * np.radians(turn_deg or 0))
    currents: dict[str, Any] = {"east_m_s": flow.real, "north_m_s": flow.imag}
    if turn_deg is None:
        currents = {"speed_m_s": np.copysign(np.abs(flow), first)}
    if (flagged := _poorly_correlated(data, f"corr{ending}", dims)) is not None:
        used.append(f"corr{ending}")
        flagged = flagged.reshape(count, -1)
    depth, pressure = beside(f"depth{ending}", along), beside(f"pressure{ending}", along)
    down = _looks_down(data)
    # dolfyn has added the instrument's own height, or its draught, to the range and the depth.
    offset_m = float(data.attrs.get("range_offset", data.attrs.get("h_deploy", 0)))
    position_m = (
        data[across[0]].to_numpy() * cf.metres_in(path, data[across[0]]) if across else None
    )
    pressure_dbar = None if pressure is None else cf.valid(pressure) * cf.dbar_in(path, pressure)
    if down:
        if position_m is not None and not offset_m and pressure_dbar is not None:
            # Add the instrument's own depth, at about 1 m for each dbar.
            position_m = position_m + max(float(np.nanmedian(pressure_dbar)), 0)
        pressure_dbar = None
    spread = None
    if (std := beside("U_std", dims)) is not None and {"n_bin", "fs"} <= set(data.attrs):
        noise_m_s = float(data["noise"].median()) if "noise" in data else None
        window_s = float(data.attrs["n_bin"]) / float(data.attrs["fs"])
        spread = Spread(speeds(std), window_s, noise_m_s)
    depth_m = None if depth is None else cf.valid(depth) * cf.metres_in(path, depth)
    if depth_m is not None and not down and not offset_m:
        depth_m = depth_m + (settings["resource.instrument_height_m"] or 0)
    bins = Bins(
        time=cf.dates(data[clock], notes),
        position_m=None if position_m is None else position_m - (0 if down else offset_m),
        datum="surface" if down else "instrument",
        flagged=flagged,
        # A single-point meter's pressure gives its own depth, but not the depth of the water.
        water_depth_m=depth_m if across else None,
        pressure_dbar=pressure_dbar if across else None,
        instrument_height_m=0.0 if down or not across else offset_m or None,
        beam_angle_deg=float(data.attrs.get("beam_angle", 0)),
        spread=spread,
        **currents,
    )
    if turn_deg is not None and not data.attrs.get("declination"):
        text = "The file sets no declination, so its directions may be from magnetic north."
        notes.append(Note(Kind.REMARK, text))
    understood = {
        "speed_columns": [name],
        "variables_used": used,
        "variables_left": [other for other in data.data_vars if other not in used],
        "unit": cf.speed_unit(path, data[name], settings, notes) or "m/s (as dolfyn writes)",
        "time_zone": "UTC",
    }
    return read_bins(path, bins, settings, understood, notes)

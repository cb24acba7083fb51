"""How a file, or each file of a case, was understood, and what the currents say of the site."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tideworth.model.arrays import Array
from tideworth.model.catalogue import defaults
from tideworth.model.errors import raise_faults
from tideworth.model.flow.currents import NUDGE, Resource
from tideworth.model.notes import Note, gravest_first
from tideworth.studies.case.build import Case, check_keys, load_case, settings_of
from tideworth.studies.case.file_kind import describe_file, kind_of
from tideworth.studies.case.sources import Sources, read_sources
from tideworth.studies.case.written.document import is_case, overridden
from tideworth.studies.currencies import Currency, currency_of
from tideworth.studies.readers import ColumnUse
from tideworth.studies.readers.grids.seabed import is_bathymetry, read_location
from tideworth.studies.readers.tables.times.time_columns import HOUR
from tideworth.studies.results.study import Study

SECTORS = 24
ROSE_BANDS_M_S = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ResourceSummary(Study):
    """Of the speeds as read, before they are corrected or brought to hub height."""

    command = "resource"
    origin: str
    understood: dict[str, Any]
    columns: pd.DataFrame
    mean_speed_m_s: float  # weighted by time
    plain_mean_speed_m_s: float  # of the samples
    peak_speed_m_s: float
    power_density_w_m2: float
    principal_direction_deg: float  # of the flow's axis, from 0 to 180
    access: float
    monthly_variability: float  # of power density: (highest − lowest) ÷ overall mean
    seasonal_variability: float
    distribution: pd.DataFrame
    monthly: pd.DataFrame
    daily: pd.DataFrame
    peak_day: pd.DataFrame
    rose: pd.DataFrame
    location: dict[str, Any] | None  # from a depth grid or a coastline


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Seabed(Study):
    """What a depth grid alone says of a point."""

    command = "resource"
    location: dict[str, Any]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FileSummary(Study):
    """Of a table that is no record of currents: prices, demand, waves, a curve or a grid."""

    command = "resource"
    understood: dict[str, Any]
    columns: pd.DataFrame
    currency: Currency = field(metadata={"saved": False})

    @property
    def shown_in(self) -> Currency:
        return self.currency


def _columns(uses: list[ColumnUse]) -> pd.DataFrame:
    return pd.DataFrame(map(vars, uses))


def _distribution(resource: Resource) -> pd.DataFrame:
    width = 0.1 if resource.speed_m_s.max() > 1 else 0.02
    share = np.bincount((resource.speed_m_s / width + 1e-9).astype(int), resource.weight)
    speed_m_s = (np.arange(len(share)) * width).round(2)
    exceeded, _ = resource.table.above(speed_m_s * (1 - NUDGE), 1)
    return pd.DataFrame({"from_m_s": speed_m_s, "share": share, "exceeded": exceeded})


def _means(resource: Resource, values: Array, by: Any) -> "pd.Series[float]":
    sums = (
        pd.DataFrame({"sum": values * resource.weight, "time": resource.weight}).groupby(by).sum()
    )
    return sums["sum"] / sums["time"]


def _variability(means: "pd.Series[float]", full: int, overall: float) -> float:
    return float(np.ptp(means.to_numpy()) / overall) if len(means) == full and overall else np.nan


def _over_time(resource: Resource, density: Array) -> dict[str, Any]:
    if resource.time is None:
        tables = {name: pd.DataFrame() for name in ("monthly", "daily", "peak_day")}
        return tables | {"monthly_variability": np.nan, "seasonal_variability": np.nan}
    speed, time, overall = resource.speed_m_s, resource.time, float(density @ resource.weight)
    month = pd.DatetimeIndex(time).month.to_numpy()
    monthly = _means(resource, density, month)
    year = time < time[0] + 366 * 24 * HOUR
    day = time.astype("M8[D]")
    daily = pd.Series(speed[year]).groupby(day[year]).agg(["mean", "max"])
    shown = np.flatnonzero(day == day[np.argmax(speed)])
    shown = shown[:: -(-len(shown) // 288)]
    return {
        "monthly_variability": _variability(monthly, 12, overall),
        "seasonal_variability": _variability(
            _means(resource, density, month % 12 // 3), 4, overall
        ),
        "monthly": monthly.rename_axis("month").reset_index(name="power_density_w_m2"),
        "daily": pd.DataFrame(
            {
                "date": pd.DatetimeIndex(daily.index).strftime("%Y-%m-%d"),
                "mean_m_s": daily["mean"].to_numpy(),
                "peak_m_s": daily["max"].to_numpy(),
            }
        ),
        "peak_day": pd.DataFrame({"hour": (time - day)[shown] / HOUR, "speed_m_s": speed[shown]}),
    }


def _over_direction(resource: Resource) -> dict[str, Any]:
    if resource.direction_deg is None or not (known := np.isfinite(resource.direction_deg)).any():
        return {"principal_direction_deg": np.nan, "rose": pd.DataFrame()}
    degrees, speed, weight = (
        a[known] for a in (resource.direction_deg, resource.speed_m_s, resource.weight)
    )
    # Doubling the angles makes flood and ebb add up instead of cancelling.
    axis = np.angle(np.sum(weight * speed**2 * np.exp(2j * np.radians(degrees))), deg=True) / 2
    cells = pd.DataFrame(
        {
            "toward_deg": np.rint(degrees * SECTORS / 360) % SECTORS * 360 / SECTORS,
            "from_m_s": np.take(ROSE_BANDS_M_S, np.digitize(speed, ROSE_BANDS_M_S) - 1),
            "share": weight / weight.sum(),
        }
    )
    rose = cells.groupby(["toward_deg", "from_m_s"], as_index=False).sum()
    return {"principal_direction_deg": float(axis % 180), "rose": rose}


def resource(
    source: Case | str | Path, overrides: dict[str, Any] | None = None
) -> ResourceSummary | Seabed | FileSummary:
    """Describe one file of any kind, or all those of a case. `overrides` is as for a case."""
    if isinstance(source, Case) or is_case(source):
        case = (
            source.changed(overrides or {})
            if isinstance(source, Case)
            else load_case(source, overrides)
        )
        return describe_resource(case.sources, {**case.values, **case.settings}, case)
    key = "site.bathymetry_file" if is_bathymetry(Path(source)) else "resource.file"
    faults: list[Note] = []
    given = check_keys(overridden({}, {**(overrides or {}), key: source}), faults)
    raise_faults(gravest_first(faults))
    settings = settings_of(given) | given
    notes: list[Note] = []
    if key != "resource.file":
        return Seabed(location=vars(read_location(settings, notes)), notes=notes)
    key, table = kind_of(Path(source), settings)
    if key == "resource.file":
        return describe_resource(read_sources(settings, table), defaults() | settings, None)
    understood, columns = describe_file(key, Path(source), settings, notes)
    return FileSummary(
        understood=understood,
        columns=_columns(columns),
        currency=currency_of(settings),
        notes=notes,
    )


def _variables(file: Path, understood: dict[str, Any]) -> list[ColumnUse]:
    """Of a file that is no table, such as NetCDF, those that gave the speed."""
    names, unit = understood.get("speed_columns", []), understood.get("unit", "")
    return [ColumnUse(file.name, name, "current", unit) for name in names]


def describe_resource(
    sources: Sources, values: dict[str, Any], case: Case | None
) -> ResourceSummary:
    record, file = (
        sources.record,
        Path(values["resource.file"] or values["siting.grid"] or "the case"),
    )
    speed, weight = record.resource.speed_m_s, record.resource.weight
    density = 0.5 * values["site.water_density_kg_m3"] * speed**3
    return ResourceSummary(
        case=case,
        origin=values["resource.origin"] or f"Read from {file.name}.",
        location=vars(sources.location) if sources.location else None,
        understood=record.understood,
        columns=_columns(sources.columns or _variables(file, record.understood)),
        mean_speed_m_s=record.resource.mean_m_s,
        plain_mean_speed_m_s=np.nan if record.understood["kind"] == "histogram" else speed.mean(),
        peak_speed_m_s=speed.max(),
        power_density_w_m2=float(density @ weight),
        access=weight[speed <= values["maintenance.access_speed_m_s"]].sum(),
        distribution=_distribution(record.resource),
        **_over_time(record.resource, density),
        **_over_direction(record.resource),
        notes=list(sources.notes),
    )

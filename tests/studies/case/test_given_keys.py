"""Every key for a reader, given to every reader, changes what is read, is refused, or is named."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tideworth.studies import InputError, load_case, resource
from tideworth.studies.case.build import settings_of
from tideworth.studies.case.sources import read_sources

TIME = pd.date_range("2025-01-01", periods=400, freq="h")
TIDE = (2 * np.cos(2 * np.pi * np.arange(400) / 12.4206)).round(3)
M_S = {"units": "m s-1"}
# Each value differs from what the files below say, so a reader that takes it cannot hide that.
OF_CURRENTS = {
    "sheet": "Other",
    "time_column": "other",
    "column": "other",
    "speed_column": "other",
    "east_column": "other",
    "north_column": "other",
    "direction_column": "other",
    "frequency_column": "other",
    "direction_convention": "anticlockwise-from-east",
    "direction_unit": "radians",
    "declination_deg": 20.0,
    "unit": "knots",
    "bins_from": "surface",
    "first_bin_m": 3.0,
    "bin_size_m": 2.0,
    "time_zone": "UTC-8",
    "date_order": "day-first",
    "start": "2025-01-03",
    "end": "2025-01-09",
    "year": 2031,
    "harmonic_fit": True,
    "phases": "greenwich",
    "nodal_cycle": "year",
    "reach_km": 0.0,
    "instrument_height_m": 4.0,
    "noise_m_s": 0.1,
    "good_flags": [7],
}
OF_SERIES = {"sheet": "Other", "column": "other", "time_column": "other", "time_zone": "UTC-8"}
OF_SERIES |= {"date_order": "day-first", "stamps": "end", "align": "repeat", "good_flags": [7]}


def _csv(**columns):
    return lambda path: pd.DataFrame(columns).to_csv(path, index=False)


def _json(content):
    return lambda path: path.write_text(json.dumps(content))


def _netcdf(variables, attrs=None, **coords):
    return xr.Dataset(variables, {"time": TIME, **coords}, attrs).to_netcdf


def _field(dims, shape):
    values = TIDE.reshape(-1, *[1] * len(shape)) * np.ones(shape)
    return dict.fromkeys("uv", (("time", *dims), values, M_S))


_BINS = np.array([[0.8], [0.9], [1]]) * TIDE
_MESH = {"node_coordinates": "x y", "face_node_connectivity": "faces"}
FILES = {
    "series": _csv(time=TIME, speed_m_s=abs(TIDE), direction_deg=30 + 180 * (TIDE < 0)),
    "components": _csv(time=TIME, east_m_s=TIDE, north_m_s=TIDE),
    "bins": _csv(time=TIME, **{f"speed bin {n} (m/s)": _BINS[n - 1] for n in (1, 2, 3)}),
    "events": _csv(
        time=TIME[::3][:80], event=["slack", "flood", "slack", "ebb"] * 20, speed_m_s=[0, 2] * 40
    ),
    "histogram": _csv(speed_m_s=[0.5, 1.5, 2.5], frequency=[0.3, 0.5, 0.2]),
    "constituents": _csv(name=["M2", "S2"], amplitude_m_s=[2, 0.5], phase_deg=[0, 40]),
    "json": _json(
        {
            "data": [
                {"t": str(t), "s": 100 * abs(s), "d": 30} for t, s in zip(TIME, TIDE, strict=True)
            ]
        }
    ),
    "netcdf": _netcdf(_field((), ())),
    "dolfyn": _netcdf(
        {"vel": (("dir", "range", "time"), [_BINS, _BINS], M_S), "pressure": ("time", 30 + TIDE)},
        dir=["E", "N"],
        range=[5.0, 10, 15],
    ),
    "grid": _netcdf(
        _field("yx", (2, 2)) | {"depth": (("y", "x"), np.full((2, 2), 30.0))},
        x=[0.0, 400],
        y=[0.0, 400],
    ),
    "mesh": _netcdf(
        _field(["node"], (4,))
        | {"mesh": ((), 0, _MESH), "faces": (("face", "corner"), [[0, 1, 2, 3]])}
        | {"x": ("node", [0.0, 800, 800, 0]), "y": ("node", [0.0, 0, 800, 800])}
        | {"depth": ("node", [30.0] * 4)}
    ),
}
INLINE = {
    "peaks": {"resource.spring_peak_m_s": 3.0, "resource.neap_peak_m_s": 1.5},
    "inline constituents": {"resource.constituents": {"M2": {"amplitude_m_s": 2}}},
}


def _outcome(keys):
    sources = read_sources(settings_of(keys))
    flow, survey = (
        sources.record.resource,
        sources.lease.survey or getattr(sources.area, "survey", None),
    )
    read = [flow.speed_m_s, flow.time, flow.direction_deg, sources.wave_height_m]
    read += [getattr(survey, "toward_deg", None)]
    read += [part for one in sources.profiles.values() for part in (one.time, one.values)]
    found = [np.asarray(part).tobytes() for part in read if part is not None]
    found += [sources.record.suggested, [one.repeats for one in sources.profiles.values()]]
    return found, " ".join(note.text for note in sources.notes)


def _silent(keys, tried):
    """Those of the keys `tried` that change nothing, without a word."""
    before, silent = _outcome(keys)[0], []
    for key, value in tried.items():
        try:
            after, said = _outcome(keys | {key: value})
        except InputError:
            continue
        if after == before and key not in said:
            silent.append(key)
    return silent


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*FILES, *INLINE])
def test_no_reader_of_currents_ignores_a_key(tmp_path, kind):
    keys = INLINE.get(kind)
    if keys is None:
        FILES[kind](tmp_path / "flow")
        key = "siting.grid" if kind in ("grid", "mesh") else "resource.file"
        keys = {key: str(tmp_path / "flow")}
    silent = _silent(keys, {f"resource.{name}": value for name, value in OF_CURRENTS.items()})
    # These are read, and rightly change nothing: the files' dates are whole and in ISO's order, a
    # file's phases are Greenwich lags anyway, and hourly samples hold no turbulence.
    idle = {"resource.date_order", "resource.year"} if kind in FILES else set()
    idle |= {"resource.phases"} if kind == "constituents" else set()
    idle |= {"resource.noise_m_s"} if kind in ("bins", "dolfyn") else set()
    assert set(silent) <= idle


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize(
    ("name", "column", "unit"),
    [
        ("price", "price_eur_per_mwh", "EUR/kWh"),
        ("demand", "demand_kw", "MW"),
        ("generator", "output_kw", "MW"),
        ("waves", "hs_m", "ft"),
    ],
)
def test_no_series_ignores_a_key(tmp_path, name, column, unit, given):
    FILES["series"](tmp_path / "flow")
    _csv(time=TIME, **{column: 3 + TIDE})(tmp_path / name)
    keys = {"resource.file": str(tmp_path / "flow"), f"{name}.file": given and str(tmp_path / name)}
    tried = {f"{name}.{end}": value for end, value in (OF_SERIES | {"unit": unit}).items()}
    silent = _silent(keys, {key: tried[key] for key in tried.keys() & settings_of({}).keys()})
    # The dates are in ISO's order, and those of waves need not match the currents'.
    assert set(silent) <= ({f"{name}.date_order", "waves.time_zone"} if given else set())


def test_a_harmless_key_is_named_and_changes_nothing(case_file):
    plain = load_case(case_file())
    keys = {"resource.speed_column": "speed", "resource.unit": "m/s", "siting.cell_m": 50}
    keys |= {"design.power_curve_unit": "MW", "site.coastline_sheet": "Coast"}
    case = load_case(case_file(), keys)
    assert (case.resource.speed_m_s == plain.resource.speed_m_s).all()
    assert all(f"{key} was not used" in " ".join(case.warnings) for key in keys)
    assert "was not used" not in " ".join(plain.warnings)


@pytest.mark.parametrize(("key", "value"), [("unit", "knots"), ("start", "2025-06-01")])
def test_a_key_that_asks_for_other_speeds_is_refused(case_file, key, value):
    with pytest.raises(InputError, match=f"resource.{key} cannot be used"):
        load_case(case_file(), {f"resource.{key}": value})


def test_components_that_are_named_beside_a_speed_give_its_direction(tmp_path):
    _csv(time=TIME, fast=2, a=3**0.5, b=1)(tmp_path / "flow.csv")
    named = {"speed": "fast", "east": "a", "north": "b"}
    keys = {f"resource.{part}_column": name for part, name in named.items()}
    assert resource(tmp_path / "flow.csv", keys).principal_direction_deg == pytest.approx(60)


def test_bins_in_rows_take_the_named_direction(tmp_path):
    bins = {"time": TIME.repeat(2), "height_m": [5, 10] * 400, "speed_m_s": 2}
    _csv(**bins, direction_deg=10, set=60)(tmp_path / "flow.csv")
    found = resource(tmp_path / "flow.csv", {"resource.direction_column": "set"})
    assert found.principal_direction_deg == pytest.approx(60)


def test_a_lone_file_of_another_kind_names_its_unused_keys(tmp_path):
    _csv(time=TIME, price_eur_per_mwh=80)(tmp_path / "price.csv")
    found = resource(tmp_path / "price.csv", {"resource.time_zone": "UTC", "resource.noise_m_s": 1})
    assert [text.split()[0] for text in found.warnings] == ["resource.noise_m_s"]

"""NetCDF read by its CF attributes. Each file is made from a flow whose answer is known."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tideworth.studies import InputError, load_case, resource

SITE = {"site.latitude_deg": 60.0, "site.longitude_deg": 0.0, "site.depth_m": 40.0}
HOURS = np.arange(720.0)
TIME = pd.date_range("2025-01-01", periods=len(HOURS), freq="h")
TURN = 2 * np.pi / 12.4206
STEADY, TIDE = (xr.DataArray(v, {"time": TIME}) for v in (2 + 0 * HOURS, 2 * np.cos(TURN * HOURS)))
DEPTHS_M = np.array([0.5, 2.5, 5, 9, 13.5, 18.5, 25, 31, 36])
AXES = {"lat": 60 + np.arange(-2, 3) / 100, "lon": np.arange(-2, 3) / 100}
DEGREE_M = 2 * 55_800.0  # twice a degree east at 60° N, from WGS 84's radius of curvature


def pair(speed, names=("u", "v"), **attrs):
    parts = zip(names, (0.6, 0.8), strict=True)
    return xr.Dataset({n: (k * speed).assign_attrs({"units": "m s-1"} | attrs) for n, k in parts})


def power_law(depths_m):
    """Over the depth average, in 40 m of water."""
    return 8 / 7 * (1 - np.asarray(depths_m) / 40) ** (1 / 7)


@pytest.fixture
def read(tmp_path):
    def case_of(data, keys=None, key="resource.file"):
        data.to_netcdf(tmp_path / "flow.nc")
        given = {"resource.measured_at": "depth-averaged", key: str(tmp_path / "flow.nc")}
        (tmp_path / "flow.toml").write_text(
            "[site]\nshore_distance_m = 900\n[design]\nfoundation = 'floating'\nturbines = 2\n"
            "rotor_diameter_m = 20\nrated_power_kw = 1000\n"
        )
        return load_case(tmp_path / "flow.toml", SITE | given | (keys or {}))

    return case_of


def mean(case):
    return case.sources.record.resource.mean_m_s


def said(case, words):
    return any(words in warning for warning in case.warnings)


@pytest.mark.parametrize(
    ("unit", "m_s"),
    [
        *((unit, 1) for unit in ("m/s", "m.s-1", "m s**-1", "meter second-1", "Metres per second")),
        ("cm s^-1", 0.01),
        ("millimeters/sec", 0.001),
        ("kt", 1852 / 3600),
        ("km h-1", 1 / 3.6),
    ],
)
def test_each_component_has_its_own_unit(read, unit, m_s):
    data = pair(STEADY)
    data["v"] = (data.v / m_s).assign_attrs(units=unit)
    assert mean(read(data)) == pytest.approx(2)


@pytest.mark.parametrize("unit", ["m s-2", "m2 s-1", "m/day", "dm/s", "1"])
def test_an_unknown_unit_is_refused_unless_the_case_gives_one(read, unit):
    with pytest.raises(InputError, match=f'"{unit}" of u.*resource.unit'):
        read(pair(STEADY, units=unit))
    assert said(read(pair(STEADY, units=unit), {"resource.unit": "m/s"}), f"file says {unit}")


@pytest.mark.parametrize(
    "attrs",
    [
        {"standard_name": "eastward_wind"},
        {"standard_name": "sea_ice_x_velocity"},
        {"long_name": "10 m Wind component"},
    ],
)
def test_wind_and_ice_are_no_current(read, attrs):
    wind = pair(4 * STEADY, **attrs)
    with pytest.raises(InputError, match="no pair of velocities"):
        read(wind)
    both = wind.merge(pair(STEADY, ("EWCT", "NSCT")))
    both.EWCT.attrs["standard_name"] = "eastward_sea_water_velocity"
    both.NSCT.attrs["standard_name"] = "northward_sea_water_velocity"
    case = read(both)
    assert mean(case) == pytest.approx(2)
    assert resource(case).understood["variables_left"] == ["u", "v"]


@pytest.mark.parametrize(
    ("attrs", "encoding"),
    [
        ({"valid_min": -5.0}, {}),
        ({"valid_range": [-5, 5]}, {}),
        (
            {"valid_range": np.int16([-500, 500])},
            {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -32767},
        ),
    ],
)
def test_values_outside_the_valid_range_are_missing(read, attrs, encoding):
    data = pair(STEADY.where(HOURS % 4 > 0, -10), **attrs)
    data.u.encoding = data.v.encoding = encoding
    case = read(data)
    assert mean(case) == pytest.approx(2)
    assert case.sources.record.understood["missing_share"] == 0.25


def test_flags_are_honoured_or_named(read):
    data = pair(STEADY.where(HOURS % 4 > 0, 6))
    data["u_QC"] = "time", np.where(HOURS % 4 > 0, 1, 4)
    assert said(read(data), "u_QC has values whose meaning is not known")
    data.u_QC.attrs = {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"}
    assert mean(read(data)) == pytest.approx(2)


def test_a_speed_with_or_without_its_direction(read):
    assert mean(read(xr.Dataset({"Speed": STEADY}))) == pytest.approx(2)
    way = {"standard_name": "sea_water_velocity_from_direction", "units": "radians"}
    data = xr.Dataset({"HCSP": STEADY.assign_attrs(standard_name="sea_water_speed")})
    data["HCDT"] = (STEADY * np.pi / 4).assign_attrs(way)
    assert read(data).sources.record.resource.direction_deg == pytest.approx(270)


def test_stations(read):
    assert mean(read(pair(STEADY.expand_dims("station")))) == pytest.approx(2)
    data = pair(STEADY * xr.DataArray([0.5, 1, 1.5], dims="station"))
    with pytest.raises(InputError, match=r"\['station'\].*latitude"):
        read(data)
    data["py"] = "station", [60.2, 60.01, 59.9], {"units": "degrees_north"}
    data["px"] = "station", [0.0, 0, 0], {"standard_name": "longitude"}
    assert mean(read(data)) == pytest.approx(2)
    with pytest.raises(InputError, match=r"nearest point.*89.1 km"):
        read(data, {"site.latitude_deg": 61.0})


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_another_calendar_keeps_its_steps(read, calendar):
    attrs = {"units": "hours since 2024-02-15", "calendar": calendar}
    case = read(pair(TIDE).assign_coords(time=("time", HOURS, attrs)))
    found = case.sources.record.understood
    assert (found["start"], found["gaps"], found["covered_days"]) == ("2024-02-15T00:00", 0, 30)
    assert said(case, calendar)


def gridded(data):
    data = data.expand_dims(AXES)
    return data.assign(deptho=(("lat", "lon"), np.full((5, 5), 40.0)))


@pytest.mark.parametrize("key", ["resource.file", "siting.grid"])
@pytest.mark.parametrize(
    ("name", "values", "attrs"),
    [
        ("depth", DEPTHS_M, {}),
        ("elevation", -DEPTHS_M, {"positive": "up"}),
        ("zt", 100 * DEPTHS_M, {"positive": "down", "units": "cm"}),
        ("siglay", -DEPTHS_M / 40, {"standard_name": "ocean_sigma_coordinate"}),
        ("hab", 40 - DEPTHS_M, {"standard_name": "height_above_sea_floor"}),
    ],
)
def test_levels_are_averaged(read, key, name, values, attrs):
    shape = xr.DataArray(power_law(DEPTHS_M), {name: (name, values, attrs)})
    case = read(gridded(pair(STEADY * shape)), {"resource.measured_at": "hub"}, key)
    assert mean(case) == pytest.approx(2, rel=0.005)
    assert case.values["resource.measured_at"] == "depth-averaged"


def test_levels_that_stop_short_or_have_bounds(read):
    top = xr.DataArray(power_law(DEPTHS_M[:4]), {"depth": DEPTHS_M[:4]})
    assert mean(read(pair(STEADY * top))) == pytest.approx(2, rel=0.002)
    data = pair(STEADY * xr.DataArray([1.5, 0.5], {"depth": [5, 25]}))
    data["edges"] = ("depth", "two"), [[0, 10], [10, 40]]
    data.depth.attrs["bounds"] = "edges"
    assert mean(read(data)) == pytest.approx(3 / 4 + 1 * 3 / 4)


def test_one_level_stands_at_its_depth(read):
    data = pair((STEADY * power_law(4)).expand_dims(depth=[4.0]))
    assert read(data).values["resource.measured_at"] == 4
    field = read(gridded(data), {"resource.profile": "depth-normalised"}, "siting.grid")
    assert mean(field) == pytest.approx(2)
    data.u.attrs["cell_methods"] = "area: depth: mean"
    assert read(data).values["resource.measured_at"] == "depth-averaged"


def test_a_tide_model_is_depth_averaged_and_is_added_once(read):
    tide = pair(TIDE, ("utide", "vtide")).expand_dims(depth=[0.5])
    case = read(tide, {"resource.measured_at": None})
    assert case.values["resource.measured_at"] == "depth-averaged"
    for ocean, words in ((1.5 * STEADY, "were added"), (1.5 * STEADY + TIDE, "were not added")):
        case = read(tide.merge(pair(ocean, ("uo", "vo")).expand_dims(depth=[0.5])))
        assert case.sources.record.resource.speed_m_s == pytest.approx(3 + TIDE.to_numpy())
        assert said(case, words)


@pytest.mark.parametrize("key", ["resource.file", "siting.grid"])
def test_means_over_time_get_the_tide_back(read, key):
    """Each value is the integral of 3 + 2 cos ωt over three hours, stamped at their start."""
    start = HOURS[::3]
    means = 3 + 2 * (np.sin(TURN * (start + 3)) - np.sin(TURN * start)) / (3 * TURN)
    data = gridded(pair(xr.DataArray(means, {"time": TIME[::3]}), cell_methods="time:mean"))
    data["spans"] = ("time", "two"), np.column_stack([TIME[::3], TIME[::3] + pd.Timedelta("3h")])
    data.time.attrs["bounds"] = "spans"
    data.time.encoding["units"] = "hours since 2025-01-01"
    found = read(data, key=key).sources.record.resource
    assert found.time[0] == np.datetime64("2025-01-01T01:30")
    assert found.speed_m_s[1:-1] == pytest.approx(3 + 2 * np.cos(TURN * (start + 1.5))[1:-1], 1e-4)


def test_daily_means_and_maxima(read):
    assert said(read(pair(STEADY[::24], cell_methods="time: mean")), "not restored")
    with pytest.raises(InputError, match="each step's maximum"):
        read(pair(STEADY, cell_methods="area: mean time: maximum"))


def test_a_field_across_the_prime_meridian(read):
    data = gridded(pair(STEADY))
    data = data.assign_coords(lon=data.lon % 360).sortby("lon")
    survey = read(data, key="siting.grid").sources.lease.survey
    assert np.diff(survey.x_m) == pytest.approx(DEGREE_M / 200)


@pytest.mark.parametrize(
    ("name", "per_metre", "attrs"),
    [
        ("elevation", -1, {}),
        ("z", -1 / 0.3048, {"units": "feet"}),
        ("elevation", 1, {"positive": "down"}),
        ("bed", 1, {"standard_name": "sea_floor_depth_below_geoid"}),
    ],
)
def test_land_with_no_value_is_a_shore(tmp_path, name, per_metre, attrs):
    depth_m = np.where(AXES["lon"] > 0.015, np.nan, 30) + np.zeros((5, 1))
    attrs = attrs | {"long_name": "Relative to Lowest Astronomical Tide"}
    xr.DataArray(per_metre * depth_m, AXES, name=name, attrs=attrs).to_netcdf(tmp_path / "bed.nc")
    found = resource(tmp_path / "bed.nc", SITE)
    assert found.location["depth_m"] == pytest.approx(30)
    assert found.location["shore_distance_m"] == pytest.approx(0.01 * DEGREE_M)
    assert said(found, "lowest tide")
    assert said(found, "taken as land")


def test_points_are_not_joined_into_a_coast(read, tmp_path):
    points = {"type": "MultiPoint", "coordinates": [[-0.02, 60], [0.04, 60]]}
    (tmp_path / "coast.geojson").write_text(json.dumps({"features": [{"geometry": points}]}))
    case = read(pair(STEADY), {"site.coastline_file": str(tmp_path / "coast.geojson")})
    assert case.sources.location.shore_distance_m == pytest.approx(0.01 * DEGREE_M)

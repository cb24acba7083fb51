"""What NetCDF and JSON state of directions, flags, fills and depths, in files of a known flow."""

import json

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tideworth.studies import InputError, load_case, resource
from tideworth.studies.case.build import settings_of
from tideworth.studies.readers.grids.by_content import read_survey

TIME = pd.date_range("2025-01-01", periods=72, freq="h")
ONE, M_S = np.ones(72), {"units": "m s-1"}
SITE = {"site.latitude_deg": 58.0, "site.longitude_deg": -3.0}


@pytest.fixture
def save(tmp_path):
    def write(variables, attrs=None, **coords):
        xr.Dataset(variables, {"time": TIME, **coords}, attrs).to_netcdf(tmp_path / "data.nc")
        return tmp_path / "data.nc"

    return write


@pytest.fixture
def flow(case_of):
    def read(path, **keys):
        found = case_of(path, **keys).resource
        return pytest.approx((found.speed_m_s.mean(), found.direction_deg.mean()), abs=1e-3)

    return read


@pytest.mark.parametrize(
    ("angle", "attrs", "keys"),
    [
        (np.pi / 3, {"units": "radian"}, {}),
        (240, {"standard_name": "sea_water_velocity_from_direction"}, {}),
        (240, {"long_name": "direction the current is coming from"}, {}),
        (60, {"long_name": "Eulerian direction", "comment": "computed from u and v"}, {}),
        (30, {"comment": "anticlockwise from east"}, {}),
        (30, {}, {"resource__direction_convention": "anticlockwise-from-east"}),
        (77, {"reference_datum": "magnetic north"}, {"resource__declination_deg": -17}),
    ],
)
def test_directions_become_true_bearings(save, flow, angle, attrs, keys):
    path = save({"speed": ("time", 2 * ONE, M_S), "direction": ("time", angle * ONE, attrs)})
    assert flow(path, **keys) == (2, 60)


def test_magnetic_components_need_the_declination(save, flow):
    east = M_S | {"long_name": "magnetic eastward velocity"}
    path = save({"u": ("time", 2 * ONE, east), "v": ("time", 0 * ONE, M_S)})
    with pytest.raises(InputError, match="declination_deg"):
        flow(path)
    assert flow(path, resource__declination_deg=-30) == (2, 60)


@pytest.mark.parametrize(
    ("angle", "attrs"),
    [
        (np.pi / 6, {}),
        (30, {}),
        (30, {"units": "degrees", "long_name": "angle between XI-axis and EAST"}),
    ],
)
def test_a_grids_angle_turns_only_components_along_it(save, flow, angle, attrs):
    for names, toward_deg in ((("ubar", "vbar"), 60), (("u_eastward", "v_northward"), 90)):
        pair = {names[0]: ("time", 2 * ONE, M_S), names[1]: ("time", 0 * ONE, M_S)}
        assert flow(save(pair | {"angle": ((), angle, attrs)})) == (2, toward_deg)


def test_a_grids_cosine_and_sine_turn_its_components(save, flow):
    pair = {"u": ("time", 2 * ONE, M_S), "v": ("time", 0 * ONE, M_S)}
    assert flow(save(pair | {"AngleCS": ((), 0.75**0.5), "AngleSN": ((), 0.5)})) == (2, 60)


def test_components_along_a_mapped_grid_are_turned_at_a_point(save, flow):
    """On a polar map, the y axis points east of north by the longitude from its meridian."""
    along = {"grid_mapping": "crs", "standard_name": "sea_water_x_velocity"}
    variables = {"u": ("time", 2 * ONE, M_S | along), "v": ("time", 0 * ONE, M_S)}
    variables["crs"] = (), 0, {"proj4": "+proj=stere +lat_0=90 +lon_0=27 +datum=WGS84"}
    assert flow(save(variables, lat=58.0, lon=-3.0), **SITE) == (2, 60)


@pytest.mark.parametrize(
    ("ending", "key", "start"),
    [
        ("", "America/Los_Angeles", "2025-01-01T08:00"),
        (" UTC", "UTC-8", "2025-01-01T08:00"),
        (" UTC", None, "2025-01-01T00:00"),
        (" PST", None, "2025-01-01T08:00"),
        (" UTC+10", None, "2024-12-31T14:00"),
        (" +10:00", None, "2024-12-31T14:00"),
        (" +10:00", "UTC+10", "2024-12-31T14:00"),
    ],
)
def test_a_clock_takes_the_zone_of_the_case_or_of_its_units(save, ending, key, start):
    time = "time", np.arange(72.0), {"units": f"hours since 2025-01-01 00:00:00{ending}"}
    path = save({"speed": ("time", ONE, M_S)}, time=time)
    assert resource(path, {"resource.time_zone": key} if key else {}).understood["start"] == start


def test_a_zone_among_the_attributes_is_named(save):
    path = save({"speed": ("time", ONE, M_S)}, {"time_zone": "AEST"})
    assert "names the zone AEST" in " ".join(resource(path).warnings)


def test_a_staggered_grid_is_read_by_its_eastward_pair(save, flow):
    def on(dim, value):
        return ("time", dim), np.outer(ONE, [value, 0.1]), M_S

    places = {}
    for dim in ("u", "rho"):
        places[f"lat_{dim}"] = f"at_{dim}", [58.0, 58.01], {"units": "degree_north"}
        places[f"lon_{dim}"] = f"at_{dim}", [-3.0, -3.0], {"units": "degree_east"}
    pairs = {"ubar": on("at_u", 1), "vbar": on("at_v", 1)}
    pairs |= {"ubar_eastward": on("at_rho", 3**0.5), "vbar_northward": on("at_rho", 1)}
    assert flow(save(pairs, **places), **SITE) == (2, 60)


@pytest.mark.parametrize(
    ("stored", "scale"), [("i2", 1e-4), ("u2", 1e-4), ("i4", 1e-9), ("f4", 1.0)]
)
def test_values_that_were_never_written_are_missing(save, stored, scale):
    with netCDF4.Dataset(path := save({}), "a") as file:
        speed = file.createVariable("speed", stored, ["time"])
        speed.setncatts(M_S | {"scale_factor": scale})
        speed[:54] = 1.5
    found = resource(path)
    assert found.plain_mean_speed_m_s == pytest.approx(1.5)
    assert found.understood["missing_share"] == 0.25


@pytest.mark.parametrize(
    ("attrs", "good", "mean_m_s"),
    [
        ({}, [5], 1),
        ({"flag_values": [5, 6], "flag_meanings": "calm rough"}, ["rough"], 3),
        ({"flag_values": [5, 6], "flag_meanings": "good bad"}, "all", 2),
        ({"flag_values": [1, 2], "flag_masks": [3, 3], "flag_meanings": "good bad"}, None, 1),
    ],
)
def test_flags_by_the_case_or_by_their_masks(save, attrs, good, mean_m_s):
    path = save({"speed": ("time", [1.0, 3] * 36, M_S), "speed_qc": ("time", [5, 6] * 36, attrs)})
    found = resource(path, {"resource.good_flags": good} if good else {})
    assert found.plain_mean_speed_m_s == mean_m_s


@pytest.mark.parametrize("both", [False, True])
def test_cfs_sea_water_pressure_includes_the_air(save, both):
    water_dbar = 30 * 1025 * 9.81 / 1e4 * ONE
    variables = {"speed": (("time", "range"), np.outer(ONE, [1, 1.1, 1.2]), M_S)}
    variables["PRES"] = "time", water_dbar + 10.1325, {"standard_name": "sea_water_pressure"}
    if both:
        name = "sea_water_pressure_due_to_sea_water"
        variables["PRES_REL"] = "time", water_dbar, {"standard_name": name}
    assert resource(save(variables, range=[5.0, 10, 20])).understood["water_depth_m"] == 30


@pytest.mark.parametrize("pressure", [False, True])
@pytest.mark.parametrize(("way", "sunk_m"), [("up", 34), ("down", 8), ("down", 1)])
def test_an_rdis_depth_is_its_transducers(save, way, sunk_m, pressure):
    """A 1/7 power law in 40 m of water, whose depth average is 2 m/s."""
    range_m = 2.2 + np.arange(25)
    height_m = 40 - sunk_m + (range_m if way == "up" else -range_m)
    east = np.outer(2 * 8 / 7 * (height_m / 40) ** (1 / 7), ONE)
    variables = {"vel": (("dir", "range", "time"), [east, 0 * east], M_S)}
    variables["depth"] = "time", sunk_m * ONE, {"long_name": "Depth"}
    if pressure:
        variables["pressure"] = "time", sunk_m * 1.005525 * ONE
    attrs = {"inst_make": "TRDI", "orientation": way}
    attrs |= {"blank_dist": 0.9, "cell_size": 1.0, "range_offset": 0.3}
    keys = {"resource.instrument_height_m": 6} if way == "up" else {"site.depth_m": 40}
    found = resource(save(variables, attrs, dir=["E", "N"], range=range_m), keys)
    assert found.plain_mean_speed_m_s == pytest.approx(2, rel=1e-4)
    assert found.understood.get("water_depth_m") == (40 if way == "up" else None)


@pytest.mark.parametrize("key", ["resource.speed_column", "resource.column"])
def test_a_profilers_speed_can_be_named(save, key):
    variables = {"vel": (("dir", "range", "time"), [[3**0.5 * ONE], [ONE]], M_S)}
    variables["U_mag"] = ("range", "time"), [1.7 * ONE], M_S
    path = save(variables, dir=["E", "N"], range=[15.0])
    assert resource(path, {key: "U_mag"}).plain_mean_speed_m_s == pytest.approx(1.7)


NODES = {"x": ("node", [0.0, 200, 200, 0]), "y": ("node", [0.0, 0, 200, 200])}
UGRID = NODES | {
    "mesh": ((), 0, {"node_coordinates": "x y", "face_node_connectivity": "faces"}),
    "faces": (("face", "corner"), [[0, 1, 2], [0, 2, 3]]),
    "waterdepth": ("face", [40.0, 40]),
}


def on_faces(value, dim="face", **attrs):
    return ("time", dim), np.full((72, 2), value), M_S | attrs


def mesh_flow(path):
    survey = read_survey(path, settings_of({"siting.cell_m": 50}), [])
    return pytest.approx((np.nanmean(survey.speed_m_s), np.nanmean(survey.toward_deg)), abs=1e-3)


def test_a_mesh_of_speeds_and_directions_with_flags(save):
    speed = ("time", "face"), np.outer([2.0, 5] * 36, [1, 1]), M_S
    flag = "time", [0, 1] * 36, {"flag_values": [0, 1], "flag_meanings": "good bad"}
    way = on_faces(240.0, units="degree", standard_name="sea_water_velocity_from_direction")
    assert mesh_flow(save(UGRID | {"ucmag": speed, "ucmag_qc": flag, "way": way})) == (2, 60)


def test_fvcoms_mesh(save):
    variables = NODES | {"lon": ("node", np.zeros(4)), "lat": ("node", np.zeros(4))}
    variables |= {"nv": (("three", "nele"), [[1, 1], [2, 3], [3, 4]]), "h": ("node", [40.0] * 4)}
    variables |= {"ua": on_faces(3**0.5, "nele"), "va": on_faces(1.0, "nele")}
    variables["Itime2"] = "time", 0 * ONE, {"units": "msec since 00:00:00"}
    assert mesh_flow(save(variables)) == (2, 60)


def test_sigma_layers_over_fixed_ones(save):
    """The layers are 10, 20, 5 and 5 m thick from the bed up, which makes a mean of 2 m/s."""
    east = np.broadcast_to([1.0, 2, 3, 3], (72, 2, 4))
    terms = {"formula_terms": "sigma: s eta: s1 depth: bed depth_c: limit zlev: z"}
    variables = {
        "ucx": (("time", "face", "layer"), east, M_S),
        "ucy": (("time", "face", "layer"), 0 * east, M_S),
        "s": ("edge", [np.nan, np.nan, -1, -0.5, 0], {"standard_name": "ocean_sigma_coordinate"}),
        "z": ("edge", [-50, -30, -10, np.nan, np.nan]),
        "both": ("edge", [-50, -30, -10, -0.5, 0], terms),
        "limit": ((), 10.0),
    }
    assert mesh_flow(save(UGRID | variables)) == (2, 90)


def test_waves_at_the_sites_cell(save, case_file):
    dims, heights_cm = ("time", "lat", "lon"), np.multiply.outer(ONE, [[150, 300], [300, 300]])
    attrs = {"units": "cm", "standard_name": "sea_surface_wave_significant_height"}
    variables = {"height": (dims, heights_cm, attrs), "swell": (dims, heights_cm / 300)}
    keys = SITE | {"waves.file": save(variables, lat=[58, 58.5], lon=[-3, -2.5])}
    assert load_case(case_file(), keys).sources.wave_height_m == pytest.approx(1.5)
    swell = load_case(case_file(), keys | {"waves.column": "swell"})
    assert swell.sources.wave_height_m == pytest.approx(0.5)
    with pytest.raises(InputError, match=r"\['height', 'swell'\] with waves.column"):
        load_case(case_file(), keys | {"waves.column": "hs"})
    far = save({"height": (dims, heights_cm[:, :1, :1], attrs)}, lat=[48], lon=[-3])
    with pytest.raises(InputError, match="outside the grid"):
        load_case(case_file(), keys | {"waves.file": far})


@pytest.mark.parametrize(
    ("units", "amplitude"), [("meters, centimeters/second", 200), ("feet, knots", 3.8877)]
)
def test_noaas_constituents_as_json(tmp_path, units, amplitude):
    """The mean size of a sine is 2/π of its amplitude."""
    m2 = {"constituentName": "M2", "majorAmplitude": amplitude, "majorPhaseGMT": 10, "azi": 60}
    (path := tmp_path / "a.json").write_text(
        json.dumps({"units": units, "HarmonicConstituents": [m2]})
    )
    found = resource(path)
    assert found.plain_mean_speed_m_s == pytest.approx(4 / np.pi, rel=2e-3)
    assert found.principal_direction_deg == pytest.approx(60)


def test_noaas_local_times_take_the_cases_zone(tmp_path):
    rows = [{"t": f"{time:%Y-%m-%d %H:%M}", "s": "150", "d": "60"} for time in TIME]
    (path := tmp_path / "a.json").write_text(json.dumps({"data": rows}))
    found = resource(path, {"resource.time_zone": "America/Los_Angeles"})
    assert found.understood["start"] == "2025-01-01T08:00"

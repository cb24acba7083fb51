"""One farm written in many systems. Its true shape is set out with pyproj's geodesics alone."""

import json
import shutil
import sys

import numpy as np
import pyproj
import pytest
import shapely
import xarray as xr

from tideworth import studies
from tideworth.studies import InputError

GEOD = pyproj.Geod(ellps="WGS84")
ORKNEY = 59.14, -2.82
LEASE_M = np.array([[-500, -150], [500, -150], [500, 150], [-500, 150], [-500, -150]])
ROW_M = np.array([[-300, 0], [-100, 0], [100, 0], [300, 0]])
STEREO = "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=50 +datum=WGS84"
TIDE = '[resource]\nmeasured_at = "hub"\nconstituents.M2 = { amplitude_m_s = 2.6 }\n'
FARM = (
    'format = 2\n[design]\nfoundation = "gravity"\nturbines = 4\nrotor_diameter_m = 20\n'
    "rated_power_kw = 1000\n[layout]\neffort = 0.01\n[site]\nshore_distance_m = 2000\n"
)


def written(xy_m, system="EPSG:4326", site=ORKNEY):
    """True metres east and north of a site, in a system."""
    east, north = np.transpose(xy_m).astype(float)
    start = (np.full(len(east), angle) for angle in site[::-1])
    found = GEOD.fwd(*start, np.degrees(np.arctan2(east, north)), np.hypot(east, north))
    to_system = pyproj.Transformer.from_crs(4326, system, always_xy=True)
    return np.column_stack(to_system.transform(*(part.tolist() for part in found[:2])))


def area(pairs, **properties):
    geometry = {"type": "Polygon", "coordinates": [pairs.tolist()]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def at(site):
    return {"site.latitude_deg": site[0], "site.longitude_deg": site[1]}


def inline(xy_m):
    return {"design.positions": {"x_m": list(xy_m[:, 0]), "y_m": list(xy_m[:, 1])}}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tide.toml").write_text(f"{FARM}depth_m = 40\n{TIDE}")
    (tmp_path / "field.toml").write_text(f'{FARM}[siting]\ngrid = "field.nc"\n')
    return tmp_path


@pytest.fixture
def layer(folder):
    def write(*features, system=None, name="lease.json"):
        crs = {"crs": {"type": "name", "properties": {"name": system}}} if system else {}
        (folder / name).write_text(json.dumps({"features": features} | crs))
        return {"site.boundary": name}

    return write


def table(pairs, header="Easting,Northing"):
    np.savetxt("row.csv", pairs, "%.10f", ",", header=header, comments="")
    return {"design.positions": "row.csv"}


def tide(keys):
    return studies.load_case("tide.toml", keys)


def said(case):
    return " ".join(note.text for note in case.sources.notes)


def in_lease_m(case):
    return case.positions_m - case.sources.lease.boundary.centroid.coords[0]


def figures(case):
    found = studies.evaluate(case)
    return found.aep_mwh, found.lcoe_eur_per_mwh


SYSTEMS = [
    (ORKNEY, "urn:ogc:def:crs:EPSG::27700"),
    (ORKNEY, pyproj.CRS(3857).to_wkt("WKT1_ESRI")),
    (ORKNEY, "EPSG:3035"),  # its definition has the northing first
    ((48.15, -122.69), "EPSG:2285"),  # US survey feet
    ((-16.8, 179.999), "EPSG:4326"),
    ((-16.8, 179.999), "EPSG:32760"),
    ((78.2, 15.0), STEREO),
]


@pytest.mark.parametrize("seed", range(len(SYSTEMS)))
def test_a_farm_has_the_same_energy_and_cost_in_any_system(layer, seed):
    (site, system), rng = SYSTEMS[seed], np.random.default_rng(seed)
    xy_m, lease_m = ROW_M + rng.uniform(-15, 15, (4, 2)), LEASE_M * rng.uniform(1, 1.5, 2)
    flow = {"site.flow_toward_deg": rng.uniform(85, 95)}
    local = tide(flow | layer(area(lease_m)) | inline(xy_m))
    keys = layer(area(written(lease_m, system, site)), system=system)
    case = tide(flow | keys | table(written(xy_m, system, site)))
    assert in_lease_m(case) == pytest.approx(xy_m, abs=0.01)
    assert figures(case) == pytest.approx(figures(local), rel=1e-5)
    lease = studies.resource(case).lease
    assert (lease["latitude_deg"], lease["longitude_deg"]) == pytest.approx(site, abs=1e-5)
    assert lease["long_side_m"] == pytest.approx(np.ptp(lease_m[:, 0]), rel=2e-4)


def test_a_layout_is_on_the_earth_only_if_its_system_is_stated(layer):
    keys = layer(area(written(LEASE_M, 27700))) | at(ORKNEY)
    assert "longitude" not in studies.layout(tide(keys)).positions
    keys["site.crs"] = "EPSG:27700"
    placed = studies.layout(tide(keys))
    xy_m, degrees = (
        placed.positions[c].to_numpy() for c in (["x_m", "y_m"], ["longitude", "latitude"])
    )
    assert degrees == pytest.approx(written(xy_m), abs=1e-6)
    assert "taken as a layout's" in said(tide(keys | table(xy_m)))
    placed.positions.to_csv("saved.csv")
    for saved in ({"design.positions": "saved.csv"}, inline(xy_m)):
        assert tide(keys | saved).positions_m == pytest.approx(xy_m, abs=0.01)


def test_positions_that_earlier_releases_saved(layer):
    """They were in the lease's own numbers, perhaps beside wrong degrees, or on a sphere."""
    for site, system in ((ORKNEY, "EPSG:27700"), ((48.15, -122.69), "EPSG:2285")):
        keys, own = (
            layer(area(written(LEASE_M, system, site)), system=system),
            written(ROW_M, system, site),
        )
        both = table(np.hstack([own, own / 1e5]), "x_m,y_m,longitude,latitude")
        for saved in (inline(own), both):
            assert tide(keys | saved).positions_m == pytest.approx(ROW_M, abs=0.05)
    edge_m, site = ROW_M + np.array([0, 140]), (5.0, 120.0)
    on_sphere_m = np.radians(written(edge_m, site=site) - site[::-1]) * 6_371_000
    on_sphere_m[:, 0] *= np.cos(np.radians(5))
    case = tide(layer(area(written(LEASE_M, site=site))) | inline(on_sphere_m))
    assert case.positions_m == pytest.approx(edge_m, abs=0.02)


def test_a_table_in_another_system_is_named_by_a_key(layer):
    keys = layer(area(written(LEASE_M))) | table(written(ROW_M, 32630))
    with pytest.raises(
        InputError, match=r"no stated system, and the lease in WGS 84.*positions_crs"
    ):
        tide(keys)
    case = tide(keys | {"design.positions_crs": "32630"})
    assert in_lease_m(case) == pytest.approx(ROW_M, abs=0.01)
    assert "site.crs was not used" in said(tide({"site.crs": "EPSG:27700"}))


@pytest.mark.parametrize(
    ("header", "extra"),
    [("x (EPSG:3857),y (EPSG:3857)", []), ("# CRS: EPSG:3857\nx,y", []), ("x,y,epsg", [3857])],
)
def test_a_table_may_name_its_own_system(folder, header, extra):
    rows = [",".join(map(str, [*pair, *extra])) for pair in written(ROW_M, 3857)]
    (folder / "row.csv").write_text("\n".join([header, *rows]))
    assert tide({"design.positions": "row.csv"}).positions_m == pytest.approx(ROW_M, abs=0.01)


def test_survey_feet_and_a_maps_numbers_with_no_system(folder):
    case = tide(table(ROW_M * 3937 / 1200, "x_usft,y_usft"))
    assert case.positions_m == pytest.approx(ROW_M, abs=0.01)
    assert "no coordinate system" not in said(case)
    assert "name it in design.positions_crs" in said(tide(table(written(ROW_M, 3857))))


@pytest.mark.parametrize(
    "stated",
    [
        {"coordRefSys": "http://www.opengis.net/def/crs/EPSG/0/3857"},
        {"spatialReference": {"wkid": 102100, "latestWkid": 3857}},
    ],
)
def test_other_words_for_a_layers_system(folder, stated):
    (folder / "a.json").write_text(json.dumps(area(written(LEASE_M, 3857)) | stated))
    assert tide({"site.boundary": "a.json"}).values["site.length_m"] == 1000


def test_features_are_picked_and_excluded(layer):
    strip = area(written(LEASE_M * [0.1, 3] + [200, 0]), name="Cable")
    keys = layer(area(written(LEASE_M), id=7, name="Array"), strip)
    with pytest.raises(InputError, match=r'1 "Array", 2 "Cable".*site.boundary_feature'):
        tide(keys)
    with pytest.raises(InputError, match='names "Reef"'):
        tide(keys | {"site.exclusions": "Reef"})
    for more, area_hm2 in (
        (at(ORKNEY), 30),
        ({"site.boundary_feature": 2}, 9),
        ({"site.boundary_feature": ["array", "cable"]}, 36),
        ({"site.exclusions": ["Cable"]}, 27),
    ):
        assert studies.resource(tide(keys | more)).lease["area_hm2"] == pytest.approx(
            area_hm2, 1e-4
        )


def test_absurd_and_unconfirmed_leases_are_doubted(layer):
    assert "unlikely" in said(tide(layer(area(LEASE_M / 1000))))
    assert "2.820° S, 59.140° E" in said(tide(layer(area(written(LEASE_M)[:, ::-1]))))
    assert "lease" not in said(tide(layer(area(written(LEASE_M))) | at(ORKNEY)))


@pytest.mark.parametrize("name", ["a.shp", "a.zip", "a.gpkg", "a.kml", "a.json"])
def test_other_gis_formats(folder, monkeypatch, name):
    raw = pytest.importorskip("pyogrio.raw")
    system = "EPSG:4326" if name == "a.kml" else "EPSG:27700"
    ring = written(LEASE_M, system)
    if name == "a.json":
        esri = {"geometryType": "esriGeometryPolygon", "spatialReference": {"wkid": 27700}}
        features = [{"attributes": {"id": 1}, "geometry": {"rings": [ring[::-1].tolist()]}}]
        (folder / name).write_text(json.dumps(esri | {"features": features}))
    else:
        shapes = shapely.to_wkb([shapely.Polygon(ring)])
        driver = "KML" if name == "a.kml" else None
        (folder / "all" / "layer").mkdir(parents=True)
        target = "all/layer/a.shp" if name == "a.zip" else name
        raw.write(target, shapes, [], [], driver=driver, geometry_type="Polygon", crs=system)
        shutil.make_archive("a", "zip", "all")
    values = tide({"site.boundary": name}).values
    assert (values["site.width_m"], values["site.length_m"]) == (300, 1000)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"extra \[gis\].*pip install"):
        tide({"site.boundary": name})


def test_a_projected_coastline(layer):
    line = {"type": "LineString", "coordinates": written([[-90, 2000], [90, 2000]], 3395).tolist()}
    layer(line, system="EPSG:3395")
    case = tide({"site.coastline_file": "lease.json"} | at(ORKNEY))
    assert case.sources.location.shore_distance_m == pytest.approx(2000, abs=0.1)


def field(x, y, mapping=None, flow=("eastward_sea_water", "northward_sea_water"), toward=1 + 0j):
    """A uniform tide, on axes given as a name, values and attributes."""
    speed = 2.6 * np.cos(np.arange(50) / 2)[:, None, None] * np.ones((len(y[1]), len(x[1])))
    dims, mapped = ("time", y[0], x[0]), {"grid_mapping": "crs"} if mapping else {}
    data = {
        name: (dims, part * speed, {"standard_name": f"{way}_velocity", "units": "m/s"} | mapped)
        for name, way, part in zip("uv", flow, (toward.real, toward.imag), strict=True)
    }
    data |= {"depth": (dims[1:], 40 + 0 * speed[0])} | (
        {"crs": ((), 0, mapping)} if mapping else {}
    )
    time = np.datetime64("2025-01-01T00", "ns") + np.arange(50) * np.timedelta64(1, "h")
    xr.Dataset(data, {"time": time, x[0]: x, y[0]: y}).to_netcdf("field.nc")


def in_field(keys):
    return studies.load_case("field.toml", keys)


ROTATED = "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=20 +datum=WGS84"


@pytest.mark.parametrize(
    ("system", "form"),
    [
        (STEREO, "cf"),
        (STEREO, "along"),
        (ROTATED, "wkt"),
        ("EPSG:3857", "epsg"),
        ("EPSG:27700", "key"),
    ],
)
def test_a_projected_field_has_true_metres_and_true_north(folder, system, form):
    steps = np.linspace(-1, 1, 9)
    field(("x", 1000 * steps), ("y", 1000 * steps))
    expected = figures(in_field(table(ROW_M)))
    crs, (middle, east) = pyproj.CRS(system), written([[0, 0], [1, 0]], system)
    mapping = {"wkt": {"crs_wkt": crs.to_wkt()}, "epsg": {"epsg": 3857}, "key": None}.get(
        form, {key: value for key, value in crs.to_cf().items() if key != "crs_wkt"}
    )
    x, y = ("x", middle[0] + 2000 * steps), ("y", middle[1] + 2000 * steps)
    if system == ROTATED:
        x, y = (
            (
                f"r{name[:3]}",
                centre + 0.02 * steps,
                {"standard_name": f"grid_{name}", "units": "degrees"},
            )
            for name, centre in zip(("longitude", "latitude"), middle, strict=True)
        )
    toward = np.exp(1j * np.angle((east - middle) @ [1, 1j]))
    field(x, y, mapping, *([("sea_water_x", "sea_water_y"), toward] if form == "along" else []))
    keys = {"site.crs": system} if form == "key" else {}
    assert figures(in_field(keys | table(written(ROW_M), "lon,lat"))) == pytest.approx(
        expected, 1e-4
    )
    if system != ROTATED:
        own = table(written(ROW_M, system), "x_m,y_m")
        assert figures(in_field(keys | own)) == pytest.approx(expected, 1e-4)


def test_a_lease_at_the_end_of_a_long_field_keeps_its_size(layer):
    field(("lon", np.linspace(-2.87, -2.77, 11)), ("lat", np.linspace(52, 59.2, 361)))
    values = in_field(layer(area(written(LEASE_M * [1, 8])))).values
    assert (values["site.width_m"], values["site.length_m"]) == pytest.approx((2400, 1000), 1e-4)
    assert "% out at its edge" in said(in_field({}))


def test_degrees_cannot_be_placed_in_a_local_field(layer):
    field(("x", [0, 500, 1000]), ("y", [0, 500, 1000]))
    for keys in (layer(area(written(LEASE_M))), table(written(ROW_M), "lon,lat")):
        with pytest.raises(InputError, match=r"field is in its own metres.*site.crs"):
            in_field(keys)


def test_a_lease_that_is_split_at_180_degrees_is_one_area(layer):
    halves = [
        area(np.array([[a, -17], [b, -17], [b, north], [a, north], [a, -17]]))
        for a, b, north in ((179.995, 180, -16.99), (-180, -179.995, -16.995))
    ]
    assert tide(layer(*halves)).sources.lease.boundary.geom_type == "Polygon"


def test_a_mesh_in_mercator_has_its_true_area(folder):
    x, y = written(LEASE_M[:4], 3395).T
    speed = 2.6 * np.cos(np.arange(50) / 2)[:, None] * np.ones(4)
    mesh = {"node_coordinates": "x y", "face_node_connectivity": "faces"}
    data = {name: (("time", "node"), speed, {"units": "m/s"}) for name in "uv"}
    data |= {"x": ("node", x), "y": ("node", y), "depth": ("node", [40.0] * 4)}
    data |= {"faces": (("face", "corner"), [[0, 1, 2], [0, 2, 3]]), "mesh": ((), 0, mesh)}
    xr.Dataset(data | {"crs": ((), 0, {"epsg": 3395})}).to_netcdf("field.nc")
    survey = in_field({"siting.cell_m": 20}).sources.lease.survey
    assert survey.wet.sum() * survey.cell_m2 == pytest.approx(1000 * 300, 1e-3)

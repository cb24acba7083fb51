"""Layouts: gradients against differences, cables against exact trees, and the limits kept."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from tideworth import model, studies
from tideworth.optim.siting.cables import HUB, esau_williams
from tideworth.optim.siting.layouts import CostOfEnergy, prices_near
from tideworth.optim.siting.placed_farm import PlacedFarm
from tideworth.studies import InputError
from tideworth.studies.case.placing import ground_for

BRIEF = {"layout.effort": 0.15}
NARROW = BRIEF | {"site.width_m": 400, "site.length_m": 900, "design.turbines": 16}


@pytest.fixture(scope="module")
def headland():
    return studies.load_case("headland", BRIEF | {"design.turbines": 12})


def xy_of(found):
    return found.positions[["x_m", "y_m"]].to_numpy()


def geojson(path, *rings):
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [[*r, r[0]] for r in rings]}))
    return path


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]


@pytest.mark.parametrize("where", ["record", "field"])
def test_the_gradient_against_differences(market, headland, where):
    case = (
        headland.changed({"site.shore_distance_m": 20_000})
        if where == "field"
        else market.changed(NARROW)
    )
    placed = PlacedFarm(case.project, ground_for(case.sources, case.values))
    rng, count = np.random.default_rng(0), int(placed.farm.structures)
    centres_m = rng.uniform((2100, 850), (2900, 1000), (count, 2))
    prices = prices_near(placed, centres_m)
    assert (prices.by_load is not None and prices.depths is not None) is (where == "field")
    smooth = CostOfEnergy(placed.energy, placed.room, prices, 1e4).near(centres_m)
    steps = 1e-3 * np.eye(2 * count).reshape(-1, count, 2)
    expected = [(smooth(centres_m + s)[0] - smooth(centres_m - s)[0]) / 2e-3 for s in steps]
    assert smooth(centres_m)[1].ravel() == pytest.approx(
        expected, abs=2e-3 * np.abs(expected).max()
    )


def test_two_turbines_in_line_on_paper(case_file):
    """A steady 2 m/s, under rated speed: the second sees 1 − w of it, for each direction."""
    steady = case_file("histogram = { speed_m_s = [2.0, 2.0001], frequency = [50, 50] }")
    keys = {"design.positions": {"x_m": [0, 200], "y_m": [0, 0]}, "layout.direction_spread_deg": 1}
    found = model.evaluate(studies.load_case(steady, keys))
    assert found.wake_loss == pytest.approx((1 - (1 - 0.060256) ** 3) / 2, rel=0.03)


def test_cables_join_every_structure_within_their_capacity():
    xy_m = np.random.default_rng(0).uniform(0, 2000, (40, 2))
    shortest_m = minimum_spanning_tree(squareform(pdist([*xy_m, xy_m.mean(axis=0)]))).sum()
    lengths_m = []
    for capacity in (1, 4, 40):
        tree = esau_williams(xy_m, capacity)
        assert tree.loads.max() <= capacity
        assert tree.loads[tree.parents == HUB].sum() == 40
        lengths_m.append(tree.lengths_m(xy_m).sum())
    assert lengths_m == sorted(lengths_m, reverse=True)
    assert lengths_m[-1] == pytest.approx(shortest_m, rel=0.03)


@pytest.mark.parametrize("foundation", ["floating", "gravity"])
def test_a_rectangle(market, foundation):
    case = market.changed(NARROW | {"design.foundation": foundation, "layout.objective": "aep_mwh"})
    found = studies.layout(case)
    assert pdist(xy_of(found)).min() >= 50
    assert np.all(np.ptp(xy_of(found), axis=0) <= (900, 380))
    assert found.results.feasible
    assert found.baseline.feasible
    assert found.results.aep_mwh >= found.baseline.aep_mwh >= 0.99 * model.evaluate(case).aep_mwh
    assert found.positions["aep_mwh"].sum() == pytest.approx(found.results.aep_mwh)
    assert found.to_dict() == studies.layout(case).to_dict()


def test_in_a_field_turbines_keep_to_the_lease_the_depth_and_open_water(headland):
    found = studies.layout(headland.changed({"clearance.gravity_surface_m": 17}))
    points = shapely.points(xy_of(found))
    assert shapely.within(points, headland.sources.lease.boundary).all()
    assert shapely.distance(points, shapely.Point(2750, 1150)).min() > 130
    assert found.positions["depth_m"].min() >= 6 + 20 + 17
    assert found.gain["lcoe"] > 0.002
    assert 0.2 < found.results.capacity_factor < 0.5


def test_a_turbine_in_a_field_has_its_own_cells_energy(headland):
    """Against the model's own sum over that one cell's record."""
    survey, alone = (
        headland.sources.lease.survey,
        {"channel.model": "none", "energy.availability": 1},
    )
    row, column = 17, 50
    place = {"x_m": [survey.x_m[column]], "y_m": [survey.y_m[row]]}
    placed = model.evaluate(headland.changed(alone | {"design.positions": place}))
    hub_m_s = survey.speed_m_s[:, row, column] * (16 / 0.4 / survey.depth_m[row, column]) ** (1 / 7)
    power_kw = np.minimum(0.5 * 1.025 * np.pi * 100 * 0.4 * hub_m_s**3, 1200) * (hub_m_s >= 1)
    assert placed.aep_mwh == pytest.approx(0.96 * 0.98 * 8.76 * power_kw.mean(), rel=0.005)


def test_flood_and_ebb_come_from_the_record(case_of, tide, tmp_path):
    speed = tide()
    table = pd.DataFrame({"speed_m_s": speed.abs(), "direction_deg": np.where(speed > 0, 10, 183)})
    table.rename_axis("time").to_csv(tmp_path / "flow.csv")

    def loss(x_m, y_m):
        positions = {"x_m": [0, x_m], "y_m": [0, y_m]}
        return model.evaluate(case_of(tmp_path / "flow.csv", design__positions=positions)).wake_loss

    assert loss(15, 150) > 0.04
    assert loss(150, 15) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", ["tables/positions.csv", "positions.geojson"])
def test_the_positions_that_it_writes_give_its_results(cli, tmp_path, name):
    outer = [[-2.83, 59.13], [-2.815, 59.13], [-2.815, 59.133], [-2.83, 59.133]]
    lease = geojson(tmp_path / "lease.geojson", outer, square(-2.824, 59.131, 0.001))
    words = ["fall-of-warness", "--json", "--set", f"site.boundary={lease}"]
    found = cli("layout", *words, "--set", "layout.effort=0.1", "--set", "design.turbines=12").json
    words += ["--set", f"design.positions=results/fall-of-warness-layout/{name}"]
    again = cli("evaluate", *words).json
    assert again["feasible"]
    assert again["lcoe_eur_per_mwh"] == pytest.approx(
        found["results"]["lcoe_eur_per_mwh"], rel=1e-6
    )
    assert "taken to run east and west" in " ".join(again["warnings"])
    small = ["--set", "uncertainty.samples=64", "--set", "sensitivity.samples=16"]
    assert cli("uncertainty", *words, *small).json["outputs"]["aep_mwh"]["std"] > 0
    assert cli("sensitivity", *words, *small).status == 0


def test_positions_that_break_a_limit_or_cannot_vary(market):
    close = market.changed({"design.positions": {"x_m": [0, 0], "y_m": [0, 30]}})
    assert "closer than the least spacing" in model.evaluate(close).warnings[0]
    wide = market.changed({"design.positions": {"x_m": [0, 0], "y_m": [0, 2500]}})
    assert "outside the lease" in model.evaluate(wide).warnings[0]
    with pytest.raises(InputError, match=r"cannot vary while design\.positions"):
        model.evaluate(wide, {"design.rotor_diameter_m": 10})
    for bad in ({"x_m": [0], "y_m": [0, 1]}, {"x_m": ["a"], "y_m": [0]}, {"x": [0]}):
        with pytest.raises(InputError, match="two lists"):
            market.changed({"design.positions": bad})


@pytest.mark.parametrize(
    ("corner", "side", "words"),
    [
        ((2000, 1000), 100, "too small: .* holds about [45] of these turbines"),
        ((9000, 9000), 500, "outside the field"),
        ((2400, 50), 200, "all dry"),
    ],
)
def test_a_lease_that_will_not_do(headland, tmp_path, corner, side, words):
    lease = geojson(tmp_path / "lease.geojson", square(*corner, side))
    with pytest.raises(InputError, match=words):
        studies.layout(headland.changed({"site.boundary": lease}))


@pytest.mark.slow
def test_run_reports_on_the_farm_that_it_lays_out(headland):
    quick = {"uncertainty.samples": 64, "sensitivity.samples": 16, "robust.samples": 16}
    space = {"search.vary": {"design.rated_power_kw": [900, 1200]}}
    run = studies.run(headland.changed(quick | space))
    assert run.results.aep_mwh == run.layout.results.aep_mwh != run.optimise.results.aep_mwh
    assert run.sensitivity.tornado_base == run.results.lcoe_eur_per_mwh
    assert run.walk["lcoe_eur_per_mwh"].iloc[-1] == pytest.approx(run.results.lcoe_eur_per_mwh)


def test_a_layout_on_the_shannon(headland, shannon_grid):
    keys = {
        "siting.grid": shannon_grid,
        "site.boundary": None,
        "design.rotor_diameter_m": 12,
        "design.rated_power_kw": 300,
    }
    found = studies.layout(headland.changed(keys))
    assert found.results.feasible
    assert found.positions["depth_m"].min() >= 26
    assert found.results.lcoe_eur_per_mwh <= found.baseline.lcoe_eur_per_mwh


def test_a_lease_too_crooked_for_rows(market, tmp_path):
    ring = shapely.Point(0, 0).buffer(500) - shapely.Point(0, 0).buffer(470)
    (tmp_path / "ring.geojson").write_text(shapely.to_geojson(ring))
    keys = {
        "site.boundary": tmp_path / "ring.geojson",
        "design.foundation": "gravity",
        "design.turbines": 40,
    }
    found = studies.layout(market.changed(BRIEF | keys))
    assert (len(found.positions), found.results.feasible, found.baseline) == (40, True, None)


def test_positions_that_flatter_the_farm_are_named(market):
    strait = market.changed({"channel.width_m": 1000, "channel.length_m": 4000})

    def warnings(x_m, y_m):
        return " ".join(
            model.evaluate(strait.changed({"design.positions": {"x_m": x_m, "y_m": y_m}})).warnings
        )

    steps = np.arange(12.0)
    assert "abreast" not in warnings(0 * steps, 50 * steps)
    for words in ("no neighbour abreast", "pairs are far apart", "does not fit the channel"):
        assert words in warnings(300 * steps, 100 * steps)

import json
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import hypothesis
import numpy as np
import pandas as pd
import pytest

from tideworth.model.costs import registry
from tideworth.studies import load_case
from tideworth.studies.cli import main

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

CASE = """
format = 1
[site]
depth_m = 42.9
shore_distance_m = 500
[design]
foundation = "gravity"
turbines = 1
rotor_diameter_m = 20
rated_power_kw = 1000
[resource]
measured_at = "hub"
"""


@pytest.fixture(scope="session")
def warness():
    """The Fall of Warness as it was released in format 1, under petri-amended."""
    return load_case(Path(__file__).parent / "studies/format-1/cases/fall-of-warness.toml")


@pytest.fixture(scope="session")
def market(warness):
    """The same site under market, in euros and with no channel."""
    return warness.changed({"format": 2})


@pytest.fixture(scope="session")
def newest(market):
    return market.changed({"assumptions": "market-2"})


@pytest.fixture(scope="session")
def public_data():
    """The folder of public records that docs/architecture.md lists."""
    if not os.environ.get("TIDEWORTH_DATA"):
        pytest.skip("set TIDEWORTH_DATA to the folder of public records")
    return Path(os.environ["TIDEWORTH_DATA"])


@pytest.fixture(scope="session")
def shannon_grid(public_data, tmp_path_factory):
    """The Shannon as a NetCDF grid of 189 m cells, whose steps are each cell's quantiles."""
    import xarray as xr

    with np.load(public_data / "shannon_estuary_histograms.npz") as file:
        cell, share, edges, depth_m = (file[key] for key in ("cell", "phi", "edges", "h_lat"))
    levels = (np.arange(100) + 0.5) / 100
    speed, depth = np.full((100, 217 * 507), np.nan, np.float32), np.full(217 * 507, np.nan)
    depth[cell] = depth_m
    for place, below in zip(cell, np.cumsum(share, axis=1, dtype=float), strict=True):
        if below[-1] > 0:
            speed[:, place] = np.interp(levels, np.append(0, below / below[-1]), edges)
    layers = {
        "speed": (("step", "y", "x"), speed.reshape(-1, 217, 507), {"units": "m/s"}),
        "depth": (("y", "x"), depth.reshape(217, 507)),
    }
    path = tmp_path_factory.mktemp("shannon") / "shannon.nc"
    xr.Dataset(layers, {"x": 189.0 * np.arange(507), "y": 189.0 * np.arange(217)}).to_netcdf(path)
    return path


@pytest.fixture
def case_file(tmp_path):
    """Writes a case of one lossless turbine that sees the given speeds at its hub."""

    def write(resource="constituents.M2 = { amplitude_m_s = 2.5 }", more="", name="case.toml"):
        path = tmp_path / name
        losses = "[energy]\navailability = 1\nexport_efficiency = 1\n"
        path.write_text(f"{CASE}{resource}\n{losses}{more}", encoding="utf-8")
        return path

    return write


@pytest.fixture
def case_of(case_file):
    """Loads that case on a file of currents."""

    def load(path, **overrides):
        keys = {name.replace("__", "."): value for name, value in overrides.items()}
        return load_case(case_file(f"file = '{path}'"), keys)

    return load


@pytest.fixture(scope="session")
def tide():
    """Makes a signed spring-neap tide at a step of some minutes."""

    def make(minutes=60, days=30, start="2025-03-14"):
        time = pd.date_range(start, periods=int(days * 1440 / minutes), freq=f"{minutes}min")
        hours = np.arange(len(time)) * minutes / 60
        speed = 2.2 * np.cos(2 * np.pi * hours / 12.4206) + 0.7 * np.cos(2 * np.pi * hours / 12 - 1)
        return pd.Series(speed.round(4), time)

    return make


@pytest.fixture(scope="session")
def plain_aep():
    """Independent calculation: MWh from the 20 m, 1000 kW turbine, summed sample by sample."""

    def aep(speed, weights=None):
        u = np.abs(np.asarray(speed))
        power = np.minimum(0.5 * 1025 * np.pi * 100 * 0.4 * u**3 / 1000, 1000) * (
            (u >= 1) & (u <= 4)
        )
        return np.average(power, weights=weights) * 8.76

    return aep


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def _no_cost_method_outlives_its_test():
    yield
    registry.use_only({})

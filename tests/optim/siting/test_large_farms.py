"""The quick way of summing a large farm's wakes, against the plain sum over every pair."""

from dataclasses import replace

import numpy as np
import pytest

from tideworth import studies
from tideworth.optim.siting import energy
from tideworth.optim.siting.inflow import Inflow
from tideworth.optim.siting.placed_farm import Ground, PlacedFarm


@pytest.mark.parametrize("bend_deg", [0, 70])
def test_marching_down_the_flow_gives_the_same_power(monkeypatch, bend_deg):
    axis_m, swing = np.linspace(0, 1200, 7), np.cos(np.arange(40) / 2)[:, None, None]
    speed_m_s = 2.8 * np.abs(swing) * np.ones((7, 7))
    toward_deg = (60 + bend_deg * axis_m / 1200 + 180 * (swing < 0)) * np.ones((7, 7))
    wet = np.ones((7, 7), bool)
    inflow = Inflow.from_field(
        (axis_m, axis_m), 45.0 * wet, speed_m_s, toward_deg, np.ones(40), wet
    )
    placed = PlacedFarm(studies.load_case("fromveur").project, Ground(inflow))
    wakes = replace(placed.energy, tolerance=1e-9)
    xy_m = np.random.default_rng(1).uniform(0, 1200, (90, 2))
    plain_kw = wakes.mean_kw(xy_m)
    monkeypatch.setattr(energy, "MARCH_ABOVE", 0)
    assert wakes.mean_kw(xy_m) == pytest.approx(plain_kw, rel=1e-6)
    assert plain_kw.sum() < 0.95 * wakes.free_kw(xy_m).sum()

"""Waits and availability, against plain counting and an event simulation."""

import heapq

import numpy as np
import pandas as pd
import pytest

from tideworth.model import evaluate
from tideworth.model.catalogue import defaults
from tideworth.model.operation.repairs import Lifts, availability, with_long_outages
from tideworth.model.operation.windows import Weather, Windows
from tideworth.model.project import as_inputs
from tideworth.studies import InputError, load_case

MARKET = as_inputs(defaults("market"))


def counted_wait_h(series, limit, job_h):
    """From every hour in turn, step on until the job fits."""
    fits = [
        all(np.take(series, range(h, h + job_h), mode="wrap") <= limit) for h in range(len(series))
    ]
    return np.mean([(fits[start:] + fits).index(True) for start in range(len(series))])


@pytest.mark.parametrize(("limit", "job_h"), [(1.0, 1), (2.0, 12), (2.5, 12), (3.0, 40)])
def test_the_mean_wait_is_that_of_counting(tide, limit, job_h):
    speed = np.abs(tide().to_numpy())
    assert Windows(speed).wait_h(np.float64(limit), job_h) == pytest.approx(
        counted_wait_h(speed, limit, job_h), rel=0.03
    )


def test_rough_and_calm_spells_against_a_simulated_climate():
    """Spells of exponential length, with the means that the closed form takes."""
    x = (5.21 * 2 / 12) ** 1.5
    rough_h = 28.6 / x**0.674
    lengths = np.random.default_rng(0).exponential([rough_h * np.expm1(x), rough_h], (9000, 2))
    height_m = np.repeat(np.tile([1.0, 3.0], 9000), np.rint(lengths).astype(int).ravel())
    weather = Weather(as_inputs(MARKET | {"site.storm_wave_height_m": 12}), None)
    assert weather.share_under(2.0) == pytest.approx(np.mean(height_m < 2), abs=0.01)
    assert 0.5 < weather.wait_h(2.0, 12) / Windows(height_m).wait_h(np.float64(2), 12) < 2


def closed_forms(turbines):
    lifts = Lifts(MARKET, 0.5, 80.0)
    available = availability(lifts.planned_share, 0.5 * lifts.down_h)
    return available, lifts.mobilisations_per_year(lifts.jobs_per_year(available), turbines)


def test_the_pin_for_lifts():
    """From an independent reading of the same equations."""
    assert closed_forms(10) == pytest.approx((0.9163, 0.8424), abs=1e-4)


def simulate(turbines, years, rng, long_per_year=0.0):
    """One vessel lifts one turbine at a time. A job joins a campaign that is not yet over."""
    lead, shop, wait, lift, interval = 336, 720, 80, 12, 5 * 8760
    overhaul, failed = rng.uniform(0, interval, turbines), np.zeros(turbines, bool)
    jobs, down_h, campaigns, vessel_free, campaign_ends = [], 0.0, 0, 0.0, -1.0

    def run(turbine, now):
        fails = now + rng.exponential(8760 / 0.5)
        failed[turbine] = fails < overhaul[turbine]
        if failed[turbine]:
            heapq.heappush(jobs, (fails + lead + rng.exponential(wait), turbine, "out", fails))
        else:  # booked ahead, so it runs until the vessel has its window
            due = max(overhaul[turbine], now)
            overhaul[turbine] += interval
            heapq.heappush(jobs, (due, turbine, "out", due))

    for turbine in range(turbines):
        run(turbine, 0.0)
    while jobs[0][0] < years * 8760:
        ready, turbine, way, stopped = heapq.heappop(jobs)
        if ready > campaign_ends:
            campaigns, campaign_ends = campaigns + 1, ready + lead + wait
        vessel_free = max(ready, vessel_free) + lift
        if way == "out":
            back = vessel_free + max(shop, lead) + rng.exponential(wait)
            if long_per_year and rng.random() < long_per_year / 0.5 * failed[turbine]:
                back += rng.exponential(240 * 24)  # this failure is a long outage
            heapq.heappush(jobs, (back, turbine, "in", stopped))
        else:
            down_h += vessel_free - stopped
            run(turbine, vessel_free)
    return 1 - down_h / (turbines * years * 8760), campaigns / (turbines * years)


@pytest.mark.parametrize("turbines", [4, 10, 32])
def test_lifts_against_an_event_simulation(turbines):
    available, mobilisations = simulate(turbines, 40_000 // turbines, np.random.default_rng(1))
    ours = closed_forms(turbines)
    assert ours[0] == pytest.approx(available, abs=0.003)
    assert ours[1] == pytest.approx(mobilisations, rel=0.1)


@pytest.mark.parametrize("per_year", [0.15, 0.45])
def test_long_outages_against_the_event_simulation(per_year):
    available, _ = simulate(10, 10_000, np.random.default_rng(2), per_year)
    p = as_inputs(MARKET | {"maintenance.long_outages_per_year": per_year})
    ours = with_long_outages(p, closed_forms(10)[0], Lifts(MARKET, 0.5, 80.0).planned_share)
    assert ours == pytest.approx(available, abs=0.004)


def test_repairs_in_place_on_paper(market):
    """In a calm sea and a current always slow enough: 1.01 failures a year."""
    easy = {"site.storm_wave_height_m": 0, "maintenance.access_speed_m_s": 15}
    work_h = sum(
        market.values[n]
        * market.values[n.replace("failures", "repairs").replace("_per_year", "_h")]
        for n in market.values
        if n.startswith("failures.")
    )
    expected = 0.98 / (1 + (work_h + 1.01 * 1.5) / 8760)
    assert evaluate(market, easy).availability == pytest.approx(expected, abs=1e-6)


def test_a_histogram_and_a_steady_current_wait_by_a_stated_rule(case_file):
    def results(speeds):
        histogram = f"histogram = {{ speed_m_s = {speeds}, frequency = [50, 50] }}"
        return evaluate(load_case(case_file(histogram), {"format": 2, "energy.availability": None}))

    tidal, steady = results([0.5, 2.0]), results([2.8, 3.0])
    assert 0.5 < steady.availability < tidal.availability - 0.05
    assert "usual tide" in " ".join(tidal.warnings)
    assert "almost never calm" in " ".join(steady.warnings)
    assert "almost never calm" not in " ".join(tidal.warnings)


def test_a_wave_record_sets_the_waits_and_the_storm(market, tmp_path):
    time = pd.date_range("1999", periods=2920, freq="3h")
    height_ft = np.where(np.arange(2920) % 40 < 20, 3.0, 12.0)
    path = tmp_path / "waves.csv"
    pd.DataFrame({"time": time, "Hs (ft)": height_ft, "Tp (s)": 9}).to_csv(path, index=False)
    case = market.changed({"waves.file": path})
    assert case.wave_height_m.mean() == pytest.approx(7.5 * 0.3048, rel=1e-3)
    assert case.values["site.storm_wave_height_m"] == pytest.approx(5.21 * 2.286 / 0.9027, rel=1e-3)
    assert "estimated from the wave record" in " ".join(case.warnings)
    assert evaluate(case).availability < evaluate(market).availability - 0.01
    low = market.changed({"waves.file": path, "site.storm_wave_height_m": 3})
    assert "too light" in low.warnings[0]
    pd.DataFrame({"time": time, "Hs": 150}).to_csv(path, index=False)
    with pytest.raises(InputError, match=r"over 25 m; set waves\.unit"):
        market.changed({"waves.file": path})


def test_a_year_of_real_waves(market, public_data):
    """The figures were computed from the file, independently."""
    case = market.changed({"waves.file": public_data / "waves_oregon_hindcast_1995.csv"})
    assert case.wave_height_m.mean() == pytest.approx(2.3611, abs=0.002)
    assert case.wave_windows.share_under(2.0) == pytest.approx(0.48, abs=0.005)
    assert case.wave_windows.wait_h(np.float64(2), 12) == pytest.approx(109, rel=0.02)


def test_a_wave_record_that_cannot_show_the_weather(market, tmp_path):
    def load(step, count, height_m):
        time = pd.date_range("1999-07", periods=count, freq=step)
        pd.DataFrame({"time": time, "hs_m": height_m}).to_csv(tmp_path / "w.csv", index=False)
        return market.changed({"waves.file": tmp_path / "w.csv"})

    assert load("1h", 168, 0.5).values["site.storm_wave_height_m"] == 6
    for bad in (("24h", 365, 1.5), ("1h", 168, 0)):
        with pytest.raises(InputError, match=r"w\.csv"):
            load(*bad)

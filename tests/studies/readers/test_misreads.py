"""Files that invite a wrong number. The expected values are the numbers that were written."""

import json

import numpy as np
import pandas as pd
import pytest

from tideworth.studies import InputError, load_case, resource
from tideworth.studies.case.build import settings_of
from tideworth.studies.readers.grids.by_content import read_survey

KNOT_M_S = 1852 / 3600
TIME = pd.date_range("2025-03-14", periods=48, freq="h")


@pytest.fixture
def write(tmp_path):
    def save(content, above="", name="data.csv"):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (tmp_path / name).write_text(above + text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "names",
    [
        ("u (m/s)", "v (m/s)", "w (m/s)"),
        ("Vel_E", "Vel_N", "Vel_Up"),
        ("East (m/s)", "North (m/s)", "Beam 5 (m/s)"),
        ("uvel", "vvel", "Battery (V)"),
    ],
)
def test_a_third_column_does_not_displace_the_components(write, names):
    path = write({"time": TIME, **dict(zip(names, (1.2, 1.6, 0.01), strict=True))})
    assert resource(path).mean_speed_m_s == pytest.approx(2)


@pytest.mark.parametrize(
    "above",
    [
        "Current speed (knots)\n",
        "# Deployed in March by MS Scotia\n# Units: knots\n",
        "# Wind in m/s\n# Currents in knots\n",
    ],
)
def test_the_unit_in_a_title(write, above):
    path = write({"time": TIME, "speed": 2}, above)
    assert resource(path).mean_speed_m_s == pytest.approx(2 * KNOT_M_S)


def test_a_campbell_logger_and_a_total_row(write):
    head = '"TOA5","Pier","CR1000.Std.32"\n"TIMESTAMP","RECORD","Speed_Avg"\n"TS","RN","knots"\n'
    rows = "".join(f'"{time}",7,2\n' for time in TIME)
    path = write(f'{head}"","","Avg"\n{rows}Total,,96')
    assert resource(path).mean_speed_m_s == pytest.approx(2 * KNOT_M_S)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("mark", [-99, -99.99, "#DIV/0!"])
def test_fill_values_that_could_be_speeds(write, tide, mark, signed):
    speed = tide() if signed else tide().abs()
    cells = (100 * speed).astype(object)
    cells.iloc[:100] = mark
    found = resource(write({"time": speed.index, "speed (cm/s)": cells}))
    assert found.mean_speed_m_s == pytest.approx(speed.iloc[100:].abs().mean())


@pytest.mark.parametrize(
    ("formats", "start"),
    [
        ({"time": "%Y%m%d%H"}, "2025-03-14T00:00"),
        ({"time": "%Y%m%dT%H%M%SZ"}, "2025-03-14T00:00"),
        ({"YYYY": "%Y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "30"}, "2025-03-14T00:30"),
        ({"Year": "%Y", "Month": "%m", "Day": "%d", "Time": "%H:30"}, "2025-03-14T00:30"),
        ({"Date Time, GMT-08:00": "%m/%d/%y %I:%M %p"}, "2025-03-14T08:00"),
        ({"MTU (UTC)": "%d.%m.%Y %H:00 - %d.%m.%Y %H:59"}, "2025-03-14T00:00"),
    ],
)
def test_times_of_loggers_and_markets(write, formats, start):
    columns = {name: TIME.strftime(form) for name, form in formats.items()}
    found = resource(write(columns | {"speed_m_s": 2})).understood
    assert (found["start"], found["step_minutes"]) == (start, 60)


def test_events_in_other_words(write):
    """Analytic: a sinusoid's mean is 2 ÷ π of its peak."""
    events = ["Slack Water", "Max Flood", "Slack Water", "Max Ebb"] * 10 + ["Slack Water"]
    time = pd.date_range("2025-03-14", periods=41, freq="3h")
    path = write({"Time": time, "Event": events, "Speed (m/s)": ["-", 3] * 20 + ["-"]})
    assert resource(path).mean_speed_m_s == pytest.approx(6 / np.pi, rel=0.01)


@pytest.mark.parametrize(
    ("text", "mean_m_s"),
    [
        ("speed_m_s,hours\n1,260\n2,1000\n3,1500\n4,1800\n5,2000\n6,2200", 37160 / 8760),
        ("speed_m_s,hrs/yr\n1,6570\n2,2190\nTotal,8760", 1.25),
        ('speed_m_s,percent\n"(0.0, 1.0]",40\n"(1.0, 2.0]",60', 1.1),
        ("start_m_s,end_m_s,percent\n0,1,40\n1,2,60", 1.1),
    ],
)
def test_histograms(write, text, mean_m_s):
    assert resource(write(text)).mean_speed_m_s == pytest.approx(mean_m_s)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ({"time": TIME, "speed_m_s": [0] * 20 + [2] * 28}, "exactly 0 for 20 hours"),
        ({"Time (CET)": TIME, "speed_m_s": 2}, "resource.time_zone"),
        ("lower speed (m/s),percent\n0,40\n1,60", "an edge"),
    ],
)
def test_doubts_are_said(write, content, warning):
    assert warning in " ".join(resource(write(content)).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed_m_s,Häufigkeit\n1,0.4\n2,0.5\n3,0.1", "resource.frequency_column"),
        ("speed_m_s,percent\n0-1,40\n1-2,50\n>2,10", "line 4: this bin lacks an edge"),
        ("low (knots),high,percent\n0,1,40\n1,2,60", "two edges"),
        ("time_h speed temp\n0 1.5 9\n1     9\n2 1.7 9", "line 3: 2 cells after a row of 3"),
        ("time_h,Flow,WSPD (m/s)\n0,1,7\n1,2,8", "no speed column"),
        ("# Units: knots\n# Speed in cm/s\ntime_h,speed\n0,1\n1,2", "resource.unit"),
        ("name,amplitude,phase,speed\n*M2,2,10,14.05", "line 2: M2 has a period of 12.42"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=message):
        resource(write(text))


def test_a_window_needs_dates(write):
    with pytest.raises(InputError, match="no dates"):
        resource(write("speed_m_s\n2\n1"), {"resource.start": "2025-01-01"})


@pytest.fixture
def beside(write, case_of):
    """Loads a case that names one more file beside two days of currents."""

    def load(key, content, **keys):
        flow = write({"time": TIME, "speed_m_s": 2}, name="flow.csv")
        return case_of(flow, **{key: write(content)}, **keys).sources

    return load


@pytest.mark.parametrize(
    ("name", "header", "values", "mean"),
    [
        ("demand", "Load (GW)", 0.002, 2000),
        ("demand", "demandMW", 2, 2000),
        ("demand", "loadkWh", 2, 2),
        ("demand", "demand_kw", [100] * 47 + [999999], 100),
        ("demand", "demand_kw", [9951] * 47 + [9999], 9952),
        ("demand", "demand_kw", "1 500,5", 1500.5),
        ("price", "price_eur_per_mwh", [50] * 47 + [-9999.9], 50),
    ],
)
def test_demand_and_price(beside, name, header, values, mean):
    found = beside(f"{name}.file", {"time": TIME, header: values})
    assert found.means[name] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("key", "content", "message"),
    [
        ("resource.file", "speed_m_s,power_kw\n1,10\n2,80\n", "design.power_curve"),
        ("demand.file", {"time": TIME, "demand_kw": ["950", "1.200"] * 24}, "line 3.*thousands"),
        ("design.power_curve", "speed;power (kW)\n1;60\n2;500\n3;1.200", "line 4.*thousands"),
        ("design.power_curve", "speed,Thrust (kN)\n1,100\n2,400", "no power column"),
    ],
)
def test_refusals_beside_the_currents(beside, key, content, message):
    with pytest.raises(InputError, match=message):
        beside(key, content)


def test_a_curve_far_too_weak_for_its_rotor(beside):
    found = beside("design.power_curve", "speed,power (W)\n1,60\n2,500")
    assert "power coefficient of only" in found.notes[-1].text


def test_a_coastline_with_swapped_positions(write, case_file):
    path = write(json.dumps({"type": "LineString", "coordinates": [[59.1, -2.8], [59.2, -2.8]]}))
    site = {"site.latitude_deg": 59.14, "site.longitude_deg": -2.82, "site.coastline_file": path}
    with pytest.raises(InputError, match="swapped"):
        load_case(case_file(), site)


def test_a_grid_in_feet_with_three_components(write):
    cells = {"x_ft": [0, 1000] * 4, "y_ft": [0, 0, 1000, 1000] * 2, "H_s": 1.5}
    cells["depth_ft"] = [100, 100, 100, 9999] * 2
    flow = {"time": TIME[:2].repeat(4), "u_m_s": 1.2, "v_m_s": 1.6, "w_m_s": 0.01}
    survey = read_survey(write(cells | flow), settings_of({}), [])
    assert survey.cell_m2 == pytest.approx(304.8**2)
    assert survey.depth_m[survey.wet] == pytest.approx([30.48] * 3)
    assert survey.speed_m_s == pytest.approx(2)
    with pytest.raises(InputError, match="means and peaks"):
        read_survey(write(cells | {"mean_speed": 1, "max_speed": 3}), settings_of({}), [])

"""What a file states is understood or refused. Expected values are the numbers written."""

import numpy as np
import pandas as pd
import pytest

from tideworth.studies import InputError, resource


@pytest.mark.parametrize(
    "header",
    [
        "speed furlongs/fortnight",
        "speed_fur_per_ftn",
        "speed м/с",
        "speed (furlong s-1)",
        "speed (furlong·s⁻¹)",
        "speed (10-2 m/s)",
        "speed (10⁻² m/s)",
        "demand (kcal h-1)",
        "demand (hundred kW)",
        "demand_MWmed",
        "Hs (0.1 ft)",
        "price (ETB)",
        "price (milli EUR/kWh)",
        "Kč/MWh",
    ],
)
def test_what_has_the_shape_of_a_unit_is_refused(table, hours, header):
    with pytest.raises(InputError, match=r"is not known as one of|no rate for the ETB"):
        resource(table({"time": hours, header: 2}))


@pytest.mark.parametrize(
    ("above", "columns", "named"),
    [
        ("Speeds in furlongs per fortnight\n", {"speed": 2}, "furlongs per fortnight"),
        ("# speed: furlong/s\n", {"speed": 2}, "furlong/s"),
        ("All values in pence per unit\n", {"price": 20}, "pence"),
        ("", {"speed": 2, "unit": "furlongs"}, "furlongs in its column"),
    ],
)
def test_a_strange_unit_outside_the_header_is_refused(table, hours, above, columns, named):
    with pytest.raises(InputError, match=named):
        resource(table({"time": hours, **columns}, above))


@pytest.mark.parametrize(
    ("above", "header"),
    [
        ("", "speed (flood/ebb)"),
        ("", "speed-1"),
        ("", "current speed-1"),
        ("", "speed per bin"),
        ("", "speed Orkney/Caithness"),
        ("# Currents: https://example.org/data/tides\n", "speed"),
        ("# Current file: data/run.csv\n", "speed"),
    ],
)
def test_a_pair_of_words_or_a_path_is_no_unit(table, hours, above, header):
    assert resource(table({"time": hours, header: 2}, above)).mean_speed_m_s == pytest.approx(2)


@pytest.mark.parametrize(
    ("above", "header", "times", "start"),
    [
        ("Timestamps mark the end of each interval\n", "time", None, "2025-03-13T23:00"),
        ("Times are the start, not the end of the hour\n", "time", None, "2025-03-14T00:00"),
        ("Time at end of period: 2025-03-16\n", "time", None, "2025-03-14T00:00"),
        ("", "date (1904 system)", 43830 + np.arange(48) / 24, "2024-01-01T00:00"),
    ],
)
def test_a_convention_of_time_is_followed(table, hours, above, header, times, start):
    path = table({header: hours if times is None else times, "price EUR/MWh": 80}, above)
    assert resource(path).understood["start"] == start


def test_an_unknown_zone_and_a_column_of_errors_are_said(table, hours):
    path = table({"time (SAST)": hours, "speed_m_s": 2, "is_error": [0, 1] * 24})
    said = " ".join(resource(path).warnings)
    assert "SAST" in said
    assert "is_error" in said


def test_a_markets_period_is_not_a_waves(table):
    path = table({"Date": "2025-03-14", "SettlementPeriod": range(1, 49), "demand_kw": 300})
    assert resource(path).understood["mean_kw"] == pytest.approx(300)


def test_a_running_total_is_no_frequency(table):
    bins = {"speed_m_s": [0.5, 1.5, 2.5], "cumulative %": [0, 1, 100]}
    with pytest.raises(InputError, match="running total"):
        resource(table(bins))
    assert resource(table(bins | {"percent": [0, 1, 99]})).mean_speed_m_s == pytest.approx(2.49)


def test_a_measured_mean_says_what_it_does_to_the_nodal_correction(table):
    time = pd.date_range("2025-01-01", periods=720, freq="h")
    path = table({"time": time, "speed_m_s": 2 * np.cos(2 * np.pi * np.arange(720) / 12.4206)})
    keys = {"resource.harmonic_fit": True}
    assert "multiply it by" not in " ".join(resource(path, keys).warnings)
    said = " ".join(resource(path, keys | {"resource.measured_mean_m_s": 1.3}).warnings)
    # M2's nodal factor is 0.963 at its weakest, in 2025.
    assert float(said.partition("multiply it by ")[2][:5]) == pytest.approx(1 / 0.963, abs=0.004)


def test_a_column_of_units_counts_only_for_its_own(table, hours):
    others = {"wind units": "knots", "temp": 8, "temp units": "degC"}
    assert resource(table({"time": hours, "speed": 2, **others})).mean_speed_m_s == pytest.approx(2)
    mixed = table({"time": hours, "speed": [2, 3.9] * 24, "unit": ["m/s", "knots"] * 24})
    with pytest.raises(InputError, match="convert them to one"):
        resource(mixed, {"resource.unit": "m/s"})


@pytest.mark.parametrize(
    ("above", "header", "more", "start"),
    [
        ("# Time zone: UTC+5.5\n", "time", {}, "2025-03-13T18:30"),
        ("Station 12 (UTC-8)\n", "time", {}, "2025-03-14T08:00"),
        ("Station 12 (UTC-8)\nAll times GMT\n", "time", {}, "2025-03-14T00:00"),
        ("# Local time = UTC-8, all times in UTC\n", "time", {}, "2025-03-14T00:00"),
        ("# Zone: WEST\n", "time", {}, "2025-03-14T00:00"),
        ("", "time (+08:00)", {}, "2025-03-13T16:00"),
        ("", "time [+1000]", {}, "2025-03-13T14:00"),
        ("", "time (UTC–8)", {}, "2025-03-14T08:00"),
        ("# Clock set to NZDT\n", "time", {}, "2025-03-13T11:00"),
        ("# Times in UTC - 10 minute means\n", "time", {}, "2025-03-14T00:00"),
        ("", "time_utc_minus_8", {}, "2025-03-14T08:00"),
        ("", "time", {"utc_offset": "-08:00"}, "2025-03-14T08:00"),
        ("", "time", {"utc_offset": -3.5}, "2025-03-14T03:30"),
    ],
)
def test_a_stated_zone_is_followed(table, hours, above, header, more, start):
    path = table({header: hours, "speed_m_s": 2, **more}, above)
    assert resource(path).understood["start"] == start


@pytest.mark.parametrize(
    ("header", "warned"),
    [
        ("time (Eastern)", True),
        ("time_awst", True),
        ("Date Time (yyyy-mm-dd hh:mm:ss)", False),
        ("sample time (ISO 8601)", False),
    ],
)
def test_an_unknown_word_after_the_time_may_be_a_zone(table, hours, header, warned):
    found = resource(table({header: hours, "speed_m_s": 2}))
    assert ("resource.time_zone" in " ".join(found.warnings)) is warned


@pytest.mark.parametrize("zone", [{"TimeZone": "Pacific"}, {"utc_offset_min": -480}])
def test_a_column_of_zones_that_is_not_understood_is_named(table, hours, zone):
    found = resource(table({"time": hours, "speed_m_s": 2, **zone}))
    assert "resource.time_zone" in " ".join(found.warnings)


def test_a_column_in_utc_is_preferred_unless_the_local_zone_is_given(table, hours):
    parts = {"Year": 2025, "Month": 3, "Day": hours.day, "Hour": hours.hour}
    path = table({**parts, "utc": hours - pd.Timedelta("1h"), "speed_m_s": 2})
    for keys in ({}, {"resource.time_zone": "UTC+1"}):
        assert resource(path, keys).understood["start"] == "2025-03-13T23:00"


@pytest.mark.parametrize(
    ("above", "columns"),
    [
        ("", {"grade": [40, 10, 10]}),
        ("", {"approval": ["P", "A", "A"]}),
        ("", {"state": [255, 0, 0]}),
        ("", {"QC (1=bad; 3=good)": [1, 3, 3]}),
        ("", {"remark": ["suspect", "", ""]}),
        ("", {"QV": [4, 1, 1], "status": ["ok"] * 3}),
        ("# 0 = good, 1 = bad, 3 = interpolated\n", {"flag": [1, 1, 3]}),
    ],
)
def test_what_may_be_flags_is_named_and_drops_no_row(table, hours, above, columns):
    marks = {name: cells * 16 for name, cells in columns.items()}
    found = resource(table({"time": hours, "speed_m_s": 2, "month": [1, 2] * 24, **marks}, above))
    (said,) = [text for text in found.warnings if "may be flags" in text]
    assert f'"{next(iter(columns))}"' in said
    assert found.understood["samples"] == 48


@pytest.mark.parametrize("cell", ["ERR", 65535])
def test_one_bad_reading_of_a_generator_is_missing(table, hours, cell):
    found = resource(table({"time": hours, "power (kW)": [300] * 9 + [cell] + [300] * 38}))
    assert (found.understood["samples"], found.understood["mean_kw"]) == (47, 300)
    with pytest.raises(InputError, match="not a plain number"):
        resource(table({"time": hours, "power (kW)": [300, "ERR"] * 24}))


def test_a_longitude_is_no_eastward_speed(table, hours):
    path = table({"time": hours, "lon_east": -5.4, "lat_north": 3, "Hs (m)": 1.2})
    assert resource(path).understood["mean_m"] == pytest.approx(1.2)

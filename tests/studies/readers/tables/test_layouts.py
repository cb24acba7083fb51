"""Layouts that users bring. Expected values are the numbers written, or worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from tideworth.studies import InputError, resource


@pytest.fixture
def read(table):
    def summary(content, above="", **keys):
        return resource(table(content, above), overrides=keys)

    return summary


def warned(result, words):
    return any(words in text for text in result.warnings)


@pytest.mark.parametrize(("name", "good", "bad"), [("QV:SDN", 1, 4), ("Flag", 0, 3), ("k", 2, 7)])
def test_flags_of_an_unknown_name_or_scale_are_named(read, hours, name, good, bad):
    marks = np.tile([good, good, good, good, bad, 1], 8)
    columns = {"time": hours, "speed (m/s)": np.where(marks == good, 1.5, 5), name: marks}
    assert warned(read(columns), f'"{name}" of data.csv holds')
    assert read(columns, **{"resource.good_flags": [good]}).mean_speed_m_s == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("header", "above"),
    [
        ("time (Etc/GMT+8)", ""),
        ("time [etc/gmt+8]", ""),
        ("time", "lat,lon,timezone\n47,-122,America/Vancouver\n\n"),
        ("time", "Station,America/Vancouver\n"),
        ("time", "Site,Time Zone,Elevation\nA,-8,0\n"),
        ("time", "# UTC offset: -08:00\n"),
    ],
)
def test_a_zone_is_read_wherever_it_is_stated(read, header, above):
    columns = {header: pd.date_range("2025-01-10", periods=24, freq="h"), "speed (m/s)": 2}
    assert read(columns, above).understood["start"] == "2025-01-10T08:00"


def test_a_zone_that_is_missing_or_unknown_is_warned_of(read, hours):
    assert warned(read({"time": hours, "price (EUR/MWh)": 80}), "No time zone is stated")
    assert warned(read({"time": hours, "speed": 2}, "# Time zone: Pacific\n"), "resource.time_zone")


def test_times_with_a_zone_come_before_a_local_date_and_period(read):
    start = pd.date_range("2025-07-31 23:00", periods=48, freq="30min")
    columns = {"settlementDate": "2025-08-01", "settlementPeriod": range(1, 49)}
    columns |= {"startTime": start.strftime("%Y-%m-%dT%H:%MZ"), "price (EUR/MWh)": 80}
    assert read(columns).understood["start"] == "2025-07-31T23:00"


def test_the_header_comes_before_the_size_of_the_numbers(read):
    days = pd.Timestamp("2025-03-14").toordinal() + np.arange(24) / 24
    assert read({"date_ordinal": days, "speed": 2}).understood["start"] == "2025-03-14T00:00"
    assert warned(read({"time": days, "speed": 2}), "read as MATLAB's days")
    assert warned(read({"time_igor": 1.7e9 + 600 * np.arange(9), "speed": 2}), "By their size")


def test_a_longitude_is_no_current(read, hours):
    columns = {"lon (degrees_east)": -5, "lat (degrees_north)": 53, "time": hours, "Hs (m)": 1.5}
    assert read(columns).understood["mean_m"] == 1.5


def test_hours_in_a_column_of_their_own(read):
    columns = {"Date": "2025-03-14", "TRADE_HR": range(1, 25), "price (EUR/MWh)": range(60, 84)}
    assert read(columns).understood["end"] == "2025-03-14T23:00"


def test_amplitudes_and_phases_by_their_letters(read):
    found = read("con,ua (m/s),ug,va (m/s),vg\nM2,1,40,1,40\n")
    assert found.principal_direction_deg == pytest.approx(45)


@pytest.mark.parametrize(
    ("text", "keys", "named"),
    [
        ("Time\tSpeed\nUnit\t100440\t2000\t0\n{0}\t2\n{1}\t2\n", {}, "codes for units"),
        ("Time\n{0}\n{1}\n", {"waves.unit": "m"}, r"among \['Time'\]; name it with waves.column"),
        ("n,speed\n1,2\n2,1\n", {"resource.harmonic_fit": True}, r"'n'.*resource.time_column"),
        ("a,Cp,Ct\n1,.4,.8\n2,.4,.8\n", {"design.power_curve_column": "Cp"}, "curve_speed_column"),
    ],
)
def test_a_refusal_names_its_cause(read, hours, text, keys, named):
    with pytest.raises(InputError, match=named):
        read(text.format(*hours), **keys)


@pytest.mark.parametrize(
    "header",
    [
        "speeds,Power (K W)",
        "speed,power [kilo-watts]",
        "Speed (m/s),Power (kW)\n-,-",
        "Speed (m/s),Power (kW)\n-,kW",
        "Speed (m/s),Power (kW),Remarks\n-,-,checked",
        "Speed (m/s),Power (kW)\n--,--",
    ],
)
def test_headers_of_a_power_curve(read, header):
    assert read(f"{header}\n1,50\n2,400\n3,900\n4,900\n").understood["rated_power_kw"] == 900


def test_a_few_faulty_rows_are_missing_and_many_are_refused(read, hours):
    time, power = hours.insert(9, hours[9]), np.full(49, 300)
    power[[3, 9]] = -200, 5
    found = read({"time": time, "solar (kW)": power})
    assert (found.understood["samples"], found.understood["mean_kw"]) == (46, 300)
    assert warned(found, "line 5: the generator is negative")
    assert warned(found, "is repeated")
    power[20:30] = -200
    with pytest.raises(InputError, match="negative"):
        read({"time": time, "solar (kW)": power})


def test_prices_listed_at_their_changes_hold_until_the_next(with_file, hours):
    prices = {"time": hours[[0, 1, 2, 3, 4, 24]], "price (EUR/MWh)": [10, 20, 30, 40, 55, 100]}
    with pytest.raises(InputError, match='stamps = "changes"'):
        with_file("price.file", prices)
    case = with_file("price.file", prices, **{"price.stamps": "changes"})
    assert case.sources.means["price"] == pytest.approx((100 + 20 * 55 + 24 * 100) / 48)


def test_an_empty_column_is_no_rival(read, hours):
    columns = {"time": hours, "Intraday price (EUR/MWh)": "", "Spot price (EUR/MWh)": 80}
    assert read(columns).understood["mean_eur_per_mwh"] == 80

"""Constituents and harmonic fits. Expected currents are UTide's own, or sums of cosines."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import utide

from tideworth.model.flow.harmonics import m2_nodal_factor
from tideworth.studies import InputError, evaluate, load_case, resource
from tideworth.studies.readers.currents.harmonics.astronomy import phasors

# Amplitude in m/s, and Greenwich phase in degrees.
TWICE_DAILY = {"M2": (2.1, 200), "S2": (0.7, 240), "N2": (0.4, 180), "K2": (0.2, 238)}
MIXED = {"M2": (1.5, 20), "S2": (0.35, 40), "K1": (0.8, 100), "O1": (0.5, 80), "P1": (0.25, 98)}
DAILY = {"M2": (0.4, 20), "S2": (0.15, 40), "K1": (1.2, 100), "O1": (0.9, 80)}
MONTHLY = {"M2": (2.1, 200), "S2": (0.7, 240), "N2": (0.4, 180), "K1": (0.1, 9), "M4": (0.1, 70)}
YEAR = pd.date_range("2025", periods=8760 * 6, freq="10min")
HOURS = np.arange(len(YEAR)) / 6
AS_WRITTEN, ONE_YEAR = {"resource__phases": "start"}, {"resource__nodal_cycle": "year"}


def predicted(waves, time, nodal=True):
    """By UTide's `reconstruct`, with the nodal factors of every instant."""
    names = list(waves)
    fit = utide.solve(
        YEAR[:600], np.cos(HOURS[:600]), lat=45, constit=names, order_constit=names,
        trend=False, nodal=nodal, conf_int="none", verbose=False,
    )  # fmt: skip
    fit["A"], fit["g"] = np.array(list(waves.values()), float).T
    fit["mean"] = 0.0
    return pd.Series(utide.reconstruct(time, fit, min_SNR=0, verbose=False)["h"], time)


def over_the_cycle(waves, samples=30_000):
    step = pd.Timedelta(days=18.613 * 365.25 / samples)
    return predicted(waves, pd.date_range("2025", periods=samples, freq=step.round("s")))


def table_of(waves):
    return "name,amplitude (m/s),phase\n" + "".join(f"{n},{a},{g}\n" for n, (a, g) in waves.items())


def wave(period_h, phase_deg):
    return np.cos(2 * np.pi * HOURS / period_h - np.radians(phase_deg))


def velocity(case):
    found = case.resource
    return found.speed_m_s * np.exp(1j * np.radians(90 - found.direction_deg))


def said(case):
    return " ".join(note.text for note in case.sources.notes)


@pytest.fixture
def read(tmp_path, case_of):
    def load(content, **overrides):
        if isinstance(content, pd.Series):
            content = content.rename("speed_m_s").rename_axis("time (UTC)").to_csv()
        (tmp_path / "flow.csv").write_text(content, encoding="utf-8")
        return case_of(tmp_path / "flow.csv", **overrides)

    return load


@pytest.fixture
def fit(read):
    return lambda series, **overrides: read(series, resource__harmonic_fit=True, **overrides)


def test_greenwich_phases_give_utides_prediction(read):
    waves = TWICE_DAILY | {"K1": (0.3, 10), "ETA2": (0.05, 5), "MS4": (0.1, 60)}
    found = read(table_of(waves), **ONE_YEAR).resource.speed_m_s
    assert found[::37] == pytest.approx(predicted(waves, YEAR[::37]).abs().to_numpy(), abs=2e-3)


def test_the_greatest_springs_come_at_the_equinoxes(read):
    found = read(table_of(TWICE_DAILY | {"N2": (0, 0)})).resource
    peaks = pd.Series(found.speed_m_s, found.time).resample("MS").max().to_numpy()
    assert min(peaks[[2, 8]]) > max(peaks[[5, 11]]) + 0.25


@pytest.mark.parametrize(("waves", "miss"), [(TWICE_DAILY, 0.005), (MIXED, 0.005), (DAILY, 0.015)])
def test_the_year_stands_for_the_nodal_cycle(read, plain_aep, waves, miss):
    cycle = over_the_cycle(waves)
    for year in (2025, 2034):
        case = read(table_of(waves), resource__year=year)
        assert evaluate(case).aep_mwh == pytest.approx(plain_aep(cycle), rel=miss)
        assert case.resource.peak_m_s == pytest.approx(cycle.abs().max(), rel=0.02)
        assert case.resource.peak_m_s > case.resource.speed_m_s.max()
        assert "mean of the 18.6-year" in said(case)
    one = evaluate(read(table_of(waves), **ONE_YEAR)).aep_mwh
    assert one != pytest.approx(plain_aep(cycle), rel=2 * miss)


def test_inline_phases_are_greenwich_lags_only_if_the_case_says_so(case_file, read):
    lines = "\n".join(
        f"constituents.{name} = {{ amplitude_m_s = {size}, phase_deg = {phase} }}"
        for name, (size, phase) in {"Z0": (-0.2, 0), **TWICE_DAILY}.items()
    )
    table = table_of(TWICE_DAILY) + "Z0,-0.2,\n"
    for inline, filed in (({}, AS_WRITTEN), ({"resource.phases": "greenwich"}, {})):
        found = load_case(case_file(lines), inline).resource.speed_m_s
        assert found == pytest.approx(read(table, **filed).resource.speed_m_s, abs=1e-9)


def test_inline_constituents_need_no_utide(case_file):
    code = (
        "import sys; from tideworth.studies import evaluate, load_case; "
        f"evaluate(load_case(r'{case_file()}')); sys.exit('utide' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("spelt", "usual"),
    [("LAM2", "LDA2"), ("lambda2", "LDA2"), ("RHO", "RHO1"), ("*M_4", "M4"), ("2MK3", "MO3")],
)
def test_other_names_of_a_constituent(read, spelt, usual):
    found = read(table_of({"M2": (2, 10), spelt: (0.3, 50)}), **ONE_YEAR).resource.speed_m_s
    expected = predicted({"M2": (2, 10), usual: (0.3, 50)}, YEAR[::97]).abs()
    assert found[::97] == pytest.approx(expected.to_numpy(), abs=2e-3)


NOAA = "constituentName,majorAmplitude,majorPhaseGMT,majorMeanSpeed\nM2,200,30,-25\nS2,50,70,-25"


@pytest.mark.parametrize(
    "content",
    [
        NOAA,
        "name,amplitude,phase\nM2,200,30\nS2,50,70\nMean flow,-25,",
        "name,amplitude,phase\nA0,25,180\nM2,200,30\nS2,50,70",
        ",name,A,A_ci,g,g_ci,SNR,PE,mean\n0,M2,200,1,30,1,9,9,-25\n1,S2,50,1,70,1,9,9,",
        "tide,freq,amp,amp_err,pha,pha_err\nZ0,0,-25,1,0,0\n*M2,0.08051,200,1,30,1\n"
        "*S2,0.08333,50,1,70,1",
        "Constituent #,Name,Amplitude,phase_local,phase_GMT,Speed,Residual\n"
        "1,M2,200,1,30,28.98,-25\n2,S2,50,2,70,30,-25",
    ],
)
def test_layouts_with_a_mean_flow(read, content):
    case = read(content, resource__unit="cm/s", **AS_WRITTEN)
    expected = np.abs(-0.25 + 2 * wave(12.4206012, 30) + 0.5 * wave(12, 70))
    assert np.abs(case.resource.speed_m_s - expected).max() < 1e-3
    assert "not used" not in said(case)


@pytest.mark.parametrize(
    "content",
    [
        "name,Lsmaj,Lsmin,theta,g,umean,vmean\nM2,2,0.4,90,30,0.1,0.2\nS2,0.5,-0.1,90,70,0.1,0.2",
        "name,major,minor,inclination,phase\nM2,2,0.4,90,30\nS2,0.5,-0.1,270,250\n"
        "umean,0.1,,,\nvmean,0.2,,,",
        "name,Semi-major axis,Semi-minor axis,Bearing,Phase\nM2,2,0.4,180,210\nS2,0.5,-0.1,0,70\n"
        "Z0,0.223607,0,26.565,0",
        "name,major,minor,inc (deg from north),phase,mean_east,mean_north\n"
        "M2,2,0.4,0,30,0.1,0.2\nS2,0.5,-0.1,0,70,0.1,0.2",
        "name,u_amp,u_phase,v_amp,v_phase\nM2,0.4,300,2,30\nS2,0.1,160,0.5,70\nZ0,0.1,,0.2,",
        "constNum,constituentName,majorAmplitude,majorPhaseGMT,minorAmplitude,minorPhaseGMT,azi,"
        "majorMeanSpeed,minorMeanSpeed\n1,M2,2,30,0.4,300,0,0.2,0.1\n2,S2,0.5,70,0.1,160,0,0.2,0.1",
    ],
)
def test_layouts_of_one_pair_of_ellipses(read, content):
    """Both point north. M2 turns anticlockwise, so a quarter period later it flows west."""
    case = read(content, resource__unit="m/s", **AS_WRITTEN)
    east = 0.1 - 0.4 * wave(12.4206012, 120) + 0.1 * wave(12, 160)
    north = 0.2 + 2 * wave(12.4206012, 30) + 0.5 * wave(12, 70)
    assert np.abs(velocity(case) - (east + 1j * north)).max() < 1e-3
    assert "not used" not in said(case)


def test_an_axis_at_1_degree_points_against_one_at_179(read):
    case = read("name,major (m/s),inclination,phase\nM2,2,179,0\nM4,0.5,1,0", **AS_WRITTEN)
    assert case.resource.speed_m_s[0] == pytest.approx(1.5, abs=2e-3)
    assert resource(case).principal_direction_deg == pytest.approx(91, abs=0.5)


def test_utides_own_table_gives_its_own_currents(read):
    time = YEAR[: 144 * 40 : 6]
    east, north = predicted(MONTHLY, time) + 0.1, 0.4 * predicted(MIXED, time) - 0.2
    found = utide.solve(time, east, north, lat=45, trend=False, conf_int="none", verbose=False)
    keys = ("name", "Lsmaj", "Lsmin", "theta", "g", "umean", "vmean")
    case = read(pd.DataFrame({key: found[key] for key in keys}).to_csv(), **ONE_YEAR)
    expected = utide.reconstruct(YEAR[::97], found, min_SNR=0, verbose=False)
    assert np.abs(velocity(case)[::97] - expected["u"] - 1j * expected["v"]).max() < 3e-3


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,amp (m/s),phase,nodal factor\nM2,2,0,0.96\nS2,1,0,1", "not used: nodal factor"),
        ("name,major (m/s),ecc,phase\nM2,2,0.3,0\nS2,1,0.2,0", "not used: ecc"),
        ("# mean flow = 0.3 m/s\nname,amp (m/s),phase\nM2,2,0\nS2,1,0", "mean flow = 0.3"),
        ("name,major (m/s),minor,phase\nM2,2,0.3,0\nS2,1,0.2,0", "no inclinations"),
        ("name,amp (m/s),local phase\nM2,2,0\nS2,1,0", "not counted from Greenwich"),
        ("name,amp (m/s),phase,period_h\nM2,2,0,\nXX,1,0,9", "argument is known for XX"),
    ],
)
def test_what_is_unused_or_assumed_is_said(read, content, words):
    assert words in said(read(content))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (NOAA.replace("200", "3").replace("50", "1"), "knots or in cm/s"),
        ("name,amp (m/s),phase\nM2,2,0\nXX,1,0", "line 3: XX has no known period"),
        ("name,amp (m/s),phase\nLAM2,2,0\nLDA2,1,0", "listed twice"),
        ("name,amp (m/s),phase\nM2,2,0\nS2,1,-9999", "S2 lacks its amplitude or phase"),
        ("name,amp (m/s),phase,mean\nM2,2,0,0.1\nS2,1,0,0.2", "differs between rows"),
        ("name,amp (m/s),phase,mean\nM2,2,0,0.1\nZ0,0.3,0,0.1", "different mean flows"),
        ("name,amp (m/s),phase,umean,vmean\nM2,2,0,0.1,0.1", "have no direction"),
        ("name,major (m/s),phase,inc\nM2,2,0,10\nS2,1,0,", "S2 lacks its inclination"),
        ("name,amplitude (ft),phase\nM2,2,0\nS2,1,0", "heights of tide"),
    ],
)
def test_a_doubtful_table_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def sampled(start="2025-02-01", days=30, minutes=60, waves=MONTHLY):
    time = pd.date_range(start, periods=days * 1440 // minutes, freq=f"{minutes}min")
    return predicted(waves, time) + np.random.default_rng(0).normal(0, 0.03, len(time))


@pytest.fixture(scope="module")
def life_aep(plain_aep):
    return plain_aep(over_the_cycle(MONTHLY))


@pytest.mark.parametrize("start", ["2015-06-01", "2025-02-01"])  # M2 at its most, and its least
def test_a_fit_gives_the_same_life_whenever_it_was_measured(fit, life_aep, start):
    assert evaluate(fit(sampled(start))).aep_mwh == pytest.approx(life_aep, rel=0.006)


@pytest.mark.parametrize(("minutes", "signed"), [(180, True), (240, True), (120, False)])
def test_a_coarse_step_that_still_resolves_the_tide(fit, life_aep, minutes, signed):
    series = sampled(days=60, minutes=minutes)
    case = fit(series if signed else series.abs())
    assert evaluate(case).aep_mwh == pytest.approx(life_aep, rel=0.01)
    # At 3 or 4 hours S4 is sampled twice in its period, or looks like S2.
    assert ("S4" in case.sources.record.understood["fit_unresolved"]) == (minutes > 120)


@pytest.mark.parametrize(
    ("minutes", "signed"), [(360, True), (745, True), (1440, True), (180, False)]
)
def test_a_step_that_cannot_resolve_the_tide_is_refused(fit, minutes, signed):
    series = sampled(days=90, minutes=minutes)
    with pytest.raises(InputError, match="cannot resolve the tide"):
        fit(series if signed else series.abs())


def test_bursts_in_time_with_the_tide_are_refused(fit):
    series = sampled(days=200, minutes=20)
    with pytest.raises(InputError, match="too few stages of the tide"):
        fit(series[series.index.hour % 12 < 2])


@pytest.mark.parametrize("second", ["2025-05-10", "2025-09-10", "2026-02-01"])
def test_two_campaigns_are_fitted_by_the_days_that_they_cover(fit, life_aep, second):
    case = fit(pd.concat([sampled(), sampled(second)]))
    assert case.sources.record.understood["fit_constituents"] <= 35
    assert evaluate(case).aep_mwh == pytest.approx(life_aep, rel=0.006)
    assert case.resource.peak_m_s == pytest.approx(over_the_cycle(MONTHLY).abs().max(), rel=0.02)


def test_a_long_record_in_a_weak_year_gets_a_remark(read):
    weak = sampled("2024-07-01", days=200)
    assert "M2, is -3.7 %" in said(read(weak))
    for series in (sampled("2020-01-01", days=200), weak * 0 + 1.5, weak[:720]):
        assert "nodal" not in said(read(series))


def test_the_nodal_factor_of_m2_follows_utide():
    time = np.arange("1990", "2040", dtype="M8[Y]").astype("M8[ms]")
    expected = np.abs(phasors(["M2"], time, nodal=True))[:, 0]
    assert m2_nodal_factor(time) == pytest.approx(expected, abs=3e-3)


@pytest.mark.parametrize(
    ("above", "columns", "fault"),
    [
        ("", "amp (m/s),phase (hours)", "not a lag"),
        ("", "amp (m/s),phase lead (deg)", "not a lag"),
        ("# Phases in cycles\n", "amp (m/s),phase", "not a lag"),
        ("", "rms amplitude (m/s),phase", "root mean squares"),
    ],
)
def test_another_measure_of_phase_or_amplitude_is_refused(read, above, columns, fault):
    with pytest.raises(InputError, match=fault):
        read(f"{above}name,{columns}\nM2,2,3\n")


def test_a_title_can_put_phases_in_radians(read):
    title = "# Phases in radians from 0 h UT and periods in hours\n"
    case = read(title + table_of({"M2": (2, np.pi / 3)}), **AS_WRITTEN)
    assert case.resource.speed_m_s[0] == pytest.approx(1)  # 2 cos 60°


@pytest.mark.parametrize(
    ("above", "phase", "warned"),
    [
        ("", "phase (UTC+10)", True),
        ("", "phase (AEST)", True),
        ("# Phases in local time\n", "phase", True),
        ("# Phases in GMT; local depth 30 m\n", "phase", False),
    ],
)
def test_phases_in_another_zone_are_named(read, above, phase, warned):
    case = read(f"{above}name,amp (m/s),{phase}\nM2,2,30\n", **AS_WRITTEN)
    assert ("not counted from Greenwich" in said(case)) is warned


def test_magnetic_components_are_turned_with_their_mean(read):
    text = "# Magnetic north\nname,u_amp (m/s),u_phase,v_amp,v_phase,umean\nM2,2,0,0,0,1"
    with pytest.raises(InputError, match="declination_deg"):
        read(text)
    case = read(text, resource__declination_deg=-30, **AS_WRITTEN)
    # 3 m/s toward magnetic east, which is 60° true.
    assert velocity(case)[0] == pytest.approx(3 * np.exp(1j * np.radians(30)))

"""Currents from the spring and neap peaks."""

import pytest

from tideworth.studies import InputError, load_case

PEAKS = {"resource.spring_peak_m_s": 3.0, "resource.neap_peak_m_s": 1.6}


def test_the_year_has_those_peaks_and_counts_as_modelled():
    """Analytic: the tides' peaks swing between M2 + S2 and M2 − S2."""
    case = load_case("fall-of-warness", PEAKS)
    tides_m_s = case.resource.speed_m_s.reshape(-1, 72).max(axis=1)  # each half day
    assert (tides_m_s.max(), tides_m_s.min()) == pytest.approx((3.0, 1.6), abs=0.01)
    assert case.values["resource.measured_mean_m_s"] is None
    assert case.values["resource.speed_spread"] == 0.2
    assert any("44 % too little where it is mixed" in text for text in case.warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resource.spring_peak_m_s": 3}, "go together"),
        ({"resource.neap_peak_m_s": 1}, "go together"),
        (PEAKS | {"resource.neap_peak_m_s": 3.5}, "swap or correct"),
        (PEAKS | {"resource.constituents.M2.amplitude_m_s": 2}, "exactly one"),
    ],
)
def test_peaks_that_make_no_tide_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_case("fromveur", keys)

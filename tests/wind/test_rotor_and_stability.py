import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from wrfwind.wind import rotor, stability
from wrfwind.wind.distance import distance_km
from wrfwind.wind.sun import solar_elevation

HEIGHTS = np.arange(40.0, 161, 5)


@given(st.floats(3, 20), st.floats(-0.03, 0.03))
def test_the_rotor_equivalent_speed_of_a_linear_profile_has_a_closed_form(hub_speed, slope):
    """Over a disc, the mean of (v + s x)^3 is v^3 + 3 v s^2 R^2 / 4."""
    found = rotor.rotor_equivalent_speed(HEIGHTS, hub_speed + slope * (HEIGHTS - 100), 100, 120)
    assert found == pytest.approx(np.cbrt(hub_speed**3 + 0.75 * hub_speed * (60 * slope) ** 2), rel=3e-4)


def test_the_rotor_equivalent_speed_agrees_with_windkit():
    from windkit.wind import rotor_equivalent_wind_speed

    exponents = np.array([[-0.1], [0.14], [0.6]])
    speed = xr.DataArray(8 * (HEIGHTS / 100) ** exponents, {"time": range(3), "height": HEIGHTS})
    oracle = rotor_equivalent_wind_speed(speed, 0 * speed + 270, 100, 117).values.ravel()
    np.testing.assert_allclose(
        rotor.rotor_equivalent_speed(HEIGHTS, speed.values, 100, 117), oracle, rtol=2e-4
    )


@given(st.floats(-0.3, 0.8), st.floats(0, 360), st.floats(-0.5, 0.5))
def test_shear_and_veer_are_recovered_across_gaps_and_across_north(exponent, lowest, turning):
    speeds = 5 * (HEIGHTS / 40) ** exponent
    speeds[[3, 7]] = np.nan, 0
    assert rotor.shear_exponents(HEIGHTS, speeds) == pytest.approx(exponent, abs=1e-9)
    assert rotor.veer(HEIGHTS, (lowest + turning * HEIGHTS) % 360) == pytest.approx(turning, abs=1e-9)


def test_a_log_profile_is_interpolated_exactly_and_a_gap_elsewhere_does_no_harm():
    assert rotor.speed_at([10, 100, 200], [np.log(10), np.log(100), np.nan], 60) == pytest.approx(np.log(60))
    assert np.isnan(rotor.shear_exponents([10, 100], [5, np.nan]))


def test_the_obukhov_length_and_its_classes():
    # By hand: rho = 1.2055, so L = -1.2055 * 1004.5 * 290 * 0.3^3 / (0.4 * 9.81 * 100) = -24.16 m.
    assert 1 / stability.inverse_obukhov_length(0.3, 100, 290, 100_333) == pytest.approx(-24.16, abs=0.01)
    lengths = np.array([-50, -300, -900, 900, 300, 50, np.nan])
    assert stability.class_by_obukhov(1 / lengths).tolist() == [0, 1, 2, 2, 3, 4, -1]
    assert stability.class_by_shear(np.array([-0.1, 0.05, 0.15, 0.25, 0.4])).tolist() == [0, 1, 2, 3, 4]


def test_the_sun_stands_where_nrels_worked_example_has_it():
    """Reda and Andreas (2003): a zenith angle of 50.11 degrees at Golden, at 12:30:30 in UTC-7."""
    assert solar_elevation(["2003-10-17T19:30:30"], 39.742476, -105.1786) == pytest.approx(39.89, abs=0.5)
    polar_day = np.arange("2014-06-21", "2014-06-22", dtype="datetime64[h]")
    assert solar_elevation(polar_day, 78, 15).min() == pytest.approx(78 + 23.44 - 90, abs=0.2)


@given(st.floats(-90, 90), st.floats(-180, 360), st.floats(-90, 90), st.floats(-180, 180))
def test_distances_agree_with_proj(lat, lon, other_lat, other_lon):
    metres = Geod(a=6370e3, b=6370e3).inv(lon, lat, other_lon, other_lat)[2]
    assert distance_km(lat, lon, other_lat, other_lon) == pytest.approx(metres / 1000, abs=1e-3)

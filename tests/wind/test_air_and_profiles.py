import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrfwind.wind import air, profiles, vectors


def test_the_standard_atmosphere_is_iso_2533s():
    assert air.standard_atmosphere(0) == (288.15, 101325)
    kelvin, pressure = air.standard_atmosphere(2000)
    assert (kelvin, pressure) == pytest.approx((275.15, 79495), abs=1)
    assert air.air_density(pressure, kelvin) == pytest.approx(1.0065, abs=3e-4)


def test_moist_air_is_dry_air_plus_vapour():
    vapour = 3000.0
    expected = (100_000 - vapour) / (287.05 * 303) + vapour / (461.5 * 303)
    assert air.air_density(100_000, 303, 0.622 * vapour / (100_000 - vapour)) == pytest.approx(
        expected, rel=3e-4
    )


def test_temperature_and_power_density():
    assert air.temperature(300, 85_000) == pytest.approx(286.39, abs=0.01)
    assert air.power_density(10, 1.225) == pytest.approx(612.5)


@pytest.mark.parametrize(("u", "v", "degrees"), [(0, -1, 0), (-1, 0, 90), (0, 1, 180), (1, 0, 270)])
def test_direction_is_where_the_wind_comes_from(u, v, degrees):
    assert vectors.direction(u, v) == pytest.approx(degrees)
    assert vectors.components(1, degrees) == pytest.approx((u, v))


def test_a_grid_turned_a_quarter_anticlockwise_has_its_x_to_the_north():
    assert vectors.earth_relative(1, 0, sinalpha=1, cosalpha=0) == (0, 1)


def test_both_laws_by_hand():
    assert profiles.log_profile(6, 10, 100, 0.1) == pytest.approx(9)  # ln 1000 / ln 100
    assert profiles.power_law(6, 10, 160, 0.25) == pytest.approx(12)


@given(st.floats(-0.1, 0.6), st.floats(1e-4, 2))
def test_a_masts_speeds_give_back_their_law(exponent, roughness):
    heights = [10.0, 40.0, 80.0]
    assert profiles.shear_exponent(heights, [z**exponent for z in heights]) == pytest.approx(
        exponent, abs=1e-9
    )
    assert profiles.roughness_length(heights, [math.log(z / roughness) for z in heights]) == pytest.approx(
        roughness
    )


def test_no_roughness_where_speed_falls_with_height():
    assert np.isnan(profiles.roughness_length([10, 50], [6, 5]))

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from wrfwind.wind import cost, energy
from wrfwind.wind.cost import Finance
from wrfwind.wind.power_curve import PowerCurve

RAMP = PowerCurve("ramp", np.array([3.0, 13, 25]), np.array([0.0, 1e6, 1e6]), 1e6, rotor_diameter=60)
PRICE = 3_973_984


def test_power_is_linear_between_points_and_zero_outside():
    found = RAMP.power([0, 2.9, 8, 25, 25.01, np.nan])
    np.testing.assert_array_equal(found, [0, 0, 5e5, 1e6, 0, np.nan])


@pytest.mark.parametrize("ratio", [0.9, 1.05])
def test_density_moves_the_ramp_but_neither_rated_power_nor_cut_out(ratio):
    found = RAMP.power([10, 20, 25, 25.5], 1.225 * ratio**3)
    assert found == pytest.approx([(10 * ratio - 3) * 1e5, 1e6, 1e6, 0])


def test_the_three_estimates_agree_with_quadrature():
    climate = stats.weibull_min(2.2, scale=9)
    ramp = integrate.quad(lambda v: (v - 3) * 1e5 * climate.pdf(v), 3, 13)[0]
    expected = 8760 * (ramp + 1e6 * (climate.cdf(25) - climate.cdf(13)))
    speeds, edges = climate.ppf((np.arange(20000) + 0.5) / 20000), np.arange(41)
    assert energy.energy_from_weibull(RAMP, 2.2, 9) == pytest.approx(expected, rel=1e-5)
    assert energy.energy_from_series(RAMP, speeds) == pytest.approx(expected, rel=1e-3)
    assert energy.energy_from_histogram(RAMP, edges, np.diff(climate.cdf(edges))) == pytest.approx(
        expected, rel=2e-3
    )


def test_gil_ruiz_tables_2_9_and_2_10():
    ideal = energy.capacity_factor(26.1e9, 3.45e6)
    corrected = energy.corrected_capacity_factor(ideal, 0.69, 0.41)
    assert (round(ideal, 2), round(corrected, 2)) == (0.86, 0.58)
    assert corrected * 3.45 * 8.760 == pytest.approx(17.6, abs=0.05)
    assert energy.corrected_capacity_factor(0.1, 0.69, 0.41) == 0


@pytest.mark.parametrize(("mwh", "printed", "with_exponent"), [(5106, 0.050, 0.052), (3828, 0.067, 0.069)])
def test_realpe_jimenez_costs(mwh, printed, with_exponent):
    found = cost.cost_per_kwh(PRICE, mwh * 1e3, Finance())
    assert found == pytest.approx(printed, rel=0.04)
    assert round(found, 3) == with_exponent


@given(st.floats(0.05, 0.3), st.floats(0, 0.04), st.integers(1, 40))
def test_present_value_is_the_papers_closed_form(r, i, t):
    q = (1 + i) / (1 + r)
    expected = 1.2 * PRICE + 0.25 * PRICE / t * (1 + i) / (r - i) * (1 - q**t) - 0.1 * PRICE * q**t
    assert cost.present_value_of_costs(PRICE, Finance(interest=r, inflation=i, lifetime=t)) == pytest.approx(
        expected
    )


def test_nothing_is_discounted_when_interest_equals_inflation():
    finance = Finance(interest=0.05, inflation=0.05, tariff=0.1)
    assert cost.present_value_of_costs(1000, finance) == pytest.approx(1200 + 250 - 100)
    assert cost.payback_years(1000, 2000, finance) == pytest.approx(1200 / (200 - 12.5))


def test_selling_at_the_levelised_cost_pays_back_in_the_last_year():
    tariff = cost.levelised_cost(PRICE, 5e6, Finance(scrap=0))
    assert cost.payback_years(PRICE, 5e6, Finance(scrap=0, tariff=tariff * 1.0001)) == pytest.approx(
        20, abs=0.01
    )
    assert np.isnan(cost.payback_years(PRICE, 5e6, Finance(scrap=0, tariff=tariff * 0.99)))


def test_no_energy_has_no_cost_per_kwh_and_no_payback():
    assert np.isnan(
        [cost.cost_per_kwh(PRICE, 0, Finance()), cost.payback_years(PRICE, 0, Finance(tariff=1))]
    ).all()

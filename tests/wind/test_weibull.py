import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from windkit.weibull import fit_weibull_wasp_m1_m3, fit_weibull_wasp_m1_m3_fgtm

from wrfwind.wind import weibull

shapes, scales = st.floats(0.8, 12), st.floats(0.5, 25)


@pytest.mark.parametrize(
    ("k", "c", "expected"), [(5.87, 10.21, (9.46, 3.49, -0.36)), (2.18, 4.30, (3.80, 3.39, 0.52))]
)
def test_moments_of_gil_ruiz_tables_3_13_and_3_14(k, c, expected):
    found = weibull.mean(k, c), weibull.variance(k, c), weibull.skewness(k, c)
    assert found == pytest.approx(expected, abs=0.01)


def test_mean_and_power_density_of_ospino_castro():
    assert weibull.mean(4.80, 7.65) == pytest.approx(7.01, abs=0.005)
    assert weibull.mean_power_density(4.80, 7.65, 1.225) == pytest.approx(246, abs=0.5)


@given(shapes, scales)
def test_functions_agree_with_scipy(k, c):
    peer, speeds = stats.weibull_min(k, scale=c), np.linspace(0.1, 2, 7) * c
    assert weibull.pdf(speeds, k, c) == pytest.approx(peer.pdf(speeds))
    assert weibull.cdf(speeds, k, c) == pytest.approx(peer.cdf(speeds))
    assert weibull.skewness(k, c) == pytest.approx(peer.stats("s"), abs=1e-9)


@pytest.mark.parametrize(("k", "c", "count"), [(0.9, 2.0, 300), (2.0, 8.0, 5000), (5.87, 10.21, 20)])
def test_maximum_likelihood_agrees_with_scipy_and_skips_calms_and_gaps(k, c, count):
    speeds = c * np.random.default_rng(1).weibull(k, count)
    shape, _, scale = stats.weibull_min.fit(speeds, floc=0)
    assert weibull.fit_mle([*speeds, 0, 0, np.nan]) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_wasp_fits_agree_with_windkit_on_a_two_humped_climate(seed):
    random = np.random.default_rng(seed)
    speeds = np.concatenate([3 * random.weibull(2, 900), 11 * random.weibull(3 + seed, 2000), np.zeros(50)])
    mean, cube = speeds.mean(), np.mean(speeds**3)
    c, k = fit_weibull_wasp_m1_m3_fgtm(mean, cube, np.mean(speeds > mean))
    assert weibull.fit_wasp(speeds) == pytest.approx((k, c), rel=1e-6)
    assert weibull.fit_energy_moments(mean, cube) == pytest.approx(
        fit_weibull_wasp_m1_m3(mean, cube)[::-1], rel=1e-5
    )


@pytest.mark.parametrize("fit", weibull.FITS.values())
def test_a_weight_is_a_repetition(fit):
    random = np.random.default_rng(2)
    speeds, repeats = 8 * random.weibull(2, 200), random.integers(0, 4, 200)
    assert fit(speeds, repeats) == pytest.approx(fit(np.repeat(speeds, repeats)))


@pytest.mark.parametrize("fit", weibull.FITS.values())
@pytest.mark.parametrize("speeds", [[], [5.0], [5.0] * 9, [0.0] * 9, [np.nan] * 3])
def test_no_fit_without_spread(fit, speeds):
    assert np.isnan(fit(speeds)).all()


@given(shapes, scales)
def test_a_grid_is_fitted_from_its_moments(k, c):
    peer = stats.weibull_min(k, scale=c)
    found = weibull.fit_energy_moments(
        np.array([[peer.mean(), 0.0, 4.0]]), np.array([[peer.moment(3), 0.0, 64.0]])
    )
    np.testing.assert_allclose(found, [[[k, np.nan, np.nan]], [[c, np.nan, np.nan]]], rtol=1e-5)

import numpy as np
import pytest
from scipy.signal import lfilter

from wrfwind.wind.persistence import autocorrelation, first_minimum, first_zero, persistence


def red_noise(count, r):
    return lfilter([1], [1, -r], np.random.default_rng(3).normal(size=count))


@pytest.mark.parametrize(
    ("r1", "lag", "expected"), [(0.76, 8.1, 2.70), (0.74, 6.68, 2.10), (0.80, 9.21, 3.28), (0.84, 252, 105.2)]
)
def test_fabregas_villegas_table_2(r1, lag, expected):
    assert persistence(r1, lag) == pytest.approx(expected, rel=0.003)


def test_a_whole_record_gives_the_papers_equation_2():
    speeds = 8 + red_noise(500, 0.8)
    x = speeds - speeds.mean()
    assert autocorrelation(speeds, 40) == pytest.approx([x[: 500 - k] @ x[k:] / (x @ x) for k in range(41)])


@pytest.mark.parametrize("gaps", ["scattered", "outages"])
def test_gaps_neither_damp_nor_shift_it(gaps):
    speeds, steps = red_noise(200_000, 0.9), np.arange(200_000)
    speeds[np.random.default_rng(4).random(steps.size) < 0.5 if gaps == "scattered" else steps % 50 < 20] = (
        np.nan
    )
    assert autocorrelation(speeds, 20) == pytest.approx(0.9 ** np.arange(21), abs=0.02)


def test_a_lag_without_pairs_is_unknown():
    speeds = red_noise(1000, 0.9)
    speeds[::2] = np.nan
    correlations = autocorrelation(speeds, 4)
    assert np.isnan(correlations).tolist() == [False, True, False, True, False]
    assert np.isnan([first_zero(correlations), first_minimum(correlations)]).all()


def test_a_daily_wave_crosses_zero_at_six_hours_and_is_least_at_twelve():
    correlations = autocorrelation(np.sin(2 * np.pi * np.arange(24_000) / 24), 48)
    assert (first_zero(correlations), first_minimum(correlations)) == pytest.approx((6, 12), abs=0.01)


def test_the_zero_is_interpolated_and_may_not_exist():
    assert first_zero(np.array([1, 0.3, -0.1])) == pytest.approx(1.75)
    assert np.isnan([first_zero(np.array([1, 0.5, 0.2])), first_minimum(np.array([1, 0.5, 0.2]))]).all()
    assert np.isnan(autocorrelation(np.full(100, 4.0), 5)).all()

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import skill_metrics
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.validation.synthetic import HOUR, wave
from wrfwind.cases.stations import Station
from wrfwind.validation import statistics, tables
from wrfwind.validation.cautions import cell_cautions, clock_error
from wrfwind.validation.modelled import at_height
from wrfwind.validation.observed import no_finer_than_model
from wrfwind.validation.pairing import pair, sample
from wrfwind.validation.result import OBSERVED, Pairs


def paired(observed, **models):
    (pairs,) = pair("A", observed, models, [])
    return pairs


def score(observed, model):
    return next(tables.score_rows(paired(observed, model=model), -5))


@given(st.integers(0, 2**32 - 1), st.floats(-1, 1))
def test_taylor_statistics_obey_their_closed_forms(seed, mix):
    observed, noise = np.random.default_rng(seed).normal(8, 2, (2, 50))
    model = mix * observed + noise
    found = statistics.taylor(model, observed)
    assert (found.observed_std, found.std) == pytest.approx((observed.std(), model.std()))
    assert found.r == pytest.approx(stats.pearsonr(model, observed).statistic, abs=1e-12)
    assert found.crmsd**2 == pytest.approx(
        found.std**2 + found.observed_std**2 - 2 * found.std * found.observed_std * found.r
    )
    assert statistics.rmse(model, observed) ** 2 == pytest.approx(
        statistics.bias(model, observed) ** 2 + found.crmsd**2
    )


@given(st.integers(0, 2**32 - 1), st.floats(-1, 1))
def test_taylor_statistics_agree_with_skillmetrics(seed, mix):
    observed, noise = np.random.default_rng(seed).normal(8, 2, (2, 50))
    oracle = skill_metrics.taylor_statistics(mix * observed + noise, observed)
    expected = (*oracle["sdev"], oracle["crmsd"][1], oracle["ccoef"][1])
    assert statistics.taylor(mix * observed + noise, observed) == pytest.approx(expected, abs=1e-12)


def test_a_wave_out_of_phase_has_the_thesiss_negative_correlation():
    lag = np.arccos(-0.72) * 12 / np.pi
    found = score(wave(), wave(lag=lag))
    assert (found["r"], found["diurnal_r"], found["phase_lag"]) == pytest.approx((-0.72, -0.72, lag))
    assert found["diurnal_observed_std"] == pytest.approx(np.sqrt(2) * np.sinc(1 / 24))
    assert found["crmsd"] == pytest.approx(2 * np.sqrt(1.72), rel=1e-3)


def test_a_steady_model_has_no_correlation():
    found = score(wave(), replace(wave(), data=wave().data.assign(speed=7.1)))
    assert np.isnan([found["r"], found["diurnal_r"], found["phase_lag"]]).all()
    assert found["crmsd"] == pytest.approx(found["observed_std"])


def test_a_planted_bias_is_recovered_by_every_measure():
    found = score(wave(), wave(bias=1.5))
    assert [found[name] for name in ("bias", "rmse", "mae", "emd")] == pytest.approx([1.5] * 4)
    assert found["fractional_bias"] == pytest.approx(100 * 1.5 / 8.75)
    # The mean cube of m + 2 cos is m^3 + 6 m.
    assert found["wpd_bias"] == pytest.approx(1.225 / 2 * (9.5**3 + 57 - 8**3 - 48), rel=1e-4)
    assert found["wpd_error"] == pytest.approx(100 * ((9.5**3 + 57) / (8**3 + 48) - 1), rel=1e-4)


def test_wpd_takes_each_sides_own_air():
    observed = replace(wave(), data=wave().data.assign(pressure=100_450.0, temperature=350.0))  # 1 kg/m3
    model = replace(wave(), data=wave().data.assign(air_density=1.1))
    assert score(observed, model)["wpd_error"] == pytest.approx(10)


@pytest.mark.parametrize("lag", [-3, 0.5, 2])
def test_a_planted_lag_is_recovered_and_leaves_the_distribution_alone(lag):
    found = score(wave(), wave(lag=lag))
    assert (found["phase_lag"], found["emd"], found["bias"]) == pytest.approx((lag, 0, 0), abs=1e-5)


def test_direction_errors_cross_north():
    found = score(wave(direction=350), wave(direction=10))
    assert (found["direction_bias"], found["direction_mae"]) == pytest.approx((20, 20))
    assert statistics.direction_errors(np.array([350, 10]), np.array([0, 0])) == pytest.approx(
        (0, 10), abs=1e-9
    )


def test_windows_are_hours_of_local_time():
    model = wave()
    model.data.loc[model.data.index.hour.isin(range(12, 18)), "speed"] += 1  # 7 to 12 h at UTC-5
    rows = tables.window_rows(paired(wave(), model=model), -5)
    biases = {row["window"]: row["bias"] for row in rows}
    assert biases == pytest.approx({"day": 0.25, "0-6": 0, "7-12": 1, "13-18": 0, "19-23": 0}, abs=1e-6)


def test_hodographs_hold_the_components_by_local_hour():
    rows = pd.DataFrame(tables.diurnal_rows(paired(wave(direction=90), model=wave(direction=180)), -5))
    observed, model = (rows[rows["model"] == name].set_index("hour") for name in (OBSERVED, "model"))
    assert observed["speed"].idxmin() in (2, 3)
    np.testing.assert_allclose(observed[["u", "v"]], np.outer(observed["speed"], [-1, 0]), atol=1e-6)
    np.testing.assert_allclose(model[["u", "v"]], np.outer(model["speed"], [0, 1]), atol=1e-6)


def test_weibull_comparison_reproduces_the_thesiss_station_and_a_planted_scale():
    """Gil Ruiz 2021, Table 3.13: k 5.87 and scale 10.21 give mean 9.46, variance 3.49, skewness -0.36."""
    observed = stats.weibull_min(5.87, scale=10.21).ppf((np.arange(20_000) + 0.5) / 20_000)
    speed = pd.DataFrame({OBSERVED: observed, "model": 1.1 * observed})
    station, model = tables.weibull_rows(Pairs("A", 10, "2014-06", HOUR, speed, speed, speed))
    names = ("k", "c", "mean", "variance", "skewness")
    assert [station[name] for name in names] == pytest.approx([5.87, 10.21, 9.46, 3.49, -0.36], abs=0.01)
    assert [model[f"{name}_error"] for name in names] == pytest.approx([0, 10, 10, 21, 0], abs=1e-4)


def test_wins_go_to_the_nearest_deviation_the_least_error_and_the_highest_correlation():
    columns = ["station", "model", "diurnal_std", "diurnal_crmsd", "diurnal_r"]
    rows = [
        ["A", "x", 0.9, 0.5, 0.7],
        ["A", "y", 1.3, 0.4, 0.9],
        ["A", "z", 0.2, 1.0, -0.95],
        ["B", "x", 5, 5, 0.1],
    ]
    scores = pd.DataFrame(rows, columns=columns).assign(height=10, month="2014-06", diurnal_observed_std=1.0)
    wins = tables.count_wins(scores).set_index("model")[["std", "crmsd", "r", "contests"]]
    assert wins.T.to_dict("list") == {"x": [2, 1, 1, 2], "y": [0, 1, 1, 1], "z": [0, 0, 0, 1]}


@pytest.mark.parametrize("model", [wave(), wave(15, "instant")], ids=["means", "instants"])
@pytest.mark.parametrize("stamp", ["start", "middle", "end", "instant"])
@pytest.mark.parametrize("minutes", [10, 15, 60, 180])
def test_the_model_is_averaged_over_the_observations_own_interval(model, minutes, stamp):
    observed = wave(minutes, stamp)
    errors = sample(model, observed)["speed"] - observed.data["speed"].to_numpy()
    assert errors.count() >= len(errors) - 2
    assert errors.abs().max() < 0.01  # a slip of five minutes would be 0.04


def test_fast_records_are_averaged_to_the_models_ten_minutes():
    slower = no_finer_than_model(wave(1, "end"))
    np.testing.assert_allclose(slower.data["speed"], wave().data["speed"], atol=0.006)
    assert (slower.interval, slower.stamp) == (HOUR / 6, "start")


def test_a_gap_in_one_model_is_taken_from_all_and_never_bridged():
    holed, notes = wave(60, "instant"), []
    holed = replace(holed, data=holed.data.drop(holed.data.index[10:34]))
    (pairs,) = pair("A", wave(60), {"whole": wave(), "holed": holed}, notes)
    assert len(pairs.speed) == 72 - 25 - 1
    assert pairs.speed.notna().all(axis=None)
    assert "holed covers only some of the times" in notes[0]


def test_months_are_split_in_utc_by_the_middle_of_each_interval():
    months = pair("A", wave(60, "end", days=25), {"model": wave(days=25)}, [])
    assert [(each.month, len(each.speed)) for each in months] == [
        ("2014-06", 21 * 24),
        ("2014-07", 4 * 24 - 1),
    ]


@pytest.mark.parametrize(("wrong", "found"), [(0, None), (1, -1), (-5, 5), (5, -5), (3, -3)])
def test_a_planted_time_zone_error_is_recovered(wrong, found):
    observed = replace(wave(), data=wave().data.shift(freq=wrong * HOUR))
    assert clock_error(observed, {"YSU-d01": wave(bias=1), "ERA5": wave(lag=12)}) == found


def test_an_anemometer_below_ten_metres_gets_the_log_profile():
    ratio = at_height(wave(), 4, 0.0002).data["speed"] / wave().data["speed"]
    np.testing.assert_allclose(ratio, np.log(4 / 0.0002) / np.log(10 / 0.0002))


def test_cells_that_are_not_like_the_station():
    cells = [
        {"station": "A", "domain": "d01", "land": False, "terrain": 0.0},
        {"station": "A", "domain": "d02", "land": True, "terrain": 420.0},
        {"station": "A", "domain": "d03", "land": None, "terrain": None},
    ]
    sea, height = cell_cautions(Station(name="A", lat=0, lon=0), 30, cells)
    assert "sea cell on d01," in sea
    assert "30 m, but its cell on d02 is at 420 m" in height
    (land,) = cell_cautions(Station(name="A", lat=0, lon=0, offshore=True), None, cells)
    assert "land cell on d02," in land

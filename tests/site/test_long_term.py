"""ERA5's skill and the long-term correction, against a site whose whole past is known."""

import numpy as np
import pandas as pd
import pytest

from tests.site.climates import record, red_noise, summary, weather

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning", "error::RuntimeWarning")
ERA5 = weather("2009", "2014", season=0.2)
ERA5.loc["2013", "speed"] *= 1.15  # the measured year is a windy one
SHELTER = np.where(ERA5["direction"].between(75, 255), 0.7, 1.1)
TRUTH = ERA5.assign(speed=(SHELTER * ERA5["speed"] + 0.5 * red_noise(len(ERA5), 0.8, 7)).clip(lower=0.01))


def test_a_windy_year_is_carried_to_the_true_long_term():
    site, truth = summary(TRUTH.loc["2013"], ERA5), summary(TRUTH)
    found, turbine, true_energy = (
        site["long_term"],
        site["turbines"][0],
        truth["turbines"][0]["annual"]["energy_mwh"],
    )
    assert site["hub"]["speed_mean"] > 1.08 * truth["hub"]["speed_mean"]
    assert found["speed_mean"] == pytest.approx(truth["hub"]["speed_mean"], rel=0.005)
    assert found["wpd_mean"] == pytest.approx(truth["hub"]["wpd_mean"], rel=0.02)
    assert turbine["long_term"]["energy_mwh"] == pytest.approx(true_energy, rel=0.01)
    assert turbine["cost"]["assumptions"]["energy_mwh"] == turbine["long_term"]["energy_mwh"]
    # The planted noise is 0.5 m/s. Rare sectors add to it; one line for all would miss by over 1.5 m/s.
    assert 0.5 < found["held_back"]["rmse"] < 0.8
    assert found["held_back"]["speed_error_percent"] < 1 < 5 < found["held_back"]["uncorrected_error_percent"]


def test_a_held_back_block_has_no_say_in_its_own_prediction():
    year = ERA5.loc["2013"].copy()
    sixth = len(year) // 6
    year.iloc[:sixth, 0] += 3  # predicted from the others it is 3 m/s off, and each of them 0.6 m/s
    found = summary(year, ERA5)["long_term"]["held_back"]["speed_error_percent"]
    assert found == pytest.approx(100 * np.sqrt((3**2 + 5 * 0.6**2) / 6) / year["speed"].mean(), rel=0.12)


def test_one_season_gives_an_indicative_figure_and_no_cost():
    site = summary(TRUTH.loc["2013-01":"2013-03"], ERA5)
    turbine = site["turbines"][0]
    assert site["long_term"]["indicative"]
    assert turbine["long_term"]["indicative"]
    assert turbine["annual"] is turbine["cost"] is None


@pytest.mark.parametrize(
    ("measured", "era5", "reason"),
    [
        (TRUTH.loc["2013-01"], ERA5, "share fewer than 60 days"),
        (TRUTH.loc["2013"], ERA5.loc["2013"], "at least 2 whole years"),
        (TRUTH.loc["2011":], ERA5.loc["2012":], "longer than the ERA5"),
        (weather(seed=5), ERA5, "too poorly"),
        (weather("2020", "2020-04"), ERA5, "share fewer than 60 days"),
    ],
    ids=["short record", "short ERA5", "long record", "unrelated", "other years"],
)
def test_no_correction_without_grounds(measured, era5, reason):
    site = summary(measured, era5)
    assert site["long_term"] is site["turbines"][0]["long_term"] is None
    assert reason in site["omitted"]["long_term"]


def test_skill_is_scored_at_the_stations_height_on_shared_times():
    month = ERA5.loc["2013-06"]
    low = month.assign(speed=0.8 * month["speed"])
    measured = low.assign(speed=low["speed"] / 0.9).iloc[100:500]
    skill = summary(record(measured, 10.0), record(month, levels={10.0: low}))["era5"]
    assert (skill["pairs"], skill["bias_percent"], skill["r"]) == pytest.approx((400, -10, 1))
    assert skill["rmse"] == pytest.approx(0.1 * np.sqrt(np.mean(measured["speed"] ** 2)))
    np.testing.assert_allclose(
        *(np.sum(skill["roses"][side]["shares"], axis=0) for side in ("record", "era5")), atol=0.005
    )


def test_ten_minute_means_meet_era5_at_their_middles():
    month = ERA5.loc["2013-06"]
    middles = month.resample("5min").interpolate().iloc[1::2]
    site = summary(record(middles.shift(5, "min"), stamp="end"), month)
    assert site["era5"]["rmse"] == pytest.approx(0, abs=1e-9)
    changes = pd.DataFrame(site["turbines"][0]["averaging"]).set_index("interval")["change_percent"]
    assert changes["ERA5 1 d"] == pytest.approx(changes["1 d"])

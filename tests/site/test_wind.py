"""The record's own wind, and the hub's."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.site.climates import record, summary, weather
from wrfwind.base.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def year():
    return weather(season=0.3, day=0.2)


@pytest.fixture(scope="module")
def site(year):
    return summary(record(year, utc_offset=-5))


def test_statistics_and_weibull_are_numpys_and_scipys(site, year):
    speed = year["speed"].to_numpy()
    found = [site["statistics"][key] for key in ("mean", "std", "p25", "p50", "p75")]
    assert found == pytest.approx([speed.mean(), speed.std(), *np.percentile(speed, [25, 50, 75])], rel=2e-3)
    k, _, c = stats.weibull_min.fit(speed, floc=0)
    assert (site["weibull"]["k"], site["weibull"]["c"]) == pytest.approx((k, c), rel=2e-3)


def test_planted_cycles_show_in_local_time(site):
    assert np.argmax(site["diurnal_cycle"]["mean"]) in (12, 13, 14)  # 18 UTC
    assert {12, 1, 2} <= set(site["duration"]["windy"]["months"])
    assert {6, 7, 8} <= set(site["duration"]["calm"]["months"])
    medians = [site["duration"][season]["wpd"][49] for season in ("calm", "all", "windy")]
    assert medians == sorted(medians)


def test_an_easterly_wind_in_the_rose_the_hodograph_and_the_sectors(site, year):
    rose, east = site["rose"], year[year["direction"].between(75, 105)]
    assert rose["prevailing"] == 90
    assert np.sum(rose["shares"]) + rose["calm_share"] == pytest.approx(1)
    assert max(site["hodograph"]["u"]) < 0
    sector, (k, _, c) = site["weibull"]["by_sector"][3], stats.weibull_min.fit(east["speed"], floc=0)
    assert (sector["frequency"], sector["k"], sector["c"]) == pytest.approx(
        (len(east) / len(year), k, c), rel=5e-3
    )


def test_a_stamp_at_the_end_of_its_hour_belongs_to_the_hour_before(year):
    ending = summary(
        record(
            year.iloc[:240].assign(speed=lambda d: np.where(d.index.hour == 7, 9, d.speed / 99 + 5)),
            stamp="end",
        )
    )
    assert np.argmax(ending["diurnal_cycle"]["mean"]) == 6


def test_a_second_windy_season_does_not_raise_the_annual_means(site, year):
    again = year.loc[:"2013-03"].shift(365, "D")
    longer = summary(pd.concat([year, again]))
    assert longer["statistics"]["mean"] > 1.03 * site["statistics"]["mean"]
    assert longer["statistics"]["annual_mean"] == pytest.approx(site["statistics"]["annual_mean"], rel=1e-3)
    assert longer["hub"]["wpd_mean"] == pytest.approx(site["hub"]["wpd_mean"], rel=2e-3)
    energies = [each["turbines"][0]["annual"]["energy_mwh"] for each in (longer, site)]
    assert energies[0] == pytest.approx(energies[1], rel=1e-3)
    assert [each["annual_mean"] is None for each in longer["seasonal_cycle"]["by_year"]] == [False, True]


@pytest.mark.parametrize(
    ("settings", "ratio"),
    [({"roughness": 0.1}, 1.5), ({"shear": 0.2}, 10**0.2), ({}, np.log(100 / 0.03) / np.log(10 / 0.03))],
)
def test_the_law_that_carries_the_wind_up(year, settings, ratio):
    found = summary(record(year.iloc[:500], 10.0), **settings)
    assert found["hub"]["speed_mean"] == pytest.approx(ratio * found["statistics"]["mean"])
    assert any("open land" in note for note in found["assumptions"]) == (not settings)


def test_a_mast_gives_its_own_shear_despite_a_dead_anemometer(year):
    top = year.iloc[:2000]
    levels = {40.0: top.assign(speed=top["speed"] * 0.5**0.25), 60.0: top.assign(speed=top["speed"] / 99)}
    mast = record(top, 80.0, levels=levels)
    found = summary(mast, hub_height=120)
    assert found["shear"]["heights"] == [40, 80]
    assert [
        found["shear"]["exponent"],
        found["shear"]["by_hour"][5],
        found["shear"]["by_sector"][3],
    ] == pytest.approx([0.25] * 3)
    assert found["hub"]["speed_mean"] == pytest.approx(found["statistics"]["mean"] * 1.5**0.25)
    assert summary(mast, height=40)["read"]["speed_mean"] == pytest.approx(levels[40]["speed"].mean())
    with pytest.raises(InputError, match="Choose --height from 40, 60, 80"):
        summary(mast, height=50)


def test_an_implausible_shear_is_not_used(year):
    top = year.iloc[:500]
    found = summary(record(top, 80.0, levels={40.0: top.assign(speed=top["speed"] * 1.4)}))
    assert found["profile"]["origin"] == "assumed"
    assert any("implausible" in note for note in found["assumptions"])


def test_power_density_takes_each_times_density_from_hourly_sensors():
    wind = weather("2013-01-01", "2013-01-11 00:10", "10min")
    kelvin = np.linspace(270, 310, len(wind))
    hourly = wind.index.minute == 0
    found = summary(
        wind.assign(temperature=np.where(hourly, kelvin, np.nan), pressure=np.where(hourly, 9e4, np.nan))
    )
    assert found["hub"]["wpd_mean"] == pytest.approx(
        np.mean(0.5 * 9e4 / (287 * kelvin) * wind["speed"] ** 3), rel=1e-3
    )


@pytest.mark.parametrize(
    ("columns", "settings", "density", "said"),
    [
        ({}, {}, 1.225, "no temperature or pressure"),
        ({}, {"elevation": 2000}, 1.0065, "2000 m above sea level"),
        ({"temperature": 303.15}, {}, 1.1644, "no pressure"),
        ({"pressure": 90_000.0}, {}, 1.0881, "no temperature,"),
    ],
)
def test_missing_sensors_take_the_standard_atmosphere_aloud(year, columns, settings, density, said):
    found = summary(year.iloc[:100].assign(**columns), **settings)
    assert found["hub"]["air_density_mean"] == pytest.approx(density, abs=4e-4)
    assert any(said in note for note in found["assumptions"])


def test_the_class_is_of_the_mean_at_50_m():
    found = summary(weather(k=2, c=7.5, seed=1), shear=0.4)
    assert found["nrel_class"]["wpd"] == pytest.approx(found["hub"]["wpd_mean"] * 0.5**1.2)
    assert (found["nrel_class"]["class"], found["nrel_class"]["hub_mean"]["class"]) == (1, 3)


def test_turbulence_from_the_logger_and_from_the_moving_hour():
    wind = weather("2013-01-01", "2013-02-01", "10min", c=12).drop(pd.Timestamp("2013-01-05 10:20"))
    found = summary(wind.assign(speed_std=0.12 * wind["speed"]))["turbulence"]
    window = wind["speed"].asfreq("10min").rolling(6)
    assert (found["logged"]["mean"], found["logged"]["at_15"]) == pytest.approx((0.12, 0.12))
    assert found["moving_hour"]["mean"] == pytest.approx((window.std() / window.mean()).mean())
    assert found["moving_hour"]["records"] == window.mean().count()


def test_persistence_of_a_daily_breeze_is_the_same_with_gaps():
    wind = weather()
    wind["speed"] = 6 + 3 * np.sin(2 * np.pi * wind.index.hour / 24)
    holed = wind[np.random.default_rng(0).random(len(wind)) > 0.3]
    for found in (summary(wind)["persistence"], summary(holed)["persistence"]):
        assert found["basis"] == "zero"
        assert found["hours"] == pytest.approx(np.cos(np.pi / 12) * (6 - 1) / 2, rel=0.02)

"""Records whose values, or whose dates, are not what an ordinary record has."""

import pandas as pd
import pytest

import wrfwind
from tests.site.climates import record, summary, weather, write_station
from wrfwind.report.site.sections import headline

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning", "error::RuntimeWarning")
YEAR = weather()


@pytest.mark.parametrize(("rule", "kind"), [("D", "daily"), ("MS", "monthly")])
def test_long_means_give_a_mean_speed_and_no_power(cli, tmp_path, rule, kind):
    means = YEAR.resample(rule).mean()
    page = ["-o", tmp_path / "a.html"] if kind == "daily" else []
    result = cli("site", write_station(tmp_path / "a.csv", means), "--height", 100, "--json", *page)
    site = result.json
    assert site["hub"]["speed_mean"] == pytest.approx(means["speed"].mean(), rel=1e-4)
    cubed = [site["hub"]["wpd_mean"], *site["hub"]["by_month"]["wpd_mean"], site["weibull"], site["duration"]]
    assert {*cubed, *site["turbines"][0]["record"].values()} == {None}
    assert f"{kind} means" in result.stderr
    assert f"{kind} means" in site["omitted"]["power_density"]


def test_what_the_file_states_of_its_averaging_comes_first():
    def wpd(data, averaging):
        return summary(record(data, stamp="end", averaging=pd.Timedelta(averaging)))["hub"]["wpd_mean"]

    assert wpd(YEAR.iloc[:99], "24h") is None
    assert wpd(YEAR.iloc[::24], "10min") == pytest.approx(0.6125 * (YEAR["speed"].iloc[::24] ** 3).mean())


def test_months_from_different_years_are_one_year():
    times = pd.DatetimeIndex([time.replace(year=2005 + time.month * 5 % 13) for time in YEAR.index])
    site, plain = (wrfwind.assess_site(wind, height=100) for wind in (YEAR.set_axis(times), YEAR))
    for found in (site, summary(record(YEAR, typical_year=True))):
        assert headline(found) == headline(plain)
        assert found["persistence"]["hours"] == pytest.approx(plain["persistence"]["hours"], rel=0.1)


def test_a_typical_year_is_not_compared_with_era5_by_date():
    site = summary(record(YEAR, typical_year=True), weather("2012", "2015"))
    assert (site["era5"], site["long_term"]) == (None, None)
    assert "no real dates" in site["omitted"]["long_term"]


def test_the_headline_cost_is_the_tariff_that_just_pays_for_the_turbine():
    site = summary(YEAR, price=4e6, scrap=0, maintenance=0, installation=0, inflation=0)
    annuity = (1 - 1.1**-20) / 0.1
    expected = 4e6 / (1e3 * site["turbines"][0]["annual"]["energy_mwh"] * annuity)
    assert headline(site)[-1][:2] == ("Levelised cost", f"{expected:.3f}")

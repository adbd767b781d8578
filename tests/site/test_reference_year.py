import numpy as np
import pandas as pd
import pytest

from tests.site.climates import assessed, summary, weather

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning", "error::RuntimeWarning")
YEARS = np.array([2011, 2012, 2013])


def planted(typical_speed, typical_heat=2011):
    """The same weather every year: but each month is faster in one year and slower in another."""
    base = weather("2012", "2013").assign(temperature=lambda wind: 290 + np.roll(wind["direction"], 999) / 50)
    months = []
    for year in YEARS:
        for month, typical in enumerate(typical_speed, 1):
            part = base[(base.index.month == month) & ((base.index.day < 29) | (month != 2) | (year == 2012))]
            part = part.set_axis(part.index + (part.index[0].replace(year=year) - part.index[0]))
            speed, heat = ((0, 1, -1)[(year - middle) % 3] for middle in (typical, typical_heat))
            months.append(
                part.assign(
                    speed=part["speed"] * (1 + 0.3 * speed), temperature=part["temperature"] + 4 * heat
                )
            )
    return pd.concat(months)


TYPICAL = YEARS[np.arange(12) % 3]
WIND = planted(TYPICAL)


def test_the_planted_months_are_chosen_and_joined_into_8760_hours():
    done = assessed(WIND)
    found, hours = done.summary["reference_year"], done.reference_year.hours
    assert found["months"] == [f"{year}-{month:02d}" for month, year in enumerate(TYPICAL, 1)]
    assert found["weights"] == pytest.approx({"speed": 6 / 9, "direction": 2 / 9, "temperature": 1 / 9})
    assert len(hours) == 8760  # February is that of a leap year
    np.testing.assert_allclose(
        hours.loc["2001-02", "speed"], WIND.loc["2012-02-01":"2012-02-28", "speed"], rtol=1e-9
    )
    assert found["errors"]["speed"]["mape"] < 1
    assert found["errors"]["direction"]["mae"] < 1
    assert found["errors"]["temperature"]["mae"] == pytest.approx(8 / 3, abs=0.1)


def test_the_users_weights_decide():
    assert {month[:4] for month in summary(WIND, weights="0,0,1,0")["reference_year"]["months"]} == {"2011"}


def test_turning_every_direction_to_north_changes_no_statistic():
    wind = weather("2011", "2014")
    turned = wind.assign(direction=(wind["direction"] - 80) % 360)
    np.testing.assert_allclose(
        *(summary(each)["reference_year"]["statistics"]["direction"] for each in (wind, turned))
    )


def test_a_holed_month_is_no_candidate_and_a_small_hole_is_filled_from_another_year():
    wind = WIND.drop(WIND.loc["2011-01-05":"2011-01-12"].index).drop(WIND.loc["2013-03-02"].index)
    done = assessed(wind)
    months, hours = done.summary["reference_year"]["months"], done.reference_year.hours
    assert months[0] != "2011-01"
    assert months[2] == "2013-03"
    (donor,) = set(hours.loc["2001-03-02", "source_year"])
    np.testing.assert_allclose(hours.loc["2001-03-02", "speed"], WIND.loc[f"{donor}-03-02", "speed"])
    assert hours["speed"].notna().all()


@pytest.mark.parametrize(
    ("wind", "settings", "reason"),
    [
        (WIND.loc[:"2012-10"], {}, "November has 1"),
        (WIND.iloc[::3], {}, "every hour"),
        (WIND, {"weights": "0,0,0,1"}, "pressure"),
    ],
    ids=["short", "3-hourly", "no pressure"],
)
def test_no_reference_year_without_grounds(wind, settings, reason):
    assert reason in summary(wind, **settings)["omitted"]["reference_year"]

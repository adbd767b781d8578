"""A record that cannot stand for a year gets what it supports, and no annual figure."""

import json

import numpy as np
import pytest

from tests.site.climates import record, summary, weather
from wrfwind.base.errors import InputError
from wrfwind.report.site.sections import SECTIONS, headline

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning", "error::RuntimeWarning")
YEAR = weather()
THIN = {
    "one value": (YEAR.iloc[:1], "No calendar month"),
    "two values": (YEAR.iloc[:2], "No calendar month"),
    "three days": (YEAR.iloc[:72], "No calendar month"),
    "no summer": (YEAR[~YEAR.index.month.isin([6, 7, 8])], "June, July, August"),
    "a week of each month": (YEAR[YEAR.index.day <= 7], "No calendar month"),
    "no nights": (YEAR[YEAR.index.hour >= 6], "from 0 to 6 UTC"),
    "daily means": (YEAR.resample("D").mean(), "more than 6 hours apart"),
    "monthly means": (YEAR.resample("MS").mean(), "more than 6 hours apart"),
    "mostly calm": (YEAR.assign(speed=(YEAR["speed"] - 10).clip(lower=0)), "are calms"),
    "calm for weeks": (YEAR.assign(speed=YEAR["speed"].where(YEAR.index.day > 16, 0)), "are calms"),
    "always calm": (YEAR.assign(speed=0.0), "flags every speed"),
    "stuck": (YEAR.assign(speed=7.0), "flags every speed"),
}


@pytest.mark.parametrize("name", THIN)
def test_no_annual_figure_and_the_reason(name):
    wind, reason = THIN[name]
    site = summary(record(wind, 10.0))
    turbine = site["turbines"][0]
    annual = [turbine["annual"], turbine["cost"], site["nrel_class"], site["statistics"]["annual_mean"]]
    assert annual + [row["energy_mwh"] for row in turbine["averaging"]] == [None] * (
        4 + len(turbine["averaging"])
    )
    assert reason in site["omitted"]["annual_energy"]
    assert site["read"]["speed_mean"] == pytest.approx(wind["speed"].mean())
    assert 0 <= turbine["record"]["capacity_factor"] <= 1
    assert {key for key, value in site.items() if value is None} - {"lat", "lon", "synthetic"} <= set(
        site["omitted"]
    )
    assert all("this record only" in stat.detail for stat in headline(site))
    shown = json.dumps([table for _, tables in SECTIONS.values() for table in tables(site)])
    assert "Annual energy" not in shown


@pytest.mark.parametrize(
    "wind", [YEAR.iloc[::3], YEAR.iloc[::6], YEAR[YEAR.index.day > 10]], ids=["3h", "6h", "holes"]
)
def test_a_sparse_but_even_year_stands(wind):
    assert summary(wind)["turbines"][0]["annual"]["capacity_factor"] == pytest.approx(0.47, abs=0.04)


def test_drifting_stamps_still_cover_their_months():
    drift = np.random.default_rng(0).integers(-20, 20, len(YEAR)).astype("timedelta64[s]")
    site = summary(YEAR.set_axis(YEAR.index + drift).iloc[1:])
    assert min(site["seasonal_cycle"]["by_year"][0]["coverage"]) > 0.99


def test_without_direction_the_rest_stands():
    site = summary(YEAR.assign(direction=np.nan))
    assert site["omitted"]["rose"] == site["omitted"]["hodograph"] == "The record has no wind direction."
    assert site["weibull"]["by_sector"] is None
    assert site["turbines"][0]["annual"] == summary(YEAR)["turbines"][0]["annual"]


def test_calms_that_the_fit_cannot_see_do_not_inflate_its_energy():
    site = summary(YEAR.assign(speed=YEAR["speed"].where(YEAR.index.day % 3 > 0, 0)))
    annual = site["turbines"][0]["annual"]
    assert annual["from_weibull_mwh"] == pytest.approx(annual["energy_mwh"], rel=0.02)
    assert any("exactly zero" in note for note in site["assumptions"])


def test_no_possible_speed_is_bad_input():
    with pytest.raises(InputError, match="unit"):
        summary(YEAR.iloc[:50].assign(speed=500.0))

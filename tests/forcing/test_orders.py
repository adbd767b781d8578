import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wrfwind
from tests.forcing.loopback_cds import COMPLETE, PRESSURE, selection
from tests.forcing.synthetic_grib import hours
from wrfwind.forcing.area import Area, with_margin
from wrfwind.forcing.orders import Order, orders_for

AREA = Area(3, 22, -86, -61)


@given(
    st.sampled_from(["single-levels", "pressure-levels", "model-levels"]),
    st.dates(dt.date(1999, 1, 1), dt.date(2024, 12, 31)),
    st.integers(1, 1000),
    st.sampled_from([1, 3, 5, 6, 24]),
)
def test_requests_cover_the_times_once_within_a_month_and_the_cap(product, start, count, every):
    times, asked = hours(start.isoformat(), count, every), []
    for order in orders_for(product, AREA, times):
        _, fields, its_times, _ = selection(order.dataset, order.request())
        assert len({(time.year, time.month) for time in its_times}) == 1
        assert order.field_count == len(fields) * len(its_times)
        assert order.field_count <= 60_000 or order.dataset == COMPLETE
        asked += its_times
    assert len(asked) == len(set(asked))
    assert set(asked) >= set(times)


def test_december_with_its_spin_up_and_its_last_instant(short_case):
    case = short_case(dates=None, months="2015-12", spin_up_hours=24, forcing={"interval_hours": 1})
    requests = [one.request for one in wrfwind.fetch_era5(case, dry_run=True) if one.dataset == PRESSURE]
    spans = [(*one["year"], *one["month"], len(one["day"]), len(one["time"])) for one in requests]
    december = [("2015", "12", days, 24) for days in (11, 11, 9)]
    assert spans == [("2015", "11", 1, 24), *december, ("2016", "01", 1, 1)]


def test_model_levels_are_asked_for_a_month_at_a_time():
    (order,) = orders_for("model-levels", AREA, hours("2016-02-01", 29 * 8))
    request = order.request()
    assert (request["area"], request["date"][-10:], request["time"][-5:]) == (
        "22/-86/3/-61",
        "2016-02-29",
        "21:00",
    )


def test_the_size_is_near_that_of_a_file_from_the_cds(public):
    # One field on 201 x 121 points.
    order = Order("hourly", Area(30, 60, 0, 50), (dt.date(2017, 1, 1),), (12,))
    real = (public / "era5/era5-single-level-scalar-time.grib").stat().st_size
    assert order.size_bytes / order.field_count == pytest.approx(real, rel=0.01)


@given(st.floats(-90, 80), st.floats(0, 10), st.floats(-180, 180), st.floats(0, 360))
def test_the_download_surrounds_the_domain(south, height, west, width):
    domain = Area(south, south + height, west, west + width)
    area = with_margin(domain)
    assert area.contains(domain)
    assert -90 <= area.south < area.north <= 90
    assert -360 <= area.west < area.east <= 360


def test_containment():
    assert Area(-20, -10, 170, 190).contains(Area(-15, -12, -178, -175))
    assert not Area(-20, -10, 170, 190).contains(Area(-15, -12, -178, -165))
    assert not Area(-20, -10, 170, 190).contains(Area(-15, -12, 169, 175))

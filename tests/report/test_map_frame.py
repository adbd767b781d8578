import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from wrfwind.cases.projection import map_crs
from wrfwind.report.map_frame import MapFrame, degrees

LAT_LON = map_crs("lat-lon", 0, 0, 0)


def is_land(frame, lat, lon):
    point = np.ravel(frame.project(lon, lat))
    covering = [land for land, polygon in frame.land if Path(polygon).contains_point(point)]
    return bool(covering) and covering[-1]


@pytest.mark.parametrize(
    ("land", "water"),
    [
        pytest.param((11.71, -72.27), (12.2, -72.8), id="Uribia and the Caribbean"),
        pytest.param((52.09, 5.12), (53.5, 3.0), id="Utrecht and the North Sea"),
        pytest.param((0.35, 32.58), (-1.2, 33.0), id="Kampala and Lake Victoria"),
        pytest.param((67.0, -178.0), (63.5, 179.9), id="Chukotka across the date line"),
        pytest.param((-78.46, 106.84), (-60.0, 110.0), id="Vostok and the Southern Ocean"),
    ],
)
def test_known_places_are_land_or_water(land, water):
    frame = MapFrame.around(*zip(land, water, strict=True))
    assert (is_land(frame, *land), is_land(frame, *water)) == (True, False)


def test_no_shore_runs_along_the_date_line():
    frame = MapFrame(LAT_LON, 176, 184, 64, 70)
    assert frame.shores
    assert max(np.hypot(*np.diff(shore, axis=0).T).max() for shore in frame.shores) < 1


def test_degree_labels_stand_at_their_degrees():
    frame = MapFrame(LAT_LON, 177.5, 182.5, -1.5, 1.5)
    assert [label for _, label in frame.lon_ticks(5)] == ["178°E", "179°E", "180°", "179°W", "178°W"]
    assert [place for place, _ in frame.lon_ticks(5)] == pytest.approx([178, 179, 180, 181, 182])
    assert [label for _, label in frame.lat_ticks(3)] == ["1°S", "0°", "1°N"]


def test_mercator_parallels_follow_the_closed_form():
    frame = MapFrame(map_crs("mercator", 0, 0, 0), 0, 1e6, 4e6, 9e6)
    places = {label: place for place, label in frame.lat_ticks(4)}
    assert places["50°N"] == pytest.approx(6_370_000 * np.log(np.tan(np.radians(45 + 25))), abs=100)


@given(st.floats(-85, 85), st.floats(-180, 180), st.floats(0, 4), st.floats(0, 8))
def test_a_frame_around_points_holds_them(lat, lon, north, east):
    lats, lons = [lat, lat + north], [lon, (lon + east + 180) % 360 - 180]
    assert MapFrame.around(lats, lons).holds(lons, lats).all()


def test_degrees():
    assert (degrees(-72.5, "EW"), degrees(12.357, "NS", 2)) == ("72.5°W", "12.36°N")

"""Synthetic series and profiles in the conventions of CF and ARM, as files and as Datasets."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.observations.samples import DIRECTIONS, SPEEDS, TIMES
from tests.observations.test_dialects import assert_is_the_sample
from wrfwind.postproc.series.any_record import open_record

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

U, V = (-SPEEDS * trig(np.radians(DIRECTIONS)) for trig in (np.sin, np.cos))
HOURS = np.arange(48.0)


def series(values, units="m s-1", dims="time", **attributes):
    return xr.Variable(dims, values, {"units": units} | attributes)


def dataset(time=None, attrs=None, **variables):
    time = series(HOURS, "hours since 2014-06-12 05:00") if time is None else time
    wind = {
        "a": series(SPEEDS, standard_name="wind_speed"),
        "b": series(DIRECTIONS, "degree", standard_name="wind_from_direction"),
    }
    return xr.Dataset(
        {name: each for name, each in (wind | variables).items() if each is not None}, {"time": time}, attrs
    )


def profile(**more):
    return dataset(
        a=series([SPEEDS, SPEEDS - 1], dims=("z", "time"), long_name="Wind Speed"),
        z=series([0.12, 0.04], "km", "z", long_name="Height above ground level"),
        **more,
    )


def grid():
    speeds = SPEEDS[:, None, None] + np.array([[2, 2, 2], [1, 0, 1]])
    axes = {
        "lat": series([11.0, 11.5], "degrees_north", "lat"),
        "lon": series([287.0, 287.5, 288], "degrees_east", "lon"),
    }
    return dataset(a=series(speeds, dims=("time", "lat", "lon"), standard_name="wind_speed"), **axes)


def stations():
    names = xr.Variable("site", ["north", "south"], {"cf_role": "timeseries_id"})
    return dataset(
        a=series([SPEEDS + 1, SPEEDS], dims=("site", "time"), standard_name="wind_speed"), id=names
    )


@pytest.fixture(params=["NETCDF4", "NETCDF3_64BIT", "Dataset"])
def read(request, tmp_path):
    def read(data, options=None, **position):
        data.to_netcdf(path := tmp_path / "synthetic", format=request.param.replace("Dataset", "NETCDF4"))
        return open_record(xr.load_dataset(path) if request.param == "Dataset" else path, options, **position)

    return read


NO_WIND = {"a": None, "b": None}
LAYOUTS = {
    "standard names": (dataset(), None),
    "a zone in the units": (dataset(series(HOURS * 3600, "seconds since 2014-06-12 00:00:00 -05:00")), None),
    "knots, towards": (
        dataset(
            a=series(SPEEDS * 3600 / 1852, "knot", standard_name="wind_speed", sensor_height="3 m AGL"),
            b=series((DIRECTIONS + 180) % 360, "degrees", standard_name="wind_to_direction"),
        ),
        3,
    ),
    "components": (
        dataset(
            **NO_WIND,
            x=series(U, long_name="50-meter eastward wind at 50 m"),
            y=series(V, long_name="Northward wind at 50 m height"),
        ),
        50,
    ),
    "a scalar height": (dataset().assign_coords(height=series(10.0, "m", ())), 10),
    "a mooring": (
        dataset(
            a=series([SPEEDS, SPEEDS * np.nan], dims=("depth", "time"), standard_name="wind_speed"),
            depth=series([-4.0, 1.0], "m", "depth", positive="down"),
        ),
        4,
    ),
    "a profile": (profile(), 120),
    "decoys": (
        dataset(
            A=series(SPEEDS * 2, standard_name="wind_speed", cell_methods="time: maximum"),
            wind_speed_w=series(SPEEDS, standard_name="upward_air_velocity"),
            speed=series(SPEEDS / 9, long_name="Current speed"),
            ws=series(SPEEDS**2, "(m/s)^2"),
            t2m=series(SPEEDS + 290, "K"),
            lat=series(11.7, "degree_N", ()),
        ),
        None,
    ),
    "a point of WRF on a turned grid": (
        dataset(
            **NO_WIND,
            attrs={"MAP_PROJ": 1},
            U10=series(0.8 * U + 0.6 * V, description="U at 10 M"),
            V10=series(0.8 * V - 0.6 * U, description="V at 10 M"),
            SINALPHA=series(0.6, "", ()),
            COSALPHA=series(0.8, "", ()),
            XLAT=series(11.7, "degree_north", ()),
        ),
        10,
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_sample(read, layout):
    data, height = LAYOUTS[layout]
    assert_is_the_sample(record := read(data))
    assert (record.height, len(record.anemometers[height])) == (height, 1)


def test_a_profile_has_every_height_its_air_and_its_place(read):
    record = read(
        profile(
            t=series(SPEEDS + 20, "degC", long_name="Temperature mean"),
            p=series(SPEEDS + 90, "kPa", long_name="Atmospheric pressure"),
            n=series(np.full((2, 48), 85), "%", ("z", "time"), long_name="Availability"),
            **{
                name: series(value, "", ())
                for name, value in {"lat": 11.7, "lon": 287.28, "alt": 14.0}.items()
            },
        )
    )
    expected = {"speed": 5, "direction": 10, "temperature": 299.15, "pressure": 96_000, "availability": 0.85}
    assert record.levels[40].iloc[0].to_dict() == pytest.approx(expected)
    assert (record.lat, record.lon, record.elevation) == pytest.approx((11.7, -72.72, 14))


def test_altitudes_become_heights_above_ground(read):
    data = profile(elevation=series(500.0, "m", ())).assign_coords(
        z=series([620, 540], "m", "z", standard_name="altitude")
    )
    assert list(read(data).anemometers) == [120, 40]


@pytest.mark.parametrize(("before", "stamp"), [(0, "start"), (0.5, "middle"), (1, "end")])
@pytest.mark.parametrize("unit", ["hours", "days"])
def test_time_bounds_give_the_stamp_and_the_averaging(read, before, stamp, unit):
    time = series(HOURS, f"{unit} since 2014-06-12", bounds="edges")
    record = read(dataset(time, edges=xr.Variable(("time", "two"), HOURS[:, None] - before + [0, 1])))
    assert (record.stamp, record.averaging) == (stamp, pd.Timedelta(1, unit))


def test_a_calendar_without_leap_days(tmp_path):
    dataset(series(HOURS + 40, "days since 2012-01-01", calendar="noleap")).to_netcdf(tmp_path / "x")
    assert list(open_record(tmp_path / "x").data.index[18:20].strftime("%F")) == ["2012-02-28", "2012-03-01"]


@pytest.mark.parametrize(
    "flags",
    [
        {"bit_1_assessment": "Indeterminate", "bit_2_assessment": "Bad"},
        {"flag_masks": [1, 2], "flag_assessments": "Indeterminate Bad"},
        {"flag_values": [0, 1, 2], "flag_meanings": "good probably_good bad_data"},
    ],
)
def test_values_that_the_file_calls_bad_are_left_out(read, flags):
    record = read(dataset(qc_a=series(np.int32([1, 2] + [0] * 46), "1", **flags)))
    assert list(record.data.index[record.data["speed"].isna()]) == [TIMES[1]]
    assert "quality flags" in record.notes[0]


def test_one_point_of_a_grid_and_one_of_several_stations(read):
    assert_is_the_sample(read(grid(), lat=11.6, lon=-72.6))
    assert_is_the_sample(read(stations(), {"station_id": "south"}))


def test_components_along_a_turned_grid_give_no_direction_without_its_angle(read):
    record = read(LAYOUTS["a point of WRF on a turned grid"][0].drop_vars("SINALPHA"))
    np.testing.assert_allclose(record.data["speed"], SPEEDS)
    assert record.data["direction"].isna().all()


def test_a_zip_of_profiles_is_not_taken_for_era5(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for start in (0, 24):
            profile().isel(time=slice(start, start + 24)).to_netcdf(tmp_path / "part.nc")
            archive.write(tmp_path / "part.nc", f"{start}.nc")
    assert_is_the_sample(open_record(tmp_path / "all.zip"))


def test_a_profile_reaches_inspect_and_site(cli, tmp_path):
    profile().to_netcdf(path := tmp_path / "synthetic.nc")
    assert cli("inspect", path, "--json").json["read"]["speed_mean"] == pytest.approx(SPEEDS.mean())
    result = cli("site", path, "--hub-height", 120, "--json")
    assert result.returncode == 0, result.stderr

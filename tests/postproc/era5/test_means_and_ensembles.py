"""Only instants of one realisation are cubed."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.postproc.era5.test_era5 import grib, reanalysis
from wrfwind import InputError, make_atlas, make_series
from wrfwind.postproc.era5.files import is_era5

POINT = (12, -72.75)
SPEEDS = [5, 6, 7, 8, 9, 10]


def speeds(inputs):
    return make_series(inputs, points=POINT)["wind_speed_100m"]


def labelled(data, **attributes):
    return data.assign({name: field.assign_attrs(attributes) for name, field in data.items()})


def every(step):
    return reanalysis().assign_coords(valid_time=pd.date_range("2014-06-01", periods=6, freq=step))


def with_bounds(data):
    times = data["valid_time"].values
    return data.assign(valid_time_bnds=(("valid_time", "bnds"), np.c_[times, times + np.timedelta64(6, "h")]))


BY_HOUR = pd.to_datetime([f"2014-0{month}-01 0{hour}:00" for month in (6, 7) for hour in range(3)])
NOT_INSTANTS = {
    "daily means (cell_methods": labelled(every("D"), cell_methods="valid_time: mean"),
    "maximum": labelled(reanalysis(), cell_methods="area: mean time: maximum (interval: 1 hour)"),
    "look like daily means": labelled(every("D"), GRIB_stepType="instant", GRIB_dataType="an"),
    "look like monthly means (": every("MS"),
    "monthly means for each hour": reanalysis().assign_coords(valid_time=BY_HOUR),
    "stepType avgua": labelled(reanalysis(), GRIB_stepType="avgua"),
    "ensemble's spread": labelled(reanalysis(), GRIB_dataType="es"),
    "runmean": reanalysis().assign_attrs(history="Tue Mar 17 10:00:00 2020: cdo -O -runmean,24 a.nc b.nc"),
    "have bounds": with_bounds(every("6h")),
    "3 members": reanalysis().drop_vars("number").expand_dims(number=range(3)),
}


@pytest.mark.parametrize("words", NOT_INSTANTS)
def test_statistics_are_refused_in_files_and_in_memory(refused, tmp_path, words):
    NOT_INSTANTS[words].to_netcdf(tmp_path / "era5.nc")
    assert words in refused("atlas", tmp_path / "era5.nc")
    with pytest.raises(InputError) as error:
        speeds(NOT_INSTANTS[words])
    assert words in str(error.value)


def test_a_file_for_each_day_is_judged_with_the_others(refused, tmp_path):
    for day in range(3):
        every("D").isel(valid_time=[day]).to_netcdf(tmp_path / f"{day}.nc")
    assert "look like daily means" in refused("atlas", tmp_path / "?.nc")


@pytest.mark.parametrize(
    "data",
    [
        every("6h"),
        labelled(every("D"), cell_methods="time: point"),
        labelled(reanalysis(), cell_methods="latitude: longitude: mean"),
        reanalysis().assign_attrs(history="cdo sellonlatbox,1,2,3,4 era5_daymean.nc ncra.nc"),
        NOT_INSTANTS["3 members"].isel(number=[2]),
    ],
)
def test_instants_and_the_cures_pass(data):
    assert speeds(data).tolist() == SPEEDS


def test_means_beside_hourly_files_are_left_out_and_named(tmp_path):
    reanalysis().to_netcdf(tmp_path / "hourly.nc")
    every("MS").to_netcdf(tmp_path / "monthly.nc")
    atlas = make_atlas(tmp_path)
    assert atlas["frames"].values.tolist() == [6]
    assert "monthly.nc holds" in atlas.attrs["notes"]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"stream": "enda", "type": "em"}, {"stream": "enda", "type": "es"}, "mean.*and.*spread"),
        ({"stream": "enda", "number": 0}, {"stream": "enda", "number": 1}, "member 0 and member 1"),
        ({"stream": "moda"}, {"stream": "mnth"}, "monthly means"),
        ({}, {"expver": "0005"}, "two different fields of u"),
    ],
)
def test_the_order_of_grib_fields_never_decides(tmp_path, first, second, words):
    grib(tmp_path, **first)
    grib(tmp_path, gain=0.1, **second)
    with pytest.raises(InputError, match=words):
        speeds(tmp_path)


def test_equal_copies_and_a_spread_beside_the_reanalysis_do_no_harm(tmp_path):
    grib(tmp_path)
    grib(tmp_path)
    grib(tmp_path, gain=0.1, stream="enda", type="es")
    reanalysis().to_netcdf(tmp_path / "same.nc")
    assert_allclose(speeds(tmp_path), SPEEDS, rtol=2e-4)
    reanalysis().assign(u100=lambda data: 2 * data["u100"]).to_netcdf(tmp_path / "other.nc")
    with pytest.raises(InputError, match="two different fields"):
        speeds(tmp_path)


def test_other_files_are_not_taken_for_era5(tmp_path, public):
    lidar = xr.Dataset(
        {"ws100": ("time", [5.0]), "wd100": ("time", [9.0])}, {"time": [0], "lat": 1, "lon": 2}
    )
    with zipfile.ZipFile(tmp_path / "mast.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    assert not any(map(is_era5, (lidar, tmp_path / "mast.xlsx", public / "profilers/humboldt_buoy_lidar.nc")))
    assert is_era5(lidar.assign_attrs(institution="ECMWF"))


@pytest.mark.parametrize(
    ("name", "words"),
    [("era5_daily_means.nc", ["daily means"]), ("era5_mean_and_spread.grib", ["mean", "spread"])],
)
def test_real_means_are_refused_by_every_command(cli, refused, public, name, words):
    path = public.parent / "faults" / name
    site = cli("site", path, "--lat", 12, "--lon", -72)
    assert site.returncode == 2
    for message in (refused("atlas", path), refused("series", path, "--point", "12,-72"), site.stderr):
        assert all(word in message.replace(name, "") for word in words)

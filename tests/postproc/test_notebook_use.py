"""One function takes what another returns, and a new layer or source needs only its own declaration."""

from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.postproc.era5.test_era5 import reanalysis
from tests.postproc.synthetic import hours, speed, write_wrfout
from tests.support import write_case
from wrfwind import InputError, export_atlas, make_atlas, make_series
from wrfwind.postproc.atlas.layers import LAYERS
from wrfwind.postproc.atlas.layers.layer import Layer
from wrfwind.postproc.atlas.variables import FIELD, Variable

TIMES = hours(718, 5)  # two in June and three in July
SPEEDS = np.array([speed(time, 100) for time in TIMES])


@pytest.fixture
def wrfout(tmp_path):
    return write_wrfout(tmp_path / "run/wrfout_d01", TIMES, projection="lambert")


def test_without_an_output_nothing_is_written(wrfout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    dates = [{"start": "2014-06-30 22:00", "end": "2014-07-01 03:00"}]
    case = write_case(tmp_path, existing_runs={"YSU": wrfout.parent}, dates=dates)
    before = set(tmp_path.rglob("*"))
    found, of_case = make_atlas("~/run", heights=100, sections={"lat": 50}), make_atlas(case)
    assert set(tmp_path.rglob("*")) == before
    assert of_case["frames"].values.tolist() == [2, 3]
    with make_atlas(wrfout, "~/a.nc", sections=[{"lat": 50}]) as written:
        xr.testing.assert_identical(found, written.assign_attrs(history=found.attrs["history"]))
    year = export_atlas(found, "~/year.nc", by="all", variables="wind_speed_mean", heights=100)
    assert_allclose(year["wind_speed_mean"], SPEEDS.mean(), rtol=1e-5)
    assert (tmp_path / "year.nc").is_file()


@pytest.mark.parametrize(
    ("cut", "frames"),
    [
        (lambda data: data, slice(None)),
        (lambda data: data.load().transpose("west_east", ...), slice(None)),
        (lambda data: data.chunk(Time=2).isel(Time=slice(1, 4)), slice(1, 4)),
        (lambda data: data.isel(Time=2), slice(2, 3)),
        (lambda data: data.isel(west_east=slice(3, 9), west_east_stag=slice(3, 10)), slice(None)),
        (lambda data: data.drop_vars("Times").assign(XTIME=("Time", np.array(TIMES, "M8[ns]"))), slice(None)),
    ],
)
def test_an_open_wrfout_serves_like_its_file(wrfout, cut, frames):
    with xr.open_dataset(wrfout) as whole:
        data = cut(whole)
        before = data["T"].values.copy()
        year = export_atlas(make_atlas(data), by="all")
        series = make_series(data, points=(50, 20))
        assert (data["T"].values == before).all()
    assert_allclose(year["wind_speed_mean"], SPEEDS[frames].mean(), rtol=1e-4)
    assert_allclose(series["wind_speed_100m"], SPEEDS[frames], rtol=1e-4)
    assert series["time"].tolist() == TIMES[frames]


def test_era5_in_memory_serves_like_its_file(tmp_path):
    reanalysis().to_netcdf(tmp_path / "era5.nc")
    xr.testing.assert_equal(make_atlas(reanalysis()), make_atlas(tmp_path / "era5.nc"))
    one_cell = reanalysis().sel(latitude=12, longitude=-72.75).isel(valid_time=slice(1, 3))
    assert make_series(one_cell, points=(12, -72.75))["wind_speed_100m"].tolist() == [6, 7]


def test_export_takes_its_own_results(wrfout, tmp_path):
    atlas = make_atlas(wrfout, heights=[10, 100])
    july = atlas.sel(height=100).isel(month=1)
    assert_allclose(export_atlas(july, by="all")["wind_speed_mean"], SPEEDS[2:].mean(), rtol=1e-5)
    assert_allclose(export_atlas(atlas, minus=july)["wpd_mean"], 0)
    year = export_atlas(export_atlas(atlas, heights=100), by="all")
    assert_allclose(export_atlas(year, minus=year)["wpd_mean"], 0)
    export_atlas(year, tmp_path / "year.tif")
    export_atlas(year, tmp_path / "year.csv", point=(50, 20))
    assert_allclose(pd.read_csv(tmp_path / "year.csv")["wind_speed_mean"], SPEEDS.mean(), rtol=1e-5)
    assert export_atlas(year, point=(50, 20))["wpd_mean"].size == 1
    for given, options in (
        (year, {"by": "season"}),
        (year, {"minus": atlas}),
        (export_atlas(atlas, minus=atlas), {"by": "all"}),
        (export_atlas(atlas, variables="wpd_std"), {"by": "all"}),
    ):
        with pytest.raises(InputError, match="Start from"):
            export_atlas(given, **options)


class StrongWind(Layer):
    variables = MappingProxyType({"strong_share": Variable(FIELD, "1", "share of speeds above the median")})

    def add(self, sums, scene, winds):
        self.room(sums, "strong", scene.rotation.shape[1])[:] += (
            np.array(winds)[:, 0] > np.median(SPEEDS) + 0.01
        )

    def month(self, sums, by_hour, levels):
        return {"strong_share": sums["strong"][levels] / by_hour.sum()}


def test_a_new_layer_is_written_merged_and_subtracted_from_its_declaration(wrfout, monkeypatch):
    monkeypatch.setitem(LAYERS, "strong", StrongWind)
    atlas = make_atlas(wrfout)
    assert_allclose(export_atlas(atlas, by="all")["strong_share"], 0.4)
    assert_allclose(export_atlas(atlas, minus=atlas)["strong_share"], 0)
    assert make_atlas(reanalysis())["strong_share"].attrs["units"] == "1"

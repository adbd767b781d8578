"""Synthetic files in the shape of WFIP2's WRF output."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import wrfwind

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
GRID = ("south_north", "west_east")
POINT = (45.011, -119.979)  # in the cell of row 1 and column 2


def cut(minute=0, levels=(40.0, 80.0, 160.0)):
    """A wind from the west of ln z + the row + a tenth of the column + the minute."""
    row, column = np.mgrid[:3, :4]
    u = np.log(levels)[:, None, None] + row + column / 10 + minute
    places = {"XLAT": (GRID, 45 + row / 100), "XLONG": (GRID, -120 + column / 100)}
    return xr.Dataset(
        {"u": (("level", *GRID), u), "v": (("level", *GRID), 0 * u), **places}, {"level": list(levels)}
    )


def written(folder, change=lambda dataset: dataset, separator="_", **options):
    folder.mkdir(exist_ok=True)
    for minute in (0, 5, 10):
        name = f"wrfout_d02_2016-09-23_12{separator}{minute:02}{separator}00.nc"
        change(cut(minute)).to_netcdf(folder / name, **options)
    return folder


def series(inputs):
    return wrfwind.make_series(inputs, points=POINT, heights=[40, 100, 300])


@pytest.mark.parametrize(
    "change",
    [
        lambda dataset: dataset,
        lambda dataset: dataset.isel(level=[2, 1, 0]),
        lambda dataset: dataset.rename(u="U", v="V", level="height"),
        lambda dataset: dataset.expand_dims("Time"),
        lambda dataset: dataset.assign_coords(
            level=("level", dataset["level"].values / 1000, {"units": "km"})
        ),
    ],
)
def test_the_nearest_cell_is_read_at_the_times_in_the_names(tmp_path, change):
    table = series(written(tmp_path, change, ":"))
    assert list(table["time"]) == list(pd.date_range("2016-09-23 12:00", periods=3, freq="5min"))
    for height in (40, 100):
        np.testing.assert_allclose(
            table[f"wind_speed_{height}m"], np.log(height) + 1.2 + np.array([0, 5, 10])
        )
    assert (set(table["wind_direction_40m"]), set(table["domain"])) == ({270}, {"d02"})
    assert table["wind_speed_300m"].isna().all()


def test_a_files_own_times_outrank_its_name(tmp_path):
    times = pd.date_range("2020-01-01", periods=2, freq="h")
    dataset = xr.concat([cut(0), cut(5)], pd.Index(times, name="time"), data_vars=["u", "v"])
    dataset.to_netcdf(tmp_path / "wrfout_d01_1999-01-01_00_00_00.nc")
    assert list(series(tmp_path)["time"]) == list(series(dataset)["time"]) == list(times)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda dataset: dataset.assign_coords(level=[1000, 925, 850]), "may not be heights"),
        (lambda dataset: dataset.assign_coords(level=[1, 2, 3]), "may not be heights"),
        (
            lambda dataset: dataset.assign_coords(level=("level", [9, 8, 7], {"units": "hPa"})),
            "not heights above",
        ),
        (lambda dataset: dataset.assign(u=dataset["u"].assign_attrs(units="kt")), "in kt"),
        (lambda dataset: dataset.assign(u=dataset["u"].assign_attrs(cell_methods="time: mean")), "too low"),
        (
            lambda dataset: dataset.assign(XLAT=dataset["XLAT"] + 1),
            "45.011, -119.979 is outside.*46.00, -120.00",
        ),
        (lambda dataset: xr.concat([dataset] * 2, "Time"), "which times"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, change, message):
    with pytest.raises(wrfwind.InputError, match=message):
        series(written(tmp_path, change))


def test_two_runs_in_one_folder_are_refused_and_a_copy_is_not(tmp_path):
    written(tmp_path / "a"), written(tmp_path / "b")
    assert len(series(tmp_path)) == 3
    written(tmp_path / "b", lambda dataset: dataset.assign(u=2 * dataset["u"]))
    with pytest.raises(wrfwind.InputError, match="another wind at 2016-09-23 12:00"):
        series(tmp_path)
    assert len(series(tmp_path / "b")) == 3


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(share=st.floats(0, 0.99), which=st.integers(0, 2))
def test_a_file_that_is_cut_short_is_named_and_can_be_left_out(tmp_path, kind, share, which):
    path = sorted(written(tmp_path, format=kind).iterdir())[which]
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(wrfwind.InputError, match=path.name):
        series(tmp_path)
    assert len(wrfwind.make_series(tmp_path, points=POINT, heights=40, skip_damaged=True)) == 2

"""`wrfwind.wind` on every kind of array."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from wrfwind import InputError, wind

# The first argument, the others, and the first result by hand.
CASES = {
    "power_density": ([5, 10], [1.2], [75, 600], "W m-2"),
    "air_density": ([86100, 114800], [300], [1, 4 / 3], "kg m-3"),
    "log_profile": ([2, 4], [10, 100, 0.1], [3, 6], "m s-1"),
    "power_law": ([2, 4], [10, 160, 0.25], [4, 8], "m s-1"),
    "direction": ([0, 5], [-5], [0, 315], "degree"),
    "components": ([2, 4], [270], [2, 4], "m s-1"),
    "earth_relative": ([5, 10], [0, 0.6, 0.8], [4, 8], "m s-1"),
    "nrel_class": ([199, 800], [], [1, 7], "1"),
}
TIMES = pd.date_range("2020", periods=2, name="time")


def first(result):
    return result[0] if isinstance(result, tuple) else result


def test_every_public_name_is_tested_and_can_be_sent_to_a_worker():
    assert set(wind.__all__) == set(dir(wind)) == {*CASES, "fit_weibull"}
    assert pickle.loads(pickle.dumps(wind.power_density)) is wind.power_density


@pytest.mark.parametrize("name", CASES)
def test_numbers_lists_and_arrays(name):
    given, others, expected, _ = CASES[name]
    formula = getattr(wind, name)
    assert first(formula(given[1], *others)) == pytest.approx(expected[1])
    for kind in (list, tuple, np.array, lambda values: np.array(values, "uint32")):
        assert first(formula(kind(given), *others)) == pytest.approx(expected)


@pytest.mark.parametrize("name", CASES)
def test_labels_stay_and_a_wrong_name_or_unit_does_not(name):
    given, others, expected, unit = CASES[name]
    array = xr.DataArray(given, {"time": ("time", TIMES, {"axis": "T"})}, name="old")
    array.attrs = {"units": "old", "long_name": "old"}
    series = array.to_series()
    series.attrs = dict(array.attrs)
    for labelled in (series, array.chunk(), array):
        found = first(getattr(wind, name)(labelled, *others))
        assert (type(found), found.attrs) == (type(labelled), {"units": unit})
        assert found.name not in ("old", None)
        assert found.loc[TIMES].to_numpy() == pytest.approx(expected)
        assert (labelled.name, labelled.attrs["units"]) == ("old", "old")
    assert found["time"].attrs == {"axis": "T"}


@pytest.mark.parametrize("unit", ["hPa", "degC", "degree_Celsius", "knots", "km h-1", "g kg-1"])
def test_another_unit_is_refused(unit):
    with pytest.raises(InputError, match=unit):
        wind.air_density(1e5, temperature=xr.DataArray([15.0], attrs={"units": unit}))


def test_weibull_fits_along_a_dimension_are_scipys():
    speeds = np.random.default_rng(0).weibull([2, 3], (500, 2)) * [6, 9]
    array = xr.DataArray(speeds, {"height": [10, 100]}, ("time", "height"), attrs={"units": "m s-1"})
    k, c = wind.fit_weibull(array, dim="time")
    shape, _, scale = stats.weibull_min.fit(speeds[:, 1], floc=0)
    assert (k.sel(height=100), c.sel(height=100)) == pytest.approx((shape, scale), rel=1e-4)
    assert (k.attrs, c.attrs) == ({"units": "1"}, {"units": "m s-1"})
    assert wind.fit_weibull(list(speeds[:, 1])) == pytest.approx((shape, scale), rel=1e-4)


def test_a_submodule_does_not_wait_for_the_public_names():
    code = "import sys, wrfwind.wind.air; assert not {'numpy', 'scipy', 'xarray'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)

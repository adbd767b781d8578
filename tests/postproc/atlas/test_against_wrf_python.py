"""wrf-python is the oracle, in an environment of its own."""

import subprocess
import sys

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support import guajira_case
from wrfwind import load_case
from wrfwind.postproc.atlas.of_case import case_atlases

ORACLE = """
import sys, netCDF4, numpy as np, wrf
frames = []
for path in sys.argv[2:]:
    file = netCDF4.Dataset(path)
    for frame in range(len(file.dimensions["Time"])):
        get = lambda name: wrf.getvar(file, name, timeidx=frame, meta=False)
        at_100 = lambda field: wrf.interplevel(field, get("height_agl"), 100.0, meta=False).filled(np.nan)
        speed, density = at_100(np.hypot(get("ua"), get("va"))), at_100(get("p") / (287 * get("tv")))
        east, north = map(at_100, get("uvmet"))
        frames.append([speed, density, 0.5 * density * speed**3, east, north, get("rh2")])
np.save(sys.argv[1], np.array(frames, float))
"""
README_FIGURES = {
    "YSU-d01": (8.925, 1.1353, 517.3, 141.0, 1579.2),
    "YSU-d02": (9.108, 1.1466, 509.4, 272.0, 929.7),
    "MYJ-d01": (8.662, 1.1357, 479.4, 142.6, 1561.7),
    "MYJ-d02": (8.749, 1.1471, 464.2, 268.7, 880.2),
    "QNSE-d01": (8.655, 1.1355, 481.7, 146.1, 1569.7),
    "QNSE-d02": (8.742, 1.1469, 472.6, 287.2, 913.0),
}


@pytest.fixture
def agrees(atlas, oracle_python, tmp_path):
    def check(files, oracle_files=None, **options):
        subprocess.run(
            [oracle_python, "-c", ORACLE, tmp_path / "o.npy", *(oracle_files or files)], check=True
        )
        speed, density, wpd, east, north, humidity = np.moveaxis(np.load(tmp_path / "o.npy"), 1, 0)
        found = atlas(files, interpolation="linear", **options).isel(month=0, height=0)
        for name, frames in (("wind_speed", speed), ("wpd", wpd), ("air_density", density)):
            assert_allclose(found[f"{name}_mean"], frames.mean(axis=0), rtol=1e-3, equal_nan=False)
        assert_allclose(found["wpd_std"], wpd.std(axis=0), rtol=1e-3)
        assert_allclose(found["wind_speed_std"], speed.std(axis=0), rtol=1e-3)
        assert_allclose(
            [found["u_mean"], found["v_mean"]], [east.mean(axis=0), north.mean(axis=0)], atol=2e-3
        )
        return found, humidity.mean(axis=0)

    return check


@pytest.mark.parametrize("pattern", ["ysu/wrfout_d01*", "myj/wrfout_d02*", "qnse/wrfout_d02*"])
def test_every_cell_of_the_sample_experiment(agrees, guajira, pattern):
    agrees(sorted(guajira.glob(pattern))[1:5])


def test_a_diagnostic_joins_the_atlas(agrees, guajira, oracle_python):
    files = sorted(guajira.glob("ysu/wrfout_d02*"))[1:3]
    found, humidity = agrees(files, diagnostics=["rh2"], wrf_python=oracle_python)
    assert_allclose(found["wrf_rh2_mean"], humidity, rtol=1e-6)
    assert found["wrf_rh2_mean"].attrs["units"] == "%"


def test_diagnostics_of_several_parts_and_wrong_ones(atlas, refused, guajira, oracle_python):
    whole = guajira / "untrimmed"
    found = atlas(whole, diagnostics=["slp", "cape_2d"], wrf_python=oracle_python)
    assert 1005 < found["wrf_slp_mean"].mean() < 1015
    assert "wrf_cape_2d_mcape_mean" in found
    assert "not 2-D" in refused("atlas", whole, "--diagnostic", "tk", "--wrf-python", oracle_python)
    assert "has no wrf-python" in refused(
        "atlas", whole, "--diagnostic", "slp", "--wrf-python", sys.executable
    )


@pytest.mark.parametrize("drop", [[], ["SINALPHA", "COSALPHA"]])
def test_a_cropped_lambert_file_of_wrf_3(agrees, public, tmp_path, drop):
    original = public / "wrfout/lambert_v331_allvars.nc"
    with xr.open_dataset(original, decode_cf=False) as file:
        file.drop_vars(drop).to_netcdf(tmp_path / "ours.nc")
        # wrf-python needs the time axis that this file's coordinates have lost.
        timed = {
            name: file[name].expand_dims(Time=4)
            for name in ("XLAT", "XLONG", "HGT", "SINALPHA", "COSALPHA")
            if "Time" not in file[name].dims
        }
        file.assign(timed).to_netcdf(tmp_path / "theirs.nc")
    agrees([tmp_path / "ours.nc" if drop else original], [tmp_path / "theirs.nc"])


def test_one_frame_of_a_moving_nest(agrees, public, tmp_path):
    with xr.open_dataset(public / "wrfout/mercator_v381_katrina.nc", decode_cf=False) as file:
        file.isel(Time=[2]).drop_encoding().to_netcdf(tmp_path / "frame.nc", format="NETCDF3_64BIT")
    with netCDF4.Dataset(tmp_path / "frame.nc") as frame:
        assert "SINALPHA" not in frame.variables
    agrees([tmp_path / "frame.nc"])


def test_the_figures_of_the_sample_experiment(guajira, tmp_path):
    atlases = case_atlases(load_case(guajira_case(tmp_path, guajira, atlas={"interpolation": "linear"})))
    assert atlases.keys() == {*README_FIGURES, "ERA5"}
    for model, figures in README_FIGURES.items():
        found = atlases[model].sel(height=100)
        means = [
            found[name].mean() for name in ("wind_speed_mean", "air_density_mean", "wpd_mean", "wpd_std")
        ]
        values = zip([*means, found["wpd_mean"].max()], (3, 4, 1, 1, 1), strict=True)
        assert tuple(round(float(value), digits) for value, digits in values) == figures
        assert (found["frames"], found["frames_missing"]) == (24, 0)
        assert "synthetic" in found.attrs["synthetic"]

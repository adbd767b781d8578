"""A file system that refuses locks, as the real HDF5 libraries meet it."""

import os
import shutil
import subprocess
import sys

import netCDF4
import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

from tests.postproc.era5.test_era5 import reanalysis
from tests.postproc.synthetic import hours, speed, write_wrfout
from tests.support import require

NO_FLOCK = "#include <errno.h>\nint flock(int file, int how) { errno = 524; return -1; }"
SESSION = """
import netCDF4, pytest, wrfwind
with pytest.raises(OSError):
    netCDF4.Dataset("run/wrfout_fast")
with pytest.raises(wrfwind.InputError, match="wrfout_open.*still being written"):
    wrfwind.make_atlas("run")
for again in range(2):
    wrfwind.make_atlas("run", "wrf.nc", skip_damaged=True).close()
    wrfwind.export_atlas("wrf.nc", "year.nc", by="all")
assert wrfwind.make_series("era5.nc", points=(12, -72.75))["wind_speed_100m"].mean() == 7.5
assert wrfwind.make_atlas("era5.nc")["frames"] == 6
"""


def test_sound_files_are_read_and_written_and_an_open_one_is_not_taken(tmp_path):
    require(shutil.which("cc"), "a C compiler")
    build = ["cc", "-shared", "-fPIC", "-o", tmp_path / "no_flock.so", "-xc", "-"]
    subprocess.run(build, input=NO_FLOCK, text=True, check=True)
    write_wrfout(tmp_path / "run/wrfout_fast", hours(0, 2))
    write_wrfout(tmp_path / "run/wrfout_plain", hours(2, 2), storage={"shuffle": False})
    reanalysis().to_netcdf(tmp_path / "era5.nc")
    with netCDF4.Dataset(write_wrfout(tmp_path / "run/wrfout_open", hours(4, 2)), "a") as writing:
        writing.sync()
        refusing = os.environ | {"LD_PRELOAD": str(tmp_path / "no_flock.so")}
        subprocess.run([sys.executable, "-c", SESSION], cwd=tmp_path, env=refusing, check=True)
    with xr.open_dataset(tmp_path / "year.nc") as year:
        assert_allclose(year["wind_speed_mean"], np.mean([speed(t, 100) for t in hours(0, 4)]), rtol=1e-5)

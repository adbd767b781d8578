"""Other models' GRIB and ready intermediate files through real WPS and real.exe. The weather is synthetic."""

import functools

import netCDF4
import numpy as np
import pytest

from tests.forcing import synthetic_gfs as gfs
from tests.forcing.running import read, real_exe
from tests.forcing.sample_weather import SampleWeather, encoded
from tests.forcing.synthetic_grib import hours
from wrfwind.checks.forcing import forcing_problems
from wrfwind.forcing.sources.registry import namelist_values

pytestmark = pytest.mark.real_wrf
TIMES, LAST = hours("2014-06-15", 3), "met_em.d02.2014-06-15_06:00:00.nc"


@pytest.fixture
def own(short_case, real_builds):
    def load(forcing, **changes):
        case = short_case(forcing=forcing, cluster={"wps_dir": real_builds[1]}, **changes)
        assert [one for one in forcing_problems(case) if one.severity == "error"] == []
        return case

    return load


@pytest.fixture
def weather(guajira):
    return SampleWeather(guajira)


@pytest.fixture
def sea(weather, tmp_path):
    """Daily, at noon and on its own grid: 291 K and then 295 K, with no values on land."""
    lats, lons = np.arange(16, 7.9, -0.125), np.arange(-78, -67.9, 0.125)
    land = weather(172, TIMES[:1], [0], lats, lons)[0, 0] > 0.5
    keys = {"centre": "kwbc", "discipline": 0, "parameterCategory": 0, "parameterNumber": 0}
    for time, kelvin in zip(hours("2014-06-14 12:00", 2, 24), (291, 295), strict=True):
        values = np.where(land, np.nan, kelvin + 1e-3 * lats[:, None])
        (tmp_path / f"sst{time.day}.grib2").write_bytes(
            encoded("regular_ll_sfc_grib2", time, lats, lons, values, keys)
        )
    return {"files": "sst*.grib2", "vtable": "SST"}


def assert_namelist_fits(case, folder):
    with netCDF4.Dataset(folder / LAST) as file:
        sizes = [file.getncattr(name) for name in ("BOTTOM-TOP_GRID_DIMENSION", "NUM_METGRID_SOIL_LEVELS")]
    assert list(namelist_values(case).values()) == sizes


def assert_the_sea_is_the_analysis(folder):
    (land,), (sst,) = read(folder / "wrfinput_d02", "LANDMASK"), read(folder / "wrflowinp_d02", "SST")
    np.testing.assert_allclose(sst[:, land[0] == 0] - [[293], [293.5], [294]], 0, atol=0.05)


def test_gfs_with_its_stock_vtable_and_a_separate_sea(wps, own, weather, sea, real_builds, guajira, tmp_path):
    """One file holds all times. It has paired winds, and CCSDS packing, which ungrib cannot decode."""
    grid = {"lats": np.arange(16, 7.9, -0.5), "lons": np.arange(-78, -67.9, 0.5)}
    with (tmp_path / "gfs.grib2").open("wb") as file:
        for time in TIMES:
            message = functools.partial(gfs.message, time=time, weather=weather, lead_hours=time.hour, **grid)
            winds = [message(one) for one in gfs.FIELDS if one[0] in ("UU", "VV")]
            file.writelines(map(gfs.paired, winds[::2], winds[1::2]))
            file.writelines(
                message(one, packingType="grid_ccsds") for one in gfs.FIELDS if one[0] not in ("UU", "VV")
            )
    entry = {"files": "gfs.grib2", "vtable": "GFS"}
    alone = wps(case := own({"grib": entry}), "alone")
    assert_namelist_fits(case, alone)
    real_exe(case, alone, real_builds[0])
    era5 = wps(own({"files": guajira / "inputs"}), "era5")
    for name in ("UU", "TT", "GHT"):  # at the surface and at 1000 hPa
        (one,), (other,) = (read(folder / LAST, name) for folder in (alone, era5))
        np.testing.assert_allclose(one[0, :2], other[0, :2], atol=0.5 if name == "GHT" else 0.02)

    both = wps(case := own({"grib": [entry, sea]}), "both")
    real_exe(case, both, real_builds[0])
    assert_the_sea_is_the_analysis(both)

    again = wps(case := own({"intermediate": ["both/OWNGRIB1", "both/OWNGRIB2"]}), "again")
    assert_namelist_fits(case, again)
    for one, other in zip(*(read(folder / LAST, "UU", "SST", "ST") for folder in (both, again)), strict=True):
        np.testing.assert_array_equal(one, other)


def test_a_separate_sea_over_era5(wps, own, sea, guajira, real_builds):
    folder = wps(case := own({"files": guajira / "inputs", "grib": sea}))
    real_exe(case, folder, real_builds[0])
    assert_the_sea_is_the_analysis(folder)


def test_ecmwfs_grib1_with_its_stock_vtable(wps, own, guajira):
    files = [guajira / f"inputs/{kind}-levels.grib" for kind in ("single", "pressure")]
    folder = wps(case := own({"grib": {"files": files, "vtable": "ECMWF"}}))
    assert_namelist_fits(case, folder)
    names, era5 = ("UU", "TT", "RH", "GHT", "SST", "SM", "PSFC"), wps(own({"files": files}), "era5")
    for one, other in zip(read(folder / LAST, *names), read(era5 / LAST, *names), strict=True):
        np.testing.assert_array_equal(one, other)


def test_ready_files_on_model_levels(wps, own, guajira):
    made = wps(own({"files": guajira / "inputs", "levels": "model"}), "made")
    folder = wps(case := own({"intermediate": ["made/FILE", "made/PRES"]}))
    assert_namelist_fits(case, folder)
    np.testing.assert_array_equal(*(read(one / LAST, "PRES") for one in (made, folder)))

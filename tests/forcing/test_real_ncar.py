"""The same synthetic weather as GRIB through real ungrib, and as NCAR's netCDF through wrfwind."""

import shutil

import netCDF4
import numpy as np
import pytest

import wrfwind
from tests.forcing.running import read, real_exe
from tests.forcing.sample_weather import SampleWeather, era5_grib
from tests.forcing.synthetic_grib import hours
from wrfwind.forcing.area import case_area, with_margin

pytestmark = pytest.mark.real_wrf


def test_both_ways_give_the_same_met_em_and_real_exe_a_warm_sea(
    ncar, wps, short_case, guajira, real_builds, tmp_path
):
    ncar.weather = weather = SampleWeather(guajira)
    wrfwind.fetch_era5(fetched := short_case(forcing={"source": "ncar"}))
    for kind in ("single", "pressure"):
        messages = era5_grib(weather, kind, hours("2014-06-15", 3), with_margin(case_area(fetched)))
        (tmp_path / f"{kind}.grib").write_bytes(b"".join(messages))
    given = short_case(forcing={"files": "*.grib"})
    ours, theirs = wps(fetched, "ours"), wps(given, "ungrib")
    worst = {}
    paths = list(theirs.glob("met_em*"))
    assert len(paths) == 6
    for path in paths:
        with netCDF4.Dataset(path) as expected, netCDF4.Dataset(ours / path.name) as found:
            assert found.variables.keys() == expected.variables.keys()
            assert found.ncattrs() == expected.ncattrs()
            assert min(np.ptp(expected[name][:]) for name in ("SNOW", "SNOWH", "LANDSEA", "SOILHGT")) > 0
            for name in expected.variables.keys() - {"Times"}:
                one, other = found[name][0], expected[name][0]
                # A step of 16-bit packing, level by level, and float32's rounding in metgrid's sums.
                step = np.ptp(other, axis=(-2, -1), keepdims=True) / 2**15 + 1e-6 * np.abs(other).max()
                worst[name] = max(worst.get(name, 0), (np.abs(one - other) / (step + 1e-9)).max())
    print("the largest differences, in packing steps:", sorted(worst.items(), key=lambda item: -item[1])[:6])
    assert max(worst.values()) < 1
    for case, folder in ((fetched, ours), (given, theirs)):
        real_exe(case, folder, real_builds[0])
    limits = {"U": 2e-3, "V": 2e-3, "T": 5e-3, "PSFC": 1, "QVAPOR": 5e-6, "TSK": 2e-3, "SMOIS": 1e-4}
    for name, limit in limits.items():
        (one,), (other,) = (read(folder / "wrfinput_d02", name) for folder in (ours, theirs))
        print(name, "differs by at most", np.abs(one - other).max())
        assert np.abs(one - other).max() < limit
    for domain in ("d01", "d02"):
        (land,), (sst,) = (
            read(ours / f"wrfinput_{domain}", "LANDMASK"),
            read(ours / f"wrflowinp_{domain}", "SST"),
        )
        sea = sst[:, land[0] == 0]
        print(domain, sea.shape[1], "sea cells from", sea.min(), "to", sea.max(), "K")
        assert 290 < sea.min() <= sea.max() < 305


def test_the_mean_temperature_for_lakes_is_made_without_ungrib(ncar, wps, short_case, guajira):
    ncar.weather = SampleWeather(guajira)
    case = short_case(
        forcing={"source": "ncar", "interval_hours": 6},
        dates=[{"start": "2014-06-15", "end": "2014-06-16"}],
        namelist={"wps": {"metgrid": {"constants_name": "TAVGSFC"}}},
    )
    wrfwind.fetch_era5(case)
    (mean,) = read(wps(case) / "met_em.d02.2014-06-15_06:00:00.nc", "TAVGSFC")
    assert 285 < mean.min() <= mean.max() < 310


def test_the_same_region_moved_onto_greenwich_and_the_date_line_gives_the_same_met_em(
    ncar, wps, short_case, guajira
):
    weather, found = SampleWeather(guajira), []
    for east in (0, 73, 253):

        def move(folder, east=east):
            for path in folder.glob("geo_em.*"):
                original = path.resolve()
                path.unlink()
                with netCDF4.Dataset(shutil.copyfile(original, path), "a") as file:
                    for name in (name for name in file.variables if name.startswith("XLONG")):
                        file[name][:] = (file[name][:] + east + 180) % 360 - 180
                    for name in ("CEN_LON", "STAND_LON", "corner_lons"):
                        file.setncattr(name, np.float32((file.getncattr(name) + east + 180) % 360 - 180))

        ncar.weather = lambda *axes, east=east: weather(*axes[:-1], axes[-1] - east)
        wrfwind.fetch_era5(
            case := short_case(forcing={"source": "ncar"}, projection={"ref_lon": east - 73}, stations=None)
        )
        found.append(
            read(wps(case, f"moved-{east}", move) / "met_em.d01.2014-06-15_06:00:00.nc", "UU", "SST", "PMSL")
        )
    for moved in found[1:]:
        for one, other in zip(moved, found[0], strict=True):
            np.testing.assert_allclose(one, other, rtol=1e-5, atol=1e-3)

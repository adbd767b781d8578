"""Other people's real files, against counts and means taken by splitting their lines."""

import gzip
import statistics
import zipfile

import pytest

from wrfwind.postproc.series.any_record import open_record

# The separator, the speed's column, its missing code and its factor to m/s. Then the first and last time.
FILES = {
    "campbell_toa5_demo.csv": (",", 4, None, 1, "2016-01-09T15:30", "2016-01-10T23:50"),
    "dwd_hourly_FF_akt.zip": (";", 3, -999, 1, "2018-09-15T00:00", "2020-03-17T23:00"),
    "isd_lite_725300-2017.gz": (None, 8, -9999, 0.1, "2017-01-01T00:00", "2017-12-31T23:00"),
    "ndbc_cwind_42a01c2003.txt": (None, 6, 99, 1, "2003-03-31T23:00", "2003-04-30T22:50"),
    "ndbc_stdmet_46097h201908qc.txt": (None, 6, 99, 1, "2019-08-01T00:00", "2019-08-31T23:50"),
    "nrg_cloud_export_671225_meas.txt": ("\t", 1, None, 1, "2025-06-16T07:00", "2025-06-16T07:05"),
    "nrg_symphoniepro_004310_meas.txt": ("\t", 1, None, 1, "2022-03-17T05:00", "2022-03-17T11:09"),
    "windographer_demo1.txt": ("\t", 1, None, 1, "2016-01-09T15:30", "2016-01-10T23:50"),
    "windographer_demo2.txt": ("\t", 1, None, 1, "2016-01-09T15:30", "2016-01-10T23:50"),
}
RIVER = "ideam_dhime_21col_FLOW_not_wind.csv"


def content(path):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return archive.read(archive.namelist()[1])
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def test_no_file_is_forgotten(public):
    assert {path.name for path in (public / "stations").iterdir()} == {*FILES, RIVER}


@pytest.mark.parametrize("name", FILES)
def test_each_is_read_whole(cli, public, name):
    separator, column, code, factor, start, end = FILES[name]
    lines = [
        line
        for line in content(public / "stations" / name).decode().splitlines()
        if line.strip()[:1].isdigit()
    ]
    speeds = [value * factor for line in lines if (value := float(line.split(separator)[column])) != code]
    zone = ["--utc-offset", "0"] if "demo2" in name else []
    read = cli("inspect", public / "stations" / name, "--json", *zone).json["read"]
    assert (read["records"], read["start"], read["end"]) == (len(speeds), f"{start}:00Z", f"{end}:00Z")
    assert read["speed_mean"] == pytest.approx(statistics.fmean(speeds))


def test_river_flow_is_refused_as_not_wind(cli, public):
    result = cli("inspect", public / "stations" / RIVER)
    assert result.returncode == 2
    assert "Caudal medio diario, which is not wind" in result.stderr


def test_era5_at_a_point_is_a_record_too(public):
    import netCDF4

    path = public / "reanalysis_point/era5_hornsrev_1997-1999.nc"
    record = open_record(path, lat=55.5, lon=7.75)
    with netCDF4.Dataset(path) as file:
        cell = (slice(None), list(file["latitude"][:]).index(55.5), list(file["longitude"][:]).index(7.75))
        speeds = (file["u100"][cell] ** 2 + file["v100"][cell] ** 2) ** 0.5
    assert (record.height, list(record.levels), len(record.data), record.stamp) == (
        100,
        [10],
        len(speeds),
        "instant",
    )
    assert record.data["speed"].mean() == pytest.approx(speeds.mean(), rel=1e-5)

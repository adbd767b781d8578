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
    "knmi_uurgeg_260.txt": (",", 5, None, 0.1, "2000-01-01T01:00", "2001-01-01T00:00"),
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


@pytest.mark.parametrize(
    ("name", "height", "records", "mean", "variables"),
    [
        ("profilers/windcube_2020_10_07.sta", 220, 144, 10.0843, "speed_std availability"),
        ("profilers/humboldt_buoy_lidar.nc", 100, 144, 9.7487, "speed_std availability"),
        ("model_series/nora3_wind_wave.csv", 100, 2208, 10.3567, ""),
        ("model_series/wind_toolkit.csv", 200, 8760, 7.418, "temperature pressure humidity"),
        ("model_series/pvgis_tmy.csv", 10, 8760, 1.2094, "temperature pressure humidity"),
        ("stations/knmi_uurgeg_260.txt", None, 8784, 3.7983, "temperature humidity"),
    ],
)
@pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
def test_files_that_were_once_misread(public, name, height, records, mean, variables):
    record = open_record(public / name)
    read = record.at(height).summary()
    assert (read["records"], read["speed_mean"]) == (records, pytest.approx(mean, abs=1e-4))
    assert read["variables"] == ["speed", "direction", *variables.split()]
    assert (record.elevation is None, record.typical_year) == ("pvgis" not in name, "pvgis" in name)
    if "toolkit" in name:
        assert (record.utc_offset, str(read["start"])) == (-5, "2014-01-01 05:30:00")
    if "knmi" in name:
        assert record.data["humidity"].iloc[0] == pytest.approx(0.96)


def test_the_sodar_is_one_record_from_its_archive_of_files(public):
    record = open_record(public / "wfip2/sodar.tar.gz")
    assert sorted([record.height, *record.levels]) == [40, 50, 60, 80, 100, 120, 140, 160, 180, 200]
    assert (len(record.data), record.stamp, record.averaging.seconds) == (432, "end", 600)
    assert (record.lat, record.lon, record.elevation) == pytest.approx((45.57451, -120.74734, 456))
    assert record.levels[40].loc["2016-09-23 00:10"].to_dict() == pytest.approx(
        {"speed": 11.13, "direction": 276.5}
    )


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

"""Each refusal of `site` names a cure, and the cure works."""

import shlex

import pandas as pd
import pytest

from tests.site.climates import weather, write_era5, write_station
from tests.support import guajira_case

WIND = weather("2013-01-01", "2013-01-02")
POINT = "--lat 12 --lon -72.2"
# What is refused, the words of the cure, and the command after the cure.
REFUSALS = [
    ("a.csv --lat 12", "Add the one that is missing", f"a.csv {POINT}"),
    ("a.csv --lat 120 --lon 5", "--lat from -90 to 90", "a.csv --lat 90 --lon 360"),
    ("a.csv --model QNSE --spin-up 6", "Leave them out", "a.csv"),
    ("stations.csv --station B", "give --station-id", "stations.csv --station-id B"),
    ("a.csv --era5 a.csv", "netCDF or GRIB", "a.csv --era5 era5.nc"),
    ("era5.nc --height 50", "--height from 10, 100", "era5.nc --height 10 --hub-height 50"),
    ("fast.csv", "--speed-unit", "fast.csv --column 'speed=speed (m/s)' --speed-unit cm/s"),
    ("typo.csv", "rows with the wrong year", "a.csv"),
    ("a.csv --roughness 5 --hub-height 8", "such as 0.03", "a.csv --roughness 0.03 --hub-height 8"),
    ("a.csv --roughness 0.1 --shear 0.1", "Give one", "a.csv --shear 0.1"),
    ("a.csv --interest 10", "0.1 is 10%", "a.csv --interest 0.1"),
    ("a.csv --fit best", "'mle' or 'wasp'", "a.csv --fit wasp"),
    ("a.csv --weights 1,2", "like 6,2,1,1", "a.csv --weights 6,2,1,1"),
    ("a.csv --weights 0,0,0,0", "at least one", "a.csv --weights 1,0,0,0"),
    ("a.csv --farm-ideal 0.6", "--farm-reported", "a.csv --farm-ideal 0.6 --farm-reported 0.4"),
    ("a.csv --farm-ideal 0.4 --farm-reported 0.6", "swapped", "a.csv --farm-ideal 0.6 --farm-reported 0.4"),
    ("a.csv --hub-height 80 --hub-height 90", "--hub-height once", "a.csv --hub-height 80"),
    ("a.csv --price 1 --price 2", "once for each", "a.csv --price 1 --price 2 --turbine V80 --turbine t.csv"),
    ("a.csv" + " --turbine t.csv" * 25, "at most 24", "a.csv" + " --turbine t.csv" * 24),
    ("a.csv --turbine V117", "Vestas V117/3300", "a.csv --turbine 'Vestas V117/3300'"),
    ("a.csv --turbine V117-3.46", "Did you mean Vestas V117/3", "a.csv --turbine 'Vestas V117/3450'"),
    ("a.csv --turbine tt.csv", "Check the path", "a.csv --turbine t.csv"),
    ("a.csv --turbine bare.csv", "speed (m/s),power (kW)", "a.csv --turbine t.csv"),
    ("speeds.csv --tab a.tab", "Leave out --tab", "speeds.csv"),
    ("daily.csv --tab a.tab", "--stamp instant", "daily.csv --tab a.tab --stamp instant"),
    ("a.csv --reference-year y.csv", "Leave out --reference-year", "a.csv"),
    ("a.csv --tab t.csv", "add --force", "a.csv --tab t.csv --force"),
    ("a.csv --tab t.csv --turbine t.csv --force", "another name", "a.csv --tab b.tab --turbine t.csv"),
    ("a.csv --figures f --format gif", "png", "speeds.csv --figures f --format png"),
]
OF_WRF = [
    ("case.yaml a.csv", "case file alone", "case.yaml --station Ballenas"),
    ("case.yaml", "--station (", "case.yaml --station Ballenas"),
    ("case.yaml --station Balenas", "Did you mean Ballenas", "case.yaml --station Ballenas"),
    ("case.yaml --station Ballenas --spin-up 3", "Leave out --spin-up", "case.yaml --station Ballenas"),
    (f"case.yaml {POINT}", "give --model", f"case.yaml {POINT} --model ERA5"),
    (f"case.yaml {POINT} --model QNSE-d03", "d02", f"case.yaml {POINT} --model QNSE-d02"),
    ("wrfout", "Give --lat and --lon", f"wrfout {POINT}"),
    (f"wrfout {POINT} --spin-up 900", "shorter --spin-up", f"wrfout {POINT} --spin-up 1"),
    (f"wrfout {POINT} --spin-up -1", "from 0 to 8760", f"wrfout {POINT} --spin-up 0"),
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_station(tmp_path / "a.csv", WIND)
    write_station(tmp_path / "speeds.csv", WIND.iloc[:3, :1])
    write_station(tmp_path / "fast.csv", WIND.assign(speed=100 + 100 * WIND["speed"]))
    write_station(tmp_path / "daily.csv", WIND.set_axis(pd.date_range("2013", periods=24, name="time")))
    write_station(tmp_path / "stations.csv", pd.concat([WIND.assign(station=name) for name in "AB"]))
    (tmp_path / "typo.csv").write_text(
        "time,speed (m/s)\n1814-01-01T00:00Z,3\n2015-01-01T00:00Z,4\n2015-01-01T01:00Z,5\n"
    )
    (tmp_path / "t.csv").write_text("speed (m/s),power (kW)\n3,10\n25,100\n")
    (tmp_path / "bare.csv").write_text("3,10\n25,100\n")
    write_era5(tmp_path / "era5.nc", WIND)
    return tmp_path


def refused_then_cured(cli, refused, cure, cured):
    result = cli("site", *shlex.split(refused), "--json")
    assert result.returncode == 2
    assert cure in result.json["error"]
    result = cli("site", *shlex.split(cured), "--json")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("row", REFUSALS, ids=lambda row: row[0][:40])
def test_with_a_record(cli, folder, row):
    refused_then_cured(cli, *row)


@pytest.mark.parametrize("row", OF_WRF, ids=lambda row: row[0])
def test_with_wrf(cli, folder, guajira, row):
    guajira_case(folder, guajira).rename(folder / "case.yaml")
    (folder / "wrfout").symlink_to(sorted((guajira / "qnse").glob("wrfout_d02*"))[1])
    refused_then_cured(cli, *row)


def test_with_a_reference_case(cli, folder):
    write_station(folder / "long.csv", weather("2012", "2014"))
    refused_then_cured(
        cli,
        "long.csv --reference-case y.yaml",
        "--lat and --lon",
        f"long.csv --reference-case y.yaml {POINT}",
    )
    again = f"long.csv --reference-case y.yaml {POINT}"
    refused_then_cured(cli, again, "add --force", f"{again} --force")
    based = "long.csv --base-case y.yaml"
    refused_then_cured(cli, based, "Add --reference-case", f"{based} --reference-case z.yaml")

"""Each refusal names its file, its cause and a cure; and the cure works."""

import gzip
import io
import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pytest

from tests.observations import test_netcdf as nc
from tests.observations.samples import SAMPLES, UNEDITED, ideam_new, ideam_old, srw
from tests.observations.test_evidence import DEGREES, NOISE, WIND, table
from tests.observations.test_reading import HEAD, hourly
from wrfwind.observations import unpacking
from wrfwind.observations.formats import transcribing
from wrfwind.observations.formats.netcdf import series, variables
from wrfwind.observations.tables import heights, rows

GOOD = hourly([3, 4, 5])
NAIVE = GOOD.replace("Z", "")
TWICE = "".join(f"2014-06-{day}T00:00Z,{speed},{speed}\n" for day in range(10, 22) for speed in (3, 4))
EPW = SAMPLES["epw.csv"].text


def packed(data, times):
    return packed(gzip.compress(data), times - 1) if times else data


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in GOOD.splitlines():
        book.active.append(line.split(","))
    book.save(file)
    return file.getvalue()


# The file, the flags that it is refused with, the message, and the flags that cure it.
BY_FLAGS = [
    (GOOD.replace(" (m/s)", ""), "", "unit of speed is not stated", "--speed-unit knots"),
    (GOOD, "--speed-unit C", "no unit of speed", "--speed-unit m/s"),
    (NAIVE, "", "time zone", "--utc-offset -5"),
    (NAIVE, "", "time zone", "--time-zone America/Chicago"),
    (NAIVE, "--time-zone Chicago", "not a time zone", "--time-zone America/Chicago"),
    (NAIVE.replace(" (m/s)", ""), "", "time zone.*unit", "--utc-offset 0 --speed-unit m/s"),
    (HEAD + "01/02/2014 00:00Z,3\n01/02/2014 01:00Z,3\n", "", "line 2.*01/02/2014", "--date-order dmy"),
    (
        HEAD + "13/02/2014 00:00Z,3\n14/02/2014 00:00Z,3\n",
        "--date-order mdy",
        "another order",
        "--date-order dmy",
    ),
    (hourly([3, 4], "time,x (m/s)\n"), "", "No column of wind speed.*time, x", "--column speed=x_m/s"),
    (hourly([3, 4], "time,dir\n"), "", "no wind speed", "--column speed=dir --speed-unit=m/s"),
    (GOOD, "--column speed=WS", "no column WS", "--column speed=2"),
    (GOOD, "--column sped=2", "Did you mean speed", "--column speed=2"),
    ("x,speed (m/s)\n1402790400,3\n1402794000,4\n", "", "date and time", "--column time=x"),
    ("time,x,speed (m/s)\n1,1402790400,3\n2,1402794000,4\n", "", "'1' is not a date", "--column date=x"),
    (
        "the time of day  and then  mean wind speed\n2014-06-15T00:00Z 3\n2014-06-15T01:00Z 4\n",
        "",
        "NUMBER",
        "--column time=1 --column speed=2 --speed-unit=m/s",
    ),
    ("time,speed (m/s),x\n" + TWICE, "", "more than once", "--column height=x"),
    ("time,speed (m/s),x\n" + TWICE, "", "more than once", "--column station=x --station-id 3"),
    (
        "time,speed (m/s),x\n" + TWICE.replace("T00:00Z", ""),
        "--utc-offset=0",
        "more than once",
        "--column hour=x --utc-offset=0",
    ),
    ("time,speed (m/s),station\n" + TWICE, "", "several stations: 3, 4", "--station-id 3"),
    ("time,speed (m/s),station\n" + TWICE, "--station-id 7", "no station 7.*3, 4", "--station-id 4"),
    (ideam_old("X,Y,Cosa", lambda s, d: s), "", "Cosa, which is not wind", "--column speed=Valor"),
    (table({"speed (m/s)": WIND * 100}), "", "another unit", "--column speed=2 --speed-unit cm/s"),
    (table({"speed (m/s)": NOISE, "x (m/s)": WIND}), "", "negative.*vertical", "--column speed=3"),
    (
        table({"VV": DEGREES / 9, "Vel": WIND}),
        "--speed-unit=m/s",
        "Both VV and Vel",
        "--column speed=Vel --speed-unit=m/s",
    ),
    (srw(zone=1), "", "time zone", "--utc-offset -5"),
    (workbook(), "--sheet Shet", "Did you mean Sheet", "--sheet=Sheet"),
    (nc.grid(), "", "6 points", "--lat 11.5 --lon -72.5"),
    (nc.grid(), "--lat 40 --lon 0", "outside its latitudes 11 to 11.5", "--lat 11.5 --lon -72.5"),
    (nc.stations(), "", "several stations: north, south", "--station-id north"),
    (nc.dataset(**nc.NO_WIND, x=nc.series(nc.SPEEDS)), "", "No variable of wind", "--column speed=x"),
    (nc.dataset(a=nc.series(nc.SPEEDS, "", standard_name="wind_speed")), "", "unit of a", "--speed-unit m/s"),
    (
        nc.dataset(nc.series(nc.HOURS, "hours since 2014-01-01", long_name="local time")),
        "",
        "local",
        "--utc-offset 2",
    ),
]
# The file, the message, and the file as it is once the cure has been followed.
BY_MENDING = [
    (
        hourly(["3,5", "4,1"]),
        "line 2.*more values than.*semicolons",
        hourly(["3.5", "4.1"]).replace(",", ";").replace(".", ","),
    ),
    (hourly([3, '"4', 5]), "quotation mark.*Remove", GOOD),
    (hourly([-999, -999]), "Every wind speed is missing.*another period", GOOD),
    (
        HEAD + "day 1,3,4\nday 2,4,4\n",
        "not a date.*like 2014-06-15 06:00",
        "time (UTC),speed (m/s)\n2014-06-15 06:00,3\n",
    ),
    (hourly(range(20)) + "the next day,3\n" * 15, "line 22.*one way", hourly(range(35))),
    (HEAD, "no table", GOOD),
    ("", "no table", GOOD),
    ("title\n" * 6000 + GOOD, "first 5,000 lines", "title\n" * 4000 + GOOD),
    (HEAD + "3," * 2**19 + "3\n" + GOOD, "line 2.*limit of 1 MiB", GOOD),
    (
        hourly([f"3,{'x' * 2**20}"] * 2, "time,speed (m/s),remark\n"),
        "limit of 1 MiB",
        hourly([f"3,{'x' * 2**18}"] * 2, "time,speed (m/s),remark\n"),
    ),
    (hourly(["3" + ",0" * 5000] * 2), "limit of 5,000", GOOD),
    (bytes(range(256)) * 20, "not text.*CSV", GOOD),
    (packed(GOOD.encode(), 1)[:-20], "damaged.*again", packed(GOOD.encode(), 1)),
    (b"BZh9 and no more", "damaged", GOOD),
    (b"PK\x03\x04 and no more", "damaged", GOOD),
    (b"\xd0\xcf\x11\xe0 and no more", "workbook cannot be read.*xlsx", workbook()),
    (packed(GOOD.encode(), 4), "nest deeper.*Unpack", packed(GOOD.encode(), 3)),
    (
        ideam_new("X,Cosa", "m/s", lambda s, d: s),
        "Export the station's mean wind",
        SAMPLES["ideam-new.csv"].text,
    ),
    (EPW.replace("PERIODS,1,1", "PERIODS,1,4"), "line 4.*hourly EPW", EPW),
    (EPW[:100], "cut short.*again", EPW),
    (srw(hours=9000), "fill one year.*again", srw()),
    (UNEDITED["pvgis.json"].text[:-9], "cut short.*again", UNEDITED["pvgis.json"].text),
    (bytes(nc.dataset().to_netcdf(engine="scipy"))[:-8], "truncated.*again", nc.dataset()),
    (
        nc.dataset(nc.series(nc.HOURS, "months since 2014-01-01")),
        "seconds since 1970",
        nc.dataset(nc.series(nc.HOURS, "seconds since 1970-01-01")),
    ),
    (nc.dataset(alt=nc.series(nc.HOURS * 100, "m")), "sounding.*fixed heights", nc.dataset()),
    (nc.stations().drop_vars("id"), "Save one site alone", nc.stations().drop_vars("id").isel(site=0)),
]


@pytest.fixture
def inspect(cli, tmp_path):
    def inspect(content, flags=""):
        path = tmp_path / "sample"
        if hasattr(content, "to_netcdf"):
            content.to_netcdf(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli("inspect", path, "--json", *shlex.split(flags))

    return inspect


def assert_refused(result, message):
    assert result.returncode == 2
    assert re.search(message, " ".join(result.stderr.split())), result.stderr


@pytest.mark.parametrize(
    ("content", "flags", "message", "cure"), BY_FLAGS, ids=[case[2] for case in BY_FLAGS]
)
def test_the_flag_that_a_refusal_names_cures_it(inspect, content, flags, message, cure):
    """A flag written with = is one that the test needs besides those that the message names."""
    assert_refused(refusal := inspect(content, flags), message)
    for flag in re.findall(r"--[a-z-]+(?= )", cure):
        assert flag in refusal.stderr
    assert (cured := inspect(content, cure)).returncode == 0, cured.stderr
    assert cured.json["read"]["records"] > 1


@pytest.mark.parametrize(("content", "message", "mended"), BY_MENDING, ids=[case[1] for case in BY_MENDING])
def test_the_change_that_a_refusal_asks_for_cures_it(inspect, content, message, mended):
    assert_refused(inspect(content), f"sample.*{message}")
    assert (cured := inspect(mended)).returncode == 0, cured.stderr


def archive_of(count):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for number in range(count):
            archive.writestr(f"{number}.csv", GOOD)
    return file.getvalue()


@pytest.mark.parametrize(
    ("module", "name", "limit", "large", "small"),
    [
        (rows, "MOST_ROWS", 20, hourly(range(30)), GOOD),
        (unpacking, "MOST_MEMBERS", 2, archive_of(3), archive_of(2)),
        (transcribing, "MOST_BYTES", 2**20, EPW + "\n" * 2**20, EPW),
        (variables, "MOST_VALUES", 50, nc.profile(), nc.dataset()),
        (series, "MOST_HEIGHTS", 1, nc.profile(), nc.profile().isel(z=[0])),
        (
            heights,
            "MOST_HEIGHTS",
            1,
            "time,speed (m/s),height\n" + TWICE,
            "time,speed (m/s),height\n" + re.sub(".*4\n", "", TWICE),
        ),
    ],
    ids=["rows", "files", "bytes", "values", "netcdf heights", "heights"],
)
def test_each_limit_is_named_and_a_smaller_part_is_read(
    inspect, monkeypatch, module, name, limit, large, small
):
    monkeypatch.setattr(module, name, limit)
    assert_refused(inspect(large), "the limit of")
    assert inspect(small).returncode == 0


def test_files_of_two_stations_are_refused_and_one_alone_is_read(cli, tmp_path):
    for name, speeds in (("a", WIND), ("b", np.roll(WIND, 7))):
        (tmp_path / name).write_text(table({"speed (m/s)": speeds}))
    assert_refused(cli("inspect", tmp_path), "b: Its speeds differ.*one station")
    assert cli("inspect", tmp_path / "a").returncode == 0

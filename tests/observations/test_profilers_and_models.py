"""What lidars, sodars, model series and typical years state beyond their speeds. Samples are synthetic."""

import lzma
import tarfile

import numpy as np
import pandas as pd
import pytest

from tests.observations.samples import SAMPLES, SPEEDS, UNEDITED, srw
from tests.observations.test_dialects import assert_is_the_sample, saved
from wrfwind.observations.reading import read_station

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")


def read(folder, name):
    sample = (SAMPLES | UNEDITED)[name]
    return read_station(saved(folder, name, sample.text), sample.options)


@pytest.mark.parametrize("name", UNEDITED)
def test_formats_that_are_not_tables(tmp_path, name):
    assert_is_the_sample(record := read(tmp_path, name))
    assert (record.readings[0].dialect, record.height) == (UNEDITED[name].dialect, UNEDITED[name].height)


@pytest.mark.parametrize("name", ["windcube.tsv", "windcube-v1.tsv", "zx.csv", "triton.csv"])
def test_a_profiler_gives_its_availability(tmp_path, name):
    record = read(tmp_path, name)
    assert record.origin == "profiler"
    np.testing.assert_allclose(record.data["availability"], 0.85)


def test_a_windcube_has_all_its_heights_and_none_of_its_own_air(tmp_path):
    record = read_station(
        saved(
            tmp_path,
            "x.sta.7z",
            lzma.compress(SAMPLES["windcube.tsv"].text.encode("latin-1"), lzma.FORMAT_ALONE),
        )
    )
    np.testing.assert_allclose(record.levels[40]["speed"], SPEEDS - 1)
    assert list(record.data) == ["speed", "direction", "speed_std", "availability"]
    assert (record.elevation, record.stamp, record.utc_offset, record.data["speed_std"].max()) == (
        None,
        "end",
        -5,
        0.5,
    )


@pytest.mark.parametrize("name", ["wind-toolkit.csv", "nsrdb.csv"])
def test_the_sites_zone_is_local_time_and_not_that_of_the_stamps(tmp_path, name):
    assert read(tmp_path, name).utc_offset == -5


def test_sams_rows_fill_the_year_without_29_february(tmp_path):
    record = read_station(saved(tmp_path, "x.srw", srw(2012)))
    assert [str(time) for time in record.data.index[[0, -1]]] == [
        "2012-01-01 05:00:00",
        "2013-01-01 04:00:00",
    ]
    assert (len(record.data), record.height, list(record.levels), record.typical_year) == (
        8760,
        80,
        [50],
        False,
    )
    np.testing.assert_allclose(record.data["speed"][:48], SPEEDS)
    assert record.data["pressure"].iloc[0] == pytest.approx(0.99 * 101325)
    assert read_station(saved(tmp_path, "x.srw", srw("year??"))).typical_year


def hours_of(years):
    hours = pd.date_range("2001", periods=8760, freq="h")
    rows = (f"{years[t.month - 1]}-{t:%m-%d},{t.hour + 1}:00,{t.month}\n" for t in hours)
    return "date,time (UTC),speed (m/s)\n" + "".join(rows)


def test_a_typical_year_becomes_one_year_without_gaps(tmp_path):
    years = [2018, 2008, 2009, 2013, 2008, 2006, 2011, 2010, 2020, 2006, 2007, 2016]
    record = read_station(saved(tmp_path, "x.csv", hours_of(years)))
    assert record.typical_year
    assert list(record.data.index) == list(pd.date_range("1990-01-01 01:00", periods=8760, freq="h"))
    assert record.data["speed"].is_monotonic_increasing


@pytest.mark.parametrize("years", [[2014] * 12, [2014] * 6 + [2015] * 6])
def test_a_real_year_keeps_its_dates(tmp_path, years):
    record = read_station(saved(tmp_path, "x.csv", hours_of(years)))
    assert (record.typical_year, record.data.index[0].year) == (False, 2014)


def test_a_tar_of_files_is_one_record(tmp_path):
    head, *rows = SAMPLES["plain.csv"].text.splitlines(keepends=True)
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        for start in (24, 0):
            archive.add(saved(tmp_path, "part", head + "".join(rows[start : start + 24])), f"../{start}.csv")
    assert_is_the_sample(read_station(tmp_path / "all.tar.gz"))

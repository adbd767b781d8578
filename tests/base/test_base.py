import datetime as dt
import json
import pickle

import numpy as np
import pandas as pd
import pytest

from wrfwind import InputError
from wrfwind.base.exports import plain, write_csv
from wrfwind.base.files import expand, replacing


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    target = tmp_path / "atlas.nc"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(target) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("atlas.nc", "old")]


def test_wildcards_work_beneath_a_folder_with_brackets(tmp_path):
    folder = tmp_path / "run [2]"
    folder.mkdir()
    for name in ("b.csv", "a.csv", "c.txt"):
        (folder / name).touch()
    assert expand([folder / "*.csv", folder / "a.csv"]) == [folder / "a.csv", folder / "b.csv"]
    with pytest.raises(InputError, match=r"\*\.nc: There is no such file"):
        expand([folder / "*.nc"])


def test_json_is_strict_and_times_are_utc():
    bogota = dt.timezone(dt.timedelta(hours=-5))
    document = {
        "a": np.array([1.5, np.nan]),
        "t": [dt.datetime(2014, 6, 1, tzinfo=bogota), np.datetime64("2014-06-01"), pd.NaT],
    }
    expected = '{"a": [1.5, null], "t": ["2014-06-01T05:00:00Z", "2014-06-01T00:00:00Z", null]}'
    assert json.dumps(plain(document), allow_nan=False) == expected


def test_a_spreadsheet_gets_text_as_text_and_numbers_as_numbers(tmp_path):
    write_csv(pd.DataFrame({"station": ["=1+1", "Ballenas"], "bias": [-0.5, 1]}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "station,bias\n'=1+1,-0.5\nBallenas,1\n"


def test_an_error_survives_the_trip_from_a_worker():
    assert (
        str(pickle.loads(pickle.dumps(InputError("Bad.", "Fix it.", "f", "line 2"))))
        == "f, line 2: Bad. Fix it."
    )

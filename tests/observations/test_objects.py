"""DataFrames and Datasets in place of files, and the seam for a new format."""

import numpy as np
import pandas as pd
import pytest

from tests.observations.samples import DIRECTIONS, SAMPLES, SPEEDS, TIMES
from wrfwind.base.errors import InputError
from wrfwind.observations.formats import registry
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.postproc.series.any_record import open_record

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
FRAME = pd.DataFrame({"speed": SPEEDS, "direction": DIRECTIONS}, TIMES.rename("time"))


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        FRAME.tz_localize("UTC").tz_convert("America/Bogota"),
        FRAME[::-1].reset_index(),
        FRAME.astype("Float64"),
        FRAME.to_xarray(),
    ],
)
def test_an_object_gives_the_record_of_its_file(tmp_path, monkeypatch, source):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "plain.csv").write_text(SAMPLES["plain.csv"].text)
    pd.testing.assert_frame_equal(open_record(source).data, open_record("~/plain.csv").data, check_freq=False)


def test_a_frame_may_have_heights_and_air_and_is_left_unchanged():
    air = {"air_density": 1.1, "temperature": 290 + SPEEDS, "speed_40m": SPEEDS - 1}
    frame = FRAME.rename(columns={"speed": "wind_speed_80m"}).assign(**air)
    before = frame.copy()
    record = open_record(frame, lat=1, lon=2)
    assert (record.height, list(record.levels), record.lat) == (80, [40], 1)
    np.testing.assert_allclose(
        record.data[["air_density", "temperature"]], frame[["air_density", "temperature"]]
    )
    pd.testing.assert_frame_equal(frame, before)


def test_a_frame_without_times_or_speeds_is_refused():
    with pytest.raises(InputError, match="DatetimeIndex"):
        open_record(FRAME.reset_index(drop=True))
    with pytest.raises(InputError, match="no wind speed"):
        open_record(FRAME.rename(columns={"speed": "x"}))
    assert open_record(FRAME.rename(columns={"speed": "x"}), {"columns": {"speed": "x"}}).data.size == 96


def test_a_new_format_is_one_row(tmp_path, monkeypatch):
    row = Dialect("Acme", ("zork",), columns={"zork": "speed 30 m (knots)"}, utc_offset=2)
    monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, row))
    (tmp_path / "x").write_text("time,zork\n2014-06-15 02:00,3600\n2014-06-15 03:00,36\n")
    record = open_record(tmp_path / "x")
    assert (record.height, record.data.index[0].hour) == (30, 0)
    assert record.data["speed"].iloc[1] == pytest.approx(18.52)

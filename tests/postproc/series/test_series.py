"""Series from tslist output and from wrfout."""

import datetime as dt
import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.postproc.synthetic import START, density, hours, speed, write_tslist, write_wrfout
from tests.support import guajira_case
from wrfwind import InputError, load_case, make_series
from wrfwind.postproc.series.duration_curves import case_duration_curves
from wrfwind.postproc.series.of_case import case_series
from wrfwind.postproc.wrf.number_table import parse_rows

HOUR = range(30, 3601, 30)


def speeds(seconds, height):
    return np.array([speed(START + dt.timedelta(seconds=int(second)), height) for second in seconds])


def test_ten_minute_means_are_stamped_at_their_start(cli, tmp_path):
    result = cli("series", write_tslist(tmp_path / "in", HOUR, name="=1+1"), "-o", tmp_path / "s.csv")
    table = pd.read_csv(tmp_path / "s.csv")
    assert result.returncode == 0
    assert table["time"].tolist() == [f"2014-06-01T00:{tens}0:00Z" for tens in range(6)]
    row, steps = table.iloc[1], range(600, 1200, 30)
    assert (row["station"], row["domain"]) == ("'=1+1", "d01")
    expected = {
        "wind_speed_10m": speeds(steps, 10).mean(),
        "wind_direction_10m": 70,
        "wind_speed_100m": speeds(steps, 100).mean(),
        "air_density_100m": density(100),
        "wpd_100m": np.mean(0.5 * density(100) * speeds(steps, 100) ** 3),
    }
    assert_allclose(row[list(expected)].astype(float), list(expected.values()), rtol=2e-5)


@pytest.mark.parametrize(
    "options",
    [{"packed": True}, {"number": 117}, {"name": "Añú (2)"}, {"faces": True}],
    ids=str,
)
def test_other_files_give_the_same(tmp_path, options):
    clean = make_series(write_tslist(tmp_path / "clean", HOUR)).select_dtypes("number")
    other = make_series(next(write_tslist(tmp_path / "other", HOUR, **options).glob("*.UU*")))
    assert_allclose(other.select_dtypes("number"), clean, rtol=1e-6)
    assert other["station"][0] == options.get("name", "Mast")


@pytest.mark.parametrize(
    "saved",
    [
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.rstrip(),
        lambda data: data.replace(b"\n", b"\n\n"),
        lambda data: gzip.compress(data[:5000]) + gzip.compress(data[5000:]),
    ],
)
def test_files_as_people_save_them(tmp_path, saved):
    clean = make_series(write_tslist(tmp_path, HOUR), minutes=0)
    for path in tmp_path.iterdir():
        path.write_bytes(saved(path.read_bytes()))
    pd.testing.assert_frame_equal(make_series(tmp_path, minutes=0), clean)


def test_undated_files_need_a_start(refused, tmp_path):
    folder = write_tslist(tmp_path / "in", HOUR, dated=False, faces=True)
    assert "--start" in refused("series", folder)
    assert make_series(folder, start="2001-02-03_04:00:00")["time"][0] == pd.Timestamp("2001-02-03 04:00")


def test_uneven_steps_are_weighted_by_time(tmp_path):
    seconds = [*range(0, 300, 2), *range(300, 1800, 60)]
    found = make_series(write_tslist(tmp_path, seconds), heights=10)["wind_speed_10m"]
    truth = speeds(range(600), 10).mean()
    assert len(found) == 3
    assert abs(found[0] - truth) < 0.2 * abs(speeds(seconds[:155], 10).mean() - truth)


def test_segments_join_once_and_gaps_are_reported(tmp_path):
    whole = make_series(write_tslist(tmp_path / "whole", range(30, 7201, 30)))
    for number, seconds in enumerate([range(30, 2000, 30), range(1830, 3700, 30), range(5400, 7201, 30)]):
        write_tslist(tmp_path / f"cut/segment-{number}", seconds)
    joined = make_series(tmp_path / "cut")
    pd.testing.assert_frame_equal(joined, whole.drop([6, 7, 8]).reset_index(drop=True))
    assert [(gap["start"].minute, gap["missing"]) for gap in joined.attrs["gaps"]] == [(0, 3)]


def test_a_killed_jobs_ragged_end_is_left_out_and_named(tmp_path):
    path = write_tslist(tmp_path, HOUR) / "mast.d01.UU"
    path.write_bytes(path.read_bytes()[:-4])
    found = make_series(tmp_path, minutes=0)
    assert len(found) == 119
    assert f"{path}, line 121" in found.attrs["notes"][0]


@pytest.mark.parametrize(
    ("kind", "edit", "words"),
    [
        ("UU", lambda lines: lines.__setitem__(5, lines[5][:-13] + "          NaN"), "line 6: 'NaN'"),
        ("TS", lambda lines: lines.__setitem__(7, lines[7].replace("0.01500", "*" * 13)), "line 8: '****"),
        ("VV", lambda lines: lines.__setitem__(9, lines[9][:40]), "line 10: It has 3 numbers, not 7"),
        ("PH", lambda lines: lines.pop(3), "line 4: Its hour"),
        ("TS", lambda lines: lines.pop(0), "line 1"),
    ],
)
def test_bad_rows_are_named(refused, tmp_path, kind, edit, words):
    path = write_tslist(tmp_path / "in", HOUR) / f"mast.d01.{kind}"
    lines = path.read_text().split("\n")
    edit(lines)
    path.write_text("\n".join(lines))
    assert f"{path}, {words}" in refused("series", path.parent)


def test_impossible_requests(refused, tmp_path):
    folder = write_tslist(tmp_path / "in", HOUR, packed=True)
    assert "max_ts_level" in refused("series", folder, "--heights", 2000)
    assert "1440" in refused("series", folder, "--minutes", 7)
    assert "--heights 10" in refused("series", write_tslist(tmp_path / "low", HOUR, drop=["UU"]))
    wrfout = write_wrfout(tmp_path / "wrfout", hours(0, 2))
    assert "--point" in refused("series", wrfout)
    assert "outside" in refused("series", wrfout, "--point", "-72,12")
    assert "above its top" in refused("series", wrfout, "--point", "12,-72", "--heights", 2000)
    cut = folder / "mast.d01.TH.gz"
    cut.write_bytes(cut.read_bytes()[:-30])
    assert f"{cut}, its gzip data: It is truncated" in refused("series", folder)


@given(st.lists(st.lists(st.floats(-99_999, 999_999), min_size=3, max_size=3), min_size=1, max_size=20))
def test_numbers_parse_as_python_reads_them(rows):
    text = "".join("".join(f"{value:13.5f} " for value in row) + "\n" for row in rows)
    expected = np.array([line.split() for line in text.splitlines()], float).T
    found = parse_rows(text.encode(), 0, 1, 2, Path("table"))
    assert_allclose(found.exact, expected[1], rtol=1e-15)
    assert_allclose(found.values, expected, rtol=1e-7)


def test_a_point_of_wrfout_is_earth_relative_and_exports(cli, tmp_path):
    import windkit

    times = hours(0, 40)
    path = write_wrfout(tmp_path / "wrfout", times, projection="lambert")
    found = make_series(path, points=[(50.1, 20.1)])
    assert_allclose(found["wind_speed_100m"], [speed(time, 100) for time in times], rtol=1e-5)
    assert_allclose(found[["wind_direction_10m", "wind_direction_100m"]], 70, atol=0.01)
    arguments = ("--point", "50.1,20.1", "-o", tmp_path / "p.tab", "--duration", tmp_path / "d.csv")
    assert cli("series", path, *arguments).returncode == 0
    climate = windkit.read_bwc(tmp_path / "p.tab", crs=4326)
    assert climate["wdfreq"].sel(sector=60).item() == 1
    assert_allclose(windkit.mean_wind_speed(climate), found["wind_speed_100m"].mean(), atol=0.15)
    curve = pd.read_csv(tmp_path / "d.csv")["wpd"]
    assert_allclose(curve[[0, 50, 100]], found["wpd_100m"].quantile([1, 0.5, 0]), rtol=1e-5)


@pytest.mark.parametrize("scheme", ["ysu", "myj", "qnse"])
def test_tslist_and_wrfout_agree_at_the_frames_times(guajira, scheme):
    steps = make_series(guajira / scheme, minutes=0)
    cells = steps.attrs["cells"]
    points = make_series(
        guajira / scheme, points=[(cell["lat"], cell["lon"]) for cell in cells], spin_up_hours=1
    )
    assert len(cells) == 7
    for cell in cells:
        frames = points[
            (points["station"] == f"{cell['lat']:g}N {-cell['lon']:g}W")
            & (points["domain"] == cell["domain"])
        ]
        assert len(frames) == 30
        own = steps[(steps["station"] == cell["station"]) & (steps["domain"] == cell["domain"])]
        names = [name for name in frames.select_dtypes("number") if "direction" not in name]
        ours, theirs = own.set_index("time").loc[frames["time"], names], frames[names]
        # A two-way nest's feedback reaches only the parent's wrfout.
        beneath_the_nest = cell["domain"] == "d01" and cell["station"] != "Puerto Velero"
        assert np.allclose(ours, theirs, rtol=2e-4, atol=1e-4) != beneath_the_nest


def test_without_a_pr_file_pressure_is_hydrostatic(guajira, tmp_path):
    for path in guajira.glob("ysu/estre.d02.?[!R].gz"):
        (tmp_path / path.name).symlink_to(path)
    found, whole = make_series(tmp_path), make_series(guajira / "ysu/estre.d02.TS.gz")
    assert "hydrostatic" in found.attrs["notes"][0]
    assert_allclose(found["air_density_100m"], whole["air_density_100m"], rtol=2e-4)


def test_a_headers_stale_terrain_is_named_where_no_wrfout_settles_it(guajira, tmp_path):
    # Ballenas lies in d02's blending zone: 20.1 m in the header, 25.9 m in wrfout.
    for path in guajira.glob("ysu/*.d02.*"):
        (tmp_path / path.name).symlink_to(path)
    (note,) = make_series(tmp_path).attrs["notes"]
    assert "balle.d02 is +6 m" in note


def test_a_real_restart_joins_its_run(guajira):
    alone = make_series(guajira / "ysu/boliv.d02.TS.gz")
    joined = make_series([guajira / "ysu/boliv.d02.TS.gz", guajira / "ysu-restart"])
    assert_allclose(joined["wind_speed_100m"], alone["wind_speed_100m"], atol=0.01)
    with pytest.raises(InputError, match="another scheme"):
        make_series([guajira / "ysu", guajira / "myj"])


def test_a_cases_series_and_duration_curves(guajira, tmp_path):
    case = load_case(
        guajira_case(tmp_path, guajira, atlas={"points": [{"name": "P", "lat": 12.4, "lon": -72.3}]})
    )
    series = case_series(case, [100])
    assert series.groupby(["model", "station", "domain"]).size().tolist() == [144] * 21
    own = series.query("model == 'QNSE' and domain == 'd02' and station == 'Ballenas'")
    record = pd.read_csv(guajira / "stations/ballenas_synthetic.csv", comment="#").iloc[-144:, 1]
    assert np.std(record.to_numpy() - own["wind_speed_10m"]) == pytest.approx(0.2, abs=0.03)
    land = {cell["station"]: cell["land"] for cell in series.attrs["cells"] if cell["domain"] == "d02"}
    assert land == {"Puerto Estrella": True, "Puerto Bolivar": False, "Ballenas": False}
    curves = case_duration_curves(case)
    assert set(curves.query("station == 'P'")["model"]) >= {"QNSE-d02", "YSU-d01", "ERA5"}
    assert curves.query("model == 'QNSE-d02' and station == 'Ballenas'")["wpd"].max() == own["wpd_100m"].max()


def test_public_tslist_files(public):
    found = make_series(public / "tslist")
    rows = np.loadtxt(public / "tslist/fino/FINO.d01.TS", skiprows=1)[199:399]
    assert found["wind_speed_10m"][1] == pytest.approx(np.hypot(rows[:, 7], rows[:, 8]).mean(), rel=1e-6)
    assert (len(found), found["wpd_100m"].count()) == (15, 12)

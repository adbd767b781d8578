"""Slips of a user that must cost no data, and comparisons that must not mislead."""

import shutil

import pytest
import xarray as xr

from wrfwind.base.files import replacing

STATION = "data/stations/ballenas_synthetic.csv"
UNDATED = "format: 1\nexisting_runs: {QNSE: data/qnse}\nforcing: {reanalysis: data/reanalysis.nc}\n"


@pytest.fixture
def demo(demo_folder, tmp_path, monkeypatch):
    shutil.copytree(demo_folder / "data", tmp_path / "data")
    shutil.copy(demo_folder / "case.yaml", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        f"series case.yaml -o {STATION}",
        f"site case.yaml --station Ballenas --tab {STATION.replace('ballenas', 'puerto_velero')}",
        "series data/qnse -o data/qnse/estre.d02.TS.gz",
        "atlas case.yaml -o data/reanalysis.nc",
        "atlas data/qnse -o data/reanalysis.nc",
        "atlas data/qnse -o data/ysu/wrfout_d02_2014-06-15_06_00_00",
        "atlas data/qnse -o case.yaml",
        f"inspect {STATION} -o case.yaml",
    ],
)
def test_no_output_replaces_a_users_data(cli, demo, command):
    target = demo / command.split()[-1]
    before = target.read_bytes()
    result = cli(*command.split())
    assert (result.returncode, target.name in result.stderr) == (2, True)
    assert target.read_bytes() == before


def test_an_atlas_or_an_export_may_replace_an_earlier_one(cli, demo):
    for _ in range(2):
        assert cli("atlas", "data/qnse", "-o", "a.nc").returncode == 0
        assert cli("export", "a.nc", "-o", "b.nc", "--by", "all").returncode == 0


def test_a_station_anywhere_in_the_tslist_cell_gets_its_series(cli, demo):
    text = (demo / "case.yaml").read_text().replace("lat: 11.70", "lat: 11.705").replace("Ballenas", "Other")
    (demo / "case.yaml").write_text(text)
    scores = cli("validate", "case.yaml", "--json").json["scores"]
    (rmse,) = [row["rmse"] for row in scores if (row["station"], row["model"]) == ("Other", "QNSE-d02")]
    assert rmse == pytest.approx(0.2, abs=0.03)  # the noise that was planted


def test_scores_from_wrfout_beside_scores_from_tslist_are_named(cli, demo):
    for path in demo.glob("data/myj/balle.*"):
        path.unlink()
    (note,) = [note for note in cli("validate", "case.yaml", "--json").json["notes"] if "wrfout" in note]
    assert note.startswith("Ballenas: MYJ-d01 and MYJ-d02 lack tslist output")


def test_era5_is_cut_to_the_runs_of_a_case_without_dates(cli, demo):
    (demo / "undated.yaml").write_text(UNDATED + "spin_up_hours: 6\n")
    assert cli("atlas", "undated.yaml", "--model", "ERA5", "-o", "era5.nc").returncode == 0
    with xr.open_dataset("era5.nc") as atlas:
        assert atlas["frames"].values.tolist() == [24]


def test_a_spin_up_that_the_case_did_not_choose_is_told(cli, demo):
    (demo / "undated.yaml").write_text(UNDATED)
    assert "first 24 hours are left out" in cli("atlas", "undated.yaml", "-o", "a.nc").stderr


def test_merged_months_of_different_weather_are_not_subtracted_silently(cli, demo):
    cli("atlas", "data/qnse", "-o", "wrf.nc")
    cli("atlas", "data/reanalysis.nc", "-o", "era5.nc")
    assert (
        "their weather differs"
        in cli("export", "wrf.nc", "--minus", "era5.nc", "--by", "all", "-o", "d.nc").stderr
    )


def test_files_of_different_stations_are_not_joined(cli, demo):
    result = cli("inspect", "data/stations")
    assert result.returncode == 2
    assert "puerto_bolivar_synthetic.csv: Its speeds differ" in result.stderr


def test_a_failed_write_names_the_users_file(tmp_path):
    with pytest.raises(FileNotFoundError) as caught, replacing(tmp_path / "a.nc"):
        pass
    assert caught.value.filename == str(tmp_path / "a.nc")

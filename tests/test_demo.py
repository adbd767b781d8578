import shutil

import f90nml
import pandas as pd
import pytest
import xarray as xr

from tests.support import REPOSITORY


def test_it_ranks_the_run_that_the_stations_were_made_from_first(cli, demo_folder):
    ranking = [
        place["model"] for place in cli("validate", demo_folder / "case.yaml", "--json").json["ranking"]
    ]
    assert ranking[0] == "QNSE-d02"
    assert len(ranking) == 7


def test_the_ranking_comes_from_the_data_and_not_the_names(cli, demo_folder, tmp_path):
    shutil.copytree(demo_folder / "data", tmp_path / "data")
    text = (demo_folder / "case.yaml").read_text()
    (tmp_path / "case.yaml").write_text(
        text.replace("YSU: data/ysu", "YSU: data/qnse").replace("QNSE: data/qnse", "QNSE: data/ysu")
    )
    assert cli("validate", tmp_path / "case.yaml", "--json").json["ranking"][0]["model"] == "YSU-d02"


def test_the_rounded_cut_still_gives_wrf_pythons_figures(cli, demo_folder, tmp_path):
    cli(
        "atlas",
        demo_folder / "data/qnse",
        "--domain",
        "d02",
        "--interpolation",
        "linear",
        "-o",
        tmp_path / "a.nc",
    )
    with xr.open_dataset(tmp_path / "a.nc") as atlas:
        means = [
            float(atlas[name].mean())
            for name in ("wind_speed_mean", "air_density_mean", "wpd_mean", "wpd_std")
        ]
    assert means == pytest.approx([8.742, 1.1469, 472.6, 287.2], rel=1e-3)


def test_it_writes_every_product_and_says_what_is_not_real(demo_folder):
    page = (demo_folder / "report.html").read_text()
    assert "weather is idealised" in page
    assert "stations are synthetic" in page
    with xr.open_dataset(demo_folder / "atlas.nc") as atlas:
        assert "idealised" in str(atlas.attrs)
    assert len(pd.read_csv(demo_folder / "series.csv")) == 3 * 7 * 144
    namelists = sorted(demo_folder.glob("namelists/*/*/namelist.input"))
    assert [f90nml.read(path)["physics"]["bl_pbl_physics"][0] for path in namelists] == [2, 4, 1]


def test_the_bundle_is_at_most_8_mb():
    assert sum(path.stat().st_size for path in (REPOSITORY / "wrfwind/demo").rglob("*")) <= 8e6


@pytest.mark.parametrize("name", ["case.yaml", "report.html", "atlas.nc", "data"])
def test_it_never_writes_over_a_users_file(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert cli("demo", tmp_path).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

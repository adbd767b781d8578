"""`compare`, on the WFIP2 pair, the demo's runs and synthetic series."""

import tarfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import wrfwind
from tests.validation.synthetic import mast

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
MEANS = {"options": {"stamp": "start"}}
BALLENAS = {"lat": 11.70, "lon": -72.72, **MEANS}
# The nearest cell, averaged to the sodar's intervals, by a separate calculation: pairs, bias, RMSE and r.
WFIP2 = {40: (286, 0.50, 1.88, 0.81), 80: (284, 0.65, 2.21, 0.85), 200: (234, 0.80, 2.87, 0.88)}


@pytest.fixture(scope="module")
def wfip2(public, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wfip2")
    for path in (public / "wfip2").glob("*.tar.gz"):
        with tarfile.open(path) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
    return folder / "mw_data_sodar", folder / "mw_data_wrf"


@pytest.fixture
def ballenas(demo_folder):
    return demo_folder / "data/stations/ballenas_synthetic.csv"


def saved(table, path):
    table = table.rename(columns=lambda name: name + " (m/s)" * ("speed" in name))
    table.to_csv(path, index_label="time", date_format="%Y-%m-%dT%H:%M:%SZ")
    return path


def test_the_wfip2_folders_need_no_options_and_the_page_shows_their_scores(cli, browser, wfip2, tmp_path):
    found = cli("compare", *wfip2, "--json", "-o", tmp_path / "page.html").json
    scores = {row["height"]: [row[name] for name in ("n", "bias", "rmse", "r")] for row in found["scores"]}
    assert len(scores) == len(found["scores"]) == 10
    for height, expected in WFIP2.items():
        assert scores[height] == pytest.approx(expected, abs=0.005)
    assert "time zone" not in " ".join(found["notes"])
    for width in (1280, 375):
        page = browser.open(tmp_path / "page.html", width)
        assert (page.errors(), page.requests(), page.scrolls_sideways()) == ([], [], False)
    assert "80 m mw_data_wrf-d02 284 5.74 2.21 +0.65" in " ".join(page.text("#scores").split())
    assert (
        page.driver.execute_script("return [...document.images].filter((one) => one.naturalWidth).length")
        == 11
    )


def test_the_sodar_in_pacific_time_is_noticed(wfip2):
    found = wrfwind.compare(*wfip2, options={"shift_hours": -8}, height=80)
    assert "moved by +8 h" in " ".join(found.notes)


def test_it_gives_the_scores_of_validate(demo_folder, ballenas):
    data = demo_folder / "data"
    models = {name: data / name.lower() for name in ("YSU", "MYJ", "QNSE")} | {"ERA5": data / "reanalysis.nc"}
    found = wrfwind.compare(
        ballenas, models, lat=11.70, lon=-72.72, options={"stamp": "start", "utc_offset": -5}
    )
    expected = wrfwind.validate(demo_folder / "case.yaml").scores.query("station == 'Ballenas'")
    own, theirs = (table.set_index("model").loc[found.models, "n":] for table in (found.scores, expected))
    pd.testing.assert_frame_equal(own, theirs)
    assert (len(found.models), found.ranking["model"][0]) == (7, "QNSE-d02")


def test_every_form_of_one_run_gives_its_series(demo_folder, ballenas, tmp_path):
    run = demo_folder / "data/qnse"
    (wrfout,) = run.glob("wrfout_d02*")
    table = wrfwind.make_series(run, tmp_path / "series.csv", station="Ballenas", domain="d02")
    with xr.open_dataset(wrfout) as dataset:
        models = {"folder": run, "tslist": run / "balle.d02.TS.gz", "table": wrfwind.make_series(run)}
        models |= {"one": table, "csv": tmp_path / "series.csv", "wrfout": wrfout, "dataset": dataset}
        found = wrfwind.compare(ballenas, models, **BALLENAS)
    rmse = found.scores.set_index("model")["rmse"]
    assert [rmse[f"{name}-d02"] for name in ("tslist", "table", "one", "csv")] == pytest.approx(
        [rmse["folder-d02"]] * 4, abs=1e-5
    )
    assert rmse["dataset-d02"] == pytest.approx(rmse["wrfout-d02"])
    assert rmse["folder-d02"] == pytest.approx(0.2, abs=0.03)  # the noise that was planted
    assert "tslist's 10-minute means" in " ".join(found.notes)


def test_a_case_may_be_the_model_and_a_model_the_measurement(demo_folder, ballenas):
    found = wrfwind.compare(ballenas, demo_folder / "case.yaml", **BALLENAS)
    assert (len(found.models), found.ranking["model"][0], "idealised" in found.synthetic) == (
        6,
        "QNSE-d02",
        True,
    )
    data = demo_folder / "data"
    found = wrfwind.compare(data / "reanalysis.nc", data / "ysu", lat=11.7, lon=-72.72)
    assert (set(found.scores["height"]), "not accuracy" in found.verdict) == ({10, 100}, True)


def test_heights_above_a_runs_top_level_are_left_out_and_named(demo_folder):
    observed = mast(days=16, heights=(60, 100, 2500, 3000))
    found = wrfwind.compare(observed, demo_folder / "data/ysu", **BALLENAS)
    assert set(found.scores["height"]) == {60, 100}
    assert "not scored above 100 m" in " ".join(found.notes)
    with pytest.raises(wrfwind.InputError, match=r"measurement is at 2500 to 3000 m.*top level"):
        wrfwind.compare(mast(days=16, heights=(2500, 3000)), demo_folder / "data/ysu", **BALLENAS)


def test_series_pair_at_shared_heights_and_are_interpolated_only_if_there_is_none():
    shared = wrfwind.compare(mast(), mast(heights=(40, 100, 200)), **MEANS)
    assert (list(shared.scores["height"]), shared.scores["rmse"].max()) == (
        [40, 100],
        pytest.approx(0, abs=1e-6),
    )
    between = wrfwind.compare(mast(), mast(heights=(50, 120)), **MEANS)
    assert list(between.scores["height"]) == [70, 100]
    assert between.scores["fractional_bias"].abs().max() < 0.3
    assert "interpolated" in " ".join(between.notes)


@pytest.mark.parametrize(("stamp", "later"), [("start", "0min"), ("middle", "30min"), ("end", "1h")])
def test_a_models_own_stamps_are_minded(stamp, later):
    found = wrfwind.compare(mast(), mast().shift(freq=later), model_options={"stamp": stamp}, **MEANS)
    assert (found.scores["rmse"].max(), set(found.scores["n"])) == (pytest.approx(0, abs=1e-6), {120})


def test_a_record_of_several_months_has_one_row_for_each_height_and_model_and_can_name_a_winner():
    found = wrfwind.compare(mast(70), {"near": mast(70, scale=1.05), "far": mast(70, scale=1.2)}, **MEANS)
    assert (len(found.scores), set(found.scores["n"]), found.winner) == (10, {70 * 24}, "near")


@pytest.mark.parametrize("wrong", [-11, -5, -1, 1, 2, 8])
def test_a_wrong_time_zone_is_noticed_and_its_cure_works(wrong):
    model = mast(20)
    model["wind_speed_40m"] += np.random.default_rng(1).normal(0, 0.3, len(model))
    observed = mast(20).shift(freq=f"{wrong}h")
    assert f"--shift-hours {-wrong}." in " ".join(wrfwind.compare(observed, model, **MEANS).notes)
    cured = wrfwind.compare(observed, model, options={"stamp": "start", "shift_hours": -wrong})
    assert "time zone" not in " ".join(cured.notes)


@pytest.mark.parametrize(
    ("observed", "model", "flags", "ranges", "cure"),
    [
        ("late", "series", [], ["2015-06-01 00:00 to 2015-06-20", "2014-06-01 00:00 to 2014-06-20"], None),
        ("late", "ysu", ["--lat", 11.7, "--lon", -72.72], ["2015-06-01", "2014-06-15 06:00"], None),
        ("low", "series", [], ["is at 20 m", "is at 40 to 160 m"], ["--height", 40]),
        (
            "high",
            "reanalysis.nc",
            ["--lat", 11.7, "--lon", -72.72],
            ["150 m", "10 to 100 m"],
            ["--height", 100],
        ),
        (
            "low",
            "ysu",
            ["--lat", 54, "--lon", 7],
            ["54, 7", "runs from 10."],
            ["--lat", 11.7, "--lon", -72.72],
        ),
        (
            "low",
            "ysu/balle.d02.TS.gz",
            ["--lat", 54, "--lon", 7],
            ["54, 7", "(11.7, -72.72)"],
            ["--lat", 11.7, "--lon", -72.72],
        ),
        ("low", "ysu", [], ["Give --lat and --lon"], ["--lat", 11.7, "--lon", -72.72]),
        ("low", "reanalysis.nc", [], ["--lat and --lon"], ["--lat", 11.7, "--lon", -72.72]),
        ("series", "series", ["--height", 50], ["40, 70, 100, 130 and 160"], ["--height", 70]),
        ("series", "series", ["--since", "2020-01-01"], ["2014-06-01", "--since"], ["--since", "2014-06-05"]),
        ("series", "bare", [], ["--model-read utc_offset=0"], ["--model-read", "utc_offset=0"]),
    ],
)
def test_a_refusal_gives_both_ranges_and_its_cure_works(
    cli, demo_folder, tmp_path, observed, model, flags, ranges, cure
):
    tables = {"series": mast(20), "late": mast(20).shift(freq="365D")}
    tables |= {"low": mast(20, heights=[20]), "high": mast(20, heights=[150])}
    paths = {
        name: saved(tables[name], tmp_path / f"{name}.csv") for name in tables.keys() & {observed, model}
    }
    paths["bare"] = tmp_path / "bare.csv"
    paths["bare"].write_text(paths[observed].read_text().replace("Z,", ","))
    command = ("compare", paths[observed], paths.get(model, demo_folder / "data" / model), *flags)
    result = cli(*command)
    assert (result.returncode, [text in result.stderr for text in ranges]) == (2, [True] * len(ranges)), (
        result.stderr
    )
    assert cure is None or cli(*command, *cure).returncode == 0


def test_models_of_different_periods_and_a_series_from_elsewhere_are_refused(public):
    with pytest.raises(wrfwind.InputError, match=r"a covers 2014-06-01.*b covers 2014-06-03"):
        wrfwind.compare(mast(), {"a": mast()[:40], "b": mast()[60:]}, **MEANS)
    with pytest.raises(
        wrfwind.InputError, match=r"is at 11.7, -72.72, but wind_toolkit is at 32.0998, -78.4799"
    ):
        wrfwind.compare(mast(), public / "model_series/wind_toolkit.csv", **BALLENAS)


def test_names_stay_text_and_apart_and_only_our_own_page_is_replaced(cli, browser, tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
    files = [
        saved(mast(2, scale=scale, heights=[80]), tmp_path / name)
        for name, scale in {"mast.csv": 1, "a/run.csv": 1.1, "b/run.csv": 1.2}.items()
    ]
    name, page = "<img src=x onerror=alert(1)> $x^$", tmp_path / "page.html"
    command = (
        "compare",
        *files,
        f"observed={files[1]}",
        f"<b>$^$={files[2]}",
        "--name",
        name,
        "--synthetic",
        "All of it.",
    )
    page.write_text("mine")
    assert (cli(*command, "-o", page).returncode, page.read_text()) == (2, "mine")
    assert "one of the inputs" in cli(*command, "-o", files[2], "--force").stderr
    assert "Energy of one" in cli(*command, "-o", page, "--force").stdout
    ranking = cli(*command, "-o", page, "--json").json["ranking"]
    assert [row["model"] for row in ranking] == ["a/run", "observed (2)", "b/run", "<b>$^$"]
    shown = browser.open(page)
    assert (shown.text("h1"), shown.errors(), "All of it." in shown.text(".synthetic")) == (name, [], True)


@pytest.mark.parametrize(("fault", "sound_mean"), [("icing", 6.50), ("shadow", 6.65)])
def test_quality_control_sees_every_height_when_one_is_picked(fault, sound_mean, public):
    """The means are those that the samples' README gives. Unchecked, they are 5.65 and 5.98."""
    path = public.parent / f"faults/synthetic_mast_{fault}.csv"
    times = pd.to_datetime(pd.read_csv(path)["time"])
    model = pd.DataFrame({"wind_speed_80m": 6 + np.sin(np.arange(len(times)) / 50)}, pd.DatetimeIndex(times))
    found = wrfwind.compare(path, model, height=80)
    assert found.scores["observed_mean"].item() == pytest.approx(sound_mean, rel=0.01)


def test_an_archive_scores_as_its_wrfout_does(guajira, tmp_path):
    files = sorted((guajira / "qnse").glob("wrfout_d02*"))
    models = [wrfwind.make_archive(files, tmp_path / "kept.zarr"), files]
    found = wrfwind.compare(guajira / "stations/ballenas_synthetic.csv", models, height=10, **BALLENAS)
    archive, wrfout = (found.scores.set_index("model").loc[name] for name in ("kept-d02", "qnse-d02"))
    assert archive["n"] == wrfout["n"] > 140
    assert (archive["rmse"], archive["bias"]) == pytest.approx((wrfout["rmse"], wrfout["bias"]), abs=0.002)

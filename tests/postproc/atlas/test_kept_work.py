"""Work is done once: by months, across interruptions, and after pruning."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.postproc.synthetic import density, hours, speed, write_tslist, write_wrfout
from tests.support import REPOSITORY, write_case
from wrfwind import InputError, export_atlas, load_case, make_atlas, make_series
from wrfwind.cases.layout import Layout
from wrfwind.cases.matrix import runs
from wrfwind.postproc import formulas, kept, workers
from wrfwind.postproc.atlas.layers.wind import WindLayer
from wrfwind.postproc.atlas.of_case import case_atlases
from wrfwind.postproc.finish import finish_run, prunable_files
from wrfwind.postproc.series.of_case import case_series


@pytest.fixture
def summed(monkeypatch):
    """The time of every frame that is worked on."""
    times, add = [], WindLayer.add

    def recording(layer, sums, scene, winds):
        times.append(scene.frame.time)
        add(layer, sums, scene, winds)

    monkeypatch.setattr(WindLayer, "add", recording)
    return times


def test_only_new_and_changed_months_cost(atlas, summed, tmp_path):
    def cost():
        summed.clear()
        found = atlas(tmp_path / "in", keep=tmp_path / "kept")
        frames = len(summed)
        assert_allclose(found["wpd_std"], atlas(tmp_path / "in", keep=False)["wpd_std"], rtol=1e-6)
        return frames

    june = write_wrfout(tmp_path / "in/june", hours(0, 6), "NETCDF3_CLASSIC")
    assert [cost(), cost()] == [6, 0]
    write_wrfout(tmp_path / "in/july", hours(720, 4))
    assert cost() == 4
    more = write_wrfout(tmp_path / "in/more july", hours(724, 3))
    assert cost() == 3
    before = june.stat()
    write_wrfout(june, hours(0, 6), "NETCDF3_CLASSIC", gain=lambda *_: 2.0)
    os.utime(june, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert cost() == 6
    more.unlink()
    assert cost() == 4
    next((tmp_path / "kept").glob("d01_2014-06*")).write_bytes(b"PK\x03\x04 cut")
    assert cost() == 6


def test_other_settings_are_not_served_from_kept_sums(atlas, tmp_path):
    path, keep = write_wrfout(tmp_path / "wrfout", hours(0, 6)), tmp_path / "kept"
    atlas(path, keep=keep)
    for options in (
        {"heights": 80},
        {"interpolation": "linear"},
        {"utc_offset": 3},
        {"turbine": "V117-3.45"},
    ):
        xr.testing.assert_equal(atlas(path, keep=keep, **options), atlas(path, keep=False, **options))


@pytest.mark.parametrize("count", [1, 3])
def test_an_interrupted_atlas_resumes(atlas, summed, tmp_path, monkeypatch, count):
    monkeypatch.setattr(workers, "MOST_FRAMES", 4)
    monkeypatch.setattr(workers, "LEAST_CELLS", 1)
    path, target = write_wrfout(tmp_path / "wrfout", hours(0, 48)), tmp_path / "a.nc"
    expected = atlas(path)

    def interrupt(done, _):
        if done == 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        make_atlas(path, target, workers=count, progress=interrupt)
    assert not target.exists()
    reports = []
    with make_atlas(path, target, workers=count, progress=lambda done, _: reports.append(done)) as resumed:
        xr.testing.assert_allclose(resumed.load(), expected, rtol=1e-6)
    assert reports[0] >= 20


@pytest.fixture
def campaign(tmp_path):
    """A case with one finished run, which has tslist output for one of its two stations."""

    def case(**changes):
        stations = [{"name": "Mast", "lat": 12, "lon": -72}, {"name": "Buoy", "lat": 12.2, "lon": -71.8}]
        dates = [{"start": "2014-06-01 02:00", "end": "2014-06-01 08:00"}]
        settings = {
            "schemes": ["YSU"],
            "dates": dates,
            "spin_up_hours": 2,
            "stations": stations,
            "prune": True,
        }
        return load_case(write_case(tmp_path, **(settings | changes)))

    (run,) = runs(case())
    folder = Layout.of(run.case).run(run)
    for first, count in ((0, 2), (2, 3), (5, 4)):
        write_wrfout(folder / f"wrfout_d01_{first}", hours(first, count))
    write_tslist(folder / "segment-001", range(60, 8 * 3600 + 1, 60))
    (folder / "provenance.json").write_text('{"jobs": [7]}')
    return case, run, folder


def prune(run):
    finish_run(run)
    files = prunable_files(run)
    for path in files:
        path.unlink()
    return files


def test_everything_works_after_pruning(campaign, atlas, tmp_path):
    case, run, _ = campaign
    assert prunable_files(run) == []
    assert len(prune(run)) == 3
    assert prunable_files(run) == []
    moved = Path(shutil.move(Layout.of(run.case).root, tmp_path / "moved"))
    later = case(workdir=moved)
    expected = np.mean([speed(time, 100) for time in hours(2, 6)])
    for found in (case_atlases(later)["YSU-d01"].sel(height=100), atlas(later)):
        assert_allclose(found["wind_speed_mean"], expected, rtol=1e-5)
        assert list(json.loads(found.attrs["provenance"]).values()) == [{"jobs": [7]}]
    assert atlas(later, heights=10)["frames"] == 6
    series = case_series(later, [63])
    buoy = series[series["station"] == "Buoy"]
    assert set(buoy["source"]) == {"wrfout"}
    assert_allclose(
        buoy["wpd_63m"], [0.5 * density(63) * speed(time, 63) ** 3 for time in hours(2, 6)], rtol=3e-5
    )
    assert [cell["land"] is None for cell in series.attrs["cells"]] == [True, False]
    assert len(make_series(later)) == 36 + 6


def test_what_was_not_kept_is_refused_after_pruning(campaign, atlas):
    case, run, _ = campaign
    prune(run)
    with pytest.raises(InputError, match="deleted after post-processing"):
        atlas(run.case, heights=80)
    series = case_series(case(stations=[{"name": "Late", "lat": 11.8, "lon": -72.2}]), [100])
    assert series.empty
    assert "deleted" in series.attrs["notes"][0]


@pytest.mark.parametrize("pattern", ["d01_2014-06_*", "d01_ground*", "d01_cell*"])
def test_nothing_is_prunable_while_kept_work_is_damaged(campaign, pattern):
    _, run, _ = campaign
    finish_run(run)
    path = next(Layout.of(run.case).products.rglob(pattern))
    data = bytearray(path.read_bytes())
    data[data.rindex(b"\x93NUMPY") + 130] ^= 1
    path.write_bytes(data)
    assert prunable_files(run) == []
    finish_run(run)
    assert len(prunable_files(run)) == 3


def test_a_run_made_again_replaces_the_pruned_one(campaign, atlas):
    _, run, folder = campaign
    prune(run)
    write_wrfout(folder / "wrfout_d01_2", hours(2, 3), gain=lambda *_: 2.0)
    found = atlas(run.case)
    assert (found["frames"], found["frames_missing"]) == (3, 3)


def test_a_campaign_under_way_has_atlases_that_cost_once(campaign, summed):
    _, run, folder = campaign
    (folder / "wrfout_d01_5").write_bytes(b"\x89HDF being written")
    for cost in (3, 0):
        summed.clear()
        found = case_atlases(run.case)["YSU-d01"]
        assert len(summed) == cost
    assert found["height"].values.tolist() == [10, 100]
    assert "wrfout_d01_5 is left out" in found.attrs["notes"]
    with pytest.raises(InputError, match="still being written"):
        finish_run(run)


def test_a_pruned_run_of_format_1_still_opens(atlas, tmp_path):
    shutil.copytree(REPOSITORY / "tests/formats/pruned-run-1", tmp_path / "sample")
    found = atlas(tmp_path / "sample/case.yaml")
    assert_allclose(found["wind_speed_mean"], np.mean([speed(time, 100) for time in hours(0, 2)]), rtol=1e-5)
    series = make_series(tmp_path / "sample/case.yaml")
    assert_allclose(series["wind_speed_100m"], [speed(time, 100) for time in hours(0, 2)], rtol=1e-5)
    assert export_atlas(REPOSITORY / "tests/formats/atlas-1.nc", by="all")["frames"] == 2


def test_later_formats_are_refused(tmp_path):
    np.savez(tmp_path / "sums.npz", format=2)
    with pytest.raises(InputError, match="Upgrade"):
        kept.load_arrays(tmp_path / "sums.npz")


def correct_a_formula(monkeypatch):
    mark = formulas.code_mark
    monkeypatch.setattr(formulas, "code_mark", lambda path: mark(path) + "new" * (path.name == "air.py"))


def test_cached_sums_do_not_outlive_a_corrected_formula(campaign, summed, monkeypatch):
    _, run, _ = campaign
    case_atlases(run.case)
    finish_run(run)
    correct_a_formula(monkeypatch)
    summed.clear()
    assert prunable_files(run) == []
    assert formulas.STALE not in case_atlases(run.case)["YSU-d01"].attrs["notes"]
    assert len(summed) == 6


def test_a_pruned_run_outlives_a_corrected_formula_and_says_so(campaign, atlas, monkeypatch):
    _, run, _ = campaign
    prune(run)
    before = atlas(run.case)
    assert formulas.STALE not in before.attrs["notes"]
    correct_a_formula(monkeypatch)
    after = atlas(run.case)
    xr.testing.assert_equal(after, before)
    assert formulas.STALE in after.attrs["notes"]
    assert formulas.STALE in make_series(run.case).attrs["notes"]


def test_only_a_change_of_code_changes_its_mark(tmp_path):
    def mark(name, text):
        (tmp_path / name).write_text(text)
        return formulas.code_mark(tmp_path / name)

    plain = mark("a", "def f(x):\n    return 0.5 * x**3")
    assert plain == mark("b", 'def f(x: float) -> float:\n    "Power."\n    return (0.5 * x ** 3)  # W')
    assert plain != mark("c", "def f(x):\n    return 0.51 * x**3")


def test_machine_code_does_not_outlive_a_corrected_formula(tmp_path):
    ignored = shutil.ignore_patterns("demo", "__pycache__")
    air = shutil.copytree(REPOSITORY / "wrfwind", tmp_path / "wrfwind", ignore=ignored) / "wind/air.py"
    (tmp_path / "caller.py").write_text(
        "from wrfwind.postproc.kernel import _power_density, compiled\n"
        "print(compiled(lambda speed: _power_density(speed, 1.0))(2.0))"
    )

    def result():
        return float(subprocess.check_output([sys.executable, tmp_path / "caller.py"]))

    assert result() == 4
    air.write_text(air.read_text() + "\n\ndef power_density(speed, density):\n    return speed\n")
    assert result() == 2

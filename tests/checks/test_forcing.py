import json
import shutil

import pytest

import wrfwind
from tests.forcing.synthetic_grib import grib, hours, write_forcing
from tests.support import REPOSITORY
from wrfwind.base.errors import InputError
from wrfwind.cases.matrix import runs
from wrfwind.checks.forcing import forcing_problems
from wrfwind.forcing import inventory
from wrfwind.forcing.coverage import complete_levels
from wrfwind.forcing.requiring import require_forcing

TIMES = hours("2014-06-15", 3)


@pytest.fixture
def problems(tmp_path, short_case):
    """What `check` says of synthetic forcing, as lines."""

    def find(times=TIMES, levels="pressure", forcing=(), case=(), **options):
        write_forcing(tmp_path / "grib", times, levels, **options)
        loaded = short_case(forcing={"files": "grib", "levels": levels, **dict(forcing)}, **dict(case))
        return [f"{one.severity}: {one.message} {one.cure}" for one in forcing_problems(loaded)]

    return find


@pytest.mark.parametrize("levels", ["pressure", "model"])
def test_the_sample_is_complete(short_case, guajira, levels):
    assert forcing_problems(short_case(forcing={"files": guajira / "inputs", "levels": levels})) == []


def test_the_samples_model_levels_end_early(short_case, guajira):
    dates = [{"start": "2014-06-15", "end": "2014-06-15 12:00"}]
    (problem,) = forcing_problems(
        short_case(dates=dates, forcing={"files": guajira / "inputs", "levels": "model"})
    )
    assert "no model-level fields at 2 times between 2014-06-15 09:00 and 2014-06-15 12:00" in problem.message


def test_the_spin_up_and_the_last_instant_need_forcing_too(problems):
    assert "no single-level fields at 2014-06-15 06:00" in problems(TIMES[:2])[0]
    assert "no pressure-level fields at 2014-06-14 21:00" in problems(case={"spin_up_hours": 3})[1]


@pytest.mark.parametrize(
    ("levels", "without", "expected"),
    [
        (
            "pressure",
            lambda c, n, t: (c, n, t.hour) == (131, 850, 3),
            "u_component_of_wind on 850 hPa at 2014-06-15 03:00",
        ),
        ("pressure", lambda c, n, t: n == 975, "on 975 hPa at 3 times"),
        (
            "pressure",
            lambda c, n, t: c == 157,
            "relative_humidity on 50, 70, 100, 125, 150, 175 ... 1000 hPa",
        ),
        ("pressure", lambda c, n, t: c == 34, "sea_surface_temperature on single levels"),
        ("pressure", lambda c, n, t: c == 42, "volumetric_soil_water_layer_4"),
        ("model", lambda c, n, t: (c, n) == (129, 0), "geopotential on single levels"),
        ("model", lambda c, n, t: (c, n) == (133, 1), "specific_humidity on model level 1 "),
    ],
)
def test_a_missing_field_or_level_is_named(problems, levels, without, expected):
    (line,) = problems(levels=levels, without=without)
    assert line.startswith("error")
    assert expected in line


def test_levels_above_the_models_top_may_be_missing(problems):
    def below_50(code, level, time):
        return 0 < level < 50

    assert problems(without=below_50) == []
    high_top = {"namelist": {"input": {"domains": {"p_top_requested": 2500}}}}
    for forcing in ({}, {"fewer_levels": True}):
        assert "on 20" in problems(without=below_50, case=high_top, forcing=forcing)[0]


def test_fewer_levels_can_be_accepted_but_not_at_one_time_only(problems):
    fewer = {"fewer_levels": True}
    assert problems(forcing=fewer, without=lambda c, n, t: n == 975) == []
    assert (
        "975 hPa at 2014-06-15 03:00"
        in problems(forcing=fewer, without=lambda c, n, t: (n, t.hour) == (975, 3))[0]
    )


def test_a_level_that_only_some_times_have_is_kept_from_wps(tmp_path):
    files = write_forcing(tmp_path, TIMES, without=lambda c, n, t: (n, t.hour) == (1, 6))
    held = inventory.GribInventory(files, tmp_path)
    assert complete_levels(held, "pressure", TIMES)[:2] == (2, 3)


# d01 spans 10.2 to 13.4 N and 75.8 to 70.2 W.
@pytest.mark.parametrize(
    "area", [(13, -78, 8, -68), (16, -75.5, 8, -68), (16, -78, 10.5, -68), (16, -78, 8, -70.5)]
)
def test_a_box_that_misses_an_edge_of_d01(problems, area):
    assert ["misses part of d01" in line for line in problems(area=area)] == [True, True]


def test_a_domain_across_the_date_line(problems):
    fiji = {"projection": {"ref_lat": -17, "ref_lon": 179.5}}
    assert problems(area=(-12, 175, -22, -175), case=fiji) == []
    assert "misses part of d01" in problems(area=(-12, 170, -22, 180), case=fiji)[0]


@pytest.mark.parametrize(
    ("keys", "severity", "words"),
    [
        ({"packingType": "grid_ccsds"}, "warning", "CCSDS packing"),
        ({"area": (17, -78, 8, -68)}, "error", "different grids"),
        ({"gridDefinitionTemplateNumber": 40}, "error", "not on a regular latitude-longitude grid"),
        ({"centre": "kwbc"}, "error", "no model-level fields from ECMWF"),
    ],
)
def test_model_levels_that_wps_would_misread(short_case, tmp_path, keys, severity, words):
    files = write_forcing(tmp_path, TIMES, "model")
    files[1].write_bytes(grib("model", TIMES, **keys))
    (problem,) = forcing_problems(short_case(forcing={"files": files, "levels": "model"}))
    assert problem.severity == severity
    assert words in problem.message


def test_the_other_kind_of_level_is_suggested(problems):
    assert "set forcing.levels to pressure" in problems(forcing={"levels": "model"})[0]


def test_mixed_editions(short_case, tmp_path):
    files = write_forcing(tmp_path, TIMES)
    files[1].write_bytes(grib("pressure", TIMES[:2]) + grib("pressure", TIMES[2:], edition=2))
    (mixed,) = forcing_problems(short_case(forcing={"files": files}))
    assert "partly GRIB1" in mixed.message


def test_a_mistyped_year_is_refused_before_its_times_are_listed(short_case, monkeypatch):
    case = short_case(dates=[{"start": "2014-06-15", "end": "2034-06-16"}])
    monkeypatch.delattr("wrfwind.cases.matrix.Period.forcing_times")
    assert "ungrib takes at most 9,999" in forcing_problems(case)[0].message
    with pytest.raises(InputError, match="1940 to five days ago"):
        wrfwind.fetch_era5(case, dry_run=True)


def test_files_that_overlap_or_hold_one_field_each_are_fine(short_case, tmp_path):
    write_forcing(tmp_path / "a", TIMES[:2])
    write_forcing(tmp_path / "b [new]", TIMES[1:], without=lambda code, *_: code == 130)
    (tmp_path / "a/t").write_bytes(grib("pressure", TIMES, without=lambda code, *_: code != 130))
    (tmp_path / "a/README").write_text("GRIB files from the CDS")
    assert forcing_problems(short_case(forcing={"files": ["a", "b [new]/*.grib"]})) == []


def test_a_wrong_path_is_a_problem_and_not_a_crash(short_case):
    found = forcing_problems(short_case(forcing={"files": "nowhere/*.grib", "reanalysis": "era5.nc"}))
    assert [one.key for one in found] == [("forcing", "reanalysis"), ("forcing", "files")]


def test_a_variant_that_needs_more_forcing_is_named(short_case, tmp_path):
    variants = {"hourly": {"forcing": {"interval_hours": 1}}, "same": {"sst_update": False}}
    case = short_case(forcing={"files": write_forcing(tmp_path, TIMES)}, variants=variants)
    assert {one.key for one in forcing_problems(case)} == {("variants", "hourly", "forcing", "files")}
    with pytest.raises(InputError, match="4 times between 2014-06-15 01:00"):
        require_forcing(runs(case)[1])


def test_imported_prefixes_and_constants(problems, tmp_path):
    (tmp_path / "OSTIA:2014-06-15_00").touch()
    metgrid = {"fg_name": ["ERA", "OSTIA"], "constants_name": ["TAVGSFC", "LSM"]}
    stale, partial, constant = problems(case={"namelist": {"wps": {"metgrid": metgrid}}})
    assert stale.startswith("warning: fg_name 'ERA' is left out")
    assert partial.startswith("error: fg_name 'OSTIA' has no file for 2 times")
    assert constant.startswith(f"error: There is no file {tmp_path / 'LSM'}")


def test_a_large_file_is_scanned_once_until_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr("wrfwind.forcing.index._WORTH_KEEPING_BYTES", 0)
    path = tmp_path / "one.grib"
    path.write_bytes(grib("pressure", TIMES, fields=[(130, 850)]))
    scanned = inventory.GribInventory([path], tmp_path).at("pressure", TIMES[2])
    (index,) = (tmp_path / "index").iterdir()
    stamp = json.loads(index.read_text())["stamp"]
    shutil.copy(REPOSITORY / "tests/formats/grib-index-2.json", index)
    index.write_text(json.dumps(json.loads(index.read_text()) | {"stamp": stamp}))
    with monkeypatch.context() as patch:
        patch.delattr(inventory, "scan")
        assert inventory.GribInventory([path], tmp_path).at("pressure", TIMES[2]) == scanned
    path.write_bytes(grib("pressure", TIMES[:1], fields=[(130, 850)]))
    assert inventory.GribInventory([path], tmp_path).times("pressure") == TIMES[:1]


def test_a_released_index_cannot_hide_a_spread(tmp_path, monkeypatch):
    monkeypatch.setattr("wrfwind.forcing.index._WORTH_KEEPING_BYTES", 0)
    path = tmp_path / "one.grib"
    path.write_bytes(grib("pressure", TIMES, fields=[(130, 850)], stream="enda", type="es"))
    inventory.GribInventory([path], tmp_path)
    (index,) = (tmp_path / "index").iterdir()
    released = json.loads((REPOSITORY / "tests/formats/grib-index-1.json").read_text())
    index.write_text(json.dumps(released | {"stamp": json.loads(index.read_text())["stamp"]}))
    assert inventory.GribInventory([path], tmp_path).times("pressure") == []

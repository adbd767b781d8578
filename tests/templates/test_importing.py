import f90nml
import pytest

from tests.support import SMALL_CASE
from wrfwind import InputError, check_case, init_case, load_case, render_case
from wrfwind.cases.geometry import grids
from wrfwind.cases.matrix import runs
from wrfwind.templates.namelists import columns
from wrfwind.templates.rendering import render_run

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

WPS = """Made up for this test, with an apostrophe's text before the first group.
&SHARE
 max_dom = 2, start_date = 3*'2020-01-01_00:00:00', end_date = 3*'2020-01-02_00:00:00',
/
&geogrid
 parent_id = 1, 1, 2, parent_grid_ratio = 1, 3, 3, i_parent_start = 1, 20, 9, j_parent_start = 1, 20, 9,
 e_we = 80, 61, 31, e_sn = 70, 61, 31, dx = 9000, dy = 9000,  ! the nest's third column is unused
 map_proj = 'Lambert', ref_lat = 50, ref_lon = 10, truelat1 = 50, stand_lon = 10, geog_data_path = '/a/b'
/
"""
INPUT = """&time_control
 start_year = {{ year }}, {{ year }}, start_month = $MM, run_hours = <hours>, history_interval = 60, 10, 5
/
&domains
 max_dom = 2, time_step = 45, e_we = 80, 61, 31, e_vert = 45, 45, 45, parent_time_step_ratio = 1, 3, 3
/
&physics
 physics_suite = 'CONUS', mp_physics = -1, -1, -1, bl_pbl_physics = -1, -1, -1, cu_physics = -1, 0, 0
/
&my_group
 my_key = 1, 2, 3
/
"""


def imported(folder, wps=WPS, wrf=INPUT):
    (folder / "namelist.wps").write_bytes(wps.encode() if isinstance(wps, str) else wps)
    (folder / "namelist.input").write_text(wrf)
    return init_case(folder / "case.yaml", namelists=[folder / "namelist.wps", folder / "namelist.input"])


@pytest.mark.parametrize("name", ["newa_CE", "newa_IB"])
def test_newa_renders_again_with_the_same_grids_and_physics(public, cli, tmp_path, name):
    wps, wrf = (public / "namelists" / name / file for file in ("namelist.wps", "namelist.input"))
    result = cli("init", tmp_path / "case.yaml", "--from-namelists", wps, wrf)
    assert "start_year = YY1" in result.stderr
    assert not check_case(tmp_path / "case.yaml").errors
    (folder,) = render_case(tmp_path / "case.yaml", tmp_path / "out")
    ours = {**f90nml.read(folder / "namelist.wps"), **f90nml.read(folder / "namelist.input")}
    theirs = {**f90nml.read(wps), **f90nml.read(wrf)}
    theirs["domains"] |= {"parent_id": [0, 1, 2], "num_metgrid_levels": 38}
    theirs["geogrid"] |= {"geog_data_path": "geog", "opt_geogrid_tbl_path": "./"}
    for group in ("geogrid", "domains", "physics", "ice_blade", "fdda", "dynamics", "bdy_control"):
        expected = {
            key: columns(value)[: None if key == "eta_levels" else 3] for key, value in theirs[group].items()
        }
        assert {key: columns(value) for key, value in ours[group].items()} == expected


def test_suite_leftover_columns_own_groups_and_placeholders(tmp_path):
    path = imported(tmp_path)
    case = load_case(path)
    assert (case.schemes, len(case.domains), case.levels) == (["MYJ"], 2, 45)
    assert [domain.history_minutes for domain in case.domains] == [60, 10]
    assert str(case.dates[0].end) == "2020-01-02 00:00:00"
    ours = f90nml.reads(render_run(runs(case)[0])["namelist.input"])
    assert (ours["physics"]["mp_physics"], ours["physics"]["cu_physics"]) == ([-1, -1], [-1, 0])
    assert not {"ra_lw_physics", "radt"} & set(ours["physics"])
    assert ours["my_group"]["my_key"] == [1, 2, 3]
    notes = " ".join(path.read_text().replace("#", "").split())
    assert "start_year = {{ year }}, start_month = $MM, run_hours = <hours>" in notes
    assert not check_case(path).errors


def test_our_own_namelists_come_back_unchanged(tmp_path):
    first = render_run(runs(load_case(SMALL_CASE))[2])
    again = render_run(runs(load_case(imported(tmp_path, first["namelist.wps"], first["namelist.input"])))[0])
    assert again["namelist.wps"] == first["namelist.wps"]
    for group in ("physics", "dynamics"):
        assert dict(f90nml.reads(again["namelist.input"])[group]) == dict(
            f90nml.reads(first["namelist.input"])[group]
        )


@pytest.mark.parametrize(
    "saved",
    [WPS.replace("\n", "\r\n").encode("utf-8-sig"), WPS.encode("utf-16"), (WPS + "! año").encode("cp1252")],
    ids=["bom", "utf-16", "cp1252"],
)
def test_namelists_as_people_save_them(tmp_path, saved):
    assert [grid.e_we for grid in grids(load_case(imported(tmp_path, saved)))] == [80, 61]


@pytest.mark.parametrize(
    ("wps", "wrf", "message"),
    [
        (WPS.replace("dx = 9000", "dx = @DX@"), INPUT, r"wps, &geogrid: dx is the placeholder @DX@"),
        (WPS.replace("ref_lat = 50", "ref_lat = 50,5"), INPUT, r"ref_lat takes one value"),
        (WPS.replace("max_dom = 2", "max_dom = 4"), INPUT, r"e_we has 3 of the 4 values"),
        (WPS.replace("3*", "999999999*"), INPUT, r"wps, line 3: .*past the limit"),
        (WPS.replace("'Lambert'", "'rotated_ll'"), INPUT, r"wps: .*map_proj"),
        (WPS, INPUT.replace("80, 61", "80, 64"), r"d02 has e_we = 64 here, and 61 in namelist.wps"),
        (WPS, INPUT + "&physics\n/\n", r"&physics is there twice"),
        (INPUT, INPUT, r"Give namelist.wps first"),
        ("hello", INPUT, r"no &group"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_named(tmp_path, wps, wrf, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, wps, wrf)
    assert not (tmp_path / "case.yaml").exists()

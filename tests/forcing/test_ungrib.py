import datetime as dt
import shutil

import pytest

from tests.forcing import stand_ins
from tests.forcing.running import new_stage, run_program
from tests.forcing.synthetic_grib import grib, hours, read_keys, write_forcing
from wrfwind.base.errors import InputError, RunError
from wrfwind.cases.matrix import runs
from wrfwind.forcing.intermediate import dated, fields_in
from wrfwind.forcing.wps import prepare_metgrid, ungrib_period
from wrfwind.templates.namelists import parse_namelist

TIMES = hours("2014-06-15", 3)


@pytest.fixture
def stage(tmp_path, short_case, stand_in_wps):
    """Run the stage. `before` and `after` see the folder around each program."""

    def run(files, levels="pressure", before=None, after=None, wps=stand_in_wps, **changes):
        (one,) = runs(short_case(forcing={"files": files, "levels": levels}, **changes))
        folder = new_stage(one, tmp_path / "wps")

        def watched(program, cwd):
            before and before(program.stem, cwd)
            code = run_program(program, cwd)
            return (after and after(program.stem, cwd)) or code

        ungrib_period(one, folder, wps, watched)
        prepare_metgrid(one, folder, wps)
        return folder

    return run


def metgrid_group(folder):
    return parse_namelist((folder / "namelist.wps").read_text())["metgrid"]


def test_pressure_levels_and_the_surface_end_under_one_prefix(stage, tmp_path):
    folder = stage(write_forcing(tmp_path, hours("2014-06-14 21:00", 6)))
    assert sorted(folder.glob("FILE:*")) == [dated(folder / "FILE", time) for time in TIMES]
    found = fields_in(dated(folder / "FILE", TIMES[2]), TIMES[2])
    assert {("HGT", 85000), ("TT", 100), ("SST", 200100), ("SM100289", 200100)} <= found
    assert not list(folder.rglob("GRIBFILE.*"))
    assert metgrid_group(folder)["fg_name"] == "FILE"


def test_each_pass_gets_one_edition_and_each_file_one_time(stage, tmp_path):
    mixed = tmp_path / "mixed.grib"
    mixed.write_bytes(b"".join(grib(kind, [time]) for time in TIMES[::-1] for kind in ("model", "single")))
    seen = {}

    def look(program, cwd):
        for path in cwd.glob("GRIBFILE.AA[AC]"):
            seen[cwd.name, path.suffix] = set(read_keys(path, "edition", "dataTime"))

    stage([mixed], "model", before=look)
    assert seen == {
        ("single-levels", ".AAA"): {(1, 0)},
        ("single-levels", ".AAC"): {(1, 600)},
        ("model-levels", ".AAA"): {(2, 0)},
        ("model-levels", ".AAC"): {(2, 600)},
    }


def test_calc_ecmwf_p_gets_the_coefficients_and_one_prefix_and_then_metgrid_gets_two(stage, tmp_path):
    folder = stage(write_forcing(tmp_path, TIMES, "model"), "model")
    rows = (folder / "model-levels/ecmwf_coeffs").read_text().splitlines()
    assert [len(rows), rows[0], rows[-1]] == [138, "0 0.000000 0.0000000000", "137 274.000000 1.0000000000"]
    assert metgrid_group(folder / "model-levels")["fg_name"] == "FILE"
    assert metgrid_group(folder)["fg_name"] == ["FILE", "PRES"]
    assert ("PRESSURE", 137) in fields_in(dated(folder / "PRES", TIMES[2]), TIMES[2])


def test_the_vtable_of_model_levels_has_their_grib2_codes(stage, tmp_path):
    folder = stage(write_forcing(tmp_path, TIMES, "model"), "model")
    rows = [
        line.replace(" ", "").split("|") for line in (folder / "model-levels/Vtable").read_text().splitlines()
    ]
    codes = {row[4]: "/".join(row[7:11]) for row in rows[2:-1]}
    assert codes == {"TT": "0/0/0/105", "UU": "0/2/2/105", "VV": "0/2/3/105", "SPECHUMD": "0/1/0/105"}


def test_the_samples_coefficients_are_ecmwfs(stage, guajira, public):
    folder = stage([guajira / "inputs/*.grib"], "model")
    ours, theirs = (
        path.read_text().split() for path in (folder / "model-levels/ecmwf_coeffs", public / "era5/l137.txt")
    )
    assert list(map(float, ours)) == pytest.approx(list(map(float, theirs)), rel=1e-6, abs=1e-6)


def test_model_levels_without_their_coefficients_are_refused(stage, tmp_path):
    with pytest.raises(InputError, match="coefficients of 2 half levels"):
        stage(
            [write_forcing(tmp_path, TIMES)[0], _file(tmp_path, grib("model", TIMES, pv=(0.0, 0, 0, 1)))],
            "model",
        )


def test_ccsds_is_repacked_without_loss(stage, tmp_path):
    packed = _file(tmp_path, grib("pressure", TIMES, edition=2, packingType="grid_ccsds"))
    seen = []

    def look(program, cwd):
        seen.append(read_keys(cwd / "GRIBFILE.AAA", "packingType", "values")[0])

    stage([write_forcing(tmp_path, TIMES)[0], packed], before=look)
    assert seen[1] == ("grid_simple", [280.0 + step for step in range(9)])


def test_a_mask_and_orography_of_another_date_serve_every_time(stage, tmp_path):
    files = write_forcing(tmp_path, TIMES, without=lambda code, level, _: code in (129, 172) and level == 0)
    invariant = _file(tmp_path, grib("single", [dt.datetime(1979, 1, 1)], fields=[(129, 0), (172, 0)]))
    seen = []

    def look(program, cwd):
        seen.append(read_keys(cwd / "GRIBFILE.AAB", "shortName", "validityDate", "validityTime"))

    stage([*files, invariant], before=look)
    assert {("lsm", 20140615, 300), ("z", 20140615, 300)} <= set(seen[0])


def _lose_upper_air(program, cwd):
    if cwd.name == "model-levels" and program == "ungrib":
        stand_ins.write_intermediate(dated(cwd / "FILE", TIMES[2]), TIMES[2], [("TT", 137)])


def _lose_pressure(program, cwd):
    if program == "calc_ecmwf_p":
        dated(cwd / "PRES", TIMES[1]).unlink()


def _fill_the_disk(program, cwd):
    path = dated(cwd / "FILE", TIMES[0])
    path.write_bytes(path.read_bytes()[:-6])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda _, cwd: (cwd / "ungrib.log").write_text("ERROR: Data not found") and 0, "ungrib stopped"),
        (lambda *_: 139, "exited with code 139"),
        (_lose_upper_air, "FILE:2014-06-15_06 lacks levels of SPECHUMD, TT, UU, VV"),
        (_lose_pressure, "wrote no .*PRES:2014-06-15_03"),
        (_fill_the_disk, "cut short"),
    ],
)
def test_exit_code_zero_is_not_success(stage, tmp_path, fault, message):
    with pytest.raises(RunError, match=message):
        stage(write_forcing(tmp_path, TIMES, "model"), "model", after=fault)
    assert not list((tmp_path / "wps").glob("FILE:*"))


def test_the_log_of_a_cmake_build_has_another_name(stage, tmp_path):
    def rename(_, cwd):
        (cwd / "ungrib.log").rename(cwd / "logfile.log")

    assert dated(stage(write_forcing(tmp_path, TIMES), after=rename) / "FILE", TIMES[0]).is_file()


def test_a_second_attempt_starts_clean(stage, tmp_path):
    files = write_forcing(tmp_path, TIMES)
    first = dated(stage(files) / "FILE", TIMES[0]).read_bytes()
    assert dated(stage(files) / "FILE", TIMES[0]).read_bytes() == first


def test_a_missing_time_never_reaches_ungrib_which_would_interpolate_it(stage, tmp_path):
    with pytest.raises(InputError, match="no single-level fields at 2014-06-15 03:00"):
        stage(write_forcing(tmp_path, TIMES[::2]))


def test_a_build_without_calc_ecmwf_p_is_named(stage, tmp_path, stand_in_wps):
    wps = shutil.copytree(stand_in_wps, tmp_path / "build", ignore=shutil.ignore_patterns("util"))
    with pytest.raises(InputError, match=r"no calc_ecmwf_p\.exe"):
        stage(write_forcing(tmp_path, TIMES, "model"), "model", wps=wps)


def test_imported_prefixes_and_constants_are_respected(stage, tmp_path):
    own = tmp_path / "my data"
    own.mkdir()
    for path in (own / "LAKES", *(dated(own / "OSTIA", time) for time in TIMES)):
        path.write_text(path.name)
    metgrid = {"fg_name": ["ERA", "my data/OSTIA"], "constants_name": ["TAVGSFC", "my data/LAKES"]}
    folder = stage(
        write_forcing(tmp_path, TIMES), namelist={"wps": {"ungrib": {"prefix": "ERA"}, "metgrid": metgrid}}
    )
    group = metgrid_group(folder)
    assert [group["fg_name"], group["constants_name"]] == [["FILE", "OWN1"], ["TAVGSFC", "CONSTANT1"]]
    assert (folder / "OWN1:2014-06-15_03").read_text() == "OSTIA:2014-06-15_03"
    assert (folder / "CONSTANT1").read_text() == "LAKES"
    assert (folder / "TAVGSFC").is_file()


def _file(folder, data):
    (folder / "more.grib").write_bytes(data)
    return folder / "more.grib"

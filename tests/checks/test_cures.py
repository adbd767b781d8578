"""Do what a refusal says, with the values that it names, and the case passes."""

import re

import pytest

from tests.support import SMALL_CASE
from wrfwind import check_case, init_case, load_case, render_case

TEXT = SMALL_CASE.read_text()
PHYSICS, DOMAINS, LEVELS = "{radt: 30}", "{interp_method_type: 1}", "levels: 36"
# The sound text, the mistake, the words of the cure, and the cured text, with <> for a value that it names.
CURES = [
    ("e_we: 73", "e_we: 74", r"Use (\d+) or (\d+)", "e_we: <>"),
    ("i_parent_start: 35", "i_parent_start: 43", r"margin of (5) cells", "i_parent_start: 40"),
    ("dx: 9000", "dx: 9", r"9 km is (\d+)", "dx: <>"),
    ("time_step: 50", "time_step: 60", r"`time_step` to (\d+)", "time_step: <>"),
    ("time_step: 50", "time_step: 49", r"`time_step` to (\d+)", "time_step: <>"),
    ("41}", "41, history_minutes: 25}", r"to (10), (15), (20), (30) or (60)", "41, history_minutes: <>}"),
    ("spin_up_hours: 6", "spin_up_hours: 7", r"starts at (21:00)", "spin_up_hours: 9"),
    (LEVELS, "forcing: {interval_hours: 5}", r"Use (1), (2), (3), (4), (6), (8), (12) or (24)",
     "forcing: {interval_hours: <>}"),
    (LEVELS, "levels: 20", r"`levels` to (\d+)", "levels: <>"),
    (LEVELS, "levls: 36", r"Did you mean (\w+)", "<>: 36"),
    (LEVELS, "levels:", r"or (remove) it", ""),
    (LEVELS, "months: [2014-06]", r"(remove) one", ""),
    (LEVELS, "surface_layers: {QNSE: 2}", r"It takes (\d+)", "surface_layers: {QNSE: <>}"),
    (LEVELS, "variants: {idle: {}}", r"(changes) under it", "variants: {idle: {levels: 40}}"),
    (LEVELS, "variants: {a: {time_step: 90}}", r"`time_step` to (\d+)", "variants: {a: {time_step: <>}}"),
    ("lon: -72.72", "lon: 72.72", r"(sign) of lon", "lon: -72.72"),
    ("QNSE]", "QNES]", r"Did you mean (\w+)", "<>]"),
    ("ref_lat: 11.8", "ref_lat: 11,8", r"with a (point)", "ref_lat: 11.8"),
    ("start: 2014-06-15", "start: 05/06/2014", r"(YYYY-MM-DD)", "start: 2014-06-06"),
    (PHYSICS, "{mp_phisics: 8}", r"Did you mean (\w+)", "{<>: 8}"),
    (PHYSICS, "{epssm: 0.5}", r"Move it to (\w+)", "{}\n    <>: {epssm: 0.5}"),
    (PHYSICS, "{mp_physics2: 1}", r"`namelist: (allow)`", "{mp_physics2: 1}\n  <>: mp_physics2"),
    (PHYSICS, "{icloud: [1, 1]}", r"a (single) value", "{icloud: 1}"),
    (PHYSICS, "\n      radt: 9, 3", r"\[(brackets)\]", "\n      radt: [9, 3]"),
    (DOMAINS, "{max_ts_locs: 3}", r"Raise it to (\d+)", "{max_ts_locs: <>}"),
    (DOMAINS, "{max_ts_level: 2}", r"Raise `(max_ts_level)`", "{<>: 12}"),
    (DOMAINS, "{e_we: [70, 73]}", r"(Remove) it from `namelist`", "{}"),
]  # fmt: skip


def errors(folder, old, new):
    (folder / "case.yaml").write_text(TEXT.replace(old, new))
    return check_case(folder / "case.yaml").errors


@pytest.mark.parametrize(("sound", "mistake", "advice", "cured"), CURES, ids=[each[1] for each in CURES])
def test_every_value_that_a_cure_offers_works(tmp_path, sound, mistake, advice, cured):
    named = re.search(advice, " ".join(each.cure for each in errors(tmp_path, sound, mistake)))
    for value in named.groups():
        assert not errors(tmp_path, sound, cured.replace("<>", value)), value


def test_the_cures_of_init_work(cli, tmp_path):
    path, box = tmp_path / "case.yaml", ("--box", 10, 13, -76, -70)
    for mistake, advice, cured in (
        (("--preset", "thesis-yaer"), "mean thesis-year", ("--preset", "thesis-year")),
        (box, "with --months", (*box, "--months", "2014-06")),
        ((*box, "--start", "2014-06-01"), "--end", (*box, "--start", "2014-06-01", "--end", "2014-06-02")),
        ((*box, "--preset", "thesis-year"), "only one", ("--preset", "thesis-year")),
    ):
        assert advice in cli("init", path, *mistake).stderr
        assert cli("init", path, *cured).returncode == 0
        assert not check_case(path).errors
        path.unlink()


@pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
def test_namelists_in_the_wrong_order(cli, tmp_path):
    folder = render_case(init_case(), tmp_path)[0]
    wps, wrf, path = folder / "namelist.wps", folder / "namelist.input", tmp_path / "case.yaml"
    assert "namelist.wps first" in cli("init", path, "--from-namelists", wrf, wps).stderr
    assert cli("init", path, "--from-namelists", wps, wrf).returncode == 0
    assert load_case(path).schemes == ["YSU"]

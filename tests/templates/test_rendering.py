import f90nml
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import REPOSITORY, SMALL_CASE, write_case
from wrfwind import InputError, load_case
from wrfwind.cases.matrix import runs
from wrfwind.templates.keys import known_keys, registry_keys
from wrfwind.templates.namelists import format_namelist, parse_namelist
from wrfwind.templates.rendering import render_run


def rendered(folder, **changes):
    return render_run(runs(load_case(write_case(folder, **changes)))[0])


def wrf_namelist(folder, **changes):
    return f90nml.reads(rendered(folder, **changes)["namelist.input"])


def test_the_small_case_gives_the_namelists_that_made_the_sample(guajira):
    wps = f90nml.read(guajira / "inputs/namelist.wps")
    for run in runs(load_case(SMALL_CASE)):
        files = render_run(run)
        real = f90nml.read(guajira / run.scheme.lower() / "namelist.input")
        real["bdy_control"]["specified"] = [True, False]
        real["domains"]["max_ts_level"] = 15
        for theirs, ours in ((real, files["namelist.input"]), (wps, files["namelist.wps"])):
            parsed = f90nml.reads(ours)
            for group, keys in theirs.items():
                assert {key: parsed[group].get(key) for key in keys} == dict(keys)
        assert files["tslist"] == (guajira / "inputs/tslist").read_text()


@pytest.mark.parametrize(
    ("scheme", "pair"),
    {
        "YSU": (1, 1),
        "MYJ": (2, 2),
        "QNSE": (4, 4),
        "MYNN": (5, 5),
        "MYNN3": (6, 5),
        "ACM2": (7, 1),
        "BouLac": (8, 1),
        "shinhong": (11, 1),
    }.items(),
)
def test_each_scheme_has_its_own_surface_layer(tmp_path, scheme, pair):
    physics = wrf_namelist(tmp_path, schemes=[scheme])["physics"]
    assert list(zip(physics["bl_pbl_physics"], physics["sf_sfclay_physics"], strict=True)) == [pair, pair]


def test_the_year_renders_as_the_thesis_describes_it(cli, tmp_path):
    assert cli("render", REPOSITORY / "cases/thesis-year.yaml", "-o", tmp_path).returncode == 0
    assert len(list(tmp_path.glob("QNSE/2014-*/namelist.wps"))) == 12
    december = f90nml.read(tmp_path / "QNSE/2014-12/namelist.input")
    clock, domains = december["time_control"], december["domains"]
    assert [clock[key][1] for key in ("start_month", "start_day", "end_year", "end_month", "end_day")] == [
        11,
        30,
        2015,
        1,
        1,
    ]
    assert clock["history_interval"] == [60, 15]
    assert (domains["e_we"], domains["e_sn"], domains["e_vert"]) == ([240, 292], [160, 181], [50, 50])
    assert (domains["time_step"], domains["num_metgrid_levels"]) == (45, 138)
    assert december["physics"]["cu_physics"] == [16, 0]
    assert "#SBATCH" in "".join(path.read_text() for path in (tmp_path / "QNSE/2014-12").iterdir())


def test_a_lone_override_reaches_every_domain_and_null_removes(tmp_path):
    changes = {"physics": {"MP_physics": 8, "icloud": 2, "cu_physics": [1, 0]}, "domains": {"dzbot": None}}
    namelist = wrf_namelist(tmp_path, namelist={"input": changes})
    assert [namelist["physics"][key] for key in ("mp_physics", "icloud", "cu_physics")] == [[8, 8], 2, [1, 0]]
    assert "dzbot" not in namelist["domains"]


def test_a_physics_suite_is_not_overruled_by_our_defaults(tmp_path):
    physics = wrf_namelist(tmp_path, namelist={"input": {"physics": {"physics_suite": "tropical"}}})[
        "physics"
    ]
    assert not {"mp_physics", "cu_physics", "ra_lw_physics"} & set(physics)


def test_nudging_adaptive_steps_trimming_and_fixed_sst(tmp_path):
    switches = {
        "spectral_nudging": True,
        "adaptive_time_step": True,
        "trim_output": True,
        "sst_update": False,
    }
    files = rendered(tmp_path, **switches)
    namelist = f90nml.reads(files["namelist.input"])
    assert (namelist["fdda"]["grid_fdda"], namelist["fdda"]["gfdda_end_h"]) == ([2, 0], [30, 0])
    assert namelist["domains"]["starting_time_step"] == [50, 25]
    assert namelist["time_control"]["iofields_filename"] == ["iofields.txt"] * 2
    assert files["iofields.txt"].startswith("-:h:0:W,")
    assert namelist["physics"]["sst_update"] == 0


def test_the_default_step_divides_the_output_interval(tmp_path):
    domains = [{"dx": 7000, "e_we": 69, "e_sn": 41, "history_minutes": 10}]
    assert wrf_namelist(tmp_path, domains=domains, time_step=None)["domains"]["time_step"] == 30


def test_station_names_stay_text_in_their_columns(tmp_path):
    names = ["Puerto Bolívar", "Puerto $(rm -r x) {{ 7*7 }} and more", 'O\'Hara "Ñ"', "北京", "a", "A ", "b"]
    stations = [{"name": name, "lat": -12.3456, "lon": -171.5} for name in names]
    files = rendered(tmp_path, stations=stations)
    rows = files["tslist"].encode().splitlines()[3:]
    assert [row[:25].rstrip() for row in rows[:3]] == [
        b"Puerto Bolivar",
        b"Puerto $(rm -r x) {{ 7*7",
        b'O\'Hara "N"',
    ]
    assert len({row[26:31] for row in rows}) == 7
    assert {(float(row[32:39]), float(row[40:48])) for row in rows} == {(-12.346, -171.5)}
    assert f90nml.reads(files["namelist.input"])["domains"]["max_ts_locs"] == 7


@given(
    st.text(st.characters(categories=["L", "N", "P", "S"], include_characters=" '\"\\/&!$,="), max_size=30)
)
def test_text_stays_text_in_a_namelist(text):
    groups = {"first": {"name": text, "names": [text, text], "after": 1}, "second": {"x": [0.5, None, 2]}}
    assert parse_namelist(format_namelist(groups)) == groups


def test_own_templates_replace_ours_and_overrides_still_apply(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/namelist.input.j2").write_text(
        "&physics\n bl_pbl_physics = {{ each(bl_pbl_physics) }}\n/\n"
    )
    assert dict(wrf_namelist(tmp_path, templates="own")["physics"]) == {
        "bl_pbl_physics": [1, 1],
        "radt": [30, 30],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n{{ shceme }}", "line 2.*shceme.*can use: case, scheme"),
        ("\n\n{% if %}", "line 3"),
        ("&a\n x = 1", "not a Fortran"),
    ],
)
def test_a_broken_template_is_named(tmp_path, text, message):
    (tmp_path / "namelist.wps.j2").write_text(text)
    with pytest.raises(InputError, match=rf"namelist\.wps\.j2.*{message}"):
        rendered(tmp_path, templates=".")


def test_a_broken_case_renders_nothing(cli, tmp_path):
    result = cli("render", write_case(tmp_path, time_step=90), "-o", tmp_path / "out")
    assert result.returncode == 2
    assert "case.yaml, line" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.real_wrf
def test_our_key_list_agrees_with_a_real_registry(real_builds):
    registry, ours = registry_keys(real_builds[0]), known_keys("namelist.input")
    shared = ours.keys() & registry.keys()
    assert len(ours.keys() - shared) <= 10  # those of other WRF 4 releases
    assert {name: ours[name] for name in shared} == {name: registry[name] for name in shared}

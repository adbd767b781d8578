import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.checks.combinations import overrides
from tests.checks.real_verdict import TINY, RealWrf
from tests.support import write_case
from wrfwind import check_case, load_case
from wrfwind.checks.settings import settings_problems

# A synthetic turbine, at the centre of the nest.
TURBINES = "11.8 -72.3 2\n"
TABLE = "3\n90. 100. 0.13 3.0\n4. 0.8 50.\n12. 0.6 3000.\n25. 0.1 3000.\n"


def farm(folder, turbines=TURBINES, table=TABLE):
    files = {"windturbines.txt": turbines, "wind-turbine-2.tbl": table}
    for name, text in files.items():
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    namelist = overrides({"windfarm_opt": [0, 1]})
    return {"schemes": ["MYNN"], "namelist": namelist, "run_files": [folder / name for name in files]}


def errors(settings):
    found = settings_problems(load_case(TINY | settings))[0]
    return " ".join(f"{each.message} {each.cure}" for each in found if each.severity == "error")


SOUND = [TURBINES, "11.8,-72.3,2\r\n", "\t1.18d1 -72.3  2  the first"]
FAULTS = [
    ({"turbines": TURBINES + "\n"}, "line 2: This line is empty"),
    ({"turbines": "lat lon type\n" + TURBINES}, "line 1: WRF cannot read"),
    ({"turbines": "11.8 -72.3 2.0\n"}, "line 1: WRF cannot read"),
    ({"turbines": TURBINES.encode("utf-8-sig")}, "byte order mark"),
    ({"turbines": "11.8 -72.3 3\n"}, "List wind-turbine-3.tbl"),
    ({"table": TABLE.replace("3\n", "4\n", 1)}, "ends too early"),
]
SILENT_FAULTS = [
    ({"turbines": "-72.3 11.8 2\n"}, "latitude first"),
    ({"turbines": "11.8 -72.3 1\n"}, "idealised turbine"),
]


@pytest.mark.parametrize(("changes", "message"), FAULTS + SILENT_FAULTS)
def test_turbine_files_that_wrf_cannot_use(tmp_path, changes, message):
    assert message in errors(farm(tmp_path, **changes))


@pytest.mark.parametrize("turbines", SOUND)
def test_turbine_files_that_it_can(tmp_path, turbines):
    assert not errors(farm(tmp_path, turbines))


@given(st.binary(max_size=12), st.integers(0, len(TABLE)), st.booleans())
def test_garbled_turbine_files_give_no_traceback(tmp_path_factory, noise, at, in_table):
    name, text = ("table", TABLE) if in_table else ("turbines", TURBINES * 4)
    said = errors(farm(tmp_path_factory.mktemp("farm"), **{name: text[:at].encode() + noise}))
    assert not said or "wind" in said


def test_files_that_cannot_go_into_a_runs_folder(tmp_path):
    for name in ("a/list.txt", "b/list.txt", "namelist.input", "wrfrst_d01_2014"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    for names, message in (
        ("absent.txt", "There is no file"),
        ("a", "Folders and wildcards"),
        ("a/list.txt b/list.txt", "Two files are named list.txt"),
        ("namelist.input", "would replace a file"),
        ("wrfrst_d01_2014", "would replace a file"),
    ):
        assert message in errors({"run_files": [tmp_path / name for name in names.split()]})
    assert not errors({"run_files": tmp_path / "a/list.txt"})


def test_an_iofields_list_among_the_files_is_read(tmp_path):
    settings = {"namelist": overrides({"iofields_filename": "mine.txt"}), "run_files": tmp_path / "mine.txt"}
    (tmp_path / "mine.txt").write_text("-:h:0:PH\n")
    assert "removes PH" in errors(settings)
    (tmp_path / "mine.txt").write_text("+:h:0:RMOL\n")
    assert not any("mine.txt" in each.message for each in check_case(TINY | settings).problems)


def test_observation_nudging_asks_for_each_domains_file():
    assert "OBS_DOMAIN201" in errors({"namelist": overrides({"obs_nudge_opt": [0, 1]})})


def test_render_copies_them_again_and_spares_other_files(cli, tmp_path):
    settings = farm(tmp_path, "12.2 -71.9 2\r\n")
    case, folder = write_case(tmp_path, **settings), tmp_path / "out/MYNN/2014-06-15T0600"
    folder.mkdir(parents=True)
    (folder / "namelist.input").write_text("mine")
    refused = cli("render", case, "-o", tmp_path / "out")
    assert (refused.returncode, "--force" in refused.stderr) == (2, True)
    assert [path.read_text() for path in folder.iterdir()] == ["mine"]
    assert cli("render", case, "-o", tmp_path / "out", "--force").returncode == 0
    assert cli("render", case, "-o", tmp_path / "out").returncode == 0
    assert (folder / "windturbines.txt").read_bytes() == b"12.2 -71.9 2\r\n"


@pytest.mark.real_wrf
@pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
def test_real_wrf_reads_turbine_files_as_check_does(real_builds, guajira, tmp_path):
    wrf = RealWrf(tmp_path, *real_builds, guajira)
    for changes in [{"turbines": each} for each in SOUND] + [each for each, _ in FAULTS]:
        settings = farm(tmp_path, **changes)
        assert (wrf.verdict(wrf.case(settings))[0] == "runs") == (not errors(settings)), changes

"""Job scripts, and the checks of a cluster."""

import subprocess

import pytest

from tests.orchestrator import stand_ins
from tests.support import write_case
from wrfwind import load_case
from wrfwind.checks.cluster import cluster_problems
from wrfwind.orchestrator.scripts import job_script

AWKWARD = """a 'b' "c" $(touch x) {{ é }}"""


def case_with(folder, cluster, **changes):
    return load_case(write_case(folder, cluster=cluster, **changes))


def test_a_script_asks_for_its_stages_resources(tmp_path):
    stages = {"wrf": {"ranks": 8, "time": "2d", "memory": "2G", "qos": "long"}, "post": {"ranks": 3}}
    keys = {"account": "wind", "qos": "normal", "options": "--comment=two words", "stages": stages}
    cluster = case_with(tmp_path, keys).cluster
    wrf, post = (set(job_script(cluster, stage).replace("#SBATCH ", "").splitlines()) for stage in stages)
    assert {"--account=wind", "--qos=long", "--time=48:00:00", "--ntasks=8", "--mem=2048M"} < wrf
    assert {"--qos=normal", "--ntasks=1", "--cpus-per-task=3", '--comment="two words"'} < post


def test_the_launcher_container_and_modules_get_their_words_as_text(tmp_path):
    keys = {"launcher": ["printf", "%s\\n", "{ranks}"], "container": [AWKWARD], "modules": [AWKWARD]}
    keys |= {"setup": "echo ready", "stages": {"wrf": {"ranks": 4}}}
    (tmp_path / "job").write_text(job_script(case_with(tmp_path, keys).cluster, "wrf"))
    shell = 'module() { echo "$2"; }; export -f module; bash job launch "$0"'
    said = subprocess.run(["bash", "-c", shell, AWKWARD], cwd=tmp_path, capture_output=True, text=True)
    assert said.stdout.splitlines() == [AWKWARD, "ready", "4", AWKWARD, AWKWARD]
    assert not (tmp_path / "x").exists()


@pytest.fixture
def builds(tmp_path):
    return stand_ins.install(tmp_path, {}) | {"executor": "local"}


def test_a_sound_cluster_has_no_problem(tmp_path, builds):
    assert cluster_problems(case_with(tmp_path, builds)) == []


@pytest.mark.parametrize(
    ("removed", "words"),
    [
        ("WRF/main/real.exe", "no real.exe"),
        ("WRF/run/LANDUSE.TBL", "LANDUSE.TBL"),
        ("WPS/ungrib.exe", "no ungrib.exe"),
        ("geog/topo_gmted2010_30s/index", "lacks the static data topo_gmted2010_30s"),
    ],
)
def test_an_incomplete_build_is_an_error(tmp_path, builds, removed, words):
    (tmp_path / removed).unlink()
    (problem,) = cluster_problems(case_with(tmp_path, builds))
    assert problem.severity == "error"
    assert words in problem.message


def test_a_build_on_another_machine_stops_run_but_not_check(tmp_path, builds, cli):
    case = write_case(tmp_path, cluster=builds | {"wrf_dir": "/no/such/WRF"})
    assert [problem.severity for problem in cluster_problems(load_case(case))] == ["warning"]
    result = cli("run", case)
    assert (result.returncode, "/no/such/WRF" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("ranks", "namelist", "cure"),
    [
        (5, {}, "Use 4 or 6 ranks."),  # the sample's own failure: 1 x 5 on 46 points
        (7, {"namelist_quilt": {"nio_tasks_per_group": 2}}, "Use 6 or 8 ranks."),
        (2, {"namelist_quilt": {"nio_tasks_per_group": 2}}, "Ask for more than 2"),
        (4, {"domains": {"nproc_x": 5, "nproc_y": 1}}, "multiply to the ranks"),
        (1, {"time_control": {"history_outname": "mine"}}, "Remove it."),
    ],
)
def test_settings_that_a_job_would_die_of(tmp_path, builds, ranks, namelist, cure):
    case = case_with(tmp_path, builds | {"stages": {"wrf": {"ranks": ranks}}}, namelist={"input": namelist})
    (problem,) = cluster_problems(case)
    assert cure in problem.cure

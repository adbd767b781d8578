"""Job scripts, and the checks of a cluster."""

import subprocess

import pytest

from tests.orchestrator import stand_ins
from tests.support import write_case
from wrfwind import load_case
from wrfwind.checks.cluster import cluster_problems
from wrfwind.orchestrator.scripts import job_script
from wrfwind.slurm.script import render_script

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
    (tmp_path / removed).rename(tmp_path / "aside")
    (problem,) = cluster_problems(case_with(tmp_path, builds))
    assert problem.severity == "error"
    assert words in problem.message
    (tmp_path / "aside").rename(tmp_path / removed)
    assert cluster_problems(case_with(tmp_path, builds)) == []


def test_a_build_on_another_machine_stops_run_but_not_check(tmp_path, builds, cli):
    case = write_case(tmp_path, cluster=builds | {"wrf_dir": "/no/such/WRF"})
    assert [problem.severity for problem in cluster_problems(load_case(case))] == ["warning"]
    result = cli("run", case)
    assert (result.returncode, "/no/such/WRF" in result.stderr) == (2, True)


def quilting(tasks):
    return {"namelist_quilt": {"nio_tasks_per_group": tasks}}


def split(x, y):
    return {"domains": {"nproc_x": x, "nproc_y": y}}


@pytest.mark.parametrize(
    ("given", "cure", "cured"),
    [
        ((5, {}), "Use 4 or 6 ranks.", [(4, {}), (6, {})]),  # the sample's own failure: 1 x 5 on 46 points
        ((7, quilting(2)), "Use 6 or 8 ranks.", [(6, quilting(2)), (8, quilting(2))]),
        ((2, quilting(2)), "Ask for more than 2", [(3, quilting(2)), (2, quilting(0))]),
        ((4, split(5, 1)), "multiply to the ranks", [(4, split(4, 1))]),
        ((1, {"time_control": {"history_outname": "mine"}}), "Remove it.", [(1, {})]),
        (
            (1, {"time_control": {"io_form_history": 5}}),
            "Use one of 2, 11, 13.",
            [(1, {"time_control": {"io_form_history": form}}) for form in (2, 11, 13)],
        ),
    ],
)
def test_settings_that_a_job_would_die_of_and_their_cures(tmp_path, builds, given, cure, cured):
    def problems(ranks, namelist):
        cluster = builds | {"stages": {"wrf": {"ranks": ranks}}}
        return cluster_problems(case_with(tmp_path, cluster, namelist={"input": namelist}))

    (problem,) = problems(*given)
    assert cure in problem.cure
    assert [problems(*each) for each in cured] == [[]] * len(cured)


@pytest.mark.parametrize(
    ("stage", "given", "cure", "cured"),
    [
        ("ungrib", {"ranks": 2}, "Remove `ranks`", {}),
        ("wrf", {"ranks": 2}, "set `ranks` to 1", {"ranks": 1}),
        ("wrf", {"nodes": 2}, "Lower `nodes`", {"nodes": 1}),
        ("post", {"max_memory": "2G"}, "Set `memory`", {"max_memory": "2G", "memory": "2G"}),
    ],
)
def test_resources_that_cannot_be_and_their_cures(tmp_path, builds, stage, given, cure, cured):
    def problems(asked):
        return cluster_problems(case_with(tmp_path, builds | {"launcher": [], "stages": {stage: asked}}))

    (problem,) = problems(given)
    assert cure in problem.cure
    assert problems(cured) == []


def test_python_gets_its_environment_as_text_and_wrf_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONUSERBASE", AWKWARD)
    monkeypatch.setenv("LD_LIBRARY_PATH", f"/{AWKWARD}:")
    cluster = case_with(tmp_path, {"python_setup": ["export OWN=new", "unset GONE"]}).cluster
    show = 'printf "%s\\n" "$PYTHONUSERBASE" "$LD_LIBRARY_PATH" "$OWN" "$GONE" "$HDF5_USE_FILE_LOCKING"'
    command = f"{show}; bash job launch bash -c '{show}'"
    (tmp_path / "job").write_text(render_script(cluster, "wrf", command, launch=[]))
    on_the_node = {"LD_LIBRARY_PATH": "/mpi", "GONE": AWKWARD}
    said = subprocess.run(["bash", "job"], cwd=tmp_path, env=on_the_node, capture_output=True, text=True)
    assert said.stdout.splitlines() == [
        *(AWKWARD, f"/{AWKWARD}:/mpi", "new", "", "FALSE"),
        *("", "/mpi", "", AWKWARD, "FALSE"),
    ]
    assert not (tmp_path / "x").exists()

"""Trials on real Slurm: with stand-ins, and with real WPS and WRF."""

import pytest

from tests.orchestrator.campaigns import dates
from tests.orchestrator.test_real_wrf import TWO_RANKS, real_case  # noqa: F401
from tests.orchestrator.trial.cases import expected_core_hours, trial_case_file
from tests.slurm_cluster import wait_until
from wrfwind import check_case
from wrfwind.base.errors import InputError
from wrfwind.cases.source import merged
from wrfwind.orchestrator.trial.starting import trial_case

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")


def test_all_rank_counts_run_in_one_short_job(slurm, tmp_path, cli):
    case = trial_case_file(tmp_path, cluster={"stages": {"wrf": {"ranks": 4, "nodes": 2}}})
    found = cli("trial", case, "--ranks", "1,2,4", "--partition", "urgent", "--json").json
    costs = {one["ranks"]: one["core_hours"] for one in found["scaling"]}
    assert costs == {ranks: pytest.approx(expected_core_hours(ranks), rel=1e-3) for ranks in (1, 2, 4)}
    asked = slurm.call("squeue", "-h", "-t", "all", "-j", found["job_id"], "-o", "%P %C %D %l")
    assert asked.startswith("urgent 4 2 ")
    assert asked.count(":") == 1  # minutes and seconds
    assert not slurm.jobs()


def test_a_job_that_is_cancelled_says_how_far_it_came(slurm, tmp_path):
    case = trial_case_file(tmp_path, {"YSU": [(0, "hang")]}, schemes=["YSU", "MYJ"])
    first = trial_case(case, wait=False)
    wait_until(lambda: list(first.folder.rglob("hanging")), "wrf.exe to start")
    slurm.call("scancel", first.job_id)
    found = trial_case(case)
    assert [(run.state, run.diagnosis.cause) for run in found.runs] == [
        ("failed", "cancelled"),
        ("untried", "cancelled"),
    ]
    assert found.runs[0].diagnosis.advice == "Repeat `wrfwind trial`."


def test_a_refused_job_is_bad_input(slurm, tmp_path):
    with pytest.raises(InputError, match=r"(?i)invalid partition.*--partition"):
        trial_case(trial_case_file(tmp_path), partition="nowhere")


@pytest.mark.real_wrf
def test_real_wrf_on_two_rank_counts_with_a_failure(real_case, tmp_path):  # noqa: F811
    """The broken variant brings a table that is cut short, which `check` cannot know. -s shows the report."""
    (tmp_path / "RRTMG_LW_DATA").write_bytes(bytes(100))
    broken = {"run_files": ["RRTMG_LW_DATA"]}
    sound = {"time_step": 50, "namelist": {"input": {"physics": {"radt": 9}}}, "variants": {"broken": broken}}
    case = real_case(**merged(TWO_RANKS, sound))
    found = trial_case(case, ranks=[1, 2], report=print)
    print(found, *found.runs, *found.scaling, sep="\n")
    done, failed = found.runs
    assert (done.state, failed.state, failed.stage) == ("done", "failed", "wrf")
    assert "error reading RRTMG_LW_DATA" in failed.diagnosis.evidence[0].text
    assert [one.state for one in found.scaling] == ["done", "done"]
    assert check_case(case).estimate.measured_runs == 1


@pytest.mark.real_wrf
def test_real_wrf_finds_its_longest_step(real_case, cli):  # noqa: F811
    """Over this smooth ground 200 s is stable, and 400 s is not."""
    case = real_case(**merged(TWO_RANKS, {"dates": dates(6), "cluster": {"stages": {"wrf": {"ranks": 1}}}}))
    result = cli("trial", case, "--find-time-step")
    print(result.stdout)
    assert result.returncode == 0
    assert "failed (cfl)" in result.stdout
    assert " s stable" in result.stdout

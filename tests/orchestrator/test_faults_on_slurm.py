"""Every fault, on real Slurm with and without accounting.

Two campaigns run once for each kind of cluster, and the tests look at what they left. In one, Slurm's own
means strike a single run again and again. In the other, each run's stand-in has a fault of its own.
"""

import psutil
import pytest

from tests.orchestrator.campaigns import (
    START,
    assert_whole,
    by_model,
    causes,
    provenance,
    run_folder,
    settled,
    stand_in_case,
)
from tests.slurm_cluster import running_slurm, wait_until
from wrfwind import campaign_logs, campaign_status, run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
OWN_FAULTS = {
    "YSU": [(2.5, "blow_up"), (4.2, "partial_restart")],
    "MYJ": [(1.5, "hang"), (1.2, "out_of_memory")],
    "QNSE": [(1.5, "disk_full")],
    "MYNN": [(0, "wrong_surface_layer")],
    "ACM2": [(0.5, "blow_up")] * 5,
}


@pytest.fixture(scope="module", params=[False, True], ids=["no accounting", "accounting"])
def cluster(request, ordinary_user):
    # squeue forgets a job within seconds here, as it does within minutes anywhere.
    with running_slurm(accounting=request.param, min_job_age=2) as running:
        yield running


@pytest.fixture(scope="module")
def faulty_case(cluster, tmp_path_factory):
    profile = {"hang_minutes": 0.4, "blow_ups": 1, "options": ["--nodelist=n1"]}
    profile["stages"] = {"wrf": {"memory": "1G", "max_memory": "1.5G"}}
    case = stand_in_case(
        tmp_path_factory.mktemp("own"), OWN_FAULTS, schemes=list(OWN_FAULTS), cluster=profile
    )
    run_campaign(case)
    return case


@pytest.fixture(scope="module")
def struck(cluster, faulty_case, tmp_path_factory):
    profile = {"stages": {"wrf": {"options": ["--nodelist=n2"]}, "keeper": {"options": ["--nodelist=n1"]}}}
    faults = {"YSU": [(hour + 0.5, "hang") for hour in range(1, 6)]}
    case = stand_in_case(tmp_path_factory.mktemp("struck"), faults, cluster=profile)
    run_campaign(case)
    for segment, strike in enumerate((_time_limit, _node_failure, _preemption, _requeue, _silent_kill), 1):
        marker = run_folder(case) / f"segment-{segment:04d}/hanging"
        wait_until(marker.exists, lambda: campaign_status(case), 600)
        strike(cluster, by_model(case)["YSU"].job_id, marker)
    return settled(case)["YSU"]


def _time_limit(cluster, job, marker):
    cluster.end_by_time_limit(job)


def _node_failure(cluster, job, marker):
    cluster.admin("scontrol", "update", f"JobId={job}", "Requeue=0")  # as where a site forbids requeues
    cluster.admin("scontrol", "update", "NodeName=n2", "State=DOWN", "Reason=test")
    wait_until(lambda: not psutil.pid_exists(int(marker.read_text())), "the job to die")
    cluster.admin("scontrol", "update", "NodeName=n2", "State=RESUME", check=False)  # it may be back already


def _preemption(cluster, job, marker):
    urgent = ("--partition=urgent", "--nodelist=n2", "--exclusive", "--output=/dev/null")
    cluster.call("sbatch", *urgent, "--wrap=true")


def _requeue(cluster, job, marker):
    cluster.admin("scontrol", "requeue", job)


def _silent_kill(cluster, job, marker):
    """The job's own Python gets no chance to report, and Slurm writes nothing in the log."""
    cluster.batch_process(job).kill()


@pytest.fixture(scope="module")
def runs(faulty_case, struck):
    return settled(faulty_case)


def test_a_run_outlives_all_that_slurm_can_do_to_it(struck):
    assert struck.state == "done"
    assert causes(struck) == ["time_limit", "node_failure", "preempted", "requeued", "lost"]
    assert_whole(struck.folder)
    assert struck.notes == []


def test_each_job_goes_on_from_the_newest_restart(struck):
    jobs = [job for job in provenance(struck)["jobs"] if job["stage"] == "wrf"]
    # The requeued job started twice, at hour 3 and at hour 4.
    assert [job["resumed_from"][11:13] for job in jobs] == ["00", "01", "02", "04", "05"]
    assert struck.attempts == 6
    assert len({job["job_id"] for job in jobs}) == 5
    assert struck.core_hours > 0


def test_a_blow_up_goes_back_with_a_shorter_step_and_a_partial_restart_is_passed_over(runs):
    run = runs["YSU"]
    assert (run.state, causes(run)) == ("done", ["cfl", "killed", "bad_restart"])
    assert run.recoveries[0]["changes"] == {"time_step": (50, 36)}
    assert run.recoveries[2]["model_time"] == START.replace(hour=3)
    assert provenance(run)["recoveries"][0]["changes"] == {"time_step": [50, 36]}
    assert_whole(run.folder, steps=(50, 36))


def test_a_hang_is_restarted_and_a_lack_of_memory_gets_more(runs):
    run = runs["MYJ"]
    assert (run.state, causes(run)) == ("done", ["hang", "out_of_memory"])
    assert run.recoveries[1]["changes"] == {"memory_mb": (1024, 1536)}
    assert_whole(run.folder)


@pytest.mark.parametrize(
    ("model", "cause", "attempts"),
    [("QNSE", "disk_full", 1), ("MYNN", "wrong_surface_layer", 1), ("ACM2", "cfl", 2)],
)
def test_what_retrying_cannot_cure_stops_that_run_alone(runs, model, cause, attempts):
    assert (runs[model].state, runs[model].cause, runs[model].attempts) == ("failed", cause, attempts)


def test_the_output_of_a_blow_up_never_counts(runs):
    assert not list(runs["ACM2"].folder.rglob("wrfout*"))


def test_wps_ran_once_for_all_the_schemes(runs):
    def wps_jobs(run):
        return [job["job_id"] for job in provenance(run)["jobs"] if job["stage"] not in ("real", "wrf")]

    assert len(wps_jobs(runs["YSU"])) == 3
    assert wps_jobs(runs["YSU"]) == wps_jobs(runs["MYJ"])


def test_logs_go_to_the_rank_that_blew_up(runs, faulty_case):
    found = {logs.task.split("/")[1]: logs.diagnosis for logs in campaign_logs(faulty_case)}
    assert found.keys() == {"QNSE", "MYNN", "ACM2"}
    assert found["ACM2"].evidence[0].file.name == "rsl.error.0001"
    assert "points exceeded cfl=2" in found["ACM2"].evidence[0].text


def test_nothing_is_left_in_the_queue(runs, cluster):
    wait_until(lambda: not cluster.jobs(), cluster.jobs, 60)


def test_a_failed_run_goes_on_only_when_told_to(runs, faulty_case, cluster, cli):
    assert cli("run", faulty_case).returncode == 1
    assert cluster.jobs() == {}
    assert cli("run", faulty_case, "--only", "qnse", "--retry", "--wait").returncode == 0
    assert_whole(runs["QNSE"].folder)


def test_status_is_right_with_no_keeper_and_after_squeue_has_forgotten_the_jobs(cluster, tmp_path):
    faults = {model: [(1.5, "hang")] for model in ("YSU", "MYJ")}
    case = stand_in_case(tmp_path, faults, schemes=list(faults))
    run_campaign(case)
    for model in faults:
        wait_until((run_folder(case, model) / "segment-0001/hanging").exists, "wrf.exe to start", 600)
    jobs = {model: run.job_id for model, run in by_model(case).items()}

    def only_wrf_is_left():
        if keepers := cluster.jobs().keys() - jobs.values():
            cluster.call("scancel", *keepers, check=False)
        return not keepers

    wait_until(only_wrf_is_left, "the keeper to go")
    assert "No follow-up job" in campaign_status(case).notes[0]
    cluster.call("scancel", jobs["YSU"])
    cluster.batch_process(jobs["MYJ"]).kill()
    wait_until(lambda: not cluster.call("squeue", "-h", "--states=all"), "squeue to forget", 300, every=2)
    found = [(run.state, run.model_time, run.core_hours > 0) for run in by_model(case).values()]
    assert found == [(state, START.replace(hour=1, minute=30), True) for state in ("cancelled", "stalled")]

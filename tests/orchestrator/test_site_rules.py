"""Sites that refuse things, on real Slurm. Each campaign finishes, or stops with the cause and the cure."""

import sys

import pytest

from tests.orchestrator.campaigns import (
    assert_whole,
    by_model,
    causes,
    refuse_locks,
    run_folder,
    settled,
    stand_in_case,
)
from tests.slurm_cluster import wait_until, wrap_command
from wrfwind import campaign_status, cancel_campaign, run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
HELD = {"options": ["--hold"]}
NOT_ON_NODES = """
    if grep -qz ^SLURMD_NODENAME= /proc/$PPID/environ 2>/dev/null; then
        echo "NOTIFICATION: not available on compute nodes. Use a login node."; exit %d
    fi
    exec $real "$@" """


@pytest.fixture(autouse=True)
def empty_queue(slurm):
    yield
    slurm.empty_queue()


def stages(slurm):
    return sorted(name.split("-")[2] for name in slurm.jobs().values())


def test_the_tests_have_no_privileges(slurm, ordinary_user):
    if ordinary_user != "root":
        assert slurm.call("srun", "--chdir=/", "id", "-un") == ordinary_user
        with pytest.raises(AssertionError, match=r"Invalid user id|permission"):
            slurm.call("scontrol", "update", "NodeName=n2", "State=DRAIN", "Reason=test")


def test_jobs_submitted_ahead_finish_with_no_slurm_on_the_nodes(slurm, tmp_path, monkeypatch):
    for command in ("sbatch", "scontrol", "squeue", "scancel", "sacct"):
        wrap_command(monkeypatch, tmp_path, command, NOT_ON_NODES % 1)
    case = stand_in_case(tmp_path, {"YSU": [(2.5, "die")]}, cluster={"submit_ahead": True})
    run_campaign(case)
    assert stages(slurm) == ["geogrid", "metgrid", "post", "real", "ungrib", *["wrf"] * 4]
    before = slurm.jobs()
    run_campaign(case)
    assert slurm.jobs().keys() <= before.keys()
    run = settled(case)["YSU"]
    assert (run.state, causes(run), run.attempts) == ("done", ["killed"], 2)
    assert_whole(run.folder)
    wait_until(lambda: not slurm.jobs(), slurm.jobs)
    assert len(list(run.folder.glob("jobs/wrf-*.log"))) == 2  # the other spares never took a node


def test_a_refused_follow_up_job_says_so_and_run_carries_on(slurm, tmp_path, monkeypatch, cli):
    wrap_command(monkeypatch, tmp_path, "sbatch", NOT_ON_NODES % 0)
    faults = {"YSU": [(1.5, "die"), (2.5, "die"), (3.5, "die")]}
    case = stand_in_case(tmp_path, faults, cluster={"spare_jobs": 1})
    run_campaign(case)
    run = settled(case)["YSU"]
    assert (run.state, run.stage, run.needs_run) == ("stalled", "wrf", True)
    said = cli("status", case).stdout
    assert all(words in said for words in ("Use a login node", "submit_ahead", "waiting for `wrfwind run`"))
    # One job and its spare are not enough, so --wait has to submit again.
    assert cli("run", case, "--wait").returncode == 0
    assert causes(by_model(case)["YSU"]) == ["killed"] * 3
    assert_whole(run.folder)


def test_a_follow_up_job_that_may_not_ask_for_the_queue_is_named(slurm, tmp_path, monkeypatch):
    wrap_command(monkeypatch, tmp_path, "squeue", NOT_ON_NODES % 1)
    stopped = {"stages": {"metgrid": HELD}}
    case = stand_in_case(tmp_path, cluster=stopped)
    run_campaign(case)
    (note,) = wait_until(lambda: campaign_status(case).notes, "the note", 300, every=2)
    assert all(words in note for words in ("Use a login node", "submit_ahead: true"))
    run_campaign(stand_in_case(tmp_path, cluster=stopped | {"submit_ahead": True}))
    assert campaign_status(case).notes == []
    assert "post" in stages(slurm)


def test_a_scancel_is_obeyed_by_the_spares(slurm, tmp_path):
    case = stand_in_case(tmp_path, {"YSU": [(1.5, "hang")]}, cluster={"submit_ahead": True})
    run_campaign(case)
    wait_until((run_folder(case) / "segment-0001/hanging").exists, "wrf.exe to start", 600)
    slurm.call("scancel", by_model(case)["YSU"].job_id)
    wait_until(lambda: not slurm.jobs(), slurm.jobs, 300)
    assert (by_model(case)["YSU"].state, by_model(case)["YSU"].attempts) == ("cancelled", 1)
    run_campaign(case)
    assert len(cancel_campaign(case, only="YSU")) == 5
    assert slurm.jobs() == {}


def test_jobs_submitted_ahead_keep_under_the_cap_and_follow_the_profile(slurm, tmp_path):
    ahead = HELD | {"submit_ahead": True}
    run_campaign(stand_in_case(tmp_path, cluster=ahead | {"max_queued": 7}))
    assert stages(slurm) == ["geogrid", "metgrid", "post", "real", "ungrib", "wrf", "wrf"]
    run_campaign(stand_in_case(tmp_path, cluster=ahead))
    assert stages(slurm) == ["geogrid", "metgrid", "post", "real", "ungrib", *["wrf"] * 4]
    run_campaign(stand_in_case(tmp_path, cluster=HELD))
    assert stages(slurm) == ["check", "geogrid", "keeper", "metgrid", "real", "ungrib", "wrf"]


def test_a_site_with_a_banner_no_scontrol_and_no_hdf5_locks(slurm, tmp_path, monkeypatch):
    """One campaign meets all three, since each costs a whole run."""
    wrap_command(monkeypatch, tmp_path, "sbatch", 'echo "Your balance:"; echo 1; $real "$@"; echo 2')
    wrap_command(monkeypatch, tmp_path, "scontrol", 'echo "scontrol is for staff only" >&2; exit 1')
    case = stand_in_case(tmp_path, {"YSU": [(2.5, "die")]})
    refuse_locks(monkeypatch, tmp_path)
    plan = run_campaign(case)
    assert len({task.job_id for task in plan.tasks if task.job_id}) == 5
    run = settled(case, 280)["YSU"]  # sooner than the follow-up job's own clock
    assert (run.state, causes(run), run.notes) == ("done", ["killed"], [])
    assert not list(case.with_suffix(".work").glob("discarded/**/wrfrst*"))
    monkeypatch.undo()
    assert_whole(run.folder)


@pytest.mark.parametrize("code", [0, 1])
def test_a_reason_on_stdout_reaches_the_user(slurm, tmp_path, monkeypatch, cli, code):
    script = f"""
        echo "-------- Welcome. On a timeout, try again later. --------"; echo 7
        [[ "$*" = *--account=* ]] || {{ echo "--> Project... FAILED: name an account"; exit {code}; }}
        exec $real "$@" """
    wrap_command(monkeypatch, tmp_path, "sbatch", script)
    result = cli("run", stand_in_case(tmp_path, cluster=HELD))
    assert (result.returncode, "name an account" in result.stderr) == (2, True)
    plan = run_campaign(stand_in_case(tmp_path, cluster=HELD | {"account": "wind"}))
    assert {task.job_id for task in plan.tasks if task.job_id} < slurm.jobs().keys()


def test_the_profile_outranks_sbatch_variables(slurm, tmp_path, monkeypatch):
    variables = {"PARTITION": "urgent", "TIMELIMIT": "1", "MEM_PER_CPU": "7", "JOB_NAME": "x", "WAIT": "1"}
    for name, value in (variables | {"ARRAY_INX": "1-3", "ACCOUNT": "default", "NO_REQUEUE": "1"}).items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    wrf = {"time": "2h", "memory": "1G", "options": "--comment=two words"}
    plan = run_campaign(stand_in_case(tmp_path, cluster=HELD | {"partition": "test", "stages": {"wrf": wrf}}))
    job = slurm.call("scontrol", "show", "job", plan.tasks[4].job_id)
    wanted = ("Partition=test", "TimeLimit=02:00:00", "MinMemoryNode=1G", "Requeue=1", "Comment=two words")
    assert [words for words in wanted if words not in job] == []
    assert "Account=default" in job  # the profile names none
    assert len(slurm.jobs()) == 7


def test_a_job_that_could_never_start_is_named(slurm, tmp_path):
    def case_with(time):
        stages = {"geogrid": {"partition": "short", "time": time}, "ungrib": HELD}
        return stand_in_case(tmp_path, cluster={"stages": stages})

    run_campaign(case := case_with("2h"))
    run = settled(case, 120)["YSU"]
    assert (run.state, run.detail[:9], "`stages.geogrid`" in run.advice) == ("stalled", "Partition", True)
    cancel_campaign(case)
    run_campaign(case_with("30m"))
    wait_until(lambda: by_model(case)["YSU"].stage == "ungrib", slurm.jobs, 300, every=1)


def test_a_clean_environment(slurm, tmp_path, monkeypatch, cli):
    clean = 'exec env -i SLURM_CONF=$SLURM_CONF PATH=$PWD/bin:/usr/bin:/bin $real "$@"'
    wrap_command(monkeypatch, tmp_path, "sbatch", clean)
    python = tmp_path / "python"
    python.write_text(
        '#!/bin/sh\n[ "$LD_LIBRARY_PATH $LOADED" = "/opt/python/lib python/3.11" ] || '
        "{ echo python: error while loading shared libraries: libpython3.11.so; exit 127; }\n"
        f'exec {sys.executable} "$@"\n'
    )
    python.chmod(0o755)
    (tmp_path / "modules").write_text('module() { export LOADED="$2"; }')
    monkeypatch.setenv("LD_LIBRARY_PATH", "/opt/python/lib")
    # Python's modules must not reach WRF.
    profile = {"setup": '[ -z "$LOADED$LD_LIBRARY_PATH" ] || exit 1'}
    case = stand_in_case(tmp_path, cluster=profile)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", str(python))
        run_campaign(case)
    run = settled(case)["YSU"]
    assert (run.state, run.cause) == ("failed", "environment")
    said = cli("status", case).stdout
    assert all(words in said for words in ("libpython3.11.so", "python_modules"))
    wait_until(lambda: set(stages(slurm)) <= {"check"}, slurm.jobs)
    wrap_command(monkeypatch, tmp_path, "sbatch", clean.replace("-i", "-i BASH_ENV=$PWD/modules"))
    case = stand_in_case(tmp_path, cluster=profile | {"python_modules": "python/3.11"})
    monkeypatch.setattr(sys, "executable", str(python))
    run_campaign(case)
    assert settled(case)["YSU"].state == "done"


def test_a_job_that_is_held_after_a_failed_launch_is_replaced(slurm, tmp_path):
    n1 = {"options": ["--nodelist=n1"]}
    where = dict.fromkeys(("geogrid", "ungrib", "metgrid", "wrf", "post", "keeper"), n1)
    profile = {"check_minutes": 0.25, "stages": where | {"real": {"options": ["--nodelist=n2"]}}}
    case = stand_in_case(tmp_path, cluster=profile)
    with slurm.failing_launches("n2"):
        run_campaign(case)
        wait_until(lambda: "drain" in slurm.call("sinfo", "-h", "-o%t"), slurm.jobs, 300)
    run = settled(case)["YSU"]
    assert (run.state, causes(run)) == ("done", ["launch_failure"])
    wait_until(lambda: not slurm.jobs(), slurm.jobs)


def test_a_job_that_staff_put_on_hold_is_named_and_left_alone(slurm, tmp_path):
    case = stand_in_case(tmp_path, {"YSU": [(1.5, "hang")]})
    run_campaign(case)
    wait_until((run_folder(case) / "segment-0001/hanging").exists, "wrf.exe to start", 600)
    job = by_model(case)["YSU"].job_id
    slurm.admin("scontrol", "requeuehold", job)
    run = settled(case)["YSU"]
    assert (run.state, f"scontrol release {job}" in run.advice) == ("stalled", True)
    run_campaign(case)
    slurm.admin("scontrol", "release", job)
    assert (campaign_status(case).under_way, by_model(case)["YSU"].job_id) == (True, job)

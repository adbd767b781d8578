"""Starting, repeating, interrupting and cancelling campaigns on real Slurm."""

import shutil
import time

import pytest
import xarray as xr

from tests.orchestrator import campaigns
from tests.orchestrator.campaigns import (
    assert_whole,
    by_model,
    finish,
    run_folder,
    settled,
    stand_in_case,
    start,
)
from tests.slurm_cluster import wait_until, wrap_command
from wrfwind import campaign_status, cancel_campaign, run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
HELD = {"options": ["--hold"]}  # jobs that wait for ever, and so cost nothing
ONE_RUN = ["check", "geogrid", "keeper", "metgrid", "real", "ungrib", "wrf"]


@pytest.fixture(autouse=True)
def empty_queue(slurm):
    yield
    slurm.empty_queue()


def queued_stages(slurm):
    return sorted(name.split("-")[2] for name in slurm.jobs().values())


def test_the_sample_experiment_is_replayed_into_its_own_atlas(guajira, tmp_path, cli):
    whole = {"dates": [{"start": "2014-06-15 06:00", "end": "2014-06-16 06:00"}], "spin_up_hours": 6}
    whole |= {"restart_hours": 12, "forcing": {"files": guajira / "inputs/*-levels.grib"}}
    case = stand_in_case(tmp_path, {"replay": guajira, "YSU": [(14.5, "die")]}, **whole)
    assert cli("run", case, "--wait").returncode == 0
    run = by_model(case)["YSU"]
    assert (run.attempts, run.notes) == (2, [])
    target = tmp_path / "atlas.nc"
    arguments = (
        *run.folder.glob("wrfout_d02_2014-06-1[5]_[01][268]*"),
        *run.folder.glob("wrfout_d02_*16_00*"),
    )
    assert cli("atlas", *arguments, "-o", target, "--interpolation", "linear").returncode == 0
    with xr.open_dataset(target) as atlas:  # wrf-python's figure, in the sample's README
        assert float(atlas.wpd_mean.sel(height=100).mean()) == pytest.approx(509.4, abs=0.1)


def test_the_stages_are_dependent_jobs_and_two_runs_at_once_submit_them_once(slurm, tmp_path):
    case = stand_in_case(tmp_path, schemes=["YSU", "MYJ"], cluster=HELD)
    results = [finish(process) for process in [start("run", case), start("run", case)]]
    assert [result.returncode for result in results] == [0, 0], results[0].stderr
    assert queued_stages(slurm) == sorted([*ONE_RUN, "real", "wrf"])
    ids = {name.split("-")[2]: number for number, name in slurm.jobs().items()}
    waits_for = slurm.call("squeue", "-h", "-j", ids["metgrid"], "-o", "%E")
    assert waits_for == f"afterok:{ids['geogrid']}(unfulfilled),afterok:{ids['ungrib']}(unfulfilled)"


def test_a_dry_run_writes_and_submits_nothing(slurm, tmp_path, cli):
    case = stand_in_case(tmp_path, schemes=["YSU", "MYJ"])
    plan = cli("run", case, "--dry-run", "--only", "MYJ", "--json").json
    assert [task["task"].rpartition("/")[2] for task in plan["tasks"] if task["action"] == "start"] == [
        *("geogrid", "ungrib", "metgrid", "real", "wrf", "post")
    ]
    assert not case.with_suffix(".work").exists()
    assert slurm.jobs() == {}


@pytest.mark.parametrize("submits", [True, False], ids=["after submitting", "before submitting"])
def test_run_can_be_killed_at_an_sbatch(slurm, tmp_path, monkeypatch, submits):
    case = stand_in_case(tmp_path, cluster=HELD)
    with monkeypatch.context() as patch:
        fatal = f'[[ "$*" = *metgrid* ]] && {{ {"$real" if submits else "true"} "$@"; kill -9 $PPID; exit; }}'
        wrap_command(patch, tmp_path, "sbatch", f'{fatal}\nexec $real "$@"')
        assert finish(start("run", case)).returncode == -9
    run_campaign(case)
    assert queued_stages(slurm) == ONE_RUN


def test_an_sbatch_that_times_out_and_still_submits_makes_no_duplicate(slurm, tmp_path, monkeypatch):
    script = """
        case "$*" in
        *ungrib* | *keeper*) $real "$@" >/dev/null
            echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2
            exit 1;;
        *) echo "sbatch: error: a site's notice" >&2; echo "$($real "$@");cluster";;
        esac"""
    wrap_command(monkeypatch, tmp_path, "sbatch", script)
    plan = run_campaign(stand_in_case(tmp_path, cluster=HELD))
    assert queued_stages(slurm) == ONE_RUN
    assert {task.job_id for task in plan.tasks if task.job_id} < slurm.jobs().keys()


def test_a_job_that_turns_up_after_it_was_replaced_does_nothing(slurm, tmp_path):
    case = stand_in_case(tmp_path, cluster=HELD)
    run_campaign(case)
    root = case.with_suffix(".work")
    script = next(root.glob("geogrid/jobs/*.sbatch"))
    said = slurm.call("bash", script, root, "geogrid/geogrid", "wrfwind-0-geogrid-01-late", check=False)
    assert "does nothing" in said
    assert not list(root.glob("geogrid/geo_em*"))


def test_a_refusal_by_slurm_is_bad_input(slurm, tmp_path, cli):
    result = cli("run", stand_in_case(tmp_path, cluster={"partition": "nowhere"}))
    assert result.returncode == 2
    assert "invalid partition" in result.stderr.lower()
    result = cli("run", stand_in_case(tmp_path, cluster=HELD | {"stages": {"wrf": {"partition": "nowhere"}}}))
    assert result.returncode == 1
    assert "invalid partition" in result.stdout.lower()
    assert cli("run", stand_in_case(tmp_path, cluster=HELD)).returncode == 0
    assert queued_stages(slurm) == ONE_RUN


def test_cancel_ends_this_campaigns_jobs_and_no_others(slurm, tmp_path):
    other = stand_in_case(tmp_path / "other", cluster=HELD)
    run_campaign(other)
    slurm.call("sbatch", "--hold", "--job-name=wrf-of-mine", "--output=/dev/null", "--wrap=true")
    others = slurm.jobs()
    case = stand_in_case(tmp_path / "this", schemes=["YSU", "MYJ"], cluster=HELD)
    run_campaign(case)
    assert len(cancel_campaign(case, only="MYJ")) == 2
    assert [run.state for run in by_model(case).values()] == ["queued", "cancelled"]
    shutil.copytree(tmp_path / "other", tmp_path / "copy", symlinks=True)
    assert cancel_campaign(tmp_path / "copy/case.yaml") == []
    assert len(cancel_campaign(case)) == len(ONE_RUN)
    assert slurm.jobs() == others
    assert [run.state for run in by_model(case).values()] == ["cancelled", "cancelled"]


def test_cancel_needs_no_sound_state(slurm, tmp_path):
    case = stand_in_case(tmp_path, cluster=HELD)
    run_campaign(case)
    (case.with_suffix(".work") / "campaign/index.json").write_text("{")
    assert len(cancel_campaign(case)) == len(ONE_RUN)
    assert slurm.jobs() == {}


def test_a_failure_in_wps_stops_the_jobs_behind_it_although_it_exits_0(slurm, tmp_path):
    case = stand_in_case(tmp_path, {"geogrid": "no-static-data"})
    run_campaign(case)
    run = settled(case)["YSU"]
    assert (run.state, run.stage, run.cause) == ("failed", "geogrid", "no_static_data")
    wait_until(lambda: not slurm.jobs(), slurm.jobs)


def test_a_users_scancel_is_obeyed_and_jobs_keep_the_settings_they_were_given(slurm, tmp_path):
    folder = tmp_path / """a "b" $(touch x) 100%j {{ é }} 'c"""
    case = stand_in_case(tmp_path, {"YSU": [(2.5, "hang")]}, workdir=folder)
    run_campaign(case)
    original = case.read_text()
    case.write_text("half an edit: [")
    wait_until((folder / f"runs/YSU/{campaigns.PERIOD}/segment-0001/hanging").exists, "wrf.exe to start", 600)
    case.write_text(original)
    run = by_model(case)["YSU"]
    assert (run.state, run.stage, run.progress) == ("running", "wrf", 2.5 / 6)
    assert run.speed > 0 and run.eta is not None
    slurm.call("scancel", run.job_id)
    wait_until(lambda: not slurm.jobs(), slurm.jobs)
    assert by_model(case)["YSU"].state == "cancelled"
    run_campaign(case)
    assert settled(case)["YSU"].state == "done"
    assert_whole(run.folder)


def test_a_job_stops_at_a_restart_when_the_next_is_out_of_reach(slurm, tmp_path):
    case = stand_in_case(tmp_path, {"YSU": [(1.1, "crawl")]}, cluster={"stages": {"wrf": {"time": "1m"}}})
    run_campaign(case)
    run = settled(case)["YSU"]
    assert (run.state, campaigns.causes(run)) == ("done", ["time_limit"])
    assert "DUE TO TIME LIMIT" not in min(run.folder.glob("jobs/wrf-*.log")).read_text()
    assert_whole(run.folder)


def test_status_while_the_controller_is_down(slurm, tmp_path, monkeypatch, cli):
    case = stand_in_case(tmp_path, {"YSU": [(1.5, "hang")]})
    run_campaign(case)
    wait_until((run_folder(case) / "segment-0001/hanging").exists, "wrf.exe to start", 600)
    with monkeypatch.context() as patch:
        wrap_command(patch, tmp_path, "squeue", 'echo >>queries; exec $real "$@"')
        campaign_status(case)
    assert (tmp_path / "queries").read_text() == "\n"
    before = slurm.jobs()
    time.sleep(3)  # Slurm saves its state a moment after each change
    slurm.stop_controller()
    try:
        refused = start("run", case)
        status = cli("status", case, "--json").json
        assert finish(refused).returncode == 1
    finally:
        slurm.start_controller()
    assert (status["runs"][0]["state"], status["runs"][0]["model_time"]) == (
        "running",
        "2014-06-15T01:30:00Z",
    )
    assert "did not answer" in status["notes"][0]
    assert slurm.jobs().keys() <= before.keys()
    assert by_model(case)["YSU"].state == "running"

"""--clusters: two real clusters behind one slurmdbd, with the user logged in to the first."""

import os

import pytest

from tests.orchestrator.campaigns import assert_whole, by_model, causes, settled, stand_in_case
from tests.postproc.synthetic import hours, write_wrfout
from tests.slurm_cluster import running_slurm, wait_until
from wrfwind import cancel_campaign, make_atlas, run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
THERE = "--clusters=other"


@pytest.fixture(scope="module")
def other(slurm_with_accounting):
    with running_slurm(
        accounting=True, name="other", accounts_of=slurm_with_accounting, min_job_age=2
    ) as cluster:
        os.environ["SLURM_CONF"] = str(slurm_with_accounting.conf)
        yield cluster


def ever_ran(cluster):
    return cluster.admin("squeue", "-h", "--states=all")


def test_every_command_follows_the_profile(slurm_with_accounting, other, tmp_path, cli):
    case = stand_in_case(tmp_path, cluster={"options": [THERE, "--hold"]})
    run_campaign(case)
    assert (by_model(case)["YSU"].state, len(other.jobs())) == ("queued", 7)
    refused = cli("run", stand_in_case(tmp_path, cluster={"options": "--clusters=test"}))
    assert (refused.returncode, "wrfwind cancel" in refused.stderr) == (2, True)
    assert (len(cancel_campaign(case)), other.jobs()) == (7, {})
    run_campaign(stand_in_case(tmp_path, {"YSU": [(2.5, "die")]}, cluster={"options": THERE}))
    run = settled(case, 280)["YSU"]
    assert (run.state, causes(run)) == ("done", ["killed"])
    assert_whole(run.folder)
    assert not ever_ran(slurm_with_accounting)
    other.empty_queue()


def test_a_cluster_from_the_environment_is_remembered(slurm_with_accounting, other, tmp_path, monkeypatch):
    case = stand_in_case(tmp_path, cluster={"options": "--hold"})
    with monkeypatch.context() as patch:
        patch.setenv("SBATCH_CLUSTERS", "other")
        run_campaign(case)
    assert [task.job_id for task in run_campaign(case).tasks if task.job_id] == []
    assert len(cancel_campaign(case)) == 7
    assert not ever_ran(slurm_with_accounting)


def test_the_atlas_workers_follow_the_profile_too(slurm_with_accounting, other, tmp_path, monkeypatch):
    monkeypatch.setenv("SBATCH_PARTITION", "absent")
    (tmp_path / "site.yaml").write_text(f"partition: test\noptions: {THERE}\n")
    write_wrfout(tmp_path / "in/wrfout_d01_1", hours(0, 4))
    atlas = make_atlas(tmp_path / "in", tmp_path / "a.nc", profile=tmp_path / "site.yaml", workers=1)
    assert int(atlas["frames"].sum()) == 4
    names = ("sacct", "-X", "-n", "-P", "--format=JobName")  # slurmdbd hears of a job some seconds late
    wait_until(lambda: "wrfwind-atlas" in other.call(*names), "the atlas's job in the other's accounts")
    assert not ever_ran(slurm_with_accounting)

"""One campaign's folder, seen by two users and from two clusters."""

import os

import pytest

from tests.orchestrator.campaigns import assert_whole, by_model, run_folder, settled, stand_in_case
from tests.slurm_cluster import running_slurm, wait_until
from tests.support import require
from tests.users import COLLEAGUE, USER, acting_as
from wrfwind import campaign_status, cancel_campaign, run_campaign
from wrfwind.orchestrator.campaign.state import Campaign

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
HELD = {"options": ["--hold"]}


@pytest.fixture(scope="module")
def private_slurm(slurm):
    """A second cluster, which hides other users' jobs. It has the same name as the first."""
    with running_slurm(more="PrivateData=jobs") as cluster:
        os.environ["SLURM_CONF"] = str(slurm.conf)
        yield cluster


@pytest.fixture
def folder(slurm, ordinary_user, tmp_path):
    require(ordinary_user == USER, "a Python and a checkout that other users can read")
    before = os.umask(0o002)
    tmp_path.chmod(0o2775)
    yield tmp_path
    os.umask(before)
    slurm.empty_queue()


@pytest.fixture
def colleague(cli):
    def command(*arguments):
        with acting_as(COLLEAGUE):
            return cli(*arguments)

    return command


def state(command, case):
    return command("status", case, "--json").json["runs"][0]["state"]


def test_a_colleague_sees_the_truth_and_takes_over_only_on_purpose(
    slurm, folder, colleague, cli, monkeypatch
):
    case = stand_in_case(folder, {"YSU": [(2.5, "hang")]})
    run_campaign(case)
    wait_until((run_folder(case) / "segment-0001/hanging").exists, "wrf.exe to start", 600)
    job = by_model(case)["YSU"].job_id
    seen = colleague("status", case, "--json").json["runs"][0]
    assert (seen["state"], seen["job_id"], seen["user"]) == ("running", job, USER)
    for command in (["run"], ["cancel"], ["run", "--take-over"], ["run", "--take-over", "--jobs-ended"]):
        refused = colleague(*command, case)
        assert (refused.returncode, f"the user {USER}" in refused.stderr) == (2, True)
    assert [number for number, name in slurm.jobs().items() if "-wrf-" in name] == [job]

    slurm.empty_queue()
    assert "--take-over" in colleague("run", case).stderr
    run_folder(case).chmod(0o755)
    assert "chmod -R g+w" in colleague("run", case, "--take-over").stderr
    slurm.call("chmod", "-R", "g+w", case.with_suffix(".work"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder / "numba"))
    assert colleague("run", case, "--take-over").returncode == 0
    assert f"the user {COLLEAGUE}" in cli("run", case).stderr
    run = settled(case)["YSU"]
    assert (run.state, run.user, run.attempts) == ("done", COLLEAGUE, 2)
    assert_whole(run.folder)


def test_a_campaign_with_no_record_of_its_user_is_its_files_owners(folder, colleague):
    case = stand_in_case(folder, cluster=HELD)
    run_campaign(case)
    campaign = Campaign(case.with_suffix(".work"))
    campaign.index().model_copy(update={"owner": None}).write(campaign.index_file)
    campaign.control.chmod(0o755)
    assert state(colleague, case) == "queued"
    assert f"the user {USER}" in colleague("run", case).stderr


def test_jobs_that_the_site_hides_are_unknown(private_slurm, folder, colleague, monkeypatch):
    monkeypatch.setenv("SLURM_CONF", str(private_slurm.conf))
    case = stand_in_case(folder, cluster=HELD)
    run_campaign(case)
    jobs = private_slurm.jobs()
    assert state(colleague, case) == "unknown"
    assert "Repeat `wrfwind run`" not in colleague("status", case).stdout
    refused = colleague("run", case, "--take-over")
    assert (refused.returncode, "wrfwind cancel" in refused.stderr, private_slurm.jobs()) == (2, True, jobs)
    cancel_campaign(case)
    assert state(colleague, case) == "cancelled"
    assert colleague("run", case, "--take-over").returncode == 0
    assert (state(colleague, case), by_model(case)["YSU"].state) == ("queued", "unknown")
    private_slurm.empty_queue()


def test_jobs_on_another_cluster_are_unknown(slurm, private_slurm, folder, cli, monkeypatch):
    case = stand_in_case(folder, {"YSU": [(1.5, "hang")]})
    run_campaign(case)
    wait_until((run_folder(case) / "segment-0001/hanging").exists, "wrf.exe to start", 600)
    with monkeypatch.context() as patch:
        patch.setenv("SLURM_CONF", str(private_slurm.conf))
        assert (state(cli, case), campaign_status(case).runs[0].progress) == ("unknown", 0.25)
        for command in (["run"], ["cancel"], ["run", "--take-over", "--jobs-ended"]):
            assert cli(*command, case).returncode == 2
        assert private_slurm.jobs() == {}
    cancel_campaign(case)
    run_campaign(stand_in_case(folder, cluster=HELD))
    slurm.empty_queue()  # a job that never started leaves no word of its end
    monkeypatch.setenv("SLURM_CONF", str(private_slurm.conf))
    assert "--jobs-ended" in cli("run", case, "--take-over").stderr
    assert cli("run", case, "--take-over", "--jobs-ended").returncode == 0
    assert state(cli, case) == "queued"
    private_slurm.empty_queue()

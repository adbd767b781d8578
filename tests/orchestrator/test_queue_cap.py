"""A site's cap on queued jobs, as Slurm's accounting enforces it."""

import pytest

from tests.orchestrator.campaigns import settled, stand_in_case
from wrfwind import run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")


@pytest.mark.parametrize("declared", [True, False], ids=["in the profile", "found by refusal"])
def test_a_campaign_finishes_under_the_cap(slurm_with_accounting, tmp_path, declared):
    slurm = slurm_with_accounting
    slurm.call("sacctmgr", "-i", "modify", "user", "root", "set", "MaxSubmitJobs=5", check=False)
    other = slurm.call("sbatch", "--parsable", "--hold", "--wrap=true")
    case = stand_in_case(tmp_path, schemes=["YSU", "MYJ"], cluster={"max_queued": 5} if declared else {})
    plan = run_campaign(case)
    # Beside the user's other job: the keeper, and where the cap is known, a place kept for its successor.
    assert sum(task.job_id is not None for task in plan.tasks) == (2 if declared else 3)
    assert [run.state for run in settled(case).values()] == ["done", "done"]
    assert other in slurm.jobs()
    slurm.empty_queue()

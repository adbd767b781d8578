"""A site's cap on queued jobs, as Slurm's accounting enforces it."""

import shlex
import sys

import pytest

from tests.orchestrator.campaigns import settled, stand_in_case
from tests.slurm_cluster import wait_until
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


def test_a_keeper_with_no_place_for_a_successor_requeues_itself(slurm_with_accounting, tmp_path):
    slurm = slurm_with_accounting
    case = stand_in_case(tmp_path, cluster={"max_queued": 3, "options": "--hold"})
    run_campaign(case)
    slurm.call("scancel", next(number for number, name in slurm.jobs().items() if name.endswith("keeper")))
    slurm.call("sacctmgr", "-i", "modify", "user", "root", "set", "MaxSubmitJobs=2")
    impatient = (
        "from wrfwind.orchestrator.campaign import keeper as k; k._PAUSES_SECONDS = (); "
        f"k.keep(k.Campaign(k.Path({str(case.with_suffix('.work'))!r})))"
    )
    script = shlex.join([sys.executable, "-c", impatient])
    keeper = slurm.call("sbatch", "--parsable", f"--output={tmp_path}/log", f"--wrap={script}")
    wait_until(lambda: "Restarts=1" in slurm.call("scontrol", "show", "job", keeper), "the requeue")
    slurm.empty_queue()

"""A site's cap on queued jobs, as Slurm's accounting enforces it."""

import os
import shlex
import sys

import pytest

from tests.orchestrator.campaigns import settled, stand_in_case
from tests.slurm_cluster import wait_until, wrap_command
from wrfwind import run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")


@pytest.mark.parametrize("declared", [True, False], ids=["in the profile", "found by refusal"])
def test_a_campaign_finishes_under_the_cap(slurm_with_accounting, ordinary_user, tmp_path, declared):
    slurm = slurm_with_accounting
    slurm.admin("sacctmgr", "-i", "modify", "user", ordinary_user, "set", "MaxSubmitJobs=5", check=False)
    other = slurm.call("sbatch", "--parsable", "--hold", "--wrap=true")
    case = stand_in_case(tmp_path, schemes=["YSU", "MYJ"], cluster={"max_queued": 5} if declared else {})
    plan = run_campaign(case)
    # Beside the user's other job: the keeper, and where the cap is known, a place kept for its successor.
    assert sum(task.job_id is not None for task in plan.tasks) == (2 if declared else 3)
    assert [run.state for run in settled(case).values()] == ["done", "done"]
    assert other in slurm.jobs()
    slurm.empty_queue()


@pytest.mark.parametrize("may_requeue", [True, False], ids=["requeues itself", "may not, and waits"])
def test_a_keeper_with_no_place_for_a_successor(
    slurm_with_accounting, ordinary_user, tmp_path, monkeypatch, may_requeue
):
    slurm, log = slurm_with_accounting, tmp_path / "log"

    def cap(jobs):
        slurm.admin(
            "sacctmgr", "-i", "modify", "user", ordinary_user, "set", f"MaxSubmitJobs={jobs}", check=False
        )

    def keepers():
        return [number for number, name in slurm.jobs().items() if name.endswith("keeper")]

    cap(5)
    case = stand_in_case(tmp_path, cluster={"max_queued": 3, "options": "--hold"})
    run_campaign(case)
    slurm.call("scancel", *keepers())
    cap(2)
    if not may_requeue:
        wrap_command(
            monkeypatch, tmp_path, "scontrol", '[ $1 = show ] && exec $real "$@"; echo No. >&2; exit 1'
        )
    impatient = (
        "from wrfwind.orchestrator.campaign import keeper as k; "
        "k._PAUSES_SECONDS, k._LAST_PAUSE_SECONDS = (), 1; "
        f"k.keep(k.Campaign(k.Path({str(case.with_suffix('.work'))!r})))"
    )
    script = shlex.join(["env", f"PATH={os.environ['PATH']}", sys.executable, "-c", impatient])
    keeper = slurm.call("sbatch", "--parsable", f"--output={log}", f"--wrap={script}")
    if may_requeue:
        wait_until(lambda: "Restarts=1" in slurm.call("scontrol", "show", "job", keeper), "the requeue")
    else:
        wait_until(lambda: log.exists() and log.read_text().count("MaxSubmit") > 1, "a second try")
        cap(5)
        wait_until(keepers, log.read_text)
    slurm.empty_queue()

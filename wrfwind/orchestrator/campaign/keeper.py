"""The follow-up job, which carries a campaign on. It starts when any other job ends, however it ends."""

import contextlib
import shutil
import sys
import time
from pathlib import Path

from wrfwind.base.errors import WrfwindError
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.state import Campaign, Index, now
from wrfwind.slurm.jobs import JobRefused, NoAnswer, QueueFull

MOST_IDLE_KEEPERS = 1000  # about three days of looking for a place in the queue
_PAUSES_SECONDS = (5, 15, 40, 60, 120)
_LAST_PAUSE_SECONDS = 60


def keep(campaign: Campaign) -> None:
    pauses = iter(_PAUSES_SECONDS)
    while True:  # at most until the job's time is up
        try:
            return _one_round(campaign)
        except (NoAnswer, QueueFull) as error:
            print(f"{now()} {error}", flush=True)
        pause = next(pauses, None)
        if pause is None and _hand_on(campaign):
            return None
        time.sleep(pause or _LAST_PAUSE_SECONDS)


def _hand_on(campaign: Campaign) -> bool:
    """With no way to submit a successor, this job becomes its own, if the site allows that."""
    index = campaign.index()
    if not (index and (own := campaign.scheduler_of(index).own_job())):
        return True
    with contextlib.suppress(NoAnswer, JobRefused):
        campaign.scheduler_of(index).requeue(own)
        return True
    return False


def _one_round(campaign: Campaign) -> None:
    with campaign.locked():
        index = campaign.index()
        if index is None or index.ahead or index.idle_keepers >= MOST_IDLE_KEEPERS:
            return
        if not shutil.which(program := campaign.scheduler_of(index).program):
            _give_up(campaign, index, f"The command {program} is not on the compute nodes.")
            return
        index.idle_keepers += 1
        index.write(campaign.index_file)
        this = Round.open(campaign, index)
        try:
            this.advance(this.scheduler.own_job())
        except JobRefused as error:
            _give_up(campaign, index, str(error))
        for key in this.submitted:
            print(f"{now()} submitted {key} as job {this.tasks[key].attempts[-1].job_id}")


def _give_up(campaign: Campaign, index: Index, refusal: str) -> None:
    """`status` tells the user, and from now on `run` submits jobs ahead."""
    print(f"{now()} {refusal}")
    index.keeper_refusal = refusal
    index.write(campaign.index_file)


if __name__ == "__main__":
    try:
        keep(Campaign(Path(sys.argv[1])))
    except (WrfwindError, OSError) as failure:
        sys.exit(f"{now()} {failure}")

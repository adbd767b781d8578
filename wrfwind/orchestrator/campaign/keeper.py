"""The follow-up job, which carries a campaign on. It starts when any other job ends, however it ends."""

import contextlib
import sys
import time
from pathlib import Path

from wrfwind.base.errors import WrfwindError
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.state import Campaign, now
from wrfwind.slurm.jobs import NoAnswer, QueueFull

MOST_IDLE_KEEPERS = 1000  # about three days of looking for a place in the queue
_PAUSES_SECONDS = (5, 15, 40, 60, 120)


def keep(campaign: Campaign) -> None:
    for pause in (*_PAUSES_SECONDS, None):
        try:
            return _one_round(campaign)
        except (NoAnswer, QueueFull) as error:
            print(f"{now()} {error}", flush=True)
            if pause:
                time.sleep(pause)
    # With no way to submit a successor, this job becomes its own.
    while (index := campaign.index()) and (own := campaign.scheduler(index.executor).own_job()):
        with contextlib.suppress(NoAnswer):
            return campaign.scheduler(index.executor).requeue(own)
        time.sleep(60)  # until the controller is back, or our time is up
    return None


def _one_round(campaign: Campaign) -> None:
    with campaign.locked():
        index = campaign.index()
        if index is None or index.idle_keepers >= MOST_IDLE_KEEPERS:
            return
        index.idle_keepers += 1
        index.write(campaign.index_file)
        this = Round.open(campaign, index)
        this.advance(this.scheduler.own_job())
        for key in this.submitted:
            print(f"{now()} submitted {key} as job {this.tasks[key].attempts[-1].job_id}")


if __name__ == "__main__":
    try:
        keep(Campaign(Path(sys.argv[1])))
    except (WrfwindError, OSError) as failure:
        sys.exit(f"{now()} {failure}")

"""Who may change a campaign: the user who runs it, on the cluster that has its jobs."""

import os
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.cases.cluster import minutes
from wrfwind.orchestrator.campaign.frozen import Frozen
from wrfwind.orchestrator.campaign.observing import Queue, modified
from wrfwind.orchestrator.campaign.standing import Standing
from wrfwind.orchestrator.campaign.state import Campaign, Task, now
from wrfwind.orchestrator.diagnosis.reading import main_log


class NotYours(InputError):
    """The campaign is run by another user, or on another cluster."""


def require_own(campaign: Campaign, queue: Queue) -> None:
    if queue.foreign:
        cure = (
            "Its jobs can be submitted or cancelled only by that user on that cluster. "
            "Once they have ended, `wrfwind run --take-over` makes the campaign yours."
        )
        raise NotYours(f"This campaign is run by {queue.foreign}.", cure, campaign.root)


def require_ended(this: Standing, jobs_ended: bool) -> None:
    """Refuse a take-over for as long as a job of the last owner could still write to the folder."""
    queue, root = this.queue, this.campaign.root
    cure = f"Wait until they end, or have {queue.foreign} run `wrfwind cancel`. Then try again."
    if not queue.hidden:
        queue.require_answer()
        if queue.live:
            ids = ", ".join(job.id for job in queue.live[:10])
            raise NotYours(f"Jobs of {queue.foreign} are still in the queue: {ids}.", cure, root)
    elif any(_shows_life(this.campaign, task) for task in this.active()):
        raise NotYours(f"A job of {queue.foreign} has only just written to its logs.", cure, root)
    elif not jobs_ended and any(
        t.state == "submitted" or t.spares or this.can_go(t) for t in this.tasks.values()
    ):
        cure += " If your site confirms that they have all ended, add --jobs-ended."
        raise NotYours(f"Jobs of this campaign may still be in the queue. {queue.hidden}", cure, root)


def _shows_life(campaign: Campaign, task: Task) -> bool:
    attempt = task.attempts[-1]
    if not (attempt.started and (frozen := Frozen.if_sound(campaign, attempt.settings))):
        return False
    log = main_log(campaign.folder(task.key) / attempt.work, task.stage)
    quiet = (now() - max(attempt.started, modified(log) or attempt.started)).total_seconds() / 60
    # wrf.exe is stopped when its log stands still. Another stage may be silent for all its wall time.
    cluster = frozen.cluster()
    return quiet < (
        cluster.hang_minutes if task.stage == "wrf" else minutes(cluster.resources(task.stage).time)
    )


def require_writable(campaign: Campaign) -> None:
    """The jobs of a new owner would die, one after another, on each folder that is closed to them."""
    folders = (Path(folder) for folder, _, _ in os.walk(campaign.root))
    appended = [*campaign.control.glob("*.log"), *campaign.root.glob("runs/*/*/segment-*/*.d[0-9][0-9].??")]
    for path in (*folders, *appended):
        if not os.access(path, os.W_OK):
            cure = (
                f"Ask its owner to run `chmod -R g+w {campaign.root}`, and check that you are in its group."
            )
            raise InputError("You have no permission to write here.", cure, path)

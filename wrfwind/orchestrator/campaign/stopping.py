"""Ending the jobs of some tasks."""

import time

from wrfwind.base.errors import RunError
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.observing import look, observe
from wrfwind.orchestrator.campaign.recovery import withdraw
from wrfwind.orchestrator.campaign.state import Task

_PATIENCE_SECONDS = 120


def stop_tasks(this: Round, tasks: list[Task], for_good: bool) -> list[str]:
    """End these tasks' jobs, and wait until they are gone, so that nothing writes to their folders."""
    active = [task for task in tasks if task.state == "submitted"]
    names = {name for task in tasks for name in task.job_names()}
    ids = [job.id for job in this.queue.live if job.name in names]
    this.scheduler.cancel(ids)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while any(map(this.queue.is_live, names)):
        if time.monotonic() > deadline:
            raise RunError(f"Jobs {', '.join(ids)} are cancelled, but have not ended yet. Try again later.")
        time.sleep(0.5)
        this.queue = look(this.campaign, this.scheduler, active)
        this.queue.require_answer()
    for task in tasks:
        task.spares = []
        _close(this, task, for_good)
        this.campaign.save(task)
    return ids


def _close(this: Round, task: Task, for_good: bool) -> None:
    if task.state == "submitted":
        attempt = task.attempts[-1] = observe(this.campaign, task, this.queue)
        if attempt.cause == "success":
            task.state = "done"
            return
        attempt.cause, task.state = "cancelled", "waiting"
        if not attempt.starts:
            withdraw(task)
    if for_good:
        task.state = task.cause = "cancelled"

"""`wrfwind cancel`: end a campaign's jobs, and no others."""

import time

from wrfwind.base.errors import InputError, RunError
from wrfwind.cases.layout import Layout
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.observing import look, observe
from wrfwind.orchestrator.campaign.recovery import withdraw
from wrfwind.orchestrator.campaign.state import Campaign, Index, Task
from wrfwind.orchestrator.selection import Only, select_runs
from wrfwind.orchestrator.stages import OWN_STAGES, task_keys
from wrfwind.slurm.jobs import NoAnswer

_PATIENCE_SECONDS = 120


def cancel_campaign(case: CaseLike, *, only: Only = None) -> list[str]:
    """Stop the campaign, or some of its runs, and return the ids of the jobs ended. `run` resumes them."""
    case = load_case(case)
    campaign = Campaign(Layout.of(case).root)
    chosen = {key for run in select_runs(case, only) for key in task_keys(run).values()}
    if not campaign.control.exists():
        return []
    with campaign.locked():
        try:
            index = campaign.index()
        except InputError:  # the jobs are found by their names, so damaged state never stops a cancel
            index = None
        if index is None:
            scheduler = campaign.scheduler(case.cluster.executor)
            ids = [
                job.id for job in scheduler.queue() if job.name.startswith(campaign.prefix) and not job.ended
            ]
            scheduler.cancel([] if only else ids)
            return [] if only else ids
        return _cancel(campaign, index, chosen if only else None)


def _cancel(campaign: Campaign, index: Index, chosen: set[str] | None) -> list[str]:
    this = Round.open(campaign, index)
    open_tasks = [task for task in this.tasks.values() if task.state in ("waiting", "submitted")]
    doomed = {task.key for task in open_tasks if chosen is None or task.key in chosen}
    for task in reversed(open_tasks):  # WPS goes on for as long as a run that goes on needs it
        if task.key not in doomed:
            doomed -= {key for key in task.needs if key.rpartition("/")[2] not in OWN_STAGES}
    ids = stop_tasks(this, [task for task in open_tasks if task.key in doomed], for_good=True)
    if chosen is None:
        rest = [job.id for job in this.queue.live]
        this.scheduler.cancel(rest)
        return ids + rest
    this.advance()
    return ids


def stop_tasks(this: Round, tasks: list[Task], for_good: bool) -> list[str]:
    """End these tasks' jobs, and wait until they are gone, so that nothing writes to their folders."""
    active = [task for task in tasks if task.state == "submitted"]
    names = {task.attempts[-1].name for task in active}
    ids = [job.id for job in this.queue.live if job.name in names]
    this.scheduler.cancel(ids)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while any(map(this.queue.is_live, names)):
        if time.monotonic() > deadline:
            raise RunError(f"Jobs {', '.join(ids)} are cancelled, but have not ended yet. Try again later.")
        time.sleep(0.5)
        this.queue = look(this.campaign, this.scheduler, active)
        if this.queue.silence:
            raise NoAnswer(f"{this.queue.silence} Try again when it answers.")
    for task in tasks if for_good else active:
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

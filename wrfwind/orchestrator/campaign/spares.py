"""Jobs submitted ahead, for sites where a job cannot submit another.

A spare of wrf starts only if every wrf job before it has failed or run out of time. The spare of post starts
when one of them succeeds. Each then does for its own task what a follow-up job would have done.
"""

from collections.abc import Iterable
from dataclasses import replace

from wrfwind.base.errors import InputError, warn
from wrfwind.orchestrator.campaign.observing import look, reported
from wrfwind.orchestrator.campaign.recovery import carried_over, settle
from wrfwind.orchestrator.campaign.standing import Standing
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Task
from wrfwind.slurm.jobs import JobRefused, QueueFull


def drop_useless_spares(this: Standing) -> None:
    """Forget those that are gone or could do nothing. The caller cancels what no task knows."""
    for task in this.tasks.values():
        kept = [spare for spare in task.spares if _is_useful(this, task, spare)]
        for spare in kept:
            spare.job_id = this.queue.jobs[spare.name].id
        if kept != task.spares:
            task.spares = kept
            this.campaign.save(task)


def _is_useful(this: Standing, task: Task, spare: Attempt) -> bool:
    if not (this.index.ahead and this.queue.can_start(spare.name) and spare.settings == task.settings):
        return False
    if task.stage == "post":
        jobs = _names(_chain(_wrf_of(this, task)))
        ready = task.has_needs(this.tasks, ("done",))
        return task.state == "waiting" and (ready or (bool(jobs) and set(jobs) <= set(spare.after)))
    return task.state == "submitted" or _can_take(task, spare, this.tasks)


def _can_take(task: Task, spare: Attempt, tasks: dict[str, Task]) -> bool:
    same_memory = carried_over(task).get("megabytes") == spare.megabytes
    return task.state == "waiting" and same_memory and task.has_needs(tasks, ("done",))


def _wrf_of(this: Standing, post: Task) -> Task | None:
    return next((this.tasks[key] for key in post.needs if key in this.tasks), None)


def _chain(wrf: Task | None) -> list[Attempt]:
    """A run's wrf jobs in the queue, in the order in which they start."""
    return [*wrf.attempts[-1:] * (wrf.state == "submitted"), *wrf.spares] if wrf else []


def _names(jobs: Iterable[Attempt]) -> list[str]:
    return [job.name for job in jobs]


def submit_spares(this: Standing, task: Task) -> None:
    """Top up the spares of a task, as far as there is room. Those of wrf go before that of post."""
    if task.stage == "wrf":
        while _chain(task) and len(task.spares) < this.index.spare_jobs and this.room() > 1:
            if not _submit(this, task, _chain(task), "after_all_fail"):
                return
    elif task.stage == "post" and task.state == "waiting" and (chain := _chain(_wrf_of(this, task))):
        if outrun := [each for each in task.spares if not set(_names(chain)) <= set(each.after)]:
            task.spares = []
            this.campaign.save(task)
            this.scheduler.cancel([str(each.job_id) for each in outrun])
        if not task.spares and this.room() > 0 and task.has_needs(this.tasks, ("waiting", "submitted")):
            _submit(this, task, chain, "after_one_succeeds")


def _submit(this: Standing, task: Task, before: list[Attempt], dependency: str) -> bool:
    try:
        spare = this.new_job(task, after=_names(before), megabytes=carried_over(task).get("megabytes"))
        task.spares.append(spare)
        this.send_job(task, spare, **{dependency: [str(each.job_id) for each in before]})
    except (InputError, JobRefused, QueueFull) as error:
        task.spares = [each for each in task.spares if each.job_id]
        if isinstance(error, QueueFull):
            raise
        warn(f"A job for {task.key} could not be submitted ahead: {error} Repeat `wrfwind run` later.")
        return False
    finally:
        this.campaign.save(task)
    return True


def take_turn(campaign: Campaign, key: str, name: str) -> Task | None:
    """Make the calling spare its task's job, if the task needs one."""
    with campaign.locked():
        index, task = campaign.index(), campaign.task(key)
        if not (index and task and name in _names(task.spares)):
            return None
        spare = task.spares.pop(_names(task.spares).index(name))
        tasks = {each.key: each for each in (*map(campaign.task, task.needs), task) if each}
        _settle_earlier(campaign, tasks, spare)
        if _can_take(task, spare, tasks):
            task.attempts.append(spare.model_copy(update=carried_over(task) | {"after": []}))
            task.state, task.next_recovery = "submitted", None
        for each in tasks.values():
            campaign.save(each)
        return task


def _settle_earlier(campaign: Campaign, tasks: dict[str, Task], spare: Attempt) -> None:
    """The jobs that a spare waited for have ended, even where its node cannot ask the scheduler."""

    def is_over(task: Task) -> bool:
        last = task.attempts[-1]
        return last.name in spare.after or reported(campaign, task.key, last).cause == "success"

    index = campaign.index()
    assert index
    known = {key: task for key, task in tasks.items() if task.state != "submitted" or is_over(task)}
    queue = look(campaign, campaign.scheduler_of(index), known.values())
    jobs = {name: job for name, job in queue.jobs.items() if job.state != "COMPLETING"}
    settle(campaign, known, replace(queue, jobs=jobs, silence=""))

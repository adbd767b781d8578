"""What became of each job: from its own report, from the scheduler, and from its log."""

import datetime as dt
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Submitter, Task, now
from wrfwind.orchestrator.diagnosis.causes import JOB_STARTS
from wrfwind.orchestrator.diagnosis.reading import main_log, model_time, tail
from wrfwind.orchestrator.diagnosis.verdict import diagnose_files
from wrfwind.slurm.jobs import NoAnswer, QueuedJob, Scheduler

_CAUSE_OF_STATE = {
    "TIMEOUT": "time_limit",
    "DEADLINE": "time_limit",
    "NODE_FAIL": "node_failure",
    "BOOT_FAIL": "node_failure",
    "PREEMPTED": "preempted",
    "OUT_OF_MEMORY": "out_of_memory",
    "CANCELLED": "cancelled",
}
_SCHEDULERS_DOING = {*_CAUSE_OF_STATE.values(), "killed", "disk_full"}
_VAGUE = (None, "killed", "unfinished", "mpi_failure")  # what a job sees while Slurm is ending it


@dataclass
class Queue:
    """One look at the scheduler. Jobs go by name, since Slurm can give an id out twice."""

    jobs: dict[str, QueuedJob]
    live: list[QueuedJob]  # this campaign's
    others: int = 0  # the user's other live jobs
    silence: str = ""  # why the scheduler did not answer, or cannot be believed
    foreign: Submitter | None = None  # the campaign's owner, if that is not the caller on this cluster
    hidden: str = ""  # why that owner's jobs cannot be seen

    @classmethod
    def unseen(cls, owner: Submitter, why: str) -> "Queue":
        """A job that cannot be seen is not dead, so only its own word counts."""
        return cls({}, [], silence=why, foreign=owner, hidden=why)

    def require_answer(self) -> None:
        if self.silence:
            cure = "Try again when it answers. On a machine without Slurm, set `cluster: local`."
            raise NoAnswer(f"The scheduler did not answer. {self.silence} {cure}")

    def is_live(self, name: str) -> bool:
        return name in self.jobs and not self.jobs[name].ended

    def can_start(self, name: str) -> bool:
        return self.is_live(name) and not self.jobs[name].is_stuck


def look(
    campaign: Campaign, scheduler: Scheduler, tasks: Iterable[Task], owner: Submitter | None = None
) -> Queue:
    """One query of the queue, and one of the accounts if the queue has forgotten a job.

    With `owner`, it also finds out whether the campaign is another's, and then asks for that user's jobs.
    """
    tasks = list(tasks)
    foreign, silence = owner if owner and owner.uid != os.getuid() else None, ""
    names = {name for task in tasks for name in task.job_names()}

    def ours(job: QueuedJob) -> bool:  # another user's path to the folder may give another prefix
        return job.name.startswith(campaign.prefix) or (bool(foreign) and job.name in names)

    try:
        listed = scheduler.queue()
        if owner and _is_elsewhere(owner, scheduler, [job for job in listed if ours(job)], names):
            return Queue.unseen(owner, f"They went to the cluster {owner.cluster}, which is not this one.")
        if foreign and foreign.cluster is None and any(ours(job) and not job.ended for job in listed):
            foreign = None  # the owner was only a guess
        if foreign and not (listed := scheduler.queue(foreign.uid)) and scheduler.facts.hides_jobs:
            return Queue.unseen(foreign, f"This site does not show you the jobs of {foreign.user}.")
    except NoAnswer as error:
        listed, silence = [], str(error)
    live = [job for job in listed if ours(job) and not job.ended]
    jobs = {job.name: job for job in (*filter(ours, listed), *live)}
    awaited = [task.attempts[-1] for task in tasks if task.state == "submitted"]
    forgotten = [each.job_id for each in awaited if each.job_id and each.name not in jobs]
    jobs = {job.name: job for job in scheduler.history(forgotten) if job.ended} | jobs
    return Queue(jobs, live, sum(not job.ended for job in listed) - len(live), silence, foreign)


def _is_elsewhere(owner: Submitter, scheduler: Scheduler, ours: list[QueuedJob], awaited: set[str]) -> bool:
    if not owner.cluster or any(job.name in awaited for job in ours):
        return False
    return scheduler.facts.name != owner.cluster if scheduler.facts.name else not ours


def observe(campaign: Campaign, task: Task, queue: Queue) -> Attempt:
    """The last attempt of a submitted task, brought up to date. It has a cause only once it has ended."""
    attempt = reported(campaign, task.key, task.attempts[-1])
    attempt.job_id = attempt.job_id or task.attempts[-1].job_id
    job = queue.jobs.get(attempt.name)
    log = campaign.job_file(task.key, attempt.name, ".log")
    if attempt.started and attempt.cause is None:
        measure_from_logs(campaign, task, attempt)
        if job and job.state == "RUNNING":
            attempt.seconds = int((now() - attempt.started).total_seconds())
    if job:
        attempt.job_id = job.id
        attempt.seconds, attempt.cores = job.seconds or attempt.seconds, job.cores or attempt.cores
    if job and job.hold == "launch":
        attempt.cause, attempt.detail = "launch_failure", f"Job {job.id}: {job.reason}."
    elif job and not job.ended:
        if job.state == "PENDING":  # perhaps again, after a requeue
            attempt.started = None
        attempt.cause = None
    elif job and job.state in _CAUSE_OF_STATE and attempt.cause not in ("success", "cfl"):
        attempt.cause = _CAUSE_OF_STATE[job.state]  # ranks that Slurm ends die in all sorts of ways
    elif attempt.cause in _VAGUE:
        attempt.cause = _cause(attempt, job, log, queue)
    return attempt


def reported(campaign: Campaign, key: str, attempt: Attempt) -> Attempt:
    """What a job has said of itself, or else what was known when it was submitted."""
    try:
        return Attempt.read(campaign.job_file(key, attempt.name, ".json")) or attempt.model_copy()
    except InputError:  # a node that died in mid-write; the scheduler and the log still tell
        return attempt.model_copy()


def measure_from_logs(campaign: Campaign, task: Task, attempt: Attempt) -> None:
    """A job that is killed cannot say how long it ran or how far it came, but its program's log can."""
    log = main_log(campaign.folder(task.key) / attempt.work, task.stage)
    if attempt.started and (last := modified(log)):
        attempt.seconds = max(int((last - attempt.started).total_seconds()), attempt.seconds)
    if task.stage == "wrf" and attempt.work:
        attempt.reached = model_time(log)


def modified(path: Path) -> dt.datetime | None:
    try:
        return dt.datetime.fromtimestamp(path.stat().st_mtime, dt.UTC).replace(tzinfo=None)
    except OSError:
        return None


def _instead_of_starting(attempt: Attempt, job: QueuedJob | None, log: Path) -> str:
    """The last words of a job whose Python never came as far as our code."""
    said = "" if attempt.starts or (job and job.state != "FAILED") else tail(log)
    return "" if JOB_STARTS in said else "\n".join(said.strip().splitlines()[-3:])


def _cause(attempt: Attempt, job: QueuedJob | None, log: Path, queue: Queue) -> str | None:
    ran = attempt.started or log.exists()
    told = diagnose_files([log]) if log.exists() else None
    if queue.silence and not job:
        # Only a job's own word counts now: one that Slurm has stopped may be back in the queue.
        return attempt.cause or (told.cause if told and told.cause in ("time_limit", "cancelled") else None)
    if told and told.cause not in _SCHEDULERS_DOING and (said := _instead_of_starting(attempt, job, log)):
        attempt.detail = said
        return "environment"
    if told and told.cause not in ("success", "unfinished"):
        return told.cause
    if ran or job:
        return attempt.cause or "lost"
    # A job leaves the queue without ever starting only when it is cancelled.
    return "cancelled" if attempt.job_id else "unsubmitted"

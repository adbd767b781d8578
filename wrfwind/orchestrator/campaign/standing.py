"""A campaign as it stands, and the one way to hand a job of it to the scheduler."""

import contextlib
import secrets
import time
from dataclasses import dataclass, field
from typing import Any

from wrfwind.base.files import write_text
from wrfwind.orchestrator.campaign.frozen import Frozen
from wrfwind.orchestrator.campaign.observing import Queue
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Index, Task, now
from wrfwind.slurm.jobs import NoAnswer, QueuedJob, Scheduler, Submission

MOST_OWN_JOBS = 200  # where the profile names no cap
_LOOKS_AFTER_SILENCE = (1, 2, 4, 8)  # seconds between looks for a job whose sbatch gave no answer


@dataclass
class Standing:
    campaign: Campaign
    index: Index
    scheduler: Scheduler
    queue: Queue
    tasks: dict[str, Task]
    damaged: bool = False
    submitted: list[str] = field(default_factory=list)

    def open_tasks(self) -> list[Task]:
        return [task for task in self.tasks.values() if task.state in ("waiting", "submitted")]

    def active(self) -> list[Task]:
        return [task for task in self.tasks.values() if task.state == "submitted"]

    def can_go(self, task: Task) -> bool:
        # wrf takes many jobs, so post cannot wait in the queue for one of them.
        chained = self.scheduler.has_queue and task.stage != "post"
        states = ("done", "submitted") if chained else ("done",)
        return task.state == "waiting" and not task.spares and task.has_needs(self.tasks, states)

    def room(self) -> int:
        """How many more jobs of the stages may be submitted."""
        if not self.scheduler.has_queue:
            return 1 - len(self.active())
        keepers = 0 if self.index.ahead else 2  # the one that runs, and its successor
        cap, spares = self.index.max_queued, sum(len(task.spares) for task in self.tasks.values())
        return (cap - self.queue.others if cap else MOST_OWN_JOBS) - keepers - len(self.active()) - spares

    def new_job(self, task: Task, **fields: Any) -> Attempt:
        """The task's next job, with its script on disk. Raises InputError if its settings are damaged."""
        script = Frozen.load(self.campaign, task.settings).scripts[task.stage]
        number = len(task.attempts) + len(task.spares) + 1
        name = f"{self.campaign.prefix}{task.stage}-{number:02d}-{secrets.token_hex(3)}"
        write_text(self.campaign.job_file(task.key, name, ".sbatch"), script)
        return Attempt(
            name=name, settings=task.settings, submitted=now(), submitter=self.index.owner, **fields
        )

    def send_job(self, task: Task, job: Attempt, **dependencies: Any) -> None:
        """Submit a job that the caller has added to the task."""
        # The name is on disk before Slurm hears it, so whoever comes after us can look the job up.
        self.campaign.save(task)
        script = self.campaign.job_file(task.key, job.name, ".sbatch")
        arguments = (str(self.campaign.root), task.key, job.name)
        job.job_id = self.send(
            Submission(job.name, script, arguments, megabytes=job.megabytes, **dependencies)
        )

    def send(self, request: Submission) -> str:
        try:
            return self.scheduler.submit(request)
        except NoAnswer as error:
            for seconds in _LOOKS_AFTER_SILENCE:
                time.sleep(seconds)
                if job := self._find(request.name):
                    return job.id
            raise NoAnswer(f"{error} Repeat `wrfwind run`. It submits no job twice.") from None

    def _find(self, name: str) -> QueuedJob | None:
        known = {job.id for job in (*self.queue.jobs.values(), *self.queue.live)}
        # Follow-up jobs share their names, and one that has ended is of no use.
        shared = name in (self.campaign.keeper_name, self.campaign.check_name)
        with contextlib.suppress(NoAnswer):
            new = [job for job in self.scheduler.queue() if job.name == name and job.id not in known]
            return next((job for job in new if not (shared and job.ended)), None)
        return None

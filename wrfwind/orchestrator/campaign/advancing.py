"""One round of a campaign: see what has ended, and submit what can go next. The caller holds the lock."""

import contextlib
import secrets
import time
from dataclasses import dataclass, field

from wrfwind.base.errors import InputError, warn
from wrfwind.base.files import write_text
from wrfwind.orchestrator.campaign.frozen import Frozen
from wrfwind.orchestrator.campaign.observing import Queue, look
from wrfwind.orchestrator.campaign.recovery import carried_over, settle, withdraw
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Index, Task, now
from wrfwind.slurm.jobs import JobRefused, NoAnswer, QueuedJob, QueueFull, Scheduler, Submission

KEEPER_DELAY_SECONDS = 300
MOST_OWN_JOBS = 200  # where the profile names no cap
_LOOKS_AFTER_SILENCE = (1, 2, 4, 8)  # seconds between looks for a job whose sbatch gave no answer


@dataclass
class Round:
    campaign: Campaign
    index: Index
    scheduler: Scheduler
    queue: Queue
    tasks: dict[str, Task]
    damaged: bool = False
    submitted: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, campaign: Campaign, index: Index) -> "Round":
        """Read the state and bring it up to date. A damaged task holds up only those that need it."""
        tasks, damaged = {}, False
        for key in index.tasks:
            try:
                if task := campaign.task(key):
                    tasks[key] = task
            except InputError as error:
                warn(str(error))
            damaged |= key not in tasks
        scheduler = campaign.scheduler(index.executor)
        queue = look(campaign, scheduler, tasks.values())
        queue.require_answer()
        for task in settle(campaign, tasks, queue):
            campaign.save(task)
        return cls(campaign, index, scheduler, queue, tasks, damaged)

    def advance(self, keeper_id: str | None = None) -> None:
        """Submit what there is room for, and leave a keeper behind. `keeper_id` is the one that calls."""
        self._cancel_strays()
        waiting = [
            job.id
            for job in self.queue.live
            if job.name == self.campaign.keeper_name and job.state == "PENDING" and job.id != keeper_id
        ]
        if not self._active() and not any(map(self._can_go, self.tasks.values())):
            self.scheduler.cancel(waiting)
            return
        self.scheduler.cancel(waiting[1:])
        # The keeper goes first, so that it has a place in the queue and takes over if we die here.
        keeper = waiting[0] if waiting else self._submit_keeper()
        with contextlib.suppress(QueueFull):
            for task in self.tasks.values():
                if self._can_go(task) and self._room() > 0:
                    self._submit(task)
        self._wake(keeper)

    def open_tasks(self) -> list[Task]:
        return [task for task in self.tasks.values() if task.state in ("waiting", "submitted")]

    def _active(self) -> list[Task]:
        return [task for task in self.tasks.values() if task.state == "submitted"]

    def _can_go(self, task: Task) -> bool:
        # wrf takes many jobs, so post cannot wait in the queue for one of them.
        chained = self.scheduler.has_queue and task.stage != "post"
        return task.state == "waiting" and all(
            (need := self.tasks.get(key))
            and need.inputs == inputs
            and (need.state == "done" or (chained and need.state == "submitted"))
            for key, inputs in task.needs.items()
        )

    def _room(self) -> int:
        if not self.scheduler.has_queue:
            return 1 - len(self._active())
        keepers = 2  # the one that runs, and its successor
        cap = self.index.max_queued
        return (cap - self.queue.others if cap else MOST_OWN_JOBS) - keepers - len(self._active())

    def _cancel_strays(self) -> None:
        """Jobs that no task waits for, such as one that arrived long after its sbatch had timed out."""
        known = {self.campaign.keeper_name} | {task.attempts[-1].name for task in self._active()}
        if not self.damaged:
            self.scheduler.cancel([job.id for job in self.queue.live if job.name not in known])

    def _submit(self, task: Task) -> None:
        try:
            script = Frozen.load(self.campaign, task.settings).scripts[task.stage]
        except InputError as error:
            warn(str(error))
            task.state, task.cause = "failed", "bad_output"
            self.campaign.save(task)
            return
        needs = [self.tasks[key] for key in task.needs]
        before = [need.attempts[-1] for need in needs if need.state == "submitted"]
        name = f"{self.campaign.prefix}{task.stage}-{len(task.attempts) + 1:02d}-{secrets.token_hex(3)}"
        after = [each.name for each in before]
        attempt = Attempt(
            name=name, settings=task.settings, submitted=now(), after=after, **carried_over(task)
        )
        path = write_text(self.campaign.job_file(task.key, name, ".sbatch"), script)
        ids = [str(each.job_id) for each in before]
        request = Submission(name, path, (str(self.campaign.root), task.key, name), ids, 0, attempt.megabytes)
        # The name is on disk before Slurm hears it, so whoever comes after us can look the job up.
        task.attempts.append(attempt)
        task.state, task.next_recovery = "submitted", None
        self.campaign.save(task)
        try:
            attempt.job_id = self._send(request)
        except QueueFull:
            withdraw(task)
            path.unlink()
            raise
        except JobRefused as error:
            self._refused(task, str(error))
        finally:
            self.campaign.save(task)
        if task.state != "waiting":
            self.submitted.append(task.key)

    def _refused(self, task: Task, message: str) -> None:
        attempt = task.attempts[-1]
        if attempt.after and "dependency" in message.lower():  # it ended a moment ago; the keeper sees how
            withdraw(task)
        else:
            attempt.cause, attempt.detail = "refused", message
            task.state, task.cause = "failed", "refused"

    def _send(self, request: Submission) -> str:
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
        with contextlib.suppress(NoAnswer):
            new = [job for job in self.scheduler.queue() if job.name == name and job.id not in known]
            # All keepers share one name, and one that has ended is of no use.
            return next((job for job in new if name != self.campaign.keeper_name or not job.ended), None)
        return None

    def _submit_keeper(self) -> str:
        script = write_text(self.campaign.control / "keeper.sbatch", self.index.keeper_script)
        root = str(self.campaign.root)
        return self._send(Submission(self.campaign.keeper_name, script, (root,), (), KEEPER_DELAY_SECONDS))

    def _wake(self, keeper: str) -> None:
        """Tie the keeper to the jobs that can end next. With none, it comes later to look for room."""
        active = [task.attempts[-1] for task in self._active()]
        names = {attempt.name for attempt in active}
        first = [str(attempt.job_id) for attempt in active if names.isdisjoint(attempt.after)]
        if first:
            # Slurm refuses this for a keeper that has just started, and that one is about to do the same.
            with contextlib.suppress(JobRefused):
                self.scheduler.start_after_any(keeper, first)
        elif not any(map(self._can_go, self.tasks.values())):
            self.scheduler.cancel([keeper])
        if first and self.index.idle_keepers:
            self.index.idle_keepers = 0
            self.index.write(self.campaign.index_file)

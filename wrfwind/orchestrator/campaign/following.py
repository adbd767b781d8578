"""The two follow-up jobs that a round leaves in the queue.

One starts when any other job ends. A job that the scheduler puts on hold never ends, so a second one, the
timed check, starts by the clock.
"""

import contextlib
from dataclasses import dataclass
from typing import Any

from wrfwind.base.files import write_text
from wrfwind.orchestrator.campaign.standing import Standing
from wrfwind.slurm.jobs import JobRefused, NoAnswer, QueueFull, Submission

KEEPER_DELAY_SECONDS = 300


@dataclass
class FollowUp:
    this: Standing
    keeper: str | None
    check: str | None

    @classmethod
    def in_queue(cls, this: Standing, caller: str | None) -> "FollowUp":
        """Keep one of each that can still start, and cancel any other that waits."""

        def one(name: str) -> str | None:
            named = [job for job in this.queue.live if job.name == name and job.id != caller]
            waiting = [job for job in named if job.state == "PENDING" or job.is_stuck]
            kept = next((job.id for job in waiting if not job.is_stuck), None)
            this.scheduler.cancel([job.id for job in waiting if job.id != kept])
            return kept

        return cls(this, one(this.campaign.keeper_name), one(this.campaign.check_name))

    def cancel(self) -> None:
        self.this.scheduler.cancel([job for job in (self.keeper, self.check) if job])

    def drop_check(self) -> None:
        """Give its place in the queue to a job that does work."""
        self.this.scheduler.cancel([self.check] if self.check else [])
        self.check = None

    def hold_place(self) -> None:
        """The keeper goes first, so that it has a place in the queue and takes over if we die."""
        try:
            self.keeper = self.keeper or self._submit(delay_seconds=KEEPER_DELAY_SECONDS)
        except QueueFull:
            self.drop_check()
            raise

    def attach(self, has_room: bool) -> None:
        """Tie the keeper to the jobs that can end next. With none, it comes later to look for room."""
        this = self.this
        active = [task.attempts[-1] for task in this.active()]
        names = {attempt.name for attempt in active}
        first = [str(attempt.job_id) for attempt in active if names.isdisjoint(attempt.after)]
        if not first:
            if not any(map(this.can_go, this.tasks.values())):
                self.cancel()
            return
        self._start_after_any(first)
        if has_room and this.scheduler.has_queue and not self.check:
            with contextlib.suppress(JobRefused, QueueFull):
                self._submit(
                    this.campaign.check_name, delay_seconds=round(this.index.check_minutes * 60) or 1
                )
        if this.index.idle_keepers:
            this.index.idle_keepers = 0
            this.index.write(this.campaign.index_file)

    def _start_after_any(self, ids: list[str]) -> None:
        assert self.keeper
        try:
            self.this.scheduler.start_after_any(self.keeper, ids)
        except (JobRefused, NoAnswer):
            # Some sites let no user change a job. If a new one is refused, the old one starts by the clock.
            with contextlib.suppress(JobRefused, QueueFull):
                old, self.keeper = self.keeper, self._submit(after_one_ends=ids)
                self.this.scheduler.cancel([old])

    def _submit(self, name: str = "", **when: Any) -> str:
        campaign = self.this.campaign
        script = write_text(campaign.control / "keeper.sbatch", self.this.index.keeper_script)
        return self.this.send(Submission(name or campaign.keeper_name, script, (str(campaign.root),), **when))

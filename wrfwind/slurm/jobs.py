"""What Slurm and the local executor have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from wrfwind.base.errors import RunError

# Any other state, including one that a later Slurm adds, counts as still in the queue.
_ENDED = frozenset(
    "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED REVOKED TIMEOUT".split()  # noqa: SIM905
)


class NoAnswer(RunError):
    """The scheduler cannot be reached. A request that got no answer may still have taken effect."""


class JobRefused(RunError):
    """The scheduler said no, and would again."""


class QueueFull(RunError):
    """The user has as many jobs as the site allows."""


@dataclass(frozen=True)
class QueuedJob:
    id: str
    name: str
    state: str
    seconds: int = 0
    cores: int = 0
    reason: str = ""

    @property
    def ended(self) -> bool:
        return self.state in _ENDED


@dataclass(frozen=True)
class Submission:
    """A job to submit. Its output goes beside the script, named like it with .log."""

    name: str
    script: Path
    arguments: Sequence[str] = ()
    after_success: Sequence[str] = ()
    delay_seconds: int = 0
    megabytes: int | None = None

    @property
    def log(self) -> Path:
        return self.script.with_suffix(".log")


class Scheduler(Protocol):
    def submit(self, request: Submission) -> str:
        """The new job's id."""

    def queue(self) -> list[QueuedJob]:
        """All of the user's jobs that the scheduler remembers."""

    def history(self, ids: Sequence[str]) -> list[QueuedJob]:
        """Jobs that the queue has forgotten, as far as any record is kept."""

    def start_after_any(self, waiting: str, ids: Sequence[str]) -> None:
        """Make a waiting job start as soon as any of the others ends, however it ends."""

    def requeue(self, running: str) -> None:
        """Send a running job back to the queue, which needs no free place in it."""

    def cancel(self, ids: Sequence[str]) -> None: ...

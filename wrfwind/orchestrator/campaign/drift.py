"""Warnings of a program that was rebuilt, or forcing that changed, in the middle of a campaign."""

import contextlib
from collections.abc import Collection, Iterable, Iterator

from wrfwind.base.errors import InputError
from wrfwind.cases.builds import BUILD_OF, executable
from wrfwind.cases.cluster import Cluster
from wrfwind.orchestrator.campaign.state import Attempt, Task

_CURE = "Results from before and after may not be comparable."


def drift_warnings(cluster: Cluster, tasks: Collection[Task], planned: Iterable[str] = ()) -> list[str]:
    """`planned` names the stages that are about to run, beside those of the unfinished tasks."""
    to_run = {*planned, *(task.stage for task in tasks if task.state != "done")}
    counted = {
        stage: [each for task in tasks if task.stage == stage for each in task.attempts if _counts(each)]
        for stage in BUILD_OF
    }
    found = [_program_drift(cluster, stage, jobs, stage in to_run) for stage, jobs in counted.items()]
    return [*filter(None, found), *_forcing_drift(counted["ungrib"])]


def _counts(attempt: Attempt) -> bool:
    """A build that failed at once has left nothing in the results."""
    return bool(attempt.reached) or attempt.cause in ("success", None)


def _program_drift(cluster: Cluster, stage: str, jobs: list[Attempt], runs_again: bool) -> str | None:
    used = {job.program for job in jobs if job.program}
    if len({stamp.digest for stamp in used}) > 1:
        return f"This campaign has used several builds of {stage}.exe, as provenance.json records. {_CURE}"
    with contextlib.suppress(InputError):  # the build may be on another machine
        if used and runs_again and all(stamp.differs_from(executable(cluster, stage)) for stamp in used):
            return (
                f"{executable(cluster, stage)} was rebuilt or replaced after this campaign used it. {_CURE} "
                f"Point {BUILD_OF[stage]} at the earlier build, or set a new `workdir` to start again."
            )
    return None


def _forcing_drift(jobs: list[Attempt]) -> Iterator[str]:
    used = {stamp for job in jobs for stamp in job.forcing}
    if changed := sorted({stamp.path for stamp in used if stamp.differs_from(stamp.path)}):
        more = f" and {len(changed) - 1} more" * (len(changed) > 1)
        yield (
            f"The forcing has changed since ungrib read it: {changed[0]}{more}. Runs that are past ungrib "
            "keep the earlier forcing. Put that back, or set a new `workdir` to start again."
        )

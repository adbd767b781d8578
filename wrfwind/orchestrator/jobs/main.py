"""Where every job starts: `python -m wrfwind.orchestrator.jobs.main CAMPAIGN TASK JOB_NAME`."""

import contextlib
import errno
import os
import platform
import socket
import sys
import traceback
import warnings
from importlib import import_module
from pathlib import Path

from wrfwind.base.errors import DataWarning, InputError, WrfwindError
from wrfwind.base.version import VERSION
from wrfwind.cases.builds import BUILD_OF, executable, release
from wrfwind.orchestrator.campaign.frozen import Frozen
from wrfwind.orchestrator.campaign.observing import measure_from_logs, reported
from wrfwind.orchestrator.campaign.provenance import write_provenance
from wrfwind.orchestrator.campaign.recovery import MOST_PREEMPTIONS
from wrfwind.orchestrator.campaign.spares import take_turn
from wrfwind.orchestrator.campaign.stamps import FileStamp
from wrfwind.orchestrator.campaign.state import Campaign, Recovery, now
from wrfwind.orchestrator.diagnosis.causes import JOB_STARTS
from wrfwind.orchestrator.jobs.job import Failure, RunningJob, disk_is_full
from wrfwind.orchestrator.stages import STAGES

_MOST_STARTS = 5 * MOST_PREEMPTIONS
_MODULE_OF = {"geogrid": "wps", "ungrib": "wps", "metgrid": "wps"}  # the others have one each


def run_job(campaign: Campaign, key: str, name: str) -> bool:
    """Returns whether the job counts as a success."""
    print(f"{JOB_STARTS} at {now()} on {socket.gethostname()}", flush=True)
    task = campaign.task(key)
    is_spare = bool(task and any(spare.name == name for spare in task.spares))
    task = take_turn(campaign, key, name) if is_spare else task
    if not task or task.state != "submitted" or task.attempts[-1].name != name:
        print(f"{now()} The campaign no longer needs this job, so it does nothing.")
        return is_spare  # so that Slurm drops the spares behind it
    attempt = reported(campaign, key, task.attempts[-1])
    job = RunningJob(campaign, task, attempt, Frozen.load(campaign, attempt.settings))
    _begin(job)
    try:
        _do_stage(job)
        attempt.cause = "success"
    except Exception as error:
        attempt.cause, attempt.detail = _explain(error)
        if disk_is_full(job.folder):  # then the logs could not say so
            attempt.cause = "disk_full"
    print(f"{now()} {task.stage} ended: {attempt.cause}", attempt.detail, sep="\n", flush=True)
    job.report()
    if task.stage == "wrf":
        write_provenance(campaign, task, job.frozen)
    return attempt.cause == "success"


def _begin(job: RunningJob) -> None:
    attempt, stage = job.attempt, job.task.stage
    if attempt.starts:
        measure_from_logs(job.campaign, job.task, attempt)
        action = "Slurm requeued the job, which started again"
        attempt.recoveries.append(
            Recovery(time=now(), cause="requeued", action=action, model_time=attempt.reached)
        )
    attempt.earlier_seconds += attempt.seconds
    attempt.starts += 1
    attempt.started, attempt.cause, attempt.detail, attempt.work = now(), None, "", ""
    attempt.job_id = job.campaign.scheduler(job.run.case.cluster.executor).own_job()
    attempt.host, attempt.cores = socket.gethostname(), job.run.case.cluster.resources(stage).ranks
    attempt.versions |= {"wrfwind": VERSION, "Python": platform.python_version()}
    if stage in BUILD_OF:
        _record_build(job, stage)
    job.report()


def _record_build(job: RunningJob, stage: str) -> None:
    cluster = job.run.case.cluster
    with contextlib.suppress(InputError, OSError):  # the stage itself says what is missing
        job.attempt.program = FileStamp.of(executable(cluster, stage))
        if found := release(cluster.folder(BUILD_OF[stage])):
            job.attempt.versions[BUILD_OF[stage].removesuffix("_dir").upper()] = str(found)


def _do_stage(job: RunningJob) -> None:
    stage = job.task.stage
    if job.attempt.starts > _MOST_STARTS:
        raise Failure("preempted", f"Slurm has requeued this job {_MOST_STARTS} times.")
    # Imported late: only the stage that runs pays for its libraries.
    module = import_module(f"wrfwind.orchestrator.jobs.{_MODULE_OF.get(stage, stage)}")
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", DataWarning)
        getattr(module, stage)(job)
    job.attempt.notes += dict.fromkeys(str(each.message) for each in warned if each.category is DataWarning)
    if pattern := STAGES[stage].outputs:
        job.attempt.outputs = len(list(job.folder.glob(pattern)))


def _explain(error: Exception) -> tuple[str, str]:
    if isinstance(error, Failure):
        return error.cause, error.detail
    if isinstance(error, WrfwindError):
        return "bad_output", str(error)
    traceback.print_exception(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "disk_full", str(error)
    return "out_of_memory" if isinstance(error, MemoryError) else "fatal_error", repr(error)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit("This script is one part of a campaign. Start it with `wrfwind run CASE`.")
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"  # scripts that the first release queued do not set it
    try:
        sys.exit(not run_job(Campaign(Path(sys.argv[1])), *sys.argv[2:]))
    except (WrfwindError, OSError) as failure:
        sys.exit(f"{now()} {failure}")

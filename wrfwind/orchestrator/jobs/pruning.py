"""Deleting files whose results are verified. Only a case with `prune` or `archive` comes here."""

import gzip
import hashlib
import shutil
from collections.abc import Iterable
from pathlib import Path

from wrfwind.base.errors import InputError, RunError
from wrfwind.base.files import replacing
from wrfwind.cases.layout import Layout
from wrfwind.orchestrator.campaign.observing import reported
from wrfwind.orchestrator.campaign.segments import segments
from wrfwind.orchestrator.campaign.state import Task
from wrfwind.orchestrator.jobs.job import RunningJob
from wrfwind.orchestrator.stages import STAGES, task_keys

_GZIP_LEVEL = 4


def prune_ungrib(folder: Path) -> None:
    _delete([*folder.glob(STAGES["ungrib"].outputs), *folder.glob("PRES:*")])


def prune_run(job: RunningJob, verified_history: Iterable[Path]) -> None:
    _delete(verified_history)
    _delete([*job.folder.glob("segment-*/wrfrst_d*"), *job.folder.glob(STAGES["real"].outputs)])
    shutil.rmtree(Layout.of(job.run.case).discarded(job.run), ignore_errors=True)
    prune_met_em(job)


def prune_met_em(job: RunningJob) -> None:
    """Unless another run of the period has yet to read them."""
    metgrid = task_keys(job.run)["metgrid"]
    with job.campaign.locked():  # so that `run` cannot add a scheme between our look and the deletion
        if not _still_needed(job, metgrid):
            prune_ungrib(job.campaign.folder(metgrid))
            _delete(job.campaign.folder(metgrid).glob(STAGES["metgrid"].outputs))


def compress_series(folder: Path) -> None:
    """As text, tslist output would be a fifth of what an archived run leaves. Products read it gzipped."""
    for path in (path for segment in segments(folder) for path in segment.series_files()):
        with replacing(path.with_name(f"{path.name}.gz")) as temporary:
            with path.open("rb") as plain, gzip.open(temporary, "wb", _GZIP_LEVEL) as packed:
                shutil.copyfileobj(plain, packed)
            with path.open("rb") as plain, gzip.open(temporary) as packed:
                if (
                    hashlib.file_digest(plain, "sha1").digest()
                    != hashlib.file_digest(packed, "sha1").digest()
                ):
                    raise RunError(f"The compressed copy of {path} did not read back. Check the file system.")
        path.unlink()


def _still_needed(job: RunningJob, key: str) -> bool:
    def done(task: Task) -> bool:
        last = task.attempts[-1:] if task.state == "submitted" else []
        return (
            task.key == job.task.key
            or task.state == "done"
            or any(reported(job.campaign, task.key, a).cause == "success" for a in last)
        )

    try:
        index = job.campaign.index()
        tasks = [job.campaign.task(each) for each in (index.tasks if index else []) if each.endswith("/real")]
    except InputError:
        return True
    return not tasks or any(task is None or (key in task.needs and not done(task)) for task in tasks)


def _delete(paths: Iterable[Path]) -> None:
    for path in list(paths):
        path.unlink(missing_ok=True)

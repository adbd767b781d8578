"""Post-processing of a run that has finished."""

from wrfwind.base.errors import warn
from wrfwind.orchestrator.campaign.provenance import write_provenance
from wrfwind.orchestrator.jobs.job import RunningJob
from wrfwind.orchestrator.jobs.netcdf_files import close_left_open
from wrfwind.orchestrator.jobs.pruning import prune_run
from wrfwind.orchestrator.jobs.timeline import Timeline
from wrfwind.postproc.finish import finish_run, prunable_files
from wrfwind.postproc.wrf.inventory import SEAL


def post(job: RunningJob) -> None:
    for path in job.folder.glob("wrfout_d*"):  # the first release left them as they were
        close_left_open(path)
    if not (job.folder / SEAL).exists():  # after pruning, every frame would count as missing
        job.attempt.notes = [f"Gap: {gap}." for gap in Timeline.of(job).all_gaps()]
        job.report()
    write_provenance(job.campaign, job.task, job.frozen)
    finish_run(job.run, workers=job.run.case.cluster.resources("post").ranks)
    if job.run.case.prune:
        if verified := prunable_files(job.run):
            prune_run(job, verified)
        elif any(job.folder.glob("wrfout_d*")):
            warn("No output was deleted, since the cached sums of this run could not be verified.")

"""Post-processing of a run that has finished."""

from wrfwind.orchestrator.campaign.provenance import write_provenance
from wrfwind.orchestrator.jobs.job import Job
from wrfwind.orchestrator.jobs.pruning import prune_run
from wrfwind.postproc.finish import finish_run, prunable_files


def post(job: Job) -> None:
    write_provenance(job.campaign, job.task, job.frozen)
    finish_run(job.run, workers=job.run.case.cluster.resources("post").ranks)
    if job.run.case.prune:
        prune_run(job, prunable_files(job.run))

"""The job scripts of a campaign."""

import shlex
import sys

from wrfwind.cases.builds import BUILD_OF
from wrfwind.cases.cluster import Cluster
from wrfwind.cases.matrix import Run
from wrfwind.orchestrator.stages import STAGES
from wrfwind.slurm.script import launcher, render_script


def job_scripts(run: Run) -> dict[str, str]:
    return {f"{stage}.sbatch": job_script(run.case.cluster, stage) for stage in STAGES}


def job_script(cluster: Cluster, stage: str) -> str:
    """The script of a stage, or of the follow-up job."""
    ranks = cluster.resources(stage).ranks
    mpi = launcher(cluster, ranks) if stage in ("real", "wrf") or ranks > 1 else []
    module = "campaign.keeper" if stage == "keeper" else "jobs.main"
    command = f'exec {shlex.quote(sys.executable)} -P -m wrfwind.orchestrator.{module} "$@"'
    return render_script(cluster, stage, command, [*mpi, *cluster.container] if stage in BUILD_OF else None)
